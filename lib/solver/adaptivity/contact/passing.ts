/** Finds where the beams of a run without `contact` first pass through each other. */
import { brief } from "../../../math/check.ts";
import type { BeamList } from "../../../model/conditions/places.ts";
import type { Stage } from "../../stepping/stage.ts";
import type { Shape } from "./chords.ts";
import { Sweep } from "./sweep.ts";

/** The overlap that counts, as a share of the thinner section. */
const DEEP = 0.1;

/** How many of the ways that were found clear are remembered. */
const REMEMBERED = 32;

const WORDS = "without `contact` nothing keeps";

/** The warning, unless an `earlier` stage has given it. */
export function passingThrough(beams: BeamList, earlier: readonly Stage[], stage: Stage): string[] {
  const { plan, recording: { snapshots, times }, layout, meshes } = stage, last = earlier.at(-1);
  const told = [...earlier, stage].some(({ warnings }) => warnings.some((warning) => warning.includes(WORDS)));
  if (told || plan.contact?.between !== undefined) return [];
  const sweep = new Sweep(beams, stage);
  if (!sweep.possible) return [];
  const same = () => JSON.stringify([last!.layout, last!.meshes]) === JSON.stringify([layout, meshes]);
  const start = last && (same() ? last.recording.snapshots.at(-1)! : snapshots[0]).values;
  const found = firstMeeting(sweep, start, snapshots.map(({ values }) => values));
  if (!found) return [];
  const { index, share, beams: [a, b], across } = found,
    began = index > 0 ? times[snapshots[index - 1].step] : plan.start;
  const time = began + share * (times[snapshots[index].step] - began);
  const who = across
    ? `${beams.label(a)} and ${beams.label(b)} of a neighbouring cell begin to pass through each other`
    : a === b
    ? `${beams.label(a)} begins to pass through itself`
    : `${beams.label(a)} and ${beams.label(b)} begin to pass through each other`;
  return [`At t = ${brief(time, 3)}, ${who}: ${WORDS} beams apart. Give \`contact: true\` to let them touch.`];
}

/**
 * The first meeting, on the way to the shape with that `index`. Shapes along one straight way are swept at once, for half
 * the depth. If that way is clear, so is any shape close to it, as those of later cycles are.
 */
function firstMeeting(sweep: Sweep, start: Shape, shapes: Float64Array[]) {
  const clear: Way[] = [], slack = DEEP / 4 * sweep.thinnest;
  for (let next = 0; next < shapes.length;) {
    if (clear.findLast((way) => way.passes(shapes[next], slack))) {
      next++;
      continue;
    }
    const before = next > 0 ? shapes[next - 1] : start;
    let way = new Way(sweep.vertices, before, shapes[next]), count = 1;
    while (next + count < shapes.length) {
      const more = shapes.slice(next, next + 2 * count), longer = new Way(sweep.vertices, before, more.at(-1)!);
      if (!more.every((shape) => longer.passes(shape, slack)) || sweep.far(before, longer.to)) break;
      [way, count] = [longer, more.length];
    }
    if (sweep.between(before, way.to, DEEP / 2)) {
      for (let index = next; index < next + count; index++) {
        const found = sweep.between(index > 0 ? shapes[index - 1] : start, shapes[index], DEEP);
        if (found) return { ...found, index };
      }
    } else if (!sweep.far(before, way.to) && clear.push(way) > REMEMBERED) clear.shift();
    next += count;
  }
}

/** The straight way between two shapes. */
class Way {
  /** The entry of a snapshot that changes most. */
  readonly #lead: number;

  /** `vertices` are the places in a snapshot of the displacements that count. */
  constructor(readonly vertices: readonly number[], readonly from: Shape, readonly to: Float64Array) {
    let most = -1;
    this.#lead = vertices[0];
    for (const vertex of vertices) {
      for (let at = vertex; at < vertex + 3; at++) {
        const change = Math.abs(this.#change(to, at));
        if (change > most) most = change, this.#lead = at;
      }
    }
  }

  /** Whether it comes within `slack` of a shape. */
  passes(shape: Float64Array, slack: number): boolean {
    const share = Math.max(0, Math.min(1, this.#change(shape, this.#lead) / this.#change(this.to, this.#lead) || 0));
    const gap = (at: number) => this.#change(shape, at) - share * this.#change(this.to, at), most = slack * slack;
    if (gap(this.#lead) ** 2 > most) return false;
    return this.vertices.every((at) => gap(at) ** 2 + gap(at + 1) ** 2 + gap(at + 2) ** 2 <= most);
  }

  #change(shape: Float64Array, at: number): number {
    return this.from ? shape[at] - this.from[at] : shape[at];
  }
}
