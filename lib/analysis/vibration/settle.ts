/** Brings the end of a run to rest under other supports, springs or masses, by a static stage that takes no time. */
import { brief } from "../../math/check.ts";
import { FREEDOMS, type Spot } from "../../model/conditions.ts";
import type { CheckedSupport } from "../../model/conditions/supports.ts";
import { discretise } from "../../solver/adaptivity/discretise.ts";
import { runStage } from "../../solver/adaptivity/run.ts";
import type { Vibrating } from "../../solver/adaptivity/vibration/equilibrium.ts";
import { Bodies } from "../../solver/assembly/constraints/bodies.ts";
import { springsOf } from "../../solver/interactions/springs.ts";
import type { Plan, Stage } from "../../solver/stepping/stage.ts";

/**
 * A static stage needs every part held, so each rigid motion that is free gets a support of one freedom. Those are
 * statically determinate: they exert nothing where the loads balance.
 */
function* determinateSupports({ verb, beams, plan, previous }: Vibrating): Generator<undefined, CheckedSupport[]> {
  const { model } = discretise(verb, beams, plan, previous), { layout, locator } = model;
  const places = new Map<number, Spot>(), supports: CheckedSupport[] = [];
  layout.nodes.forEach((position, node) => locator.valence(node) === 0 && places.set(node, { position }));
  for (const { beam, to: fraction, b } of layout.segments) {
    places.set(b, { beam, fraction, position: layout.nodes[layout.ports[b].node] });
  }
  const bodies = new Bodies(layout, model.restraints, springsOf(model));
  for (const { port, freedom } of bodies.holdFreeMotions([...places.keys()])) {
    const fixed = FREEDOMS.map((_, k) => k === freedom);
    supports.push({ at: places.get(port)!, fixed, moved: [false, false], value: FREEDOMS.map(() => 0) }), yield;
  }
  return supports;
}

/** The stage that ends in equilibrium under the conditions of a job. It is run as the one before was. */
export function* settle(job: Vibrating, previous: Stage): Generator<undefined, Stage> {
  const { verb, beams, plan: { conditions, start, end } } = job;
  // What touches needs no supports.
  const touches = previous.plan.contact && !previous.apart;
  const supports = [...conditions.supports, ...touches ? [] : yield* determinateSupports(job)];
  const periodic = conditions.periodic && { ...conditions.periodic, vibrates: undefined };
  const timing = { start, end, dt: undefined, keeping: "auto" } as const;
  const plan: Plan = {
    ...previous.plan,
    ...timing,
    conditions: { ...conditions, supports, ...periodic && { periodic } },
  };
  const run = runStage({ beams, plan, previous, stopped: () => false });
  let step = run.next();
  for (; !step.done; step = run.next()) yield;
  const { stage, failure } = step.value;
  if (!failure) return stage;
  throw failure.error ?? new RangeError(
    `${verb}: with these supports, springs and masses, no equilibrium was found beyond ` +
      `${brief(100 * (failure.loadFactor ?? 0), 3)} % of the change from the end of \`from\`. ` +
      "Make the change in a stage of `simulate` first, which tells why",
  );
}
