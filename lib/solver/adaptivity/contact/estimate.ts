/**
 * The error that contact adds to that of a mesh: how far a patch that touches strays from the fibre that touches for it,
 * and its sag under contact forces, which only its ports feel.
 */
import { brief } from "../../../math/check.ts";
import { inverse, log, product, quaternionAt } from "../../../math/rotation.ts";
import { add, addScaled, distance, norm, type Vec3, vectorAt } from "../../../math/vector.ts";
import type { BeamList } from "../../../model/conditions/places.ts";
import { Field } from "../../elements/data/field.ts";
import { AT_U, PORT_COORDINATES } from "../../elements/data/ports.ts";
import { HEADER, POINT, PORT } from "../../elements/data/snapshot.ts";
import { fibresOf } from "../../interactions/contact/fibre.ts";
import { Site } from "../../interactions/contact/site.ts";
import { axial, extentOf } from "../../interactions/contact/outline.ts";
import { ROW, totalAt } from "../../interactions/contact/rows.ts";
import { relaxedBy } from "../../stepping/load-steps.ts";
import type { Stage } from "../../stepping/stage.ts";
import type { Solved, SpaceError } from "../space-error.ts";

/** The most overlap, as a share of the thinner section. */
export const OVERLAP = 0.01;

/** Cuts aim at this share of `accuracy` and of that overlap, which leaves room for contacts that move. */
const AIM = 0.4;

/** A pass cuts a segment into at most so many parts, and none shorter than this share of its thickness. */
const MOST_PARTS = 4, SHORTEST = 1 / 3;

/** Tension stiffens a clamped segment as a bending stiffness of this times its length squared would: Euler's 1 / 4π². */
const TENSION = 1 / (4 * Math.PI ** 2);

/** So many shapes are looked at, beside the peaks. */
const SAMPLES = 4;

/** The error of a stage's mesh with contact's part, and the cuts that would mend that. */
export function withContactError(list: BeamList, solved: Solved, stage: Stage, own: SpaceError): SpaceError {
  const { recording, plan, contacts, layout } = stage, { beams, locator } = solved.model, { segments } = layout;
  const { displacement: peak } = stage.position.peak, first = totalAt(plan.contact!.obstacles.length);
  const { offsets } = solved.layout;
  const pieces = fibresOf(beams, segments, axial).flatMap((fibre) => fibre.pieces);
  const coordinates = new Float64Array(PORT_COORDINATES * layout.ports.length), site = new Site();
  const errors = segments.map(() => 0),
    overlaps = segments.map(() => 0),
    stride = Math.ceil(recording.snapshots.length / SAMPLES);
  const samples = [...recording.peaks, ...recording.snapshots.toReversed().filter((_, i) => i % stride === 0)];
  let sunk = { share: 0, beam: 0 };
  for (const { step, values } of new Map(samples.map((kept) => [kept.step, kept])).values()) {
    const rows = contacts![step].subarray(first), sags = new Map<number, Vec3>();
    const least = relaxedBy(plan, recording.times[step]);
    for (let at = 0; at < rows.length; at += ROW.size) {
      for (const side of rows[at + ROW.obstacle] < 0 ? [ROW.beam, ROW.other] : [ROW.beam]) {
        const beam = rows[at + side], s = rows[at + side + 2], { segment } = locator.on(beam, s / beams[beam].length);
        const { from, length, thickness } = pieces[segment], xi = (s - from) / length;
        const lever = (side === ROW.beam ? 1 : -1) * rows[at + ROW.force] * (length * xi * (1 - xi)) ** 3 / 3;
        sags.set(segment, addScaled(sags.get(segment) ?? [0, 0, 0], vectorAt(rows, at + ROW.normal), lever));
        if (-rows[at + ROW.gap] / thickness > sunk.share) sunk = { share: -rows[at + ROW.gap] / thickness, beam };
      }
    }
    layout.ports.forEach((_, port) => {
      coordinates.set(values.subarray(PORT.size * port, PORT.size * port + 7), PORT_COORDINATES * port + AT_U);
    });
    segments.forEach(({ beam, from, to, a, b }, i) => {
      if (!sags.has(i)) return;
      const piece = pieces[i], grid = solved.grids[i], field = new Field(grid, values, offsets[i]);
      const { material, axis } = beams[beam];
      piece.pose(coordinates);
      const stray = Math.max(...[0.25, 0.5, 0.75].map((xi) => {
        const fraction = from + xi * (to - from),
          { x, tangents: [slope] } = site.at(piece, piece.from + xi * piece.length);
        const own = add(axis.point(fraction), vectorAt(field.at(grid.parameterAt(fraction)), POINT.displacement));
        const along = ((own[0] - x.x) * slope.x + (own[1] - x.y) * slope.y + (own[2] - x.z) * slope.z) /
          Math.hypot(slope.x, slope.y, slope.z);
        return Math.sqrt(Math.max(0, distance(own, [x.x, x.y, x.z]) ** 2 - along ** 2));
      }));
      const point = offsets[i] + HEADER.size, tension = Math.max(0, values[point + POINT.resultants]);
      const strain = norm(vectorAt(values, point + POINT.strain + 3)),
        couple = norm(vectorAt(values, point + POINT.resultants + 3));
      const inertia = Math.min(grid.stiffness[4], grid.stiffness[5]);
      const bending = Math.min(
        material.instantaneous * inertia,
        Math.max(least(material) * inertia, couple / strain || 0),
      );
      errors[i] = Math.max(
        errors[i],
        norm(sags.get(i)!) / (bending + TENSION * tension * piece.length ** 2) + Math.min(stray, peak),
      );
      // A fibre off the axis is drawn toward it as its two ports turn apart.
      const { half, round } = extentOf(beams[beam].sectionAt((from + to) / 2));
      const turn = log(
        product(quaternionAt(values, PORT.size * a + 3), inverse(quaternionAt(values, PORT.size * b + 3))),
      );
      const drawn = round ? 0 : norm(turn) ** 2 / 8 * Math.min(...half);
      overlaps[i] = Math.max(overlaps[i], Math.max(stray, drawn) / piece.thickness);
    });
  }
  const most = (values: number[]) => values.reduce((a, b) => Math.max(a, b), 0), { accuracy } = plan;
  const scale = Math.max(peak, 1e-9 * layout.size, solved.norm.leastMotion), ofContact = most(errors) / scale;
  const missed = ofContact > accuracy / 2 || most(overlaps) > OVERLAP;
  // The sag goes with the cube of a segment's length, and the overlap with a power between 2 and 3.
  const wanted = (i: number) =>
    Math.max((errors[i] / scale / (AIM * accuracy / 2)) ** (1 / 3), (overlaps[i] / (AIM * OVERLAP)) ** (2 / 5));
  const room = (i: number) => Math.floor(pieces[i].length / pieces[i].thickness / SHORTEST);
  const cuts = segments.map((_, i) => missed ? Math.max(1, Math.min(MOST_PARTS, room(i), Math.ceil(wanted(i)))) : 1);
  // Contact moves, and not every state was looked at: a segment is cut nearly as finely as its neighbours.
  const beside = (i: number, j: number) => segments[j]?.beam === segments[i].beam ? Math.min(room(i), 2, cuts[j]) : 1;
  const parts = cuts.map((count, i) => Math.max(count, beside(i, i - 1), beside(i, i + 1))), warnings: string[] = [];
  if (most(overlaps) > 1.5 * OVERLAP) {
    warnings.push(
      `Where ${
        list.label(segments[overlaps.indexOf(most(overlaps))].beam)
      } touches, it bends or shears so sharply that ` +
        `its surface is known only to ${brief(100 * most(overlaps), 2)} % of its thickness. Check its strain, which ` +
        "may be beyond beam theory.",
    );
  }
  if (sunk.share > OVERLAP) {
    warnings.push(
      `Contact presses ${brief(100 * sunk.share, 2)} % of its thickness into ${
        list.label(sunk.beam)
      }: a real section ` +
        "would be crushed. Check that the obstacles and supports leave room for it.",
    );
  }
  const error = { ...own.error, displacement: own.error.displacement + ofContact };
  return { ...own, error, ofContact, warnings, ...parts.some((count) => count > 1) && { parts } };
}
