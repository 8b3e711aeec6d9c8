/**
 * The checks of contact that take too long for the tests. Run with `deno run -A`, with the names of some checks or for all.
 */
import { simulate, type SimulateOptions } from "../../mod.ts";
import {
  axes,
  capstan,
  drop,
  gauss,
  knot,
  linkingNumber,
  overlap,
  plectoneme,
  tangle,
  tangleOverlap,
  twistedPair,
  winding,
} from "../../tests/contact_models.ts";
import { foldingBox, pushedPair, surfaceOverlap } from "../../tests/outlines.ts";

const run = (options: SimulateOptions) => simulate({ ...options, onWarning() {} });

function report(what: string, value: number, most: number): void {
  console.log(`${value <= most ? "ok  " : "MISS"} ${what}: ${Number(value.toPrecision(3))} (at most ${most})`);
  if (!(value <= most)) Deno.exitCode = 1;
}

const checks: Record<string, () => Promise<void>> = {
  async capstan() {
    for (const turns of [0.25, 1]) {
      const { options, ratio, exact } = capstan(turns);
      report(`error in the capstan law over ${turns} turn`, Math.abs(ratio(await run(options)) / exact - 1), 0.02);
    }
  },
  async twist() {
    for (const friction of [0, 0.2]) {
      const result = await run(twistedPair(3, friction));
      report(`turns lost of three, with friction ${friction}`, Math.abs(winding(result) - 3), 1e-6);
      report("their overlap", overlap(result, 1), 0.01);
    }
  },
  async knot() {
    for (const friction of [0, 0.2]) {
      const result = await run(knot(22, friction)), [line] = axes(result, 0.3);
      // An open trefoil that is pulled flat has a writhe of 3, and a loop that has come undone one of 1 at most.
      report(`the knot's writhe, less 3, with friction ${friction}`, Math.abs(Math.abs(gauss(line, line)) - 3), 0.6);
      report("its overlap", overlap(result, 0.8), 0.01);
    }
  },
  async tangles() {
    let deepest = 0, failed = 0;
    for (let seed = 1; seed <= 30; seed++) {
      try {
        const result = await run(tangle(seed)), times = result.shapeTimes;
        deepest = Math.max(
          deepest,
          tangleOverlap(result),
          tangleOverlap(result, times[Math.floor(0.8 * times.length)]),
        );
      } catch (error) {
        failed++;
        console.log(`seed ${seed}: ${(error as Error).message}`);
      }
    }
    report("tangles of 30 that did not finish", failed, 0);
    report("their deepest overlap", deepest, 0.01);
  },
  async outlines() {
    let deepest = 0;
    for (let seed = 1; seed <= 24; seed++) deepest = Math.max(deepest, surfaceOverlap(await run(pushedPair(seed))));
    report("the deepest overlap of 24 pairs of strips and rods", deepest, 0.01);
  },
  async box() {
    const { panels, ...options } = foldingBox(), result = await run(options);
    const overlaps = panels.flatMap((a, i) => panels.slice(0, i).map((b) => surfaceOverlap(result, [a, b])));
    report(
      `the deepest overlap of a box's panels, which touch in ${result.contacts().length} points`,
      Math.max(...overlaps),
      0.01,
    );
  },
  async plectonemes() {
    for (let seed = 1; seed <= 10; seed++) {
      for (const friction of [0, 0.2]) {
        const result = await run(plectoneme(seed, friction));
        report(
          `turns lost of eight, seed ${seed} with friction ${friction}`,
          Math.abs(linkingNumber(result) - 8),
          0.05,
        );
      }
    }
  },
  async drops() {
    for (let seed = 1; seed <= 8; seed++) {
      const { options, work } = drop(seed),
        result = await run(options),
        { kinetic, stored, dissipated } = result.energy();
      const share = (result.schemeDamping() / work(result)).toFixed(3);
      report(
        `the energy balance of drop ${seed}, with ${share} damped by the scheme`,
        Math.abs((kinetic + stored + dissipated) / work(result) - 1),
        0.02,
      );
    }
  },
};

for (const name of Deno.args.length > 0 ? Deno.args : Object.keys(checks)) await checks[name]();
