import type { SparseLU } from "../../math/sparse/lu.ts";
import { dot, vectorAt } from "../../math/vector.ts";
import { type BeamList, holdsOf } from "../../model/conditions.ts";
import { Locator } from "../../model/layout/locator.ts";
import { Norm } from "../assembly/norm.ts";
import { Schedule } from "../assembly/schedule.ts";
import { Snapshots } from "../assembly/snapshots.ts";
import { type Problem, System } from "../assembly/system.ts";
import { carryOver } from "../assembly/transfer.ts";
import { GradedSection } from "../constitutive/graded/section.ts";
import { DEAD, PORT_ACTIONS, PRESCRIBED } from "../elements/data/actions.ts";
import type { Discretisation, Physics } from "../elements/data/discretisation.ts";
import { PORT } from "../elements/data/snapshot.ts";
import { temperaturesOf, uniformAtEnd } from "./heat/temperatures.ts";
import { contactOf } from "../interactions/contact/contact.ts";
import { LoadProgram } from "./load-steps.ts";
import { layoutOf } from "./record.ts";
import type { Plan, Stage } from "./stage.ts";
import { freeBodiesOf } from "../elements/data/mounts.ts";
import { mountedNodes } from "../../model/layout/layout.ts";

/** A stage at its start, evaluated. */
export interface Setup {
  system: System;
  snapshots: Snapshots;
  schedule: Schedule;
  program: LoadProgram;
  norm: Norm;
  /** The ports to store at every step. */
  watched: number[];
  /** Whether it begins with a jump in which supports or obstacles of the stage before are let go. */
  releases: boolean;
  /** Is told of each state on the way down from a snap, which no step records. */
  onDescent?(): void;
  /** Whether its state depends on the way to it, through creep, yield, friction or inertia. */
  remembers: boolean;
}

export function modelOf(
  beams: BeamList,
  { layout, meshes, plan, apart }: Pick<Stage, "layout" | "meshes" | "plan" | "apart">,
): Discretisation {
  return { beams: beams.all, layout, meshes, apart, physics: plan, locator: new Locator(beams, layout) };
}

/** Builds the system of a stage, at rest or as the `previous` stage left it. */
export function setUp(beams: BeamList, problem: Problem, plan: Plan, previous?: Stage, matrix?: SparseLU): Setup {
  const { layout, locator } = problem, system = new System(problem, matrix), snapshots = new Snapshots(system);
  const schedule = new Schedule(system, plan.start, plan.end);
  if (plan.thermal) warm(system, plan, previous?.plan);
  let initial: Float64Array | undefined = system.actions.values.slice();
  if (previous) initial = inherit(beams, previous, system, schedule, plan);
  else system.evaluate();
  const program = new LoadProgram(
    system,
    schedule,
    plan,
    initial,
    typeof plan.keeping === "string" ? [] : [...plan.keeping],
  );
  const mounted = new Set(mountedNodes(layout));
  const ends = layout.nodes.map((_, node) => node).filter((node) => locator.valence(node) <= 1 && !mounted.has(node));
  const watched = plan.places?.flatMap((spot) => locator.portsAt("store.places", spot)) ?? [...schedule.ports, ...ends];
  watched.push(...freeBodiesOf(problem).map(({ port }) => port));
  const contact = contactOf(system);
  const dropped = previous !== undefined && !holdsOf(previous.plan.conditions).isSubsetOf(holdsOf(plan.conditions));
  const releases = initial !== undefined && (dropped || contact?.fading !== undefined);
  const remembers = system.materials.viscous || plan.inertia === true || contact?.rough === true ||
    plan.fibres !== undefined;
  const norm = new Norm(problem, system.grids, snapshots.layout.offsets);
  return { system, snapshots, schedule, program, norm, watched: [...new Set(watched)], releases, remembers };
}

/** Gives the sections the stage's temperatures, and those at its start unless the stage `before` has left its own. */
function warm({ materials, patches }: System, plan: Plan, before?: Plan): void {
  const now = uniformAtEnd(before, plan.start), first = before?.firstTemperature ?? now;
  materials.heating!.temperatures = temperaturesOf(plan);
  for (const { section } of before?.thermal ? [] : patches) {
    if (section instanceof GradedSection) section.startAt(plan.start, now === undefined ? now : { now, first: first! });
  }
}

/** Gives the system the end of the previous stage. Returns the actions that hold it there, unless the new ones do. */
function inherit(
  beams: BeamList,
  previous: Stage,
  system: System,
  schedule: Schedule,
  plan: Plan,
): Float64Array | undefined {
  const last = new System({ ...modelOf(beams, previous), restraints: [] }), { recording } = previous;
  const snapshot = recording.snapshots.at(-1)!.values, { actions: { values }, ports } = system;
  last.importState(previous.state);
  const remembered = new Set(system.interactions.flatMap(({ state = [] }) => state.map(({ name }) => name)));
  system.importState(previous.state.filter(({ name }) => remembered.has(name)));
  carryOver(last, snapshot, layoutOf(previous, recording.outputs), system);
  schedule.hold();

  const wanted = schedule.write(plan.start, true, values.slice()), record = new Float64Array(PORT.size);
  const unbalanced = system.unbalanced();
  for (let port = 0; port < ports.count; port++) {
    ports.write(port, record, 0);
    for (let k = 0, at = PORT_ACTIONS * port; k < 6; k++) {
      values[at + DEAD + k] = -unbalanced[6 * port + k];
      values[at + PRESCRIBED + k] = record[k < 3 ? PORT.displacement + k : PORT.rotation + k - 3];
    }
  }
  const held = values.slice();
  if (plan.end === plan.start || plan.thermal || !unchanged(previous, snapshot, system, wanted)) return held;
  values.set(wanted);
}

/** Whether a stage has the mesh, the supports and the loads that the one `before` ended with, in this snapshot. */
function unchanged(before: Stage, snapshot: Float64Array, next: System, wanted: Float64Array): boolean {
  const same = (a: unknown, b: unknown) => JSON.stringify(a) === JSON.stringify(b), { values, beamsAt } = next.actions;
  const supports = ({ conditions }: Physics) => [conditions.supports.map(({ at }) => at), ...holdsOf(conditions)];
  const { layout, meshes, physics } = next.model;
  if (!same([before.layout, before.meshes, supports(before.plan)], [layout, meshes, supports(physics)])) return false;
  if (before.plan.inertia !== physics.inertia || physics.initial) return false;
  const close = (a: number, b: number) => Math.abs(a - b) <= 1e-12 * Math.abs(a);
  const stored = (k: number) => PORT.size * Math.floor(k / PORT_ACTIONS) + PORT.load + k % PORT_ACTIONS;
  const loadsStay = wanted.every((value, k) =>
    k >= beamsAt ? close(value, values[k]) : k % PORT_ACTIONS >= PRESCRIBED || close(value, snapshot[stored(k)])
  );
  return loadsStay && next.constraints.restraints.every(({ port, part, held }) => {
    const at = PORT_ACTIONS * port + PRESCRIBED + part;
    return held.every(({ direction }) => {
      const along = (array: Float64Array, from: number) => dot(direction, vectorAt(array, from));
      return close(along(wanted, at), along(values, at)) || close(along(wanted, at), along(snapshot, stored(at)));
    });
  });
}
