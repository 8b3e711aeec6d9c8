/**
 * Inertia and vibration against their targets. Run with `deno run -A`, and name parts to run only those. The benchmark
 * imports the two models.
 */
import process from "node:process";
import {
  createBeam,
  frequencyResponse,
  type Material,
  modes,
  type ModesOptions,
  type Place,
  type Progress,
  prony,
  simulate,
  type SimulateOptions,
} from "../../mod.ts";
import { type Mesh, W2, W3 } from "../bench/workloads.ts";

/** The fixtures of the tests, which have no types. */
const fixtures = await import(new URL("../../tests/dynamics_fixtures.ts", import.meta.url).href);

const withDensity = ({ longTerm, terms, poisson }: Material) => prony({ longTerm, terms, poisson, density: 1200 });

/** W2 with a density, and with or without inertia. */
export function swingingQuarterCircle(mesh: Mesh, inertia = true): SimulateOptions {
  const { beams, supports, loads, ...rest } = W2.build(mesh), [old] = beams!;
  const beam = createBeam({ axis: old.axis, section: old.sectionAt(0), material: withDensity(old.material), ...mesh });
  const moved = <T>(items: readonly T[] = [], at: Place) => items.map((item) => ({ ...item, at }));
  return {
    ...rest,
    beams: [beam],
    supports: moved(supports, beam.start),
    loads: moved(loads, beam.end),
    inertia,
    onWarning() {},
  };
}

/** Ten modes of W3's grid. */
export function vibratingGrid(mesh: Mesh): ModesOptions {
  const { beams = [], supports } = W3.build(mesh),
    material = withDensity(beams[0].material),
    section = beams[0].sectionAt(0);
  return { beams: beams.map(({ axis }) => createBeam({ axis, section, material, ...mesh })), supports, count: 10 };
}

const run = (settings: SimulateOptions) => simulate({ onWarning() {}, ...settings }), TURN = 2 * Math.PI;
const apart = (a: number[], b: number[]) => Math.hypot(...a.map((x, k) => x - b[k])) / Math.hypot(...b);

function report(what: string, value: number, most: number, least = -Infinity): void {
  const met = value <= most && value >= least, target = least > -Infinity ? `${least} to ${most}` : `at most ${most}`;
  console.log(`${met ? "ok  " : "MISS"} ${what}: ${value.toPrecision(3)} (${target})`);
  if (!met) Deno.exitCode = 1;
}

type Work = () => Promise<unknown>;

async function cpuOf(work: Work): Promise<number> {
  const before = process.cpuUsage();
  await work();
  return process.cpuUsage(before).user / 1e6;
}

const PARTS: Record<string, () => Promise<void>> = {
  async timoshenko() {
    for (const slenderness of [10, 30, 100, 1e3, 1e4]) {
      const beam = fixtures.strip(fixtures.solidOf(1e9), 1 / slenderness);
      const { frequencies } = await modes({ beams: [beam], supports: fixtures.pinned(beam), count: 10 });
      const errors = fixtures.pinnedSpectrum(beam.sectionAt(0), 10).map((own: number, k: number) =>
        TURN * frequencies[k] / Math.sqrt(1e6 * own) - 1
      );
      report(`ten frequencies, L/h = ${slenderness}`, Math.max(...errors.map(Math.abs)), 1e-6);
    }
  },
  async damping() {
    const model = fixtures.twoMaterials(), { end } = model.beams[1], found = await modes({ ...model, count: 1 });
    const period = 1 / found.frequencies[0], push = { at: end, force: [0, 0, 1e-3] };
    const rung = await run({
      ...model,
      inertia: true,
      duration: 7 * period,
      loads: [{ ...push, history: [[0, 0], [period / 2, 1], [period, 0]] }],
    });
    const [early, late] = [4, 7].map((k) =>
      Math.hypot(...fixtures.harmonicOf((t: number) => rung.displacement(end, t)[2], TURN / period, k * period))
    );
    report("decay of two materials", Math.abs(Math.log(early / late) / (3 * period) / found.decayRates[0] - 1), 0.01);
    const f = 1.3 / period,
      [row] = (await frequencyResponse({ ...model, loads: [push], frequencies: [f] })).displacement(end);
    const duration = 10 / found.decayRates[0], history = (t: number) => Math.sin(TURN * f * t);
    const driven = await run({ ...model, inertia: true, duration, loads: [{ ...push, history }] });
    const steady = fixtures.harmonicOf((t: number) => driven.displacement(end, t)[2], TURN * f, duration);
    report("steady state of two materials", apart(steady, [row.imaginary[2], -row.real[2]]), 1e-3);
  },
  async swing() {
    report("large motion, with defaults", fixtures.swungError(await run(fixtures.swung())), 1e-3);
    const [coarse, fine] = [await run(fixtures.swung({ dt: 0.02 })), await run(fixtures.swung({ dt: 0.01 }))].map<
      number
    >(fixtures.swungError);
    report("its order in time", Math.log2(coarse / fine), 2.2, 1.8);
  },
  async tumble() {
    const result = await run(fixtures.tumbling(20)), end = result.times.at(-1)!, first = fixtures.conserved(result, 0);
    const later = [0.25, 0.5, 0.75, 1].map((share) => fixtures.conserved(result, share * end));
    for (const key of Object.keys(first)) {
      report(
        `tumbling: ${key}`,
        Math.max(...later.map((own) => apart(own[key], first[key]))),
        1e-3,
      );
    }
    report("tumbling: steps", result.stats.steps, 13000);
  },
  async slow() {
    const { loads: [load], beams: [beam], ...model } = fixtures.swung({ duration: 2e4 });
    const material = fixtures.solidOf(4e6, [{ modulus: 4e6, tau: 5e3 }]);
    const own = createBeam({ axis: beam.axis, section: beam.sectionAt(0), material, up: [0, 0, 1] });
    const slow = {
      ...model,
      beams: [own],
      supports: [{ at: own.start, fix: "all" }],
      loads: [{ ...load, at: own.end, history: [[0, 0], [1e4, 1]] }],
    };
    report(
      "a slow run",
      fixtures.errorOf(await run(slow), await run({ ...slow, inertia: false, accuracy: 1e-6 })),
      3e-4,
    );
  },
  async estimates() {
    const ratios: number[] = [];
    for (let seed = 0; seed < 24; seed++) {
      const model = fixtures.randomRun(seed), result = await run(model), { total } = result.errorEstimate!;
      const truth = await run({ ...model, dt: undefined, accuracy: Math.min(total, 1e-2) / 8 });
      ratios.push(fixtures.errorOf(result, truth) / total);
    }
    console.log(ratios.map((ratio) => ratio.toFixed(2)).join(" "));
    report("true error over its estimate, worst of 24", Math.max(...ratios), 3);
  },
  async speed() {
    const mesh = { degree: 8, points: 10 },
      best = async (work: Work) => Math.min(await cpuOf(work), await cpuOf(work), await cpuOf(work));
    /** From the first step to the last, without the error estimate. */
    const stepping = async (inertia: boolean) => {
      const marks: number[] = [],
        onProgress = ({ fraction }: Progress) =>
          (marks.length === 0 || fraction === 1) && marks.push(process.cpuUsage().user);
      await simulate({ ...swingingQuarterCircle(mesh, inertia), onProgress });
      return marks[1] - marks[0];
    };
    const [still, moving]: number[][] = [[], []];
    for (let k = 0; k < 4; k++) still.push(await stepping(false)), moving.push(await stepping(true));
    report("a step with inertia over one without, on W2", Math.min(...moving) / Math.min(...still), 4);
    const whole = (inertia: boolean) => best(() => simulate(swingingQuarterCircle(mesh, inertia)));
    console.log(
      `     the whole run, with its error estimate: ${(await whole(true) / await whole(false)).toPrecision(2)} times`,
    );
    report("ten modes of W3, in seconds of CPU", await best(() => modes(vibratingGrid({ degree: 4, points: 5 }))), 2.1);
  },
};

if (import.meta.main) { for (const name of Deno.args.length > 0 ? Deno.args : Object.keys(PARTS)) await PARTS[name](); }
