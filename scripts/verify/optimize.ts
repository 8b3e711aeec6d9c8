/** Holds `optimize` against known answers. Prints each figure with its target, and exits with 1 on a miss. */
import process from "node:process";
import { createBeam, curve, loadHistory, optimize, prony, section, type SimulateOptions } from "../../mod.ts";
import {
  bar,
  barCreep,
  cantilever,
  CREEP_TRUTH,
  creepResiduals,
  creepTest,
  through,
  tipOf,
} from "../../tests/design_models.ts";
import { uniform } from "../../tests/uniform.ts";

function check(what: string, value: number, least: number, most: number): void {
  const met = value >= least && value <= most;
  console.log(`${met ? "ok  " : "MISS"} ${what}: ${Number(value.toPrecision(3))} (${least} to ${most})`);
  if (!met) Deno.exitCode = 1;
}

const range = (count: number) => Array.from({ length: count }, (_, i) => i);
const each = <T>(count: number, own: T) => Object.fromEntries(range(count).map((i) => [`p${i}`, own]));
const cpuSeconds = () => (process.cpuUsage().user + process.cpuUsage().system) / 1e6;

/** The stiffest cantilever of a given volume has a height ∝ √(1 − x), and 16/27 of the even one's deflection. */
async function taper() {
  const mean = 0.01, fractions = range(10).map((i) => 1 - (1 - i / 9) ** 2);
  const volume = (heights: number[]) =>
    range(9).reduce((sum, i) => sum + (heights[i] + heights[i + 1]) / 2 * (fractions[i + 1] - fractions[i]), 0);
  const best = await optimize({
    parameters: each(10, { start: mean, min: mean / 100 }),
    model: (heights) => cantilever(through(fractions, Object.values(heights))),
    minimize: (result) => tipOf(result)[2],
    constraints: (_, heights) => [volume(Object.values(heights)) - mean],
  });
  const height = through(fractions, Object.values(best.parameters));
  const errors = range(96).map((i) => Math.abs(height(i / 100) / (1.5 * mean) - Math.sqrt(1 - i / 100)));
  check(`taper, converged in ${best.runs} runs`, +best.converged, 1, 1);
  check("taper, error of the height up to 0.95 of the length, over the root's", Math.max(...errors), 0, 0.01);
  check("taper, error of the deflection", Math.abs(best.objective / best.history[0].objective * 27 / 16 - 1), 0, 0.01);
}

/** From each of the eight corners that are off by a factor of three, with bounds and without. */
async function recovery() {
  for (const [name, bounds] of Object.entries({ "min > 0": { min: 1e-3 }, "min = 0": { min: 0 }, "no bounds": {} })) {
    let error = 0, runs = 0;
    for (const corner of range(8)) {
      const starts = Object.entries(CREEP_TRUTH).map(([key, x], i) =>
        [key, x * 3 ** (corner >> i & 1 ? 1 : -1)] as const
      );
      const parameters = Object.fromEntries(starts.map(([key, start]) => [key, { start, ...bounds }]));
      const best = await optimize({ parameters, model: creepTest, residuals: creepResiduals });
      const errors = Object.entries(CREEP_TRUTH).map(([key, x]) => Math.abs(best.parameters[key] / x - 1));
      [error, runs] = [Math.max(error, ...errors, +!best.converged), Math.max(runs, best.runs)];
    }
    check(`recovery with ${name}, worst error`, error, 0, 1e-3);
    check(`recovery with ${name}, most runs`, runs, 0, 60);
  }
}

/** With 18 degrees of freedom, one standard error covers 66.9 % and two 93.9 %. The limits are 2.5 σ of 50 trials. */
async function coverage() {
  const truth = { longTerm: 1, tau: 0.8 }, times = range(20).map((i) => (i + 1) / 2), random = uniform(17);
  const normal = () => Math.sqrt(-2 * Math.log((1 + random()) / 2)) * Math.cos(Math.PI * random());
  const misses: Record<string, number>[] = [];
  for (const _ of range(50)) {
    const data = times.map((t) => barCreep(truth, t) * (1 + 0.01 * normal()));
    const { parameters, standardErrors } = await optimize({
      parameters: { longTerm: { start: 2, min: 0.01 }, tau: { start: 0.5, min: 0.01 } },
      model: bar,
      residuals: (result) => times.map((t, i) => tipOf(result, t)[0] / data[i] - 1),
      onWarning() {},
    });
    const miss = (key: "longTerm" | "tau") => Math.abs(parameters[key] - truth[key]) / standardErrors![key];
    misses.push({ longTerm: miss("longTerm"), tau: miss("tau") });
  }
  for (const key of Object.keys(truth)) {
    check(`${key} within one standard error, of 50`, misses.filter((own) => own[key] <= 1).length, 26, 41);
    check(`${key} within two, of 50`, misses.filter((own) => own[key] <= 2).length, 43, 50);
  }
}

/** A flat strip of two layers, with a prestrain for each of its twelve parts, folds into a hook when it is heated. */
async function strip() {
  const points = [[0, 0], [8, -0.6], [16, -1], [23, 2], [26, 9], [22, 15], [15, 15], [12, 10]];
  const target = curve.through(points.map(([x, z]) => [x, 0, z])), places = range(41).map((i) => i / 40);
  const shift = { wlf: { reference: 50, c1: 17.4, c2: 51.6 } };
  const material = prony({ longTerm: 5, terms: [{ modulus: 1200, tau: 0.01 }], poisson: 0.45, shift });
  const flat = (s: number) => [s * target.length, 0, 0] as const;
  function model(values: Record<string, number>): SimulateOptions {
    const beams = Object.values(values).map((prestrain, i) => {
      const layers = [-1, 1].map((side) => ({ thickness: 0.2, material, prestrain: side * prestrain }));
      return createBeam({
        axis: curve.line(flat(i / 12), flat((i + 1) / 12)),
        section: section.layered({ width: 4, layers }),
      });
    });
    const temperature = loadHistory([[0, 20], [60, 65]]);
    return { beams, supports: [{ at: flat(0), fix: "all" }], temperature, duration: 90 };
  }
  let turned = 0;
  const angles = range(40).map((i) => {
    const [a, b] = [i, i + 1].map((k) => target.point(k / 40)), angle = Math.atan2(b[2] - a[2], b[0] - a[0]);
    return turned = angle + 2 * Math.PI * Math.round((turned - angle) / (2 * Math.PI));
  });
  const began = cpuSeconds();
  const best = await optimize({
    parameters: each(12, { start: 0, min: -0.05, max: 0.05 }),
    model,
    residuals: (result) => [
      places.map((s) => result.position(flat(s)).map((x, k) => x - target.point(s)[k])),
      angles.map((angle, i) => 0.3 * target.length * (result.rotation(flat((i + 0.5) / 40))[1] + angle)),
    ],
  });
  console.log(`     strip: ${best.runs} runs in ${(cpuSeconds() - began).toFixed(0)} s of CPU time`);
  const gaps = places.map((_, i) => Math.hypot(...best.residuals!.slice(3 * i, 3 * i + 3)));
  check("strip, converged", +best.converged, 1, 1);
  check("strip, largest distance from the target over the length", Math.max(...gaps) / target.length, 0, 0.01);
}

for (const job of [strip, taper, recovery, coverage]) {
  if (Deno.args.length === 0 || Deno.args.includes(job.name)) await job();
}
