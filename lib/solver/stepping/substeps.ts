/** Predicts the substeps of a Runge–Kutta step from those before them, in this step and in the last. */
import { carve } from "../../math/arrays.ts";
import { leastSquares } from "../../math/least-squares.ts";
import { powerAt, SHARES, SUBSTEPS } from "../../math/runge-kutta.ts";

/** A value counts less with this power of its distance in time, which is taken for no less than the next share of a step. */
const FADING = 4, NEAREST = 0.15;

/** A substep's time and its error of third order, both for a unit step. */
interface Node {
  time: number;
  defect: number;
}

const NODES = SHARES.map((time, i): Node => ({ time, defect: powerAt(i, 3) - time ** 3 }));

/** What a prediction is exact for: a cubic, with the error that the substeps have in it. */
const termsOf = ({ time, defect }: Node) => [1, time, time ** 2, time ** 3, defect];

/** The smallest weights on some nodes that are exact at the `goal`, for as many terms as they can be. */
function weightsFor(nodes: readonly Node[], goal: Node): number[] {
  const trust = nodes.map(({ time }) => (NEAREST / (NEAREST + Math.abs(time - goal.time))) ** FADING);
  const terms = nodes.map((node) => termsOf({ time: node.time - goal.time, defect: node.defect - goal.defect }));
  const used = terms[0].slice(0, Math.ceil(nodes.length * 2 / 3));
  const gram = used.map((_, a) =>
    Float64Array.from(used, (_, b) => terms.reduce((sum, own, j) => sum + trust[j] * own[a] * own[b], 0))
  );
  const factors = leastSquares(gram, new Float64Array(used.length).with(0, 1));
  return terms.map((own, j) => trust[j] * factors.reduce((sum, factor, a) => sum + factor * own[a], 0));
}

/** The weights of each substep, by the last step over this one. With 0 there was none. */
const known = new Map<number, number[][]>();

function weightsAfter(ratio: number): number[][] {
  if (known.has(ratio)) return known.get(ratio)!;
  const earlier = NODES.slice(0, ratio && SUBSTEPS).map(({ time, defect }) => (
    { time: (time - 1) * ratio, defect: defect * ratio ** 3 }
  ));
  const weights = NODES.map((goal, i) => i === 0 ? [] : weightsFor([...earlier, ...NODES.slice(0, i)], goal));
  if (known.size > 1000) known.clear();
  return known.set(ratio, weights).get(ratio)!;
}

export class SubstepPredictor {
  /** The coordinates at the start and the inner substeps: of the last step, and then of this one. */
  #values: Float64Array[];
  #lastSize = 0;
  #size = 0;

  constructor(length: number) {
    this.#values = carve(...new Array(2 * SUBSTEPS).fill(length));
  }

  /** Forgets the last step. */
  restart(): void {
    this.#lastSize = 0;
  }

  /** Takes the coordinates of the substep before, and writes the change from them that is expected in this one. */
  predict(substep: number, size: number, coordinates: Float64Array, out: Float64Array): void {
    const values = this.#values, weights = weightsAfter(Math.fround(this.#lastSize / (this.#size = size)))[substep];
    const newest = SUBSTEPS + substep - 1, first = newest + 1 - weights.length;
    values[newest].set(coordinates);
    out.fill(0);
    for (let j = first; j < newest; j++) {
      const weight = weights[j - first], value = values[j];
      for (let k = 0; k < out.length; k++) out[k] += weight * (value[k] - coordinates[k]);
    }
  }

  /** Makes this step the last. */
  accept(): void {
    this.#values = [...this.#values.slice(SUBSTEPS), ...this.#values.slice(0, SUBSTEPS)];
    this.#lastSize = this.#size;
  }
}
