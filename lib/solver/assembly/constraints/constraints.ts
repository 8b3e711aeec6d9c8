/**
 * Ties and supports, by elimination. A free port has six unknowns (δu in units of a typical length, and θ), and a tied
 * one only its own. Each equation of a support then takes the place of one unknown, by a change of variables, so the
 * joints' matrix keeps its size and, where the loads have a potential, its symmetry.
 */
import { carve, clear } from "../../../math/arrays.ts";
import { brief } from "../../../math/check.ts";
import { logNear, quaternionAt } from "../../../math/rotation.ts";
import { dot, vectorAt } from "../../../math/vector.ts";
import { coordinates } from "../../../model/layout/through.ts";
import { type Actions, DEAD, PORT_ACTIONS, PRESCRIBED } from "../../elements/data/actions.ts";
import {
  AT_PRESCRIBED,
  AT_Q,
  AT_ROTATION,
  PORT_CARRIED,
  PORT_COORDINATES,
  type Ports,
} from "../../elements/data/ports.ts";
import type { AddStiffness } from "../../interactions/interaction.ts";
import { type Equation, RestraintEquations } from "./equations.ts";
import type { Restraint } from "./supports.ts";
import { type Tie, tiesOf } from "./ties.ts";

/** A unit of one unknown moves a port by `trial`, and its equation takes the port's load times `test`. */
export interface Term {
  /** The port whose block of the matrix holds the unknown, and its index among all unknowns. */
  block: number;
  unknown: number;
  trial: number[];
  test: number[];
}

/** A free port with all that hang on it, parents first, and their supports. */
interface Cluster {
  ports: number[];
  restraints: RestraintEquations[];
  constant: boolean;
}

export const dot6 = (a: ArrayLike<number>, b: ArrayLike<number>, at = 0): number =>
  a[0] * b[at] + a[1] * b[at + 1] + a[2] * b[at + 2] + a[3] * b[at + 3] + a[4] * b[at + 4] + a[5] * b[at + 5];

export class Constraints {
  readonly restraints: readonly Restraint[];
  /** The unknowns in each port's block, and the first of each. A port without any has one that stays 0. */
  readonly sizes: number[];
  readonly offsets: number[] = [];
  /** The terms of each port that is tied, supported or a parent. The others move by their own six unknowns. */
  readonly terms: (Term[] | undefined)[];
  readonly equations: Equation[];
  /** Whether an unknown stands for a support's equation, or for nothing. */
  readonly replaced: Uint8Array;
  readonly #ports: Ports;
  readonly #actions: Actions;
  readonly #length: number;
  readonly #ties: (Tie | undefined)[];
  /** The tied ports, parents first. */
  readonly #tied: number[];
  readonly #clusters = new Map<number, Cluster>();
  readonly #rootOf = new Map<number, number>();
  readonly #all: RestraintEquations[];
  readonly #turned: Restraint[];
  readonly #clamped = new Set<number>();
  readonly #varying: Cluster[];
  readonly #loads: Float64Array;

  constructor(ports: Ports, actions: Actions, restraints: readonly Restraint[], length: number) {
    const ties = this.#ties = tiesOf(ports.layout);
    [this.#ports, this.#actions, this.#length, this.restraints] = [ports, actions, length, restraints];
    const owned = ties.map((tie) => tie?.own().length ?? 6);
    this.sizes = owned.map((count) => Math.max(1, count));
    this.replaced = new Uint8Array(this.sizes.reduce((at, size) => (this.offsets.push(at), at + size), 0));
    owned.forEach((count, port) => count === 0 && (this.replaced[this.offsets[port]] = 1));
    [this.#loads] = carve(this.replaced.length);
    this.terms = ties.map(() => undefined);
    this.#all = restraints.map((restraint) => new RestraintEquations(restraint, length));
    this.equations = this.#all.flatMap(({ equations }) => equations);
    this.#turned = restraints.filter(({ part, held }) => part === 3 && held.length > 0);
    for (const { port, directions } of this.#turned) if (directions.length === 3) this.#clamped.add(port);
    // The clusters are brought up to date in this order, and any may hang on further parents.
    for (const tie of ties) tie?.parents.slice(1).forEach((parent) => this.#clusterOf(parent));
    ties.forEach((tie, port) => tie && this.#clusterOf(port));
    this.#tied = [...this.#rootOf.keys()].filter((port) => ties[port]);
    for (const own of this.#all) {
      const cluster = this.#clusterOf(own.restraint.port);
      cluster.restraints.push(own);
      cluster.constant &&= own.constant;
    }
    this.#varying = [...this.#clusters.values()].filter(({ constant }) => !constant);
    for (const own of this.#all) own.evaluate(ports, actions);
    for (const cluster of this.#clusters.values()) this.#linearise(cluster, "first");
  }

  /** The blocks of the matrix on which a port's motion can depend. */
  blocksOf(port: number): number[] {
    if (!this.terms[port]) return [port];
    const chain = (of: number): number[] => [of, ...this.#ties[of]?.parents.flatMap(chain) ?? []];
    const own = (of: number, part: number) => part === 3 && this.sizes[of] === 3;
    const shared = this.#clusterOf(port).restraints.filter(({ restraint }) => !own(restraint.port, restraint.part));
    return [...new Set([port, ...shared.map(({ restraint }) => restraint.port)].flatMap(chain))];
  }

  /** Brings the gaps and the terms up to date. For a new factorisation, the unknowns to replace are chosen `anew`. */
  evaluate(anew = false): void {
    for (const own of this.#all) own.evaluate(this.#ports, this.#actions);
    for (const cluster of this.#varying) this.#linearise(cluster, anew ? "anew" : "kept");
  }

  /** Makes the ties exact, after an increment. */
  close(): void {
    for (const port of this.#tied) this.#ties[port]!.close?.(this.#ports);
  }

  /** Counts idle spins from the present state. */
  hold(): void {
    for (const own of this.#all) own.hold(this.#ports);
  }

  /** Adds to `out` what the supports must exert on each port to take up `unbalanced`. Follows `evaluate`. */
  addReactions(unbalanced: Float64Array, out: Float64Array): void {
    const loads = clear(this.#loads), { terms } = this;
    for (let port = 0; port < terms.length; port++) {
      const own = terms[port];
      for (let k = 0; own && k < own.length; k++) loads[own[k].unknown] += dot6(own[k].test, unbalanced, 6 * port);
    }
    for (const { restraint: { port }, direction, pivot } of this.equations) {
      for (let k = 0; pivot !== undefined && k < 6; k++) out[6 * port + k] -= loads[pivot] * direction[k];
    }
  }

  /** Adds the stiffness of the ties that turn while they pass on the `unbalanced` loads and the reactions. */
  addStiffness(unbalanced: Float64Array, add: AddStiffness): void {
    if (this.#varying.length === 0) return;
    const loads = unbalanced.slice(), ports = this.#ports, unit = (k: number) => [0, 0, 0, 0, 0, 0].with(k, 1);
    this.addReactions(unbalanced, loads);
    for (const port of this.#tied.toReversed()) {
      const tie = this.#ties[port]!, load = [...loads.subarray(6 * port, 6 * port + 6)];
      tie.addStiffness?.(ports, load, add);
      if (!this.#ties[tie.parents[0]]) continue;
      for (let k = 0; k < 6; k++) loads[6 * tie.parents[0] + k] += dot6(tie.follow(ports, unit(k), 0), load);
    }
  }

  /** The largest change of a prescribed rotation since the last increment. A quaternion cannot tell whole turns. */
  prescribedTurn(): number {
    const { values } = this.#actions, { carried } = this.#ports;
    let most = 0;
    for (const { port, directions } of this.#turned) {
      const now = PORT_ACTIONS * port + PRESCRIBED + 3, last = PORT_CARRIED * port + AT_PRESCRIBED;
      const x = values[now] - carried[last], y = values[now + 1] - carried[last + 1];
      const z = values[now + 2] - carried[last + 2];
      for (const d of directions) most = Math.max(most, Math.abs(d[0] * x + d[1] * y + d[2] * z));
    }
    return most;
  }

  /** The largest couple that has no potential: a dead one, or a reaction, on a port that can turn about two axes. */
  deadCouple(unbalanced: Float64Array): number {
    const held = new Map(this.#turned.map(({ port, directions }) => [port, directions]));
    const reactions = new Float64Array(held.values().some(({ length }) => length === 1) ? unbalanced.length : 0);
    if (reactions.length > 0) this.addReactions(unbalanced, reactions);
    let most = 0;
    for (let port = 0; port < this.#ports.count; port++) {
      const directions = held.get(port) ?? [], couple = vectorAt(this.#actions.values, PORT_ACTIONS * port + DEAD + 3);
      if (directions.length > 1) continue;
      most = Math.max(most, Math.hypot(...couple));
      for (const axis of directions) most = Math.max(most, Math.abs(dot(vectorAt(reactions, 6 * port + 3), axis)));
    }
    return most;
  }

  /** Makes each rotation vector exact, keeping the count of its turns. */
  commit(): void {
    const { coordinates: c, carried, count } = this.#ports, { values } = this.#actions;
    for (let port = 0, q = AT_Q; port < count; port++, q += PORT_COORDINATES) {
      const at = PORT_CARRIED * port + AT_ROTATION, last = PORT_CARRIED * port + AT_PRESCRIBED;
      for (let k = 0; k < 3; k++) carried[last + k] = values[PORT_ACTIONS * port + PRESCRIBED + 3 + k];
      if (this.terms[port] && this.#clamped.has(port)) carried.copyWithin(at, last, last + 3);
      else if (carried[at] ** 2 + carried[at + 1] ** 2 + carried[at + 2] ** 2 < 2 && c[q] > 0.7) {
        const sine = Math.sqrt(c[q + 1] ** 2 + c[q + 2] ** 2 + c[q + 3] ** 2),
          ratio = sine && 2 * Math.asin(sine) / sine;
        for (let k = 0; k < 3; k++) carried[at + k] = ratio * c[q + 1 + k];
      } else carried.set(logNear(quaternionAt(c, q), vectorAt(carried, at)), at);
    }
  }

  /** Throws if the converged state misses an equation that the others seemed to imply. `motion` is its size. */
  checkImplied(motion: number): void {
    if (this.equations.every(({ pivot }) => pivot !== undefined)) return;
    this.evaluate();
    const allowed = 1e-6 * motion / this.#length + 1e-13;
    const missed = this.equations.find(({ pivot, gap }) => pivot === undefined && Math.abs(gap) > allowed);
    if (!missed) return;
    const { port, part, held } = missed.restraint, { nodes, ports } = this.#ports.layout;
    const gap = brief(Math.abs(missed.gap) * (part === 0 ? this.#length : 1), 3);
    throw new RangeError(
      `The support at ${
        coordinates(nodes[ports[port].node])
      } fights the others: a link, a hinge or a periodic cell ties ` +
        `its ${part === 0 ? "displacement" : "rotation"} to theirs, and they miss it by ${gap}. ` +
        `Move them as one rigid body, or fix less in ${held[0]?.source.name ?? "`supports`"}`,
    );
  }

  #clusterOf(port: number): Cluster {
    if (!this.#rootOf.has(port)) {
      const tie = this.#ties[port];
      if (tie) this.#clusterOf(tie.parents[0]);
      if (!tie) this.#clusters.set(port, { ports: [], restraints: [], constant: true });
      this.#rootOf.set(port, tie ? this.#rootOf.get(tie.parents[0])! : port);
      const cluster = this.#clusters.get(this.#rootOf.get(port)!)!;
      cluster.ports.push(port);
      cluster.constant &&= tie?.constant ?? true;
    }
    return this.#clusters.get(this.#rootOf.get(port)!)!;
  }

  #linearise({ ports, restraints }: Cluster, pivots: "first" | "anew" | "kept"): void {
    for (const port of ports) this.terms[port] = this.#unconstrainedTerms(port);
    const equations = restraints.flatMap((own) => own.equations).filter((e) =>
      pivots === "first" || e.pivot !== undefined
    );
    for (const { pivot } of equations) if (pivot !== undefined && pivots === "anew") this.replaced[pivot] = 0;
    for (const equation of equations) {
      const parts = this.terms[equation.restraint.port]!.map(({ block, unknown, trial, test }) => (
        { block, unknown, onTrial: dot6(equation.gradient, trial), onTest: dot6(equation.direction, test) }
      )).filter(({ onTrial, onTest }) => onTrial !== 0 || onTest !== 0);
      if (pivots !== "kept") {
        let best = pivots === "first" ? 1e-14 : 0;
        for (const { block, unknown, onTrial, onTest } of parts) {
          const size = Math.abs(onTrial * onTest), ours = this.#rootOf.get(block) === ports[0];
          if (size > best && ours && !this.replaced[unknown]) [best, equation.pivot] = [size, unknown];
        }
        if (equation.pivot !== undefined) this.replaced[equation.pivot] = 1;
      }
      const pivot = parts.find(({ unknown }) => unknown === equation.pivot);
      if (pivot) { for (const port of ports) substitute(this.terms[port]!, parts, pivot); }
    }
  }

  #unconstrainedTerms(port: number): Term[] {
    const tie = this.#ties[port], ports = this.#ports;
    const own = tie?.own(ports) ?? [0, 1, 2, 3, 4, 5].map((k) => [0, 0, 0, 0, 0, 0].with(k, k < 3 ? this.#length : 1));
    const inherited = tie?.parents.flatMap((parent, i) =>
      this.terms[parent]!.map(({ block, unknown, trial, test }) => (
        { block, unknown, trial: tie.follow(ports, trial, i), test: tie.follow(ports, test, i) }
      ))
    ).filter(({ trial }) => trial.some((value) => value !== 0));
    const terms = own.map((trial, k) => ({ block: port, unknown: this.offsets[port] + k, trial, test: [...trial] }));
    return [...tie && tie.parents.length > 1 ? merged(inherited!) : inherited ?? [], ...terms];
  }
}

/** One term for each unknown. */
function merged(terms: Term[]): Term[] {
  const sum = (a: number[], b: number[]) => a.map((value, k) => value + b[k]);
  return [...Map.groupBy(terms, ({ unknown }) => unknown).values()].map((same) =>
    same.reduce((a, b) => ({
      block: a.block,
      unknown: a.unknown,
      trial: sum(a.trial, b.trial),
      test: sum(a.test, b.test),
    }))
  );
}

/** How one unknown enters an equation. */
type Part = Pick<Term, "block" | "unknown"> & { onTrial: number; onTest: number };

/** Lets the unknown of `pivot` stand for the left side of the equation whose `parts` these are. */
function substitute(terms: Term[], parts: Part[], pivot: Part): void {
  const lead = terms.find(({ unknown }) => unknown === pivot.unknown);
  if (!lead) return;
  for (let k = 0; k < 6; k++) lead.trial[k] /= pivot.onTrial, lead.test[k] /= pivot.onTest;
  for (const { block, unknown, onTrial, onTest } of parts) {
    if (unknown === pivot.unknown) continue;
    let term = terms.find((other) => other.unknown === unknown);
    if (!term) terms.push(term = { block, unknown, trial: [0, 0, 0, 0, 0, 0], test: [0, 0, 0, 0, 0, 0] });
    for (let k = 0; k < 6; k++) term.trial[k] -= onTrial * lead.trial[k], term.test[k] -= onTest * lead.test[k];
  }
}
