/**
 * The two tiers of tests. `deno task test` skips the long ones, and `deno task test-long` picks them by their names.
 * `deno test -A --no-check tests/x_test.ts` runs both tiers of one file.
 */
type Body = () => void | Promise<void>;

const skipped = Deno.env.get("SKIP_LONG_TESTS") === "1";

/** A test that is slow by nature. Its feature needs a quick test too. */
export function longTest(name: string, fn: Body, { ignore = false } = {}): void {
  Deno.test({ name: `[long] ${name}`, ignore: ignore || skipped, fn });
}

/** Gives the function that registers a test in one tier or the other. */
export const testIn = (tier: "quick" | "long"): typeof longTest =>
  tier === "long" ? longTest : (name, fn, { ignore = false } = {}) => Deno.test({ name, ignore, fn });

/** One check of a series of seeds or cases, as a test in each tier. */
export function seriesTest<Case>(
  name: string,
  { quick, long }: { quick: Case[]; long: Case[] },
  check: (cases: Case[]) => void | Promise<void>,
): void {
  Deno.test(name, () => check(quick));
  longTest(name, () => check(long));
}
