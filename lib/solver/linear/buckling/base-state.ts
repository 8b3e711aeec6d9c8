/** The base state of a buckling problem on one mesh, which must be a stable equilibrium. */
import { largest } from "../../../math/arrays.ts";
import type { Snapshots } from "../../assembly/snapshots.ts";
import type { System } from "../../assembly/system.ts";
import { PORT_ACTIONS, PRESCRIBED } from "../../elements/data/actions.ts";
import { Newton } from "../../newton/newton.ts";
import type { Work } from "../../newton/tangent.ts";
import { Stability } from "../../stability/stability.ts";

/**
 * Takes out the imbalance of a state that was carried over to the system, under these `loads` and with the supports
 * where they are. Returns the actions that then hold it.
 */
export function* balanceBase(
  { system, snapshots }: { system: System; snapshots: Snapshots },
  loads: Float64Array,
  work: Work,
): Generator<undefined, Float64Array> {
  const { values, beamsAt } = system.actions, newton = new Newton(system, work, true);
  loads.forEach((value, k) => {
    const displacement = k < beamsAt && k % PORT_ACTIONS >= PRESCRIBED && k % PORT_ACTIONS < PRESCRIBED + 3;
    if (!displacement) values[k] = value;
  });
  system.begin();
  newton.peak = largest(system.lengths, system.coordinates, system.rest);
  const carried = system.motion.slice(), balanced = yield* newton.iterate();
  if (!balanced) system.motion.set(carried);
  system.evaluate();
  const stability = new Stability(system, newton, snapshots);
  if (!stability.holds(0)) {
    throw new RangeError(
      "buckling: the base state is unstable: its prestrain, or what acts in `from`, has buckled it already. Lower that, " +
        'or give as `from` a run with `instability: "follow"`, which ends in a stable state',
    );
  }
  if (!balanced || stability.hasNeutralMode()) {
    throw new RangeError(
      "buckling: the base state is at the limit of its stability, or can move with no force, as a buckled round column " +
        "can turn, so its lowest factor is 0. Lower its loads or hold that motion, or use followPath",
    );
  }
  return values.slice();
}
