/**
 * The wall of a tube that gives way: a thin shell that stays round, with no axial force. Its growth w obeys
 *
 *     D w'''' + E t w / R² = p,    D = E t³ / 12 (1 − ν²),
 *
 * with E acting through the Prony series. w is a cubic spline, three of whose coefficients are the displacements of one port.
 */
import { carve } from "../../math/arrays.ts";
import { gaussRule } from "../../math/gauss.ts";
import { UniformSpline } from "../../math/uniform-spline.ts";
import type { StagedObstacle } from "../../model/obstacles/staged.ts";
import { Branches, type MaxwellStep } from "../constitutive/maxwell.ts";
import type { NamedArray, View } from "../constitutive/named.ts";
import type { Actions } from "../elements/data/actions.ts";
import { AT_U, PORT_COORDINATES, type Ports } from "../elements/data/ports.ts";
import type { AddStiffness, Interaction, InteractionKind } from "./interaction.ts";

/** Where coefficient j of a wall is among the ports' coordinates, or in records of another `width`. */
export const coefficientAt = (port: number, j: number, width: number = PORT_COORDINATES): number =>
  width * (port + Math.floor(j / 3)) + AT_U + j % 3;

/** The name of the output with a wall's stored and dissipated energy. */
export const wallEnergyName = (id: number): string => `wallEnergy${id}`;

/** A span has a hoop strain and a curvature at each of three points, scaled so that half their squares are energy per modulus. */
const STRAINS = 6;

const block = new Float64Array(36);

class Wall implements Interaction {
  readonly groups: number[][];
  state: NamedArray[];
  readonly #id: number;
  readonly #port: number;
  readonly #ports: Ports;
  readonly #actions: Actions;
  readonly #law: MaxwellStep;
  readonly #pressure: number;
  /** Each strain for a unit of each of its span's four coefficients, and the volume that a unit of each coefficient adds. */
  readonly #rows: Float64Array;
  readonly #volumes: Float64Array;
  /** The stiffness per unit modulus of each coefficient to itself and to the next three. */
  readonly #band: Float64Array;
  readonly #growth: Float64Array;
  readonly #strain: Float64Array;
  readonly #memory: Float64Array;
  /** The stiffness of each strain per unit modulus. */
  readonly #ones: Float64Array;

  constructor(staged: StagedObstacle, port: number, ports: Ports, actions: Actions, law: MaxwellStep) {
    const { obstacle: { wall, axis, pressure = 0 }, id } = staged,
      radii = staged.wall!,
      { thickness, material } = wall!;
    const spline = new UniformSpline(radii.length, axis!.length),
      size = STRAINS * radii.length,
      count = radii.length + 3;
    [this.#id, this.#port, this.#ports, this.#actions, this.#law] = [id, port, ports, actions, law];
    [this.#rows, this.#volumes, this.#band, this.#growth] = carve(4 * size, count, 4 * count, count);
    [this.#strain, this.#memory, this.#ones] = [...carve(size, size), new Float64Array(size).fill(1)];
    const step = axis!.length / radii.length,
      rule = gaussRule(STRAINS / 2),
      plate = thickness ** 3 / 12 / (1 - material.poisson ** 2);
    radii.forEach((radius, span) =>
      rule.forEach(([x, weight], i) => {
        const { weights } = spline.at(step * (span + (1 + x) / 2)),
          area = Math.PI * weight * step * radius,
          at = 4 * (STRAINS * span + 2 * i);
        for (let k = 0; k < 4; k++) {
          this.#rows[at + k] = Math.sqrt(area * thickness) * weights[k] / radius;
          this.#rows[at + 4 + k] = Math.sqrt(area * plate) * weights[8 + k];
          this.#volumes[span + k] += area * (1 - thickness / 2 / radius) * weights[k];
        }
      })
    );
    for (let e = 0; e < size; e++) {
      for (let k = 0, first = Math.floor(e / STRAINS); k < 4; k++) {
        for (let l = k; l < 4; l++) {
          this.#band[4 * (first + k) + l - k] += this.#rows[4 * e + k] * this.#rows[4 * e + l];
        }
      }
    }
    this.groups = Array.from({ length: Math.ceil(count / 3) - 1 }, (_, i) => [port + i, port + i + 1]);
    this.state = [{
      name: `wall${id}`,
      description:
        `The Maxwell branches of the wall of obstacle ${id}, laid out as those of a layer, with ${STRAINS} strains a span`,
      values: new Float64Array(Branches.stateSize(material.terms.length, size, size)),
    }];
    this.#pressure = actions.declare({
      name: `wallPressure${id}`,
      description: `The pressure within obstacle ${id}`,
      history: typeof pressure === "number" ? undefined : pressure,
      value: (now) => typeof pressure === "number" ? pressure : now,
      rest: pressure === 0 ? 0 : undefined,
    });
  }

  begin(): void {
    this.#branches().recall(this.#memory);
  }

  evaluate(): void {
    const growth = this.#growth, strain = this.#strain.fill(0);
    growth.forEach((_, j) => growth[j] = this.#ports.coordinates[coefficientAt(this.#port, j)]);
    this.#rows.forEach((row, at) => strain[at >> 2] += row * growth[Math.floor(at / 4 / STRAINS) + at % 4]);
  }

  addForces(out: Float64Array): void {
    const { modulus } = this.#law, pressure = this.#actions.values[this.#pressure], port = this.#port;
    this.#volumes.forEach((volume, j) => out[coefficientAt(port, j, 6)] += pressure * volume);
    this.#rows.forEach((row, at) => {
      const stress = modulus * this.#strain[at >> 2] + this.#memory[at >> 2];
      out[coefficientAt(port, Math.floor(at / 4 / STRAINS) + at % 4, 6)] -= row * stress;
    });
  }

  addTangent(add: AddStiffness, stiffening: number): void {
    const band = this.#band, count = band.length / 4, modulus = stiffening * this.#law.modulus;
    const entry = (i: number, j: number) =>
      Math.max(i, j) < count && Math.abs(i - j) < 4 ? band[4 * Math.min(i, j) + Math.abs(i - j)] : 0;
    // The rotations of its ports, and the displacements beyond its last coefficient, stand for nothing. They are held.
    const idle = modulus * band[4], lever = this.#ports.layout.size;
    for (let row = 0; row <= this.groups.length; row++) {
      for (let column = Math.max(0, row - 1); column <= Math.min(this.groups.length, row + 1); column++) {
        block.fill(0);
        for (let r = 0; r < 3; r++) {
          for (let c = 0; c < 3; c++) block[6 * r + c] = modulus * entry(3 * row + r, 3 * column + c);
          if (row === column) block[7 * r] ||= idle, block[7 * (3 + r)] = idle * lever * lever;
        }
        add(this.#port + row, this.#port + column, block);
      }
    }
  }

  commit(): void {
    this.evaluate();
    this.state = [{ ...this.state[0], values: this.state[0].values.slice() }];
    this.#branches().commit(this.#strain);
  }

  energy(): number {
    return this.#energies().reduce((stored, dissipated) => stored + dissipated);
  }

  drives(): { forces: number[]; positions: number[] } {
    const volume = this.#volumes.reduce((sum, own, j) => sum + own * this.#growth[j], 0);
    return { forces: [this.#actions.values[this.#pressure]], positions: [volume] };
  }

  outputs(): View[] {
    const description = `The energy that the wall of obstacle ${this.#id} stores, and has dissipated`;
    return [
      { quantity: { name: wallEnergyName(this.#id), description }, array: this.#energies() },
      { quantity: this.state[0], array: this.state[0].values },
    ];
  }

  restore(output: (name: string) => Float64Array): void {
    const [own] = this.state, values = output(own.name);
    if (values.length === own.values.length) this.state = [{ ...own, values: values.slice() }];
  }

  #branches(): Branches {
    return new Branches(this.#law, this.state[0].values, this.#strain.length, this.#strain.length);
  }

  #energies(): Float64Array {
    const branches = this.#branches(), sums = new Float64Array(2);
    this.#strain.forEach((_, e) => {
      if (e % STRAINS === 0) sums[0] += branches.stored(this.#strain, this.#ones, e);
      sums[1] += branches.dissipated(e);
    });
    return sums;
  }
}

export const walls: InteractionKind = ({ physics, layout }, ports, actions, stepOf) =>
  (layout.mounts ?? []).flatMap(({ id, wall: port }) => {
    const staged = physics.contact!.obstacles.find((own) => own.id === id)!;
    return port === undefined ? [] : new Wall(staged, port, ports, actions, stepOf(staged.obstacle.wall!.material));
  });
