/** Where an obstacle is, and what shape it has, at an instant of a run. */
import { add, scale, type Vec3, vectorAt } from "../../math/vector.ts";
import { TubeRadii } from "../../model/obstacles/shape.ts";
import type { StagedObstacle } from "../../model/obstacles/staged.ts";
import { PORT } from "../../solver/elements/data/snapshot.ts";
import { profileName, radiusName } from "../../solver/interactions/contact/prescribed.ts";
import { TOTAL, totalAt } from "../../solver/interactions/contact/rows.ts";
import { coefficientAt } from "../../solver/interactions/walls.ts";
import type { Stage } from "../../solver/stepping/stage.ts";
import { rateOf } from "./motion.ts";
import type { Instant, Playback } from "./playback.ts";
import { portRotation } from "./station.ts";

/** The rigid motion of an obstacle, at the point about which it turns. */
export interface ObstacleMotion {
  /** From where it was given. */
  displacement: Vec3;
  /** Its rotation vector, counted on through full turns. */
  rotation: Vec3;
  /** The rate of the displacement. */
  velocity: Vec3;
}

/** One obstacle of one stage. */
export class ObstacleReader {
  readonly #stage: Stage;
  readonly #playback: Playback;
  readonly #index: number;
  readonly #staged: StagedObstacle;

  constructor(stage: Stage, playback: Playback, index: number) {
    [this.#stage, this.#playback, this.#index] = [stage, playback, index];
    this.#staged = stage.plan.contact!.obstacles[index];
  }

  pose(instant: Instant): Omit<ObstacleMotion, "velocity"> {
    const { move = [0, 0, 0], rotate = [0, 0, 0] } = this.#staged.obstacle, factor = this.#total(instant, TOTAL.factor);
    const port = this.#mount?.body,
      record = port === undefined ? new Float64Array(PORT.size) : this.#playback.port(port, instant);
    return {
      displacement: add(scale(move, factor), vectorAt(record, PORT.displacement)),
      rotation: add(scale(rotate, factor), port === undefined ? [0, 0, 0] : portRotation(record)),
    };
  }

  motion(instant: Instant): ObstacleMotion {
    return { ...this.pose(instant), velocity: rateOf(this.#playback, instant, (own) => this.pose(own).displacement) };
  }

  radii(instant: Instant): TubeRadii {
    const radii = new TubeRadii(this.#staged), { profile, wall, splines } = radii, { id } = this.#staged;
    if (splines.length === 0) return radii.uniform = this.#total(instant, TOTAL.radius), radii;
    const { layout } = this.#playback, snapshot = this.#playback.snapshot(instant);
    radii.uniform = layout.output(snapshot, radiusName(id))[0];
    profile?.coefficients.set(layout.output(snapshot, profileName(id)));
    wall?.coefficients.forEach((_, j, own) => own[j] = snapshot[coefficientAt(this.#mount!.wall!, j, PORT.size)]);
    return radii;
  }

  get #mount() {
    return this.#stage.layout.mounts?.find(({ id }) => id === this.#staged.id);
  }

  #total({ time, step, exact }: Instant, at: number): number {
    const { contacts, recording: { times } } = this.#stage,
      value = (step: number) => contacts![step][totalAt(this.#index) + at];
    return exact
      ? value(step)
      : value(step) + (value(step + 1) - value(step)) * (time - times[step]) / (times[step + 1] - times[step]);
  }
}
