/**
 * A strut in a face of a periodic cell may be given in each face. Were each to vibrate with its share, they could do so
 * against each other, as no strut can. So the first stands for all, and its twins only copy its motion.
 */
import { type Complex, complex, type ComplexVector, times } from "../../../math/complex.ts";
import { add, distance, dot, subtract, type Vec3, vectorAt } from "../../../math/vector.ts";
import { directorsAt } from "../../../model/layout/cell.ts";
import type { Layout, Segment } from "../../../model/layout/layout.ts";
import type { System } from "../../assembly/system.ts";
import { HEADER, POINT, PORT } from "../../elements/data/snapshot.ts";

/** The share that a twin keeps: too little to act on the cell, but it holds the twin's own inner nodes. */
const TRACE = 1e-14;

export const isTwin = ({ share }: Segment): boolean => share === TRACE;

const liesIn = (strut: Segment, { beam, from, to }: Segment) =>
  beam === strut.beam && from + to > 2 * strut.from && from + to < 2 * strut.to;

/** The layout in which the first of each set of `struts` counts whole. */
export function withoutShares(layout: Layout, struts: readonly Segment[][]): Layout {
  const firsts = Map.groupBy(struts.map(([first]) => first), ({ beam }) => beam);
  const segments = layout.segments.map((segment) => {
    if (segment.share === undefined) return segment;
    return { ...segment, share: firsts.get(segment.beam)?.some((first) => liesIn(first, segment)) ? 1 : TRACE };
  });
  return { ...layout, segments };
}

/** Gives each twin, in the change of a snapshot, the motion and the strains of its first, a phase later. */
export function copyToTwins(
  { grids, model: { beams } }: System,
  struts: readonly Segment[][],
  waveVector: Vec3,
  { re, im }: ComplexVector,
  offsets: readonly number[],
): void {
  const fractionIn = ({ from, to }: Segment, share: number) => from + share * (to - from);
  const pointIn = (strut: Segment, share: number) => beams[strut.beam].axis.point(fractionIn(strut, share));
  const patchesIn = (strut: Segment) => [...grids.keys()].filter((i) => liesIn(strut, grids[i].segment));
  for (const [first, ...twins] of struts) {
    const sources = patchesIn(first).map((i) => {
      const recordsOf = (part: Float64Array) => part.slice(offsets[i] + HEADER.size, offsets[i + 1]);
      return {
        grid: grids[i],
        fields: [re, im].map((part) => grids[i].space.interpolate(recordsOf(part), POINT.size)),
      };
    });
    for (const twin of twins) {
      const way = subtract(pointIn(twin, 0.5), pointIn(first, 0.5)), angle = -dot(waveVector, way);
      const phase = complex(Math.cos(angle), Math.sin(angle)), early = add(pointIn(first, 0.2), way);
      const sense = distance(early, pointIn(twin, 0.2)) < distance(early, pointIn(twin, 0.8)) ? 1 : -1;
      const write = (at: number, value: Complex) => ({ re: re[at], im: im[at] } = times(phase, value));
      for (const patch of patchesIn(twin)) {
        for (let i = 0, grid = grids[patch]; i < grid.space.size; i++) {
          const own = grid.fractionOf(i), share = (own - twin.from) / (twin.to - twin.from);
          const fraction = fractionIn(first, 0.5 + sense * (share - 0.5));
          const source = sources.find(({ grid }) => fraction <= grid.segment.to) ?? sources.at(-1)!;
          const [a, b] = source.fields.map((field) =>
            source.grid.space.evaluate(
              field,
              POINT.size,
              source.grid.parameterAt(fraction),
              new Float64Array(POINT.size),
            )
          );
          const at = offsets[patch] + HEADER.size + POINT.size * i;
          // The records of points and of ports both begin with the displacement and the quaternion.
          const inner = i === 0 && grid.segment.from > twin.from ? [PORT.size * grid.segment.a] : [];
          for (const record of [at, ...inner]) {
            for (let k = 0; k < POINT.strain; k++) write(record + k, complex(a[k], b[k]));
          }
          // Strains and resultants are along the directors, and change sign with the beam's sense.
          const theirs = directorsAt(beams[first.beam], fraction);
          directorsAt(grid.beam, own).forEach((director, k) => {
            const row = theirs.map((other) => sense * dot(director, other));
            for (const from of [POINT.strain, POINT.strain + 3, POINT.resultants, POINT.resultants + 3]) {
              write(at + from + k, complex(dot(row, vectorAt(a, from)), dot(row, vectorAt(b, from))));
            }
          });
        }
      }
    }
  }
}
