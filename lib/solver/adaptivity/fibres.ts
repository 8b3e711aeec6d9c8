/**
 * The mesh of a model with fibres. A plastic front is a kink that moves, so it is met by short segments of one span each, and by
 * cutting those in which a twin of a higher degree bends otherwise.
 */
import type { BeamList } from "../../model/conditions/places.ts";
import type { Segment } from "../../model/layout/layout.ts";
import type { Problem } from "../assembly/system.ts";
import { FIBRES, TOLD } from "../constitutive/fibres/section.ts";
import { type Mesh, spansOf } from "../elements/data/discretisation.ts";
import { thicknessOf } from "../interactions/contact/outline.ts";
import { layoutOf } from "../stepping/record.ts";
import type { Plan, Stage } from "../stepping/stage.ts";
import { partsOf, turnsOf } from "./contact/cuts.ts";
import { inPieces } from "./discretise.ts";
import { FEW_SEGMENTS, resolvingLoads, resolvingShape } from "./mesh.ts";

/** Each segment, and its twin. Both have positive weights of quadrature, which higher degrees lack. */
export const SHORT: Mesh = { degree: 4, knots: 1 }, RICHER: Mesh = { degree: 6, knots: 1 };

/** At first a strut has so many segments, in a small model and in a large one, and none turns by more than this angle. */
const FIRST_CUTS = { few: 6, many: 4 }, TURN = 0.6;

/** The shape is resolved to this many times `accuracy`, as an error within a short segment counts little. */
const SHAPE = 30;

/** Refinement leaves no segment shorter than this share of its thickness, and no hinge shorter than the next. */
const SHORTEST = 1 / 8, HINGE = 1;

/** A section is a hinge if it has less than this share of its stiffness along its flow. */
const HINGED = 1e-3;

/** A section that has less than this share of its stiffness, or of its strength, left is blamed for a collapse. */
const SPENT = 0.02;

/** A pass cuts a segment into at most so many parts. Its error falls with this power of their number. */
const MOST_PARTS = 4, ORDER = 2;

/** The model with each segment of several spans cut into as many of one. */
export function inSingleSpans(list: BeamList, plan: Plan, model: Problem): Problem {
  if (model.meshes.every(({ degree, knots }) => degree === SHORT.degree && knots === 1)) return model;
  const pieces = model.layout.segments.flatMap((whole, i) =>
    partsOf(model.beams[whole.beam], whole, [1], spansOf(model.meshes[i])).map((segment) => ({ segment, mesh: SHORT }))
  );
  return inPieces("simulate", list, plan, model, pieces);
}

/** The density of cuts along a strut, which has its hinges at its ends. Its mean is 1. */
const graded = (xi: number): number => 0.4 + 1.8 * (2 * xi - 1) ** 2;

/** The first model of a run with fibres. A beam's `points` give its least number of them. */
export function cutForFibres(list: BeamList, plan: Plan, model: Problem): Problem {
  const { beams, layout: { segments } } = model,
    least = segments.length <= FEW_SEGMENTS ? FIRST_CUTS.few : FIRST_CUTS.many;
  const pieces = segments.flatMap((whole) => {
    const beam = beams[whole.beam],
      share = whole.to - whole.from,
      samples = 64 + Math.ceil(spansOf(resolvingShape(beam, whole, SHORT, 1)) * 16);
    const straight = Math.min(
      least,
      share * beam.length / thicknessOf(beam.sectionAt((whole.from + whole.to) / 2)) / HINGE,
    );
    const weights = turnsOf(beam, whole, samples).map((turn, i) =>
      Math.hypot(turn / TURN, straight / samples * graded((i + 0.5) / samples))
    );
    // The odd number keeps round-off from deciding the count in a model of round sizes.
    const count = Math.max(
      1,
      Math.ceil(Math.max(weights.reduce((a, b) => a + b), share * ((beam.points ?? 1) - 1) / SHORT.degree) - 0.0137),
    );
    return partsOf(beam, whole, weights, count).map((segment) => {
      const mesh = resolvingShape(beam, segment, SHORT, SHAPE * plan.accuracy);
      return {
        segment,
        mesh: resolvingLoads(beams, segment, mesh, plan.conditions.varying ?? [], SHAPE * plan.accuracy),
      };
    });
  });
  return inSingleSpans(list, plan, inPieces("simulate", list, plan, model, pieces));
}

/**
 * Into how many parts each segment of a stage may be cut. Without hardening, a hinge would shrink with its segment for ever, so
 * its length is part of the model: a segment that has one and cannot be cut gets 0.
 */
export function roomOf({ beams, layout: { segments } }: Problem, stage: Stage): number[] {
  const { recording } = stage, layout = layoutOf(stage, recording.outputs);
  return segments.map(({ beam, from, to }, i) => {
    const hinged = recording.snapshots.some(({ values, step }) =>
      step > 0 &&
      layout.output(values, FIBRES.name, i).some((value, e) => e % TOLD.size === TOLD.stiffness && value < HINGED)
    );
    const length = (to - from) * beams[beam].length / thicknessOf(beams[beam].sectionAt((from + to) / 2));
    const room = Math.floor(length / (hinged ? HINGE : SHORTEST) + 1e-6);
    return hinged && room < 2 ? 0 : Math.max(1, room);
  });
}

/** The segment of a stage's last shape that is softest along its flow, if any has next to nothing left. */
export function softestOf(beams: BeamList, stage: Stage): Segment | undefined {
  const { recording } = stage, layout = layoutOf(stage, recording.outputs), { values } = recording.snapshots.at(-1)!;
  let softest: Segment | undefined, least = Infinity;
  stage.layout.segments.forEach((segment, i) => {
    const told = layout.output(values, FIBRES.name, i),
      curves = beams.all[segment.beam].materials.flatMap(({ plastic }) => plastic ?? []);
    const top = Math.min(...curves.map(({ hardening }) => Math.max(...hardening.map(([stress]) => stress))));
    for (let at = 0; at < told.length; at += TOLD.size) {
      const stiffness = told[at + TOLD.stiffness];
      if (stiffness < least && (stiffness < SPENT || told[at + TOLD.stress] > (1 - SPENT) * top)) {
        [softest, least] = [segment, stiffness];
      }
    }
  });
  return softest;
}

/** The parts that leave the sum of the segments' errors `excess` times smaller, as far as there is `room`. */
export function partsFor(errors: readonly number[], room: readonly number[], excess: number): number[] {
  const at = (level: number) =>
    errors.map((error, i) =>
      Math.max(1, Math.min(MOST_PARTS, room[i], Math.ceil((error / level) ** (1 / (ORDER + 1)))))
    );
  const left = (parts: number[]) =>
    parts.reduce((sum, count, i) => sum + (room[i] > 1 ? errors[i] / count ** ORDER : 0), 0);
  const most = errors.reduce((a, error, i) => room[i] > 1 ? Math.max(a, error) : a, 0);
  if (!(most > 0)) return errors.map(() => 1);
  // What one pass cannot reach is left to the next, which knows better where to cut.
  const goal = left(at(Infinity)) / Math.min(excess, MOST_PARTS ** ORDER / 2);
  let level = 0.7 * most;
  while (left(at(level)) > goal && level > 1e-4 * most) level *= 0.7;
  return at(level);
}
