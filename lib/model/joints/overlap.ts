/** How the end of a strut overlaps the struts that meet it, by following each of its fibres through them. */
import { addScaled, cross, dot, norm, unit } from "../../math/vector.ts";
import { type Prism, type Shape, Sight } from "./prism.ts";

/** Each is a length along the strut: the mean over its section. */
export interface Overlap {
  /** Within the outer surface of any other strut. */
  buried: number;
  /** Within the bore of a tube, and so cut away: tubes that meet are one pipe. */
  bored: number;
  /** What must be taken off, so that material which n struts share counts 1/n for each. */
  surplus: number;
}

/** What a fibre enters or leaves. */
const SOLID = 0, TUBE = 1, BORE = 2;

/** The crossings of one fibre in rising order: where, into or out of what, and which of the two. */
class Crossings {
  readonly at: number[] = [];
  readonly kinds: number[] = [];
  readonly signs: number[] = [];
  count = 0;

  add({ from, to }: Sight, kind: number): void {
    this.#insert(from, kind, 1), this.#insert(to, kind, -1);
  }

  #insert(place: number, kind: number, sign: number): void {
    const { at, kinds, signs } = this;
    let i = this.count++;
    for (; i > 0 && at[i - 1] > place; i--) at[i] = at[i - 1], kinds[i] = kinds[i - 1], signs[i] = signs[i - 1];
    at[i] = place, kinds[i] = kind, signs[i] = sign;
  }
}

const crossings = new Crossings();

/** A disc's fibres are laid out from its closest neighbour, so that `up` has no say and like joints come out alike. */
function axesOf({ shape, axes }: Prism, others: readonly Prism[]): Prism["axes"] {
  if (shape.slabs) return axes;
  const [along] = axes,
    closeness = (other: Prism) => dot(along, other.axes[0]) + 1e-6 * other.shape.radius / shape.radius;
  const aslant = others.filter((other) => norm(cross(along, other.axes[0])) > 1e-6);
  if (aslant.length === 0) return axes;
  const [toward] = aslant.reduce((best, other) => closeness(other) > closeness(best) ? other : best).axes;
  const across = unit(addScaled(toward, along, -dot(toward, along)));
  return [along, across, cross(along, across)];
}

/** Some recent overlaps, by a hash of the numbers that they follow from. A regular lattice has only a few. */
const recent: { shapes: Shape[]; numbers: number[]; overlap: Overlap }[] = new Array(1021);

/** The overlap of a prism that starts at the origin, up to a `limit` along it. */
export function overlapOf(own: Prism, others: readonly Prism[], limit: number): Overlap {
  const all = [own, ...others], numbers = [limit / own.shape.radius];
  for (const { origin, axes: [along, across], length } of all) {
    numbers.push(...along, ...across, origin[0] / limit, origin[1] / limit, origin[2] / limit, length / limit);
  }
  const hash = numbers.reduce((sum, value, k) => sum + value * Math.sqrt(k + 2), 0);
  const slot = Math.floor(Math.abs(hash) * 1e3) % recent.length, known = recent[slot];
  const same = known?.shapes.length === all.length && all.every(({ shape }, i) => shape === known.shapes[i]) &&
    numbers.every((value, k) => Math.abs(value - known.numbers[k]) < 1e-11);
  if (!same) recent[slot] = { shapes: all.map(({ shape }) => shape), numbers, overlap: traced(own, others, limit) };
  return recent[slot].overlap;
}

function traced(own: Prism, others: readonly Prism[], limit: number): Overlap {
  const axes = axesOf(own, others), sights = others.map((other) => new Sight(other, axes));
  const { fibres, bore: ownBore } = own.shape, { at, kinds, signs } = crossings, within = [0, 0, 0];
  let buried = 0, bored = 0, surplus = 0;
  for (let f = 0; f < fibres.length; f += 3) {
    crossings.count = 0;
    for (const sight of sights) {
      const { slabs, radius, bore } = sight.shape;
      sight.aim(fibres[f], fibres[f + 1]);
      if (slabs) {
        for (const slab of slabs) if (sight.meetsSlab(slab, limit)) crossings.add(sight, SOLID);
      } else if (sight.meetsDisc(radius, limit)) {
        crossings.add(sight, bore > 0 ? TUBE : SOLID);
        if (bore > 0 && sight.meetsDisc(bore, limit)) crossings.add(sight, BORE);
      }
    }
    for (let i = 0; i < crossings.count; i++) {
      if (within[SOLID] + within[TUBE] > 0) {
        const step = fibres[f + 2] * (at[i] - at[i - 1]), cut = ownBore > 0 && within[BORE] > 0;
        const sharers = 1 + within[SOLID] + (within[BORE] > 0 ? 0 : within[TUBE]);
        buried += step, surplus += cut ? step : step * (1 - 1 / sharers);
        if (cut && within[SOLID] === 0) bored += step;
      }
      within[kinds[i]] += signs[i];
    }
  }
  return { buried, bored, surplus };
}
