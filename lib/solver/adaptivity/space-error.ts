/**
 * Estimates the error of a mesh. A snapshot is carried to a richer mesh in the mixed formulation, which does not lock, and
 * brought back to equilibrium there: the correction is the error. A viscoelastic material answers the correction with
 * its secant modulus, so that no history has to be run again.
 */
import { largest } from "../../math/arrays.ts";
import { quaternionAt, turn } from "../../math/rotation.ts";
import type { SparseLU } from "../../math/sparse/lu.ts";
import { vectorAt } from "../../math/vector.ts";
import type { Material } from "../../model/material/material.ts";
import { secantModuli } from "../assembly/materials.ts";
import { type Magnitudes, Norm, NOTHING, widest } from "../assembly/norm.ts";
import { Snapshots } from "../assembly/snapshots.ts";
import { type Problem, System } from "../assembly/system.ts";
import { differentiate, patchOfBeams, readActions, resample } from "../assembly/transfer.ts";
import type { SectionLaw } from "../constitutive/section-law.ts";
import { PORT_ACTIONS } from "../elements/data/actions.ts";
import { Field, toGlobal } from "../elements/data/field.ts";
import { Grid, METRIC, SPEED } from "../elements/data/grid.ts";
import { HEADER, POINT, PORT, type SnapshotLayout } from "../elements/data/snapshot.ts";
import { contactOf } from "../interactions/contact/contact.ts";
import { Newton } from "../newton/newton.ts";
import { noWork } from "../newton/tangent.ts";
import { MARGIN } from "../stability/stability.ts";
import { LINE_LOAD } from "../elements/loads/loading.ts";
import { enriched, roughness } from "./mesh.ts";

/** From this many patches on, the finer system decides the peak memory. */
const MANY = 1000;

/** The stiffening under which a state next to a critical point is corrected, and one that serves if that fails. */
const DAMPINGS = [0.05, 1];

/** Newton's tolerance, far below any error that is asked for. Next to a critical point it is ten times that. */
const CORRECTED = 1e-8;

/** The richer mesh has so many times the spans, which with two degrees more leaves a small share of the error. */
const RICHER = 1.5;

/** What is left of a solved system when its matrices have been let go. */
export interface Solved {
  model: Problem;
  grids: Grid[];
  layout: SnapshotLayout;
  norm: Norm;
  matrix: SparseLU;
}

/** A snapshot to be checked. */
export interface Sample {
  snapshot: Float64Array;
  /** The least modulus that each material can have shown by then. */
  relaxed: (material: Material) => number;
  /** If the materials have been elastic from the start, with which modulus. */
  elastic?: "instantaneous" | "longTerm";
  /**
   * Whether it may be next to a critical point, where a fixed load has no answer nearby. Its correction is then damped,
   * at once or if it fails without, and tells how far the state is from the true path.
   */
  critical?: "likely" | "perhaps";
  /** With contact, its record of that step. */
  contacts?: Float64Array;
  /** Lets the loads give way during the correction. What it returns tells their relative change afterwards. */
  yielding?: (system: System, newton: Newton) => () => number;
}

export interface SpaceError {
  /** Relative to the peaks. */
  error: Magnitudes;
  /** For each span of each patch, its error indicator. Left out when the error is small `enough`. */
  indicators?: number[][];
  /** Whether it comes from a run whose branch the least difference can change, as when struts buckle plastically. */
  sensitive?: boolean;
  /** With fibres: each segment's share of the error, and into how many parts it may be cut. */
  segments?: { errors: number[]; room: number[] };
  /** With contact: its part of the error in displacements, into how many parts to cut each segment, and what else it says. */
  ofContact?: number;
  parts?: number[];
  warnings?: string[];
}

export function* spaceError(
  main: Solved,
  samples: Sample[],
  peak: Magnitudes,
  enough: (error: Magnitudes) => boolean,
): Generator<undefined, SpaceError> {
  // A single span is a polynomial, to which two more degrees add two points.
  const meshes = main.model.meshes.map((mesh) => enriched(mesh, mesh.knots === 1 ? 1 : RICHER, 2));
  // Its sections take their stress from the sample, so they need no field of temperature.
  const physics = { ...main.model.physics, formulation: "mixed" as const, thermal: undefined };
  const fine = new System({ ...main.model, meshes, rough: meshes.length >= MANY, physics }, main.matrix);
  const snapshots = new Snapshots(fine), { offsets } = snapshots.layout;
  const norm = new Norm(main.model, fine.grids, offsets), found: SpaceError = { error: NOTHING };
  for (const sample of samples) {
    let before!: Float64Array, converged = false, loadError: (() => number) | undefined;
    for (const damping of { likely: DAMPINGS, perhaps: [0, ...DAMPINGS], never: [0] }[sample.critical ?? "never"]) {
      before = carry(main, sample, fine, snapshots.layout);
      const newton = new Newton(fine, noWork());
      if ((converged = correctedWithContact(fine, newton, sample))) break;
      if (damping > 0) fine.evaluate(), fine.stiffen(1 + damping);
      newton.peak = Math.max(largest(fine.lengths, fine.coordinates, fine.rest), peak.displacement);
      newton.tangent.shift = sample.critical ? 100 * MARGIN : 0;
      loadError = sample.yielding?.(fine, newton);
      if ((converged = newton.solve((sample.critical ? 10 : 1) * CORRECTED))) break;
    }
    const after = converged ? snapshots.partial() : before;
    let error = norm.relative(norm.ofBlend([after, before], [1, -1]), peak);
    if (loadError) error.displacement = Math.max(error.displacement, loadError());
    // A state too rough to be corrected may be wrong altogether.
    if (!converged) error = { displacement: 1, rotation: 1, force: 1 };
    found.error = widest(found.error, error);
    if (!enough(error)) {
      found.indicators = main.grids.map((grid, i) =>
        indicatorsOf(grid, fine.grids[i], after, offsets[i], main.model.layout.size)
          .map((share, span) => Math.max(share, found.indicators?.[i][span] ?? 0))
      );
    }
    yield;
  }
  return found;
}

/** With contact, makes one damped correction with the points closed that were: another might open one, and snap. */
function correctedWithContact(fine: System, { tangent }: Newton, { contacts }: Sample): boolean {
  const contact = contactOf(fine);
  if (!contact) return false;
  contact.recall(contacts!);
  fine.evaluate();
  tangent.shift = DAMPINGS[0];
  tangent.factor();
  fine.solve();
  fine.update(largest(fine.angles, fine.delta));
  fine.evaluate();
  return true;
}

/** Gives the fine system the sample's state, loads and stress. Returns the sample as a snapshot of the fine system. */
function carry(
  main: Solved,
  { snapshot, relaxed, elastic }: Sample,
  fine: System,
  layout: SnapshotLayout,
): Float64Array {
  const copy = new Float64Array(layout.size);
  const graded = main.model.physics.thermal !== undefined;
  const remembers = ({ layers }: SectionLaw) =>
    graded || (!elastic && layers.some(({ step }) => step.moduli.length > 0));
  for (let port = 0, at = 0; port < fine.ports.count; port++, at += PORT.size) {
    fine.ports.read(port, snapshot, at);
    fine.actions.values.set(snapshot.subarray(at + PORT.load, at + PORT.size), PORT_ACTIONS * port);
  }
  readActions(fine, snapshot, main.layout, patchOfBeams(main.grids));
  fine.constraints.hold();
  for (const step of fine.materials.steps) step.prepare(elastic === "longTerm" ? Infinity : 0, "exponential", 0);
  fine.begin();
  fine.patches.forEach((patch, i) => {
    const { grid, section } = patch, at = layout.offsets[i];
    new Field(main.grids[i], snapshot, main.layout.offsets[i]).resample(grid, copy, at);
    fine.formulation.pose!(patch, copy, at);
    if (patch.loading.dependent?.loads.some((load) => load.remembers)) {
      patch.loading.freeze(resample(main.grids[i], main.layout.output(snapshot, LINE_LOAD.name, i), grid));
    }
    if (!remembers(section)) return;
    for (let e = 0; e < grid.stiffness.length; e++) {
      const from = at + HEADER.size + POINT.size * Math.floor(e / 6) + e % 6;
      section.strain[e] = copy[from + POINT.strain], section.resultants[e] = copy[from + POINT.resultants];
    }
    section.adopt((name) => resample(main.grids[i], main.layout.output(snapshot, name, i), grid));
  });
  if (!graded && (!fine.materials.viscous || elastic)) return copy;
  const secant = secantModuli(fine.patches, relaxed);
  for (const { section, grid } of fine.patches) {
    if (!remembers(section)) continue;
    section.rescale(secant);
    for (const { shape, memory } of section.layers) differentiate(grid, shape, memory);
  }
  return copy;
}

/** How badly each span resolves what is integrated along the beam: the change of curvature, and that of the tangent. */
function indicatorsOf(coarse: Grid, fine: Grid, snapshot: Float64Array, at: number, size: number): number[] {
  const { space, frames, metric } = fine, field = new Float64Array(6 * space.size);
  for (let i = 0, o = at + HEADER.size; i < space.size; i++, o += POINT.size) {
    const own = field.subarray(6 * i, 6 * i + 6);
    own.set(snapshot.subarray(o + POINT.strain, o + POINT.strain + 6));
    own[0] += 1;
    toGlobal(frames, 9 * i, own, 0);
    toGlobal(frames, 9 * i, own, 3);
    turn(quaternionAt(snapshot, o + POINT.quaternion), vectorAt(own, 0)).forEach((v, k) =>
      own[k] = (v - frames[9 * i + k]) / size
    );
    for (let k = 0; k < 6; k++) own[k] *= metric[METRIC * i + SPEED];
  }
  // A curvature has one degree less than its rotation. On a single span, that degree may be all that the fine one adds.
  const { degree, size: points } = coarse.space, single = points === degree + 1 && degree > 2;
  return roughness(
    single ? new Grid(coarse.beam, coarse.segment, { degree: degree - 1, knots: 1 }) : coarse,
    fine,
    field,
    6,
  );
}
