/** The steady response to actions that vary as exp(i ω t), at many frequencies from few factorisations. */
import { dotFirst } from "../../../math/arrays.ts";
import { addMultiple, complex, type ComplexVector, modulus } from "../../../math/complex.ts";
import type { Linearised } from "./linearised.ts";
import { complexModulus } from "./moduli.ts";
import { snapshotOf, Subspace } from "./subspace.ts";

/** What a response should leave of its equation, and what it may where round-off stops the subspace from growing. */
const RESIDUAL = 1e-9, POOR_RESIDUAL = 1e-6;

/** A static response of this many times that of the shifted system is a drift, which only round-off has stopped. */
const DRIFT = 1e7;

/** One factorisation serves frequencies and moduli up to this many times its own, and a subspace of up to this size. */
const REACH = 4, LARGEST = 90;

/** The most motions that one frequency may add. Each costs a dense solve, so more would take hours. */
const MOST_ADDED = 600;

export interface Steady {
  /** The change of the snapshot. */
  shape: ComplexVector;
  /** Whether it meets its equation. */
  converged: boolean;
}

/** The response at each angular frequency, which must rise. `least` is a σ that keeps a free part from being singular. */
export function* steadyResponses(
  linearised: Linearised,
  actions: Float64Array,
  omegas: readonly number[],
  { least, temperature }: { least: number; temperature?: number },
): Generator<undefined, Steady[]> {
  const responses: Steady[] = [], { materials } = linearised;
  let space: Subspace | undefined, driven: Float64Array = new Float64Array(0), first = 0;
  for (const omega of omegas) {
    const s = complex(0, omega || Number.MIN_VALUE),
      moduli = materials.map((own) => modulus(complexModulus(own, s, temperature)));
    const far = omega > REACH * linearised.rate || moduli.some((own, m) => own > REACH * linearised.moduli[m]);
    if (!space || far || space.size > Math.max(LARGEST, 1.5 * first)) {
      const softening = Math.min(1, ...moduli.map((own, m) => own / materials[m].instantaneous));
      linearised.tune(
        Math.max(omega, least * Math.sqrt(Math.max(softening, 1e-9))),
        (own) => moduli[materials.indexOf(own)],
      );
      space = new Subspace(linearised, temperature);
      driven = space.motionUnder([{ actions }]).re;
      space.add({ re: driven.slice() }, 0);
      first = 0;
    }
    let x: ComplexVector = { re: driven, im: driven.map(() => 0) }, converged = driven.every((value) => value === 0);
    for (const most = space.size + MOST_ADDED; !converged && space.size > 0 && space.size < most;) {
      const { counted, basis } = space, re = Float64Array.from(basis, (v) => dotFirst(v.re, driven, counted));
      const y = space.solve(s, { re, im: re.map(() => 0) }),
        left = addMultiple(space.residual(s, y), complex(-1), { re: driven });
      const size = space.sizeOf(left), goal = RESIDUAL * space.sizeOf(x = space.motion(y));
      const grown = size > goal &&
        space.piecesOf(left).filter((part) => space!.add(part, Math.max(goal / 2, 0.1 * size))).length > 0;
      converged = !grown && size <= POOR_RESIDUAL * space.sizeOf(x);
      yield;
      if (!grown) break;
    }
    if (omega === 0 && space.sizeOf(x) > DRIFT * Math.sqrt(dotFirst(driven, driven, space.counted))) converged = false;
    first ||= space.size;
    responses.push({ shape: snapshotOf(linearised, space.factors(s), x, actions), converged });
  }
  return responses;
}
