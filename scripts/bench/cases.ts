/** Everything that the benchmark times, by name. */
import { simulateWith } from "../../lib/analysis/simulate.ts";
import {
  bands,
  modes,
  type Obstacle,
  readNet,
  readTable,
  type Result,
  save3mf,
  type SimulateOptions,
} from "../../mod.ts";
import { arch } from "../paper/models/arch.ts";
import { lissajous } from "../paper/models/lissajous.ts";
import { spivak } from "../paper/models/spivak.ts";
import { crimpedBraid, crimpedStent, crushedKelvin, crushedOctet, flowDiverter, narrowBraid } from "./contact.ts";
import { ballOnNet, delivery, meshedVessel, pulsingVessel } from "./delivery.ts";
import { swingingQuarterCircle, vibratingGrid } from "../verify/dynamics.ts";
import { foldingBox, warmedFoam } from "./heat.ts";
import { bodyCentred, kelvinFoam, pressedLattice, type Question, spring } from "./large.ts";
import { buckledOctet, hotLattice, swing, SWUNG, toggles } from "./motion.ts";
import { octetBands } from "./waves.ts";
import { grid, type Mesh, quarterCircle, W1, W2, W3, type Workload } from "./workloads.ts";
import { crimpedNitinol, expandedSteel } from "./yield.ts";

/** What a run tells, once it has been timed. */
export interface Outcome {
  /** The relative error against the known answer, if there is one. */
  error?: number;
  iterations?: number;
  factorisations?: number;
}

export interface Case {
  /** The degree and points, for the report, if they are given. */
  mesh?: Mesh;
  /** Writes its input files, in another process than the one that is timed. */
  prepare?(folder: string): Promise<void>;
  /** All that is timed. */
  run(folder: string): Promise<() => Outcome>;
  /** The largest error that passes. */
  tolerance?: number;
  /** It is run once, in a fresh process. */
  once?: boolean;
}

const mesh = (degree: number, points: number): Mesh => ({ degree, points });
const PAPER = { formulation: "displacement", integrator: "trapezoidal", dt: 1e-3 } as const;

/** The `plain` algorithm makes a new factorisation at every iteration, and has no predictor. */
const solve = (options: SimulateOptions, plain = false) => simulateWith({ ...options, onWarning() {} }, { plain });

const outcomeOf = ({ stats: { iterations, factorisations } }: Result, error?: number): Outcome => (
  { error, iterations, factorisations }
);

function sized<M extends Mesh | undefined>(
  given: M,
  build: (mesh: M) => SimulateOptions,
  { expected, plain, once }: { expected?: Workload["expected"]; plain?: boolean; once?: boolean } = {},
): Case {
  const errorOf = (result: Result) => {
    const gaps = expected && result.displacement(expected.at, expected.t).map((u, k) => u - expected.displacement[k]);
    return gaps && Math.hypot(...gaps) / Math.hypot(...expected.displacement);
  };
  const run = () => solve(build(given), plain).then((result) => () => outcomeOf(result, errorOf(result)));
  return { mesh: given, run, tolerance: expected?.tolerance, once };
}

/** A workload in both formulations, each on a mesh that meets its tolerance; with the plain algorithm; and with no mesh. */
function variants(name: string, { build, expected }: Workload, mixed: Mesh, displacement: Mesh): Record<string, Case> {
  const free = () => ({ ...build(), dt: undefined, accuracy: expected.tolerance });
  return {
    [name]: sized(mixed, build, { expected }),
    [`${name}, accuracy`]: sized(undefined, free, { expected }),
    [`${name}, plain`]: sized(mixed, build, { expected, plain: true }),
    [`${name}, displacement`]: sized(displacement, (m) => ({ ...build(m), formulation: "displacement" }), { expected }),
  };
}

function paper(name: string, given: Mesh, model: (mesh: Mesh) => SimulateOptions): Record<string, Case> {
  const build = (m: Mesh) => ({ ...model(m), ...PAPER });
  return {
    [name]: sized(given, build),
    [`${name}, plain`]: sized(given, build, { plain: true }),
  };
}

/** A workload with defaults. Its answer is timed too, and held against the `known` one. */
function asked(build: () => Question, known?: number, tolerance = 2e-4): Case {
  const run = async () => {
    const { options, answer } = build(), result = await solve(options), found = answer(result);
    return () => outcomeOf(result, known && Math.abs(found / known - 1));
  };
  return { run, tolerance: known && tolerance, once: true };
}

/** Reading a file that `write` makes. `count` tells how many things were read. */
function reading(
  file: string,
  write: (path: string) => Promise<void>,
  count: (path: string) => Promise<number>,
  all: number,
): Case {
  return {
    prepare: (folder) => write(`${folder}/${file}`),
    run: (folder) => count(`${folder}/${file}`).then((found) => () => ({ error: Math.abs(found / all - 1) })),
    tolerance: 0,
    once: true,
  };
}

function writeTable(path: string): Promise<void> {
  const row = (i: number) =>
    `${(i / 100).toFixed(2)},${(1e3 * Math.exp(-i / 3e5)).toFixed(4)},${Math.sin(i).toFixed(6)}\n`;
  return Deno.writeTextFile(
    path,
    "Time (s),Stress (MPa),Strain\n" + Array.from({ length: 1e6 }, (_, i) => row(i)).join(""),
  );
}

/** The steps of W2 with a density. The run is stopped after the last, before it estimates its error. */
function stepping(inertia: boolean): Case {
  return sized(mesh(8, 10), (m) => {
    const stop = new AbortController(), options = swingingQuarterCircle(m, inertia);
    return { ...options, signal: stop.signal, onProgress: ({ fraction }) => void (fraction === 1 && stop.abort()) };
  });
}

/** W8 to an accuracy. As in the tests, its true error may be three times its estimate. */
function swinging(accuracy: number): Case {
  const run = async () => {
    const result = await solve(swing(accuracy)), tip = result.displacement(result.beams[0].end);
    return () => outcomeOf(result, Math.hypot(...tip.map((u, k) => u - SWUNG[k])) / Math.hypot(...SWUNG));
  };
  return { run, tolerance: 3 * accuracy };
}

/** Both stages of a stent's delivery into a vessel, whose reading is timed too. */
function delivered(vessel: () => Obstacle | Promise<Obstacle>): Case {
  const run = async () => {
    const [crimping, deploying] = delivery(await vessel());
    const result = await solve({ ...deploying, from: await solve(crimping) });
    return () => outcomeOf(result);
  };
  return { run, once: true };
}

const STRUT = mesh(4, 5);

export const CASES: Record<string, Case> = {
  ...variants("W1", W1, mesh(8, 18), mesh(10, 30)),
  ...variants("W2", W2, mesh(8, 10), mesh(8, 16)),
  ...variants("W3", W3, STRUT, mesh(6, 7)),
  "W3, corner": sized(STRUT, (m) => grid(m, 20, "corner")),
  "70 x 70": sized(STRUT, (m) => grid(m, 70), { once: true }),
  "W4": asked(kelvinFoam, 1105.319),
  "Foam, warmed evenly": sized(undefined, () => warmedFoam(false), { once: true }),
  "Foam, in a bath": sized(undefined, () => warmedFoam(true), { once: true }),
  "Box": sized(undefined, foldingBox, { once: true }),
  "W5": asked(() => spring(100), 0.4730404),
  "W5, 10 x cycles": asked(() => spring(1000)),
  "W6": asked(() => pressedLattice(18), 778.071),
  "W7": asked(() => pressedLattice(24)),
  "W8": swinging(1e-3),
  "W8, to 1e-5": swinging(1e-5),
  "W9": asked(hotLattice, 0.43818, 1e-3),
  "Octet block": sized(undefined, buckledOctet, { once: true }),
  "Toggles, 3": sized(undefined, () => toggles(3), { once: true }),
  "Toggles, 30": sized(undefined, () => toggles(30), { once: true }),
  "Steps with inertia": stepping(true),
  "Steps without inertia": stepping(false),
  "Modes": { mesh: STRUT, run: () => modes(vibratingGrid(STRUT)).then(() => () => ({})) },
  "Bands": { run: () => bands(octetBands()).then(() => () => ({})), once: true },
  "Contact, stent": sized(undefined, crimpedStent, { once: true }),
  "Braid, smooth": sized(undefined, () => crimpedBraid(), { once: true }),
  "Braid, rough": sized(undefined, () => crimpedBraid(0.1), { once: true }),
  "Crossings": sized(undefined, () => narrowBraid(1), { once: true }),
  "Crossings, 10 x": sized(undefined, () => narrowBraid(10), { once: true }),
  "Steel stent": sized(undefined, expandedSteel, { once: true }),
  "Nitinol stent": sized(undefined, crimpedNitinol, { once: true }),
  "Delivery, wall": delivered(pulsingVessel),
  "Delivery, mesh": delivered(meshedVessel),
  "Ball": sized(undefined, ballOnNet, { once: true }),
  "W10": sized(undefined, crushedOctet, { once: true }),
  "W11": sized(undefined, flowDiverter, { once: true }),
  "Contact, foam": sized(undefined, crushedKelvin, { once: true }),
  ...paper("Arch", mesh(6, 50), arch),
  ...paper("Spivak", mesh(8, 100), spivak),
  ...paper("Lissajous", mesh(8, 100), lissajous),
  "base": sized(mesh(8, 30), (m) => quarterCircle(m, 1000, 3)),
  "10 x points": sized(mesh(8, 300), (m) => quarterCircle(m, 1000, 3)),
  "10 x branches": sized(mesh(8, 30), (m) => quarterCircle(m, 1000, 30)),
  "10 x steps": sized(mesh(8, 30), (m) => quarterCircle(m, 10000, 3)),
  "Read a table": reading("long.csv", writeTable, async (path) => (await readTable(path)).column(0).length, 1e6),
  "Read a 3MF": reading(
    "lattice.3mf",
    (path) => save3mf(bodyCentred(24).beams.slice(0, 1e5), path, { unit: "mm" }),
    async (path) => (await readNet(path, { material: bodyCentred(1).beams[0].material, onWarning() {} })).beams.length,
    1e5,
  ),
};
