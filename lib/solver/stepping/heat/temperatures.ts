/** The temperatures of a stage in which they vary in space. They do not depend on the motion, and are found before it. */
import type { Beam } from "../../../model/beam.ts";
import { SectionNodes } from "../../../model/heat/nodes.ts";
import type { Layout } from "../../../model/layout/layout.ts";
import type { Temperatures } from "../../constitutive/heating.ts";
import { CELL_TEMPERATURE, FIRST_TEMPERATURE } from "../../constitutive/graded/section.ts";
import type { NamedArray } from "../../constitutive/named.ts";
import type { Mesh, Physics } from "../../elements/data/discretisation.ts";
import { Grid } from "../../elements/data/grid.ts";
import { Conduction, type Initial } from "./conduction.ts";
import { Prescribed, Uniform } from "./prescribed.ts";

type Plan = Physics & { start: number; end: number; accuracy: number };

/** What is needed of the stage before. */
interface Earlier {
  plan: Plan;
  layout: Layout;
  meshes: readonly Mesh[];
  state: readonly NamedArray[];
}

/** A stage that hardly changes the temperatures counts its errors against this share of what the run has changed them by. */
const EARLIER = 0.1;

const found = new WeakMap<object, Temperatures>();

/** The temperatures of a plan, between `findTemperatures` and `forgetTemperatures`. */
export const temperaturesOf = ({ thermal }: Pick<Physics, "thermal">): Temperatures | undefined =>
  thermal && found.get(thermal);

/** They can take much memory, and a result does not need them. */
export function forgetTemperatures({ thermal }: Physics): void {
  if (thermal) found.delete(thermal);
}

export function* findTemperatures(
  beams: readonly Beam[],
  layout: Layout,
  plan: Plan,
  previous?: Earlier,
): Generator<undefined> {
  const { thermal, temperature, start, end, accuracy } = plan;
  if (!thermal) return;
  const { heat, field, resolutions } = thermal;
  const cells = (beam: number) => SectionNodes.of(beams[beam].sectionAt(0.5), resolutions[beam]).cells.length;
  if (!heat) {
    found.set(
      thermal,
      field ? new Prescribed(field, beams, resolutions, plan) : new Uniform(temperature!, cells, plan),
    );
    return;
  }
  const uniform = uniformAtEnd(previous?.plan, start) ?? heat.initial;
  const initial: Initial = previous?.plan.thermal
    ? leftBy(previous, beams, plan)
    : (beam) => new Float64Array(cells(beam)).fill(uniform!);
  const [now, first] = [CELL_TEMPERATURE, FIRST_TEMPERATURE].map((own) =>
    previous?.state.find(({ name }) => name === own.name)?.values
  );
  const leastRange = EARLIER * (now?.reduce((most, value, k) => Math.max(most, Math.abs(value - first![k])), 0) ?? 0);
  const conducted = yield* new Conduction({
    beams,
    layout,
    heat,
    resolutions,
    initial,
    leastRange,
    start,
    end,
    accuracy,
  }).solve();
  if (conducted.variesAlong) thermal.fronts = true;
  found.set(thermal, conducted);
}

/** The temperature with which a stage ended at that time, if it never varied in space. */
export const uniformAtEnd = (plan: Physics | undefined, time: number): number | undefined =>
  plan?.thermal ? undefined : plan?.temperature?.at(time);

/** The temperatures in the state of a stage, on the cells of the next. */
function leftBy(
  { plan: before, layout: { segments }, meshes, state }: Earlier,
  beams: readonly Beam[],
  plan: Plan,
): Initial {
  const { values } = state.find(({ name }) => name === CELL_TEMPERATURE.name)!;
  const designs = beams.map((beam, i) => {
    const [old, own] = [before, plan].map(({ thermal }) =>
      SectionNodes.of(beam.sectionAt(0.5), thermal!.resolutions[i])
    );
    return {
      width: old.cells.length + old.layers.length,
      weights: own === old ? undefined : own.weightsFrom(old),
      own,
    };
  });
  let next = 0;
  const patches = Map.groupBy(
    segments.map((segment, i) => {
      const grid = new Grid(beams[segment.beam], segment, meshes[i]), { width } = designs[segment.beam];
      return { grid, spline: grid.space.interpolate(values.slice(next, next += width * grid.space.size), width) };
    }),
    ({ grid }) => grid.segment.beam,
  );
  return (beam, fraction) => {
    const { grid, spline } = patches.get(beam)!.find(({ grid }) => grid.segment.to >= fraction)!;
    const { width, weights, own } = designs[beam];
    const row = grid.space.evaluate(spline, width, grid.parameterAt(fraction), new Float64Array(width));
    return weights?.map((each) => each.reduce((sum, weight, c) => sum + weight * row[c], 0)) ??
      row.subarray(0, own.cells.length);
  };
}
