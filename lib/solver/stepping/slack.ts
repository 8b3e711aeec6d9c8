/** Tells when a model that only stress can hold gets that stress. Newton's method has no stiffness to go by then, and a descent must lead. */
import type { Course } from "./course.ts";
import type { Increment } from "./cursor.ts";

/** A motion of this share of the model's size, and a strain of this size, are round-off or what a slack cable keeps. */
const NEGLIGIBLE = 1e-11;

/** Newton's method may leave this strain in a truss that follows its prestrain freely. */
const LEFT_OVER = 1e-7;

/** The slack is taken up once the actions have reached one over this of their peak. Less would be lost in round-off. */
const FIRST_STRESS = 1000;

export class Slack {
  /** Whether the model is limp, and without stress in its committed state. */
  present = false;
  readonly #course: Course;
  /** The same for a pinned truss, part of the way through a jump. If it fails there, its prestrain has drawn it taut. */
  #drawing = false;

  constructor(course: Course) {
    this.#course = course;
  }

  /** Looks at the committed state. */
  update(): void {
    const course = this.#course, { limp, pinned } = course.setup.system.model, { jump } = course.cursor.loadStep;
    if (!limp && !(pinned && jump)) return;
    course.standStill();
    this.present = limp !== undefined && !this.#strained(NEGLIGIBLE);
    this.#drawing = jump && course.stage.position.offset > 0 && !this.#strained(LEFT_OVER);
  }

  /** Whether a solved increment has given the model its stress or its first motion, and so may have ended in any equilibrium. */
  get ended(): boolean {
    const { solver: { moved }, setup: { system }, stage: { position } } = this.#course,
      least = NEGLIGIBLE * system.model.layout.size;
    return this.present && (this.#strained(NEGLIGIBLE) || (position.motion <= least && moved > least));
  }

  /** After an increment of this size has failed, the one to descend in, if it is time to: a whole jump, or a short step. */
  takenUpIn(size: number): Increment | undefined {
    const { cursor, setup: { program }, stage: { position: { offset } } } = this.#course, { loadStep } = cursor;
    if (loadStep.jump) return this.present || this.#drawing ? cursor.increment(1) : undefined;
    let way = loadStep.length / FIRST_STRESS;
    while (way < size && program.headroomAt(loadStep, offset + way) > 2 * FIRST_STRESS) way *= 2;
    return this.present && size <= 4 * way ? cursor.increment(Math.max(size, way)) : undefined;
  }

  #strained(strain: number): boolean {
    const { patches } = this.#course.setup.system;
    const least = strain * patches.reduce((all, { section }) => Math.min(all, section.rigidities[0]), Infinity);
    return patches.some(({ forces, grid: { length } }) =>
      forces.some((own, k) => Math.abs(own) > (k % 6 < 3 ? 1 : length) * least)
    );
  }
}
