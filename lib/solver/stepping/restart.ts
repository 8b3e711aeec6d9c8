import type { Memento, System } from "../assembly/system.ts";
import { type Recording, truncate } from "./record.ts";
import type { Position, Stage } from "./stage.ts";

/** A committed state of a stage and its system, to go back to. */
export class RestartPoint {
  readonly position: Position;
  readonly #stage: Stage;
  readonly #system: System;
  readonly #state: Memento;
  readonly #peaks: Recording["peaks"];
  readonly #counts: [steps: number, trace: number, instabilities: number, restarts: number];

  /** `unchecked` counts the increments before it whose stability is not known. */
  constructor(stage: Stage, system: System, readonly unchecked: number) {
    const { position, recording, trace, instabilities, restarts = [] } = this.#stage = stage;
    this.position = { ...position };
    this.#system = system;
    this.#state = system.remember();
    this.#peaks = [...recording.peaks];
    this.#counts = [recording.times.length, trace.length, instabilities.length, restarts.length];
  }

  /** Forgets all that has happened since. */
  restore(): void {
    const stage = this.#stage, [steps, trace, instabilities, restarts] = this.#counts;
    Object.assign(stage.position, this.position);
    this.#system.goBack(this.#state);
    truncate(stage.recording, steps, this.#peaks);
    stage.trace.length = trace;
    stage.instabilities.length = instabilities;
    stage.restarts?.splice(restarts);
  }
}
