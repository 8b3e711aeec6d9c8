/**
 * The factored patches and the point masses of a cell, as small dense matrices. They do not depend on the wave vector,
 * and cost a tenth of a solve with the patches themselves. Motions of the bodies are weighed, as in `Linearised`.
 */
import { hasMass } from "../../../model/beam.ts";
import { bodyGroupsOf, pointMassesOf } from "../../assembly/masses.ts";
import type { DependentPatch } from "../../elements/mixed/dependent-patch.ts";
import type { Linearised } from "../vibration/linearised.ts";
import { isTwin } from "./twins.ts";

export interface Substructure {
  ports: number[];
  /** Where its bodies are in a motion of `Linearised`, and their entries. */
  at: number;
  size: number;
  /** By rows: the motion of its bodies under their inertia with the ports held, and the loads that this puts on those. */
  flexibility: Float64Array;
  toPorts: Float64Array;
  /** The motion of its bodies with that of the ports. */
  fromPorts: Float64Array;
}

const unit = (size: number, k: number, value = 1) => new Float64Array(size).with(k, value);

/** The matrix with these columns, by rows. */
function byRows(columns: Float64Array[]): Float64Array {
  const width = columns.length, out = new Float64Array(width * columns[0].length);
  columns.forEach((column, j) => column.forEach((value, i) => out[width * i + j] = value));
  return out;
}

/** Those that have mass, right after `tune`. */
export function substructuresOf({ system, gain, rate }: Linearised): Substructure[] {
  const all: Substructure[] = [], held = new Float64Array(12);
  let next = 0;
  bodyGroupsOf(system).forEach(({ bodies }, i) => {
    const size = 6 * bodies.bodies.length, at = (next += size) - size, none = new Float64Array(size);
    const weighed = (motion: Float64Array) => {
      const out = new Float64Array(size);
      return bodies.weigh(motion, out, 0), out;
    };
    const patch = system.patches[i] as DependentPatch | undefined;
    if (!patch) {
      const columns = [0, 1, 2, 3, 4, 5].map((k) => weighed(none.map((_, e) => +(e % 6 === k))));
      return pointMassesOf(system)!.at.forEach((port, j) => {
        const own = columns.map((column) => column.slice(6 * j, 6 * j + 6));
        const toPorts = Float64Array.from(own.flatMap((column) => [...column])), flexibility = new Float64Array(36);
        all.push({ ports: [port], at: at + 6 * j, size: 6, flexibility, toPorts, fromPorts: byRows(own) });
      });
    }
    const { segment, beam } = patch.grid;
    if (isTwin(segment) || !hasMass(beam)) return;
    const answer = (inertia: Float64Array, ends: Float64Array) => {
      const forces = new Float64Array(12);
      bodies.push(inertia, 0), patch.loads.respond();
      patch.reduce(forces), patch.expand(ends);
      return { forces, motion: weighed(patch.closure.increment(ends)) };
    };
    // Causes are magnified, so that what the equilibrium leaves of its equations does not count beside them.
    const rest = answer(none, held), k = gain * rate, sizeOf = (e: number) => e % 6 < 3 ? patch.grid.length : 1;
    const change = (now: Float64Array, before: Float64Array, per: number) => now.map((x, e) => (x - before[e]) / per);
    const pushed = Array.from(none, (_, e) => answer(unit(size, e, k), held));
    const moved = Array.from(held, (_, e) => answer(none, unit(12, e, sizeOf(e))));
    all.push({
      ports: [segment.a, segment.b],
      at,
      size,
      flexibility: byRows(pushed.map(({ motion }) => change(motion, rest.motion, k))),
      toPorts: byRows(pushed.map(({ forces }) => change(forces, rest.forces, -k))),
      fromPorts: byRows(moved.map(({ motion }, e) => change(motion, rest.motion, sizeOf(e)))),
    });
  });
  return all;
}
