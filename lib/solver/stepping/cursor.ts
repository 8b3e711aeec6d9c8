/** Where a stage stands in its load steps, and the increment that it takes from there. */
import type { LoadProgram, LoadStep } from "./load-steps.ts";
import type { Loss, Stage } from "./stage.ts";

/** An increment that is to be tried. */
export interface Increment {
  offset: number;
  size: number;
  time: number;
  /** Whether it reaches the time that it aims at, and whether that is the end of its load step. */
  arrives: boolean;
  ends: boolean;
}

/** Why a stage could not go on. */
export interface Failure {
  time: number;
  /** Within a jump, the share of it that was reached. */
  loadFactor?: number;
  cause: "limit point" | "collapse" | "adrift" | "no headway" | "too many steps" | "unknown";
  /** What a user's function threw, if that was the cause. */
  error?: Error;
}

/** Reads the position of a stage, as that changes. */
export class Cursor {
  /** The time that the present step, which may be cut, must reach. */
  goal?: number;
  readonly #program: LoadProgram;
  readonly #stage: Stage;

  constructor(program: LoadProgram, stage: Stage) {
    this.#program = program;
    this.#stage = stage;
  }

  /** The present load step. There is none after the last. */
  get loadStep(): LoadStep {
    return this.#program.loadSteps[this.#stage.position.loadStep];
  }

  /** The time that has been reached, and the share of the stage. */
  get progress(): { time: number; fraction: number } {
    const { position: { offset }, plan: { start, end } } = this.#stage, { loadStep } = this;
    const time = loadStep ? this.#program.timeAt(loadStep, offset) : end;
    return { time, fraction: end > start ? (time - start) / (end - start) : loadStep ? offset : 1 };
  }

  /** The offset of the present goal. If there is none, that is the next multiple of dt, or the end of the load step. */
  aim(): number {
    const { position, plan: { dt, start } } = this.#stage, { loadStep } = this;
    if (this.goal === undefined && !loadStep.jump && dt !== undefined) {
      const count = Math.floor((loadStep.start - start + position.offset) / dt + 1e-6) + 1, perUnit = 1 / dt;
      // Dividing gives 0.3 where multiplying would give 0.30000000000000004.
      const time = Number.isInteger(perUnit) ? (start * perUnit + count) / perUnit : start + count * dt;
      if (time <= loadStep.end - 1e-6 * dt) this.goal = time;
    }
    this.goal ??= loadStep.end;
    return this.goal === loadStep.end ? loadStep.length : this.goal - loadStep.start;
  }

  /** The increment of this size, or the one to the goal if that is hardly longer. */
  increment(size: number): Increment {
    const { offset } = this.#stage.position, whole = this.aim();
    return this.incrementTo(size >= 0.999 * (whole - offset) ? whole : offset + size);
  }

  incrementTo(offset: number): Increment {
    const { position } = this.#stage, { loadStep } = this, arrives = offset === this.aim();
    const time = arrives ? this.goal! : this.#program.timeAt(loadStep, offset);
    return { offset, size: offset - position.offset, time, arrives, ends: arrives && time === loadStep.end };
  }

  /** A loss of stability at an offset of the present load step. */
  lossAt(offset: number, kind: Loss["kind"]): Loss {
    const { loadStep } = this;
    return { time: this.#program.timeAt(loadStep, offset), kind, ...loadStep.jump && { loadFactor: offset } };
  }

  failure(cause: Failure["cause"]): Failure {
    return {
      time: this.progress.time,
      loadFactor: this.loadStep.jump ? this.#stage.position.offset : undefined,
      cause,
    };
  }
}
