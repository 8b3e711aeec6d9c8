/** Cuts beams into the short segments between whose ports contact is interpolated. */
import { derivativeAt } from "../../../geometry/paths/path.ts";
import { addScaled, cross, distance, norm, scale, subtract, unit } from "../../../math/vector.ts";
import type { Beam } from "../../../model/beam.ts";
import type { BeamList } from "../../../model/conditions/places.ts";
import type { Segment } from "../../../model/layout/layout.ts";
import type { Problem } from "../../assembly/system.ts";
import { type Mesh, spansOf } from "../../elements/data/discretisation.ts";
import { thicknessOf } from "../../interactions/contact/outline.ts";
import type { Plan } from "../../stepping/stage.ts";
import { inPieces, type Piece } from "../discretise.ts";
import { resolvingShape } from "../mesh.ts";

/** At the default accuracy a segment turns by at most this angle, and is at most this many thicknesses long. */
const TURN = 0.5, SLENDERNESS = 6, DEFAULT_ACCURACY = 5e-3;

/** A small model gets this many segments, while none is shorter than a thickness; a slender one no more than the most. */
const FEWEST = 48, MOST = 600;

/** A short segment's error is relative to its own length, and so may be this many times that of a span of a long one. */
const SHORT = 10;

/** Any strut may bend in a whole wave, which takes this many cubics. */
const FEWEST_A_STRUT = 3;

/** A rough `accuracy` takes no less than this share of the segments: longer ones would miss contacts. */
const COARSEST = 0.7;

/** The lines that touch stray from the initial shape by this share of the thickness at most. */
const STRAY = 0.015;

/** The parts grow by this share at a time. Until they resolve a ripple, their error does not tell how many would. */
const MORE = 0.1;

/** How far a segment's quarter points are, across its axis, from the quartic through its middle and its ends' tangents. */
function strayOf({ axis, length }: Beam, { from, to }: Segment): number {
  const at = (xi: number) => from + xi * (to - from), span = (to - from) * length;
  const tangent = (xi: number) => unit(derivativeAt(axis.path, axis.path.parameterAt(at(xi) * length), 1));
  const [first, last, start] = [tangent(0), tangent(1), axis.point(from)], chord = subtract(axis.point(to), start);
  const offCubic = (xi: number) => {
    const bow = addScaled(scale(first, 1 - xi), last, -xi), line = addScaled(start, chord, xi * xi * (3 - 2 * xi));
    return subtract(axis.point(at(xi)), addScaled(line, bow, span * xi * (1 - xi)));
  };
  const middle = offCubic(1 / 2);
  return Math.max(...[1 / 4, 3 / 4].map((xi) => norm(cross(addScaled(offCubic(xi), middle, -9 / 16), tangent(xi)))));
}

/** The `parts` of a segment, or more and even ones where those miss a ripple that hardly turns it, as in a woven wire. */
function faithful(beam: Beam, whole: Segment, parts: Segment[], thickness: number): Segment[] {
  const most = Math.floor((whole.to - whole.from) * beam.length / thickness);
  if (beam.axis.path.straight || parts.length >= most) return parts;
  if (parts.every((part) => strayOf(beam, part) <= STRAY * thickness)) return parts;
  return faithful(beam, whole, partsOf(beam, whole, [1], Math.ceil(parts.length * (1 + MORE))), thickness);
}

/** The parts of a segment, each of about the same `weight`. */
export function partsOf({ axis: { path }, length }: Beam, whole: Segment, weights: number[], parts: number): Segment[] {
  const total = weights.reduce((a, b) => a + b), { from, to } = whole;
  let i = 0, passed = 0;
  const inner = Array.from({ length: parts - 1 }, (_, k) => {
    const wanted = total * (k + 1) / parts;
    while (passed + weights[i] < wanted) passed += weights[i++];
    const fraction = from + (to - from) * (i + (wanted - passed) / weights[i]) / weights.length;
    return [fraction, path.parameterAt(fraction * length)];
  });
  const ends = [[from, whole.u0], ...inner, [to, whole.u1]];
  return ends.slice(1).map(([to, u1], k) => ({ ...whole, from: ends[k][0], u0: ends[k][1], to, u1 }));
}

/** How much the directors turn over each of some equal parts of a segment. */
export function turnsOf(beam: Beam, { from, to }: Segment, count: number): number[] {
  const { path } = beam.axis, step = (to - from) / count;
  if (path.straight && !beam.twisted) return new Array(count).fill(0);
  const tangents = Array.from({ length: count + 1 }, (_, i) => (
    unit(derivativeAt(path, path.parameterAt((from + i * step) * beam.length), 1))
  ));
  const twists = !beam.sectionAt(from).outline(4).round;
  return tangents.slice(1).map((tangent, i) =>
    Math.hypot(
      distance(tangent, tangents[i]),
      twists ? 2 * beam.twistRate(from + (i + 0.5) * step) * step * beam.length : 0,
    )
  );
}

/** A model that has had no cuts for contact, with its first. */
export function cutFirst(list: BeamList, plan: Plan, model: Problem): Problem {
  const { beams, layout: { segments } } = model, { accuracy } = plan;
  // The error of a cubic goes with the fourth power of its length.
  const fineness = Math.max(COARSEST, (DEFAULT_ACCURACY / accuracy) ** (1 / 4));
  const lengths = segments.map(({ beam, from, to }) => (to - from) * beams[beam].length);
  const thicknesses = segments.map(({ beam, from, to }) => thicknessOf(beams[beam].sectionAt((from + to) / 2)));
  const slenderness = lengths.reduce((sum, length, i) => sum + length / thicknesses[i], 0);
  const each = Math.max(
    Math.min(SLENDERNESS, Math.max(1, slenderness / FEWEST)),
    Math.min(slenderness / MOST, slenderness / segments.length / 16),
  );
  const pieces = segments.flatMap((whole, i) => {
    const beam = beams[whole.beam], straight = lengths[i] / (each * thicknesses[i]);
    const count = Math.min(20_000, Math.ceil(16 * straight + 48));
    const weights = turnsOf(beam, whole, count).map((turn) => Math.hypot(turn / TURN, straight / count));
    const least = Math.min(plan.fibres ? 1 : FEWEST_A_STRUT, lengths[i] / thicknesses[i] / 1.5);
    // The odd number keeps round-off from deciding the count in a model of round sizes.
    const wanted = Math.max(1, Math.ceil(fineness * Math.max(least, weights.reduce((a, b) => a + b)) - 0.0137));
    return faithful(beam, whole, partsOf(beam, whole, weights, wanted), thicknesses[i]).map(
      (segment, _, { length: parts }): Piece => {
        if (beam.points !== undefined) return { segment, mesh: shared(model.meshes[i], parts) };
        const short = { degree: beam.degree ?? (accuracy < DEFAULT_ACCURACY / 5 ? 6 : 4), knots: 1 };
        return { segment, mesh: resolvingShape(beam, segment, short, SHORT * accuracy) };
      },
    );
  });
  return inPieces("simulate", list, plan, { ...model, apart: undefined }, pieces);
}

/** The model with each segment cut evenly into its number of `parts`. */
export function cutFurther(list: BeamList, plan: Plan, model: Problem, parts: readonly number[]): Problem {
  const pieces = model.layout.segments.flatMap((whole, i) => {
    const mesh = parts[i] > 1 ? shared(model.meshes[i], parts[i]) : model.meshes[i];
    return partsOf(model.beams[whole.beam], whole, [1], parts[i]).map((segment) => ({ segment, mesh }));
  });
  return inPieces("simulate", list, plan, model, pieces);
}

/** One part's share of a mesh. */
const shared = (mesh: Mesh, parts: number): Mesh => ({ degree: mesh.degree, knots: Math.ceil(spansOf(mesh) / parts) });

/** A warning if beams were given `points`, since their cuts add to those. */
export function overruledPoints(list: BeamList, { beams }: Problem): string[] {
  const given = [...beams.keys()].filter((i) => beams[i].points !== undefined);
  if (given.length === 0) return [];
  return [
    `The \`points\` of ${
      list.labels(given)
    } are only a least number: contact cuts beams into short segments, and each ` +
    "of those has at least one span. Leave `points` out.",
  ];
}
