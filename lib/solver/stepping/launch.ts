/** The start of a stage with inertia. */
import { brief } from "../../math/check.ts";
import { dot, vectorAt } from "../../math/vector.ts";
import type { Restraint } from "../assembly/constraints/supports.ts";
import { setInMotion } from "../assembly/masses.ts";
import { PORT_ACTIONS, PRESCRIBED } from "../elements/data/actions.ts";
import type { Setup } from "./setup.ts";
import type { Plan, Stage } from "./stage.ts";

/** Gives a stage's system, which is at its start, its first velocities. */
export function launch({ system }: Setup, plan: Plan, previous?: Stage): void {
  system.begin();
  system.evaluate();
  setInMotion(
    system,
    plan.initial,
    previous &&
      { masses: previous.plan.conditions.masses, state: previous.state, obstacles: previous.plan.contact?.count },
  );
  system.begin();
  system.evaluate();
}

/** Throws if a support jumps, which would take an infinite force. The system must be at the start of its stage. */
export function checkSupportsAreSmooth({ system, program, schedule }: Setup): void {
  const { constraints, actions: { values }, model: { layout: { size } } } = system;
  const refuse = ({ part, held }: Restraint, time: number) => {
    const { source } = held.find((own) => own.source.moved[part / 3]) ?? held[0];
    throw new RangeError(
      `simulate: the ${part === 0 ? "position" : "rotation"} of ${source.name} jumps at t = ${brief(time)}, ` +
        "which under inertia would take an infinite force. Give it a `history` that " +
        "starts where the support is and takes time, or make the jump in a stage without inertia",
    );
  };
  for (const loadStep of program.loadSteps.filter(({ jump }) => jump)) {
    if (loadStep === program.loadSteps[0]) {
      const kept = values.slice();
      schedule.write(loadStep.end, true, values);
      constraints.evaluate();
      values.set(kept);
      const open = constraints.equations.find(({ gap, restraint }) =>
        restraint.held.length > 0 && Math.abs(gap) > 1e-8
      );
      if (open) refuse(open.restraint, loadStep.end);
      continue;
    }
    const [before, after] = [false, true].map((side) => schedule.write(loadStep.end, side, values.slice()));
    for (const restraint of constraints.restraints) {
      const at = PORT_ACTIONS * restraint.port + PRESCRIBED + restraint.part;
      const jumps = restraint.held.some(({ direction }) => {
        const [from, to] = [before, after].map((side) => dot(direction, vectorAt(side, at)));
        return Math.abs(to - from) > 1e-12 * (restraint.part === 0 ? size : 1);
      });
      if (jumps) refuse(restraint, loadStep.end);
    }
  }
}
