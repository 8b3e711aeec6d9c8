/** The one step loop. A stage in time, an equilibrium path, a replay and conduction are the routes that it takes. */

/** Work that can be paused, so that a run can show its progress and be stopped. */
export type Pausing<T> = Generator<undefined, T>;

/** A way through a sequence of equilibria. `Increment` says where one step is to end. */
export interface Route<Increment> {
  readonly done: boolean;
  /** The increment that is to be tried next. */
  propose(): Increment;
  /** Predicts and corrects. Returns whether that converged. */
  solve(increment: Increment): Pausing<boolean>;
  /** Takes back an increment that did not converge, and shortens the next, finds another way, or ends the route. */
  cutBack(increment: Increment): Pausing<void> | void;
  /** Whether a converged increment's error is within the tolerance. If not, it has been taken back. */
  withinTolerance?(increment: Increment): boolean;
  /** Looks for an event within the increment, such as a loss of stability. Returns whether it dealt with the increment. */
  handleEvent?(increment: Increment): Pausing<boolean> | boolean;
  /** Commits and records it. */
  accept(increment: Increment): void;
}

/** Takes a route to its end. It yields true between two increments, and nothing within one. */
export function* march<Increment>(route: Route<Increment>): Generator<true | undefined, void> {
  while (!route.done) {
    const increment = route.propose();
    if (!(yield* route.solve(increment))) {
      const recovery = route.cutBack(increment);
      if (recovery) yield* recovery;
    } else if (route.withinTolerance?.(increment) ?? true) {
      const event = route.handleEvent?.(increment) ?? false;
      if (!(typeof event === "boolean" ? event : yield* event)) route.accept(increment);
    }
    yield true;
  }
}
