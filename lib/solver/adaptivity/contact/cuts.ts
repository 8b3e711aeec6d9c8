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

/** The cubics follow the initial shape to this share of the thickness. Where they do not, cuts aim at half of that. */
const STRAY = 0.01;

/** How far the middle of a segment is, across its axis, from Hermite's cubic between its ends. */
function strayOf({ axis, length }: Beam, { from, to, u0, u1 }: Segment): number {
  const [first, last] = [u0, u1].map((u) => unit(derivativeAt(axis.path, u, 1))), middle = (from + to) / 2;
  const chord = addScaled(scale(axis.point(from), 1 / 2), axis.point(to), 1 / 2);
  const off = subtract(addScaled(chord, subtract(first, last), (to - from) * length / 8), axis.point(middle));
  return norm(cross(off, unit(derivativeAt(axis.path, axis.path.parameterAt(middle * length), 1))));
}

/** At least so many parts of a segment, and enough to follow a ripple that hardly turns it, as that of a woven wire. */
function faithfulParts(beam: Beam, whole: Segment, weights: number[], count: number, thickness: number): Segment[] {
  const parts = partsOf(beam, whole, weights, count),
    most = Math.floor((whole.to - whole.from) * beam.length / thickness);
  if (beam.axis.path.straight || count >= most) return parts;
  const excess = parts.reduce((far, part) => Math.max(far, strayOf(beam, part)), 0) / (STRAY * thickness);
  if (excess <= 1) return parts;
  return faithfulParts(beam, whole, weights, Math.min(most, Math.ceil(count * (2 * excess) ** (1 / 4))), thickness);
}

/** The parts of a segment, each of about the same `weight`. */
function partsOf({ axis: { path }, length }: Beam, whole: Segment, weights: number[], parts: number): Segment[] {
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
function turnsOf(beam: Beam, { from, to }: Segment, count: number): number[] {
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
    const least = Math.min(FEWEST_A_STRUT, lengths[i] / thicknesses[i] / 1.5);
    // The odd number keeps round-off from deciding the count in a model of round sizes.
    const wanted = Math.max(1, Math.ceil(fineness * Math.max(least, weights.reduce((a, b) => a + b)) - 0.0137));
    return faithfulParts(beam, whole, weights, wanted, thicknesses[i]).map((segment, _, { length: parts }): Piece => {
      if (beam.points !== undefined) return { segment, mesh: shared(model.meshes[i], parts) };
      const short = { degree: beam.degree ?? (accuracy < DEFAULT_ACCURACY / 5 ? 6 : 4), knots: 1 };
      return { segment, mesh: resolvingShape(beam, segment, short, SHORT * accuracy) };
    });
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
