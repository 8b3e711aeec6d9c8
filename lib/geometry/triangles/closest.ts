/** The point of a mesh's flat triangles that is closest to another. */
import { dot3, Vector3 } from "../../math/vector3.ts";
import { type Facets, RIM, VALLEY } from "./facets.ts";
import { triangleOf } from "./mesh.ts";

const [first, second, way] = Vector3.several(3), clamp = (share: number) => share > 1 ? 1 : share > 0 ? share : 0;

export class Closest {
  /** Its triangle, or −1 if none was within reach, and the square of its distance. */
  triangle = -1;
  square = 0.5;
  /** Its weights on the three corners. */
  readonly weights = [0.5, 0.5, 0.5];
  readonly #facets: Facets;
  readonly #x = new Vector3();

  constructor(facets: Facets) {
    this.#facets = facets;
  }

  /** Searches the whole mesh, within a `bound`. A `hint` is a triangle nearby, or −1. */
  search(x: Vector3, hint: number, bound: number): this {
    this.#x.copy(x);
    this.triangle = -1, this.square = bound * bound;
    if (hint >= 0) this.#try(hint);
    this.#facets.tree.near(x, this.square, this.#try);
    return this;
  }

  /** Goes downhill from a triangle, and through no valley. */
  descend(x: Vector3, from: number): this {
    const { weights } = this, facets = this.#facets, { twins, joins } = facets;
    this.#x.copy(x);
    this.triangle = -1, this.square = Infinity;
    this.#try(from);
    for (let last = -1; this.triangle !== last;) {
      const first = 3 * (last = this.triangle), corner = weights.indexOf(1), opposite = weights.indexOf(0);
      if (corner >= 0) {
        for (const own of facets.fan(first + corner, (join) => join !== VALLEY)) this.#try(triangleOf(own));
      } else if (opposite >= 0) {
        const side = first + (opposite + 1) % 3;
        if (joins[side] !== VALLEY && joins[side] !== RIM) this.#try(triangleOf(twins[side]));
      }
    }
    return this;
  }

  /** Takes a triangle if it is closer. Returns the square of the least distance so far. */
  readonly #try = (triangle: number): number => {
    const { vertices, corners } = this.#facets.mesh, at = 3 * triangle;
    way.load(vertices, 3 * corners[at]);
    first.load(vertices, 3 * corners[at + 1]).subtract(way), second.load(vertices, 3 * corners[at + 2]).subtract(way);
    way.scale(-1).add(this.#x);
    const aa = dot3(first, first), ab = dot3(first, second), bb = dot3(second, second);
    const a = dot3(first, way), b = dot3(second, way), area = aa * bb - ab * ab;
    let u = (bb * a - ab * b) / area, v = (aa * b - ab * a) / area, w = 1 - u - v;
    if (!(u >= 0 && v >= 0 && w >= 0)) {
      // Along each side, the square of the distance less that from the first corner.
      const p = clamp(a / aa), q = clamp(b / bb), cc = aa - 2 * ab + bb, c = b - a + aa - ab, r = clamp(c / cc);
      const onFirst = p * (p * aa - 2 * a),
        onSecond = q * (q * bb - 2 * b),
        onThird = aa - 2 * a + r * (r * cc - 2 * c);
      if (onThird < Math.min(onFirst, onSecond)) w = 0, u = 1 - r, v = r;
      else if (onFirst <= onSecond) w = 1 - p, u = p, v = 0;
      else w = 1 - q, u = 0, v = q;
    }
    const square = dot3(way.addScaled(first, -u).addScaled(second, -v), way), { weights } = this;
    if (square < this.square) {
      this.square = square, this.triangle = triangle, weights[0] = w, weights[1] = u, weights[2] = v;
    }
    return this.square;
  };
}
