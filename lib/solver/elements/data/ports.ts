import { multiplyAt, normalise, quaternionAt, spin, turn } from "../../../math/rotation.ts";
import type { Vec3 } from "../../../math/vector.ts";
import type { Layout } from "../../../model/layout/layout.ts";
import type { View } from "../../constitutive/named.ts";
import { PORT } from "./snapshot.ts";

/** A port's coordinates: its displacement, its quaternion, and the sum of its rotation increments. */
export const AT_U = 0, AT_Q = 3, AT_SPIN = 7, PORT_COORDINATES = 10;

/** A port carries its rotation vector, and the rotation that was prescribed at the last increment. */
export const AT_ROTATION = 0, AT_PRESCRIBED = 3, PORT_CARRIED = 6;

const column = (name: string, description: string, at: number, width: number, stride: number) => (
  { quantity: { name, description: `${description}, ${width} a port` }, columns: { at, width, stride } }
);
const COORDINATES = [
  column("portDisplacement", "Displacement", AT_U, 3, PORT_COORDINATES),
  column("portQuaternion", "Rotation from the initial shape, scalar part first", AT_Q, 4, PORT_COORDINATES),
  column("portSpinSum", "The sum of all rotation increments", AT_SPIN, 3, PORT_COORDINATES),
];
const CARRIED = [
  column("portRotation", "Rotation vector, counted on through full turns", AT_ROTATION, 3, PORT_CARRIED),
  column("portLastPrescribed", "The rotation vector that was last prescribed", AT_PRESCRIBED, 3, PORT_CARRIED),
];

const change = new Float64Array(4);

/** The motion of the rigid bodies at the nodes. */
export class Ports {
  readonly layout: Layout;
  readonly count: number;
  readonly coordinates: Float64Array;
  /** An increment of the coordinates. */
  readonly delta: Float64Array;
  readonly carried: Float64Array;

  constructor(layout: Layout, coordinates: Float64Array, delta: Float64Array, carried: Float64Array) {
    this.layout = layout;
    this.count = layout.ports.length;
    this.coordinates = coordinates;
    this.delta = delta;
    this.carried = carried;
    for (let port = 0; port < this.count; port++) coordinates[PORT_COORDINATES * port + AT_Q] = 1;
  }

  /** A vector of the initial shape, as a port has turned it. */
  turned(port: number, vector: ArrayLike<number>): Vec3 {
    return turn(quaternionAt(this.coordinates, PORT_COORDINATES * port + AT_Q), vector);
  }

  /** Applies `delta`: a Newton increment, or an extrapolation of the coordinates. */
  update(extrapolated: boolean): void {
    const { coordinates, delta, carried } = this;
    for (let port = 0, at = 0; port < this.count; port++, at += PORT_COORDINATES) {
      for (let k = 0; k < PORT_COORDINATES; k++) coordinates[at + k] += delta[at + k];
      for (let k = 0; k < 3; k++) carried[PORT_CARRIED * port + AT_ROTATION + k] += delta[at + AT_SPIN + k];
      if (extrapolated) normalise(coordinates, at + AT_Q);
      else spin(coordinates, at + AT_Q, delta[at + AT_SPIN], delta[at + AT_SPIN + 1], delta[at + AT_SPIN + 2]);
    }
  }

  /**
   * Gives each increment of the spins the rotation that the increment of its quaternion makes. No correction takes an error
   * out of a sum of spins, so one that was extrapolated from its own past would drift ever faster.
   */
  deriveSpins(): void {
    const { coordinates: c, delta } = this;
    for (let at = AT_Q; at < delta.length; at += PORT_COORDINATES) {
      // (q + δq) q* = 1 + δq q*
      multiplyAt(change, 0, delta, at, c[at], -c[at + 1], -c[at + 2], -c[at + 3]);
      const sine = Math.sqrt(change[1] ** 2 + change[2] ** 2 + change[3] ** 2), cosine = 1 + change[0];
      const ratio = sine && 2 * Math.atan(sine / cosine) / sine;
      for (let k = 0; k < 3; k++) delta[at - AT_Q + AT_SPIN + k] = ratio * change[1 + k];
    }
  }

  /** Writes the motion into a port's record. */
  write(port: number, record: Float64Array, at: number): void {
    for (let k = 0; k < 7; k++) record[at + k] = this.coordinates[PORT_COORDINATES * port + k];
    for (let k = 0; k < 3; k++) record[at + PORT.rotation + k] = this.carried[PORT_CARRIED * port + AT_ROTATION + k];
  }

  /** Sets a port's motion from a record. */
  read(port: number, record: ArrayLike<number>, at: number): void {
    const { coordinates, carried } = this, own = PORT_COORDINATES * port, kept = PORT_CARRIED * port;
    for (let k = 0; k < 7; k++) coordinates[own + k] = record[at + k];
    for (let k = 0; k < 3; k++) {
      const rotation = coordinates[own + AT_SPIN + k] = record[at + PORT.rotation + k];
      carried[kept + AT_ROTATION + k] = carried[kept + AT_PRESCRIBED + k] = rotation;
    }
    normalise(coordinates, own + AT_Q);
  }

  views(): View[] {
    return [
      ...COORDINATES.map((part) => ({ ...part, array: this.coordinates })),
      ...CARRIED.map((part) => ({ ...part, array: this.carried })),
    ];
  }
}
