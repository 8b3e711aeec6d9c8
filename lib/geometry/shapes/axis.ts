/** A curve by its arc length, as Hermite's cubics, which are quick to evaluate and to search. */
import { distance, dot, unit, type Vec3 } from "../../math/vector.ts";
import { dot3, norm3, Vector3 } from "../../math/vector3.ts";
import { boxesAbout, BoxTree } from "../boxes.ts";
import { derivativeAt, type Path } from "../paths/path.ts";

/** No cubic turns by more than this angle, or strays by more than this share of its length. */
const TURN = 0.04, STRAY = 1e-7;

/** A curved path is first cut into so many, and no part is halved more often than the next. */
const FEWEST = 16, DEEPEST = 14;

interface Knot {
  s: number;
  point: Vec3;
  tangent: Vec3;
}

function knotsOf(path: Path): Knot[] {
  const knotAt = (s: number, u = path.parameterAt(s)): Knot => (
    { s, point: derivativeAt(path, u, 0), tangent: unit(derivativeAt(path, u, 1)) }
  );
  const count = path.straight ? 1 : FEWEST, knots = [knotAt(0, 0)];
  function reach(a: Knot, b: Knot, depth: number): void {
    const length = b.s - a.s, middle = knotAt(a.s + length / 2);
    const cubic = a.point.map((x, k) => (x + b.point[k]) / 2 + length * (a.tangent[k] - b.tangent[k]) / 8);
    const turn = distance(a.tangent, middle.tangent) + distance(middle.tangent, b.tangent);
    if (depth === DEEPEST || (turn <= TURN && distance(cubic, middle.point) <= STRAY * length)) {
      return void knots.push(b);
    }
    reach(a, middle, depth + 1), reach(middle, b, depth + 1);
  }
  for (const u of [...path.breaks, 1]) {
    const from = knots.at(-1)!.s, to = u === 1 ? path.length : path.lengthAt(u);
    const parts = Math.ceil(count * (to - from) / path.length);
    for (let k = 1; k <= parts; k++) {
      reach(knots.at(-1)!, k < parts ? knotAt(from + (to - from) * k / parts) : knotAt(to, u), 0);
    }
  }
  return knots;
}

const known = new WeakMap<Path, Axis>(), [chord, way] = Vector3.several(2);

export class Axis {
  readonly length: number;
  /** Whether it is a ring, which has no ends. */
  readonly closed: boolean;
  /** The arc lengths at which its cubics meet. */
  readonly knots: Float64Array;
  /** After `at`: the point, the unit tangent, the curvature vector, and the derivative of that. */
  readonly point = new Vector3();
  readonly tangent = new Vector3();
  readonly curvature = new Vector3();
  readonly change = new Vector3();
  /** The four coefficients of each cubic, by the arc length from its start. A last row has the end. */
  readonly #cubics: Float64Array;
  readonly #tree: BoxTree;
  #span = 0;

  static of(path: Path): Axis {
    return known.get(path) ?? known.set(path, new Axis(path)).get(path)!;
  }

  private constructor(path: Path) {
    const knots = knotsOf(path), [first, last] = [knots[0], knots.at(-1)!];
    this.length = path.length;
    this.closed = distance(first.point, last.point) < 1e-9 * path.length && dot(first.tangent, last.tangent) > 1 - 1e-9;
    this.knots = Float64Array.from(knots, ({ s }) => s);
    const cubics = this.#cubics = new Float64Array(12 * knots.length);
    knots.forEach((a, i) => {
      cubics.set([...a.point, ...a.tangent], 12 * i);
      const b = knots[i + 1], h = b && b.s - a.s;
      for (let k = 0; b && !path.straight && k < 3; k++) {
        const secant = (b.point[k] - a.point[k]) / h;
        cubics[12 * i + 6 + k] = (3 * secant - 2 * a.tangent[k] - b.tangent[k]) / h;
        cubics[12 * i + 9 + k] = (a.tangent[k] + b.tangent[k] - 2 * secant) / (h * h);
      }
    });
    this.#tree = new BoxTree(boxesAbout(cubics, knots.length - 1, 2, (i, end) => 12 * (i + end)));
  }

  at(s: number): this {
    const { knots, tangent, curvature, change } = this, c = this.#cubics;
    let span = this.#span;
    if (s < knots[span] || s >= knots[span + 1]) {
      span = 0;
      for (let high = knots.length - 2; span < high;) {
        const middle = (span + high + 1) >> 1;
        if (knots[middle] <= s) span = middle;
        else high = middle - 1;
      }
    }
    const at = 12 * (this.#span = span), d = s - knots[span];
    change.load(c, at + 9);
    this.point.copy(change).scale(d).addAt(c, at + 6).scale(d).addAt(c, at + 3).scale(d).addAt(c, at);
    tangent.copy(change).scale(1.5 * d).addAt(c, at + 6).scale(2 * d).addAt(c, at + 3);
    curvature.copy(change).scale(3 * d).addAt(c, at + 6).scale(2);
    tangent.scale(1 / norm3(tangent)), change.scale(6);
    return this;
  }

  /** The arc length at which its chords are nearest to x. */
  nearest(x: Vector3): number {
    const { knots } = this, c = this.#cubics;
    let least = Infinity, s = 0;
    this.#tree.near(x, least, (i) => {
      chord.load(c, 12 * i + 12).subtract(way.load(c, 12 * i));
      const share = Math.max(0, Math.min(1, dot3(way.scale(-1).add(x), chord) / dot3(chord, chord)));
      const square = dot3(way.addScaled(chord, -share), way);
      if (square < least) least = square, s = knots[i] + share * (knots[i + 1] - knots[i]);
      return least;
    });
    return s;
  }
}
