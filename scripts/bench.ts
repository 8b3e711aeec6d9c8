/** `deno task bench`: times the workloads, holds them against the project's targets, and prints Markdown tables. */
import { calculix } from "./bench/calculix.ts";
import { CASES } from "./bench/cases.ts";
import { measure, type Measurement } from "./bench/measure.ts";
import { countOf, main, UsageError } from "./flags.ts";

/** A ratio that should be at most `limit`, or at least. It is missing if what it needs was not measured. */
type Target = [name: string, value: number, limit: number, least?: "at least"];

/** The most time that cases should take, in units of Y, and the most memory. */
const IN_YARDSTICKS = {
  "W1": 0.01,
  "W2": 0.5,
  "W3": 4,
  "W1, accuracy": 0.03,
  "W2, accuracy": 1.5,
  "W3, accuracy": 12,
  "W4": 80,
  "W5": 40,
  "W6": 400,
  "W7": 2500,
  "W8": 2,
  "W8, to 1e-5": 8,
  "W9": 150,
  "Octet block": 1500,
  "Modes": 40,
  "Bands": 100,
  "Contact, stent": 600,
  "Braid, smooth": 1200,
  "Braid, rough": 400,
  "Contact, foam": 2400,
  "Steel stent": 500,
  "Nitinol stent": 500,
  "Delivery, wall": 2000,
  "Ball": 600,
  "Box": 300,
  "W10": 1200,
  "W11": 2000,
  "Read a 3MF": 100,
};
const MEGABYTES = { "70 x 70": 1000, "W4": 400, "W6": 2000, "W7": 8000, "Read a table": 500 };

const round = (value: number) => String(Number(value.toPrecision(3)));
const time = (seconds: number) => seconds < 1 ? `${round(1000 * seconds)} ms` : `${round(seconds)} s`;
const row = (...cells: (string | number)[]) => console.log(`| ${cells.join(" | ")} |`);

function head(...cells: string[]): void {
  console.log();
  row(...cells);
  row(...cells.map(() => "---"));
}

/** The seconds that `deno task reproduce` takes. */
async function reproduce(): Promise<number> {
  const out = await Deno.makeTempDir(), began = performance.now();
  try {
    const args = ["run", "-A", import.meta.resolve("./reproduce.ts"), "--out", out];
    if (!(await new Deno.Command(Deno.execPath(), { args }).output()).success) throw new Error("`reproduce` failed");
    return (performance.now() - began) / 1000;
  } finally {
    await Deno.remove(out, { recursive: true });
  }
}

/** The seconds that a fresh process takes to import the library and make a first run. */
async function firstRun(): Promise<number> {
  const args = ["run", "-A", "--no-check", import.meta.resolve("./bench/first-run.ts")];
  return parseFloat(
    new TextDecoder().decode(
      (await new Deno.Command(Deno.execPath(), { args, env: { NO_COLOR: "1" } }).output()).stdout,
    ),
  );
}

/** What is timed as a whole program. */
const PROGRAMS: Record<string, () => Promise<number>> = { reproduce, "First run": firstRun };

/** The fastest of some rounds, which is the one that the machine's other work disturbed least. */
async function fastest(names: string[], rounds: number) {
  const measured: Record<string, Measurement> = {};
  let peer: Awaited<ReturnType<typeof calculix>>;
  const programs: Record<string, number> = {};
  for (let round = 1; round <= rounds; round++) {
    const next = await calculix();
    if (!peer || next!.step < peer.step) peer = next;
    for (const name of names) {
      console.error(`Round ${round} of ${rounds}: ${name}`);
      if (name in PROGRAMS) programs[name] = Math.min(programs[name] ?? Infinity, await PROGRAMS[name]());
      else {
        const latest = await measure(name);
        if (latest.seconds < (measured[name]?.seconds ?? Infinity)) measured[name] = latest;
      }
    }
  }
  return { peer, measured, programs };
}

function targets(measured: Record<string, Measurement>, yardstick: number, programs: Record<string, number>): Target[] {
  const of = (name: string) => measured[name]?.seconds ?? NaN;
  const all: Target[] = [
    ...Object.entries(IN_YARDSTICKS).map(([name, limit]): Target => [`${name} over Y`, of(name) / yardstick, limit]),
    ...Object.entries(MEGABYTES).map((
      [name, limit],
    ): Target => [`${name}, peak memory in MB`, measured[name]?.megabytes ?? NaN, limit]),
    ["Ten times the cycles over W5", of("W5, 10 x cycles") / of("W5"), 11],
    ["Steps with inertia over those without", of("Steps with inertia") / of("Steps without inertia"), 4],
    ["Read a table, in seconds", of("Read a table"), 3],
    ["`reproduce` over Y", programs.reproduce / yardstick, 500],
    ["First run, in seconds", programs["First run"] ?? NaN, 0.3],
    ["30 toggles over 3", of("Toggles, 30") / of("Toggles, 3"), 12],
    ["A meshed vessel over one with a wall", of("Delivery, mesh") / of("Delivery, wall"), 2],
    ["A foam in a bath over one warmed evenly", of("Foam, in a bath") / of("Foam, warmed evenly"), 3],
    ["Ten times the crossings", of("Crossings, 10 x") / of("Crossings"), 15],
    ...["Arch", "Spivak", "Lissajous"].map((
      name,
    ): Target => [`${name}: plain over tuned`, of(`${name}, plain`) / of(name), 5, "at least"]),
    ...["points", "branches", "steps"].map((
      name,
    ): Target => [`Ten times the ${name} over base`, of(`10 x ${name}`) / of("base"), 12]),
    ["70 x 70 over W3", of("70 x 70") / of("W3"), 45],
  ];
  return all.filter(([, value]) => !Number.isNaN(value));
}

await main({
  name: "deno task bench",
  summary: "Times Viscobeam, and CalculiX if `ccx` is installed. Exits with 1 if an answer misses its tolerance.",
  flags: {
    only: { value: "WORDS", help: "Run the cases whose names start with these, such as W1,W2,reproduce" },
    rounds: { value: "N", help: "Time everything, CalculiX too, N times in turn, and keep the fastest. By default 1" },
  },
}, async ({ flags }) => {
  const known = Object.keys({ ...CASES, ...PROGRAMS }),
    words = flags.only?.split(",").map((word) => word.trim()) ?? [""];
  const unknown = words.find((word) => !known.some((name) => name.startsWith(word)));
  if (unknown !== undefined) {
    throw new UsageError(`No case starts with "${unknown}". The cases are: ${known.join("; ")}`);
  }
  const chosen = known.filter((name) => words.some((word) => name.startsWith(word)));

  const { peer, measured, programs } = await fastest(chosen, countOf("--rounds", flags.rounds ?? "1"));
  console.log(
    peer
      ? `Y, one W2 step in CalculiX: ${time(peer.step)}, with an error of ${peer.error.toExponential(0)}`
      : "CalculiX (`ccx`) is not installed, so there is no yardstick Y",
  );
  let wrong = false;
  head("Case", "p, n", "Error", "Time", "First run", "Iterations", "Factorisations", "Peak MB");
  for (const [name, m] of Object.entries(measured)) {
    const { mesh, tolerance } = CASES[name];
    const missed = tolerance !== undefined && !(m.error! <= tolerance);
    const error = `${m.error?.toExponential(0) ?? ""}${missed ? " (too large)" : ""}`;
    wrong ||= missed;
    row(
      name,
      mesh ? `${mesh.degree}, ${mesh.points}` : "",
      error,
      time(m.seconds),
      time(m.coldSeconds),
      m.iterations ?? "",
      m.factorisations ?? "",
      Math.round(m.megabytes),
    );
  }
  for (const [name, seconds] of Object.entries(programs)) row(name, "", "", time(seconds), "", "", "", "");
  head("Target", "Measured", "Limit", "Met");
  for (const [name, value, limit, least] of targets(measured, peer?.step ?? NaN, programs)) {
    row(name, round(value), `${least ?? "at most"} ${limit}`, (least ? value >= limit : value <= limit) ? "yes" : "no");
  }
  return +wrong;
});
