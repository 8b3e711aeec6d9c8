/** Velocities and the kinetic energy of a stage. */
import { lagrange } from "../../math/arrays.ts";
import { addScaled, type Vec3, vectorAt } from "../../math/vector.ts";
import type { Site } from "../../model/layout/locator.ts";
import { interpolateLoads } from "../../solver/elements/loads/dependent.ts";
import { KINETIC, VELOCITY } from "../../solver/elements/loads/inertia.ts";
import { MASS_KINETIC, obstacleKineticName } from "../../solver/interactions/masses.ts";
import type { Instant, Playback } from "./playback.ts";

export function kineticEnergy({ model, layout }: Playback, snapshot: Float64Array): number {
  if (!model.physics.inertia) return 0;
  return model.layout.segments.reduce(
    (sum, { share = 1 }, patch) => sum + share * layout.output(snapshot, KINETIC.name, patch)[0],
    [MASS_KINETIC.name, ...model.layout.mounts?.map(({ id }) => obstacleKineticName(id)) ?? []].reduce(
      (sum, name) => sum + (layout.output(snapshot, name)[0] ?? 0),
      0,
    ),
  );
}

/** Up to five of the stored steps around an instant, within its smooth stretch. */
function stepsAround({ recording: { corners, times } }: Playback, stored: number[], { step, time }: Instant): number[] {
  const end = corners.find((corner) => corner > step && times[corner] > times[step]) ?? step;
  const start = corners.findLast((corner) => corner < end) ?? 0, index = stored.findLastIndex((own) => own <= step);
  return stored.slice(Math.max(0, index - 4), index + 5).filter((own) => own >= start && own <= end)
    .sort((a, b) => Math.abs(times[a] - time) - Math.abs(times[b] - time)).slice(0, 5);
}

/**
 * The velocity at a site. Where the displacement is stored at every step, it is the rate of that. Elsewhere a stage with
 * inertia has the velocities of its load points, and one without has only the rate between the shapes that it kept.
 */
export function velocityAt(
  playback: Playback,
  site: Site,
  instant: Instant,
  displacement: (instant: Instant) => Vec3,
): Vec3 {
  const { recording: { times, watched }, model: { physics: { inertia }, layout: { segments } } } = playback;
  const onBeam = segments[site.segment] !== undefined, starts = instant.time === times[0];
  const steps = inertia && onBeam && (starts || !watched.includes(site.port!))
    ? []
    : stepsAround(playback, playback.steps(site.port), instant);
  if (inertia && onBeam && steps.length < 4) {
    const grid = playback.grids[site.segment];
    const atPoints = playback.layout.output(playback.snapshot(instant), VELOCITY.name, site.segment);
    return vectorAt(interpolateLoads(grid, atPoints, [grid.parameterAt(site.fraction)]), 0);
  }
  return rateOver(playback, steps, instant, displacement);
}

/** The rate of a vector that is stored at every step. */
export const rateOf = (playback: Playback, instant: Instant, vector: (instant: Instant) => Vec3): Vec3 =>
  rateOver(playback, stepsAround(playback, [...playback.recording.times.keys()], instant), instant, vector);

/** The slope of the polynomial through some steps. */
function rateOver(
  { recording: { times } }: Playback,
  steps: number[],
  instant: Instant,
  vector: (instant: Instant) => Vec3,
): Vec3 {
  const at = steps.map((step) => times[step] - instant.time);
  const slope = (i: number) =>
    at.reduce((sum, other, j) => {
      const rest = at.filter((_, k) => k !== j);
      return j === i ? sum : sum + lagrange(rest, 0)[i - +(j < i)] / (at[i] - other);
    }, 0);
  return steps.reduce(
    (sum: Vec3, step, i) => addScaled(sum, vector({ time: times[step], step, exact: true }), slope(i)),
    [0, 0, 0],
  );
}
