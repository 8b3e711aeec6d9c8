/** The ends of a tube about x3. */
import { derivativeAt } from "../../geometry/paths/path.ts";
import type { Vec3 } from "../../math/vector.ts";
import type { Beam } from "../beam.ts";

/** A crest is looked for in so many stretches of a beam, for each radius of the tube in its length. */
const STRETCHES = 16;

/** The places at which a beam stops rising along `way` times x3, and that stand `above` its nearer end. */
function crestsOf({ axis: { path, start, end, length } }: Beam, way: number, above: number): Vec3[] {
  const count = STRETCHES * Math.ceil(length / Math.hypot(start[0], start[1])), crests: Vec3[] = [];
  const rises = (u: number) => way * derivativeAt(path, u, 1)[2] > 0;
  for (let k = 0; k < count && !path.straight; k++) {
    let low = k / count, high = (k + 1) / count;
    if (!rises(low) || rises(high)) continue;
    while (high - low > 1e-12) {
      if (rises((low + high) / 2)) low = (low + high) / 2;
      else high = (low + high) / 2;
    }
    const crest = derivativeAt(path, low, 0), beside = k === 0 ? start : k === count - 1 ? end : undefined;
    if (!beside || way * (crest[2] - beside[2]) > above) crests.push(crest);
  }
  return crests;
}

/** The nodes and crests within `slack` of the top (`way` 1) or the bottom (−1), by rising polar angle. */
export function rimOf(beams: readonly Beam[], nodes: readonly Vec3[], way: number, slack: number): Vec3[] {
  const highest = (places: readonly Vec3[]) => places.reduce((most, [, , x3]) => Math.max(most, way * x3), -Infinity);
  const reached = highest(nodes), near = beams.filter(({ axis, length }) => way * axis.start[2] + length > reached);
  const crests = near.flatMap((beam) => crestsOf(beam, way, slack).map((place) => ({ beam, place })));
  const level = Math.max(reached, highest(crests.map(({ place }) => place))) - slack;
  const onRim = ([, , x3]: Vec3) => way * x3 >= level;
  // A beam that lies along the rim has no crest, whatever its rounding says.
  const isLevel = ({ axis }: Beam) => [0, 0.3, 0.5, 0.8, 1].every((fraction) => onRim(axis.point(fraction)));
  const polar = ([x, y]: Vec3) => (Math.atan2(y, x) + 2 * Math.PI + 1e-9) % (2 * Math.PI);
  return [...nodes, ...crests.flatMap(({ beam, place }) => isLevel(beam) ? [] : [place])].filter(onRim)
    .sort((a, b) => polar(a) - polar(b));
}
