/**
 * The energy that a dynamic step with contact loses for being too long: to vibrations that it cannot follow, and to points
 * that close or turn within it. That is what the trapezoidal work of inertia and of contact leaves unexplained.
 */
import { inverse, log, product, quaternionAt } from "../../math/rotation.ts";
import { dot, norm, subtract, vectorAt } from "../../math/vector.ts";
import { bodyGroupsOf } from "../assembly/masses.ts";
import type { System } from "../assembly/system.ts";
import { DEAD, PORT_ACTIONS } from "../elements/data/actions.ts";
import { AT_Q, AT_U, PORT_COORDINATES } from "../elements/data/ports.ts";
import type { Contact } from "../interactions/contact/contact.ts";

interface Touch extends ReturnType<Contact["drives"]> {
  coordinates: Float64Array;
  /** The forces of contact on the ports. */
  loads: Float64Array;
  energy: number;
}

export interface StepEnergy {
  size: number;
  /** What the step has lost, and the kinetic energy at its end. */
  damped: number;
  kinetic: number;
  /** The mean power of friction, and the work that it has done after the motion had turned back. */
  power: number;
  overrun: number;
}

export class SchemeDamping {
  readonly #system: System;
  readonly #contact: Contact;
  #start!: Touch;
  #last?: StepEnergy;

  constructor(system: System, contact: Contact) {
    [this.#system, this.#contact] = [system, contact];
  }

  /** Takes the evaluated state, which is the committed one, for the start of the step after the `last`. */
  restart(last?: StepEnergy): void {
    this.#last = last;
    this.#start = this.#present(this.#contact.energy());
  }

  /** Of the step that has been solved, and is not committed yet. */
  measure(size: number): StepEnergy {
    const rubbed = this.#contact.pendingWork(), a = this.#start, b = this.#present(this.#contact.energy() + rubbed);
    let damped = a.energy - b.energy, kinetic = 0;
    a.forces.forEach((force, k) => damped += (force + b.forces[k]) / 2 * (b.positions[k] - a.positions[k]));
    const mean = a.loads.map((load, k) => (load + b.loads[k]) / 2);
    for (let load = 0, at = 0; load < mean.length; load += 6, at += PORT_COORDINATES) {
      const [from, to] = [a, b].map(({ coordinates }) => quaternionAt(coordinates, at + AT_Q));
      const moved = subtract(vectorAt(b.coordinates, at + AT_U), vectorAt(a.coordinates, at + AT_U));
      damped -= dot(vectorAt(mean, load), moved) + dot(vectorAt(mean, load + 3), log(product(to, inverse(from))));
    }
    for (const { bodies, state, share } of bodyGroupsOf(this.#system)) {
      const { work, energy } = bodies.stepEnergy(state);
      damped += share * (work - energy + bodies.kineticEnergy(state));
      kinetic += share * energy;
    }
    // Friction opposes a step's whole slip, so it pushes a part back that stops within the step. Its power then falls past 0.
    const power = rubbed / size, last = this.#last, fall = last ? 2 * (last.power - power) / (last.size + size) : 0;
    const beyond = fall * size / 2 - power;
    return { size, damped, kinetic, power, overrun: beyond > 0 ? beyond * beyond / fall : 0 };
  }

  /** The least energy that a loss is compared with: the work of the loads over a `motion`. A part at rest has no other scale. */
  floor(motion: number): number {
    const { ports, actions, patches } = this.#system;
    let load = patches.reduce((sum, { loading }) => sum + norm(loading.knownForce), 0);
    for (let port = 0; port < ports.count; port++) load += norm(vectorAt(actions.values, PORT_ACTIONS * port + DEAD));
    return load * motion;
  }

  #present(energy: number): Touch {
    const { ports } = this.#system, loads = new Float64Array(6 * ports.count);
    this.#contact.addPresentForces(loads);
    return { coordinates: ports.coordinates.slice(), loads, energy, ...this.#contact.drives() };
  }
}
