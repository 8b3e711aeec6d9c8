/** `deno task reproduce`: the paper's figures, their data, and a page that checks its claims. */
import { resolve } from "node:path";
import { filePath, writeAtomic } from "../lib/io/write.ts";
import { runPool } from "../lib/study/pool.ts";
import { main, UsageError } from "./flags.ts";
import { failedRun } from "./paper/claims.ts";
import { type Outcome, reportPage, tally } from "./paper/report.ts";
import type { Findings } from "./paper/run.ts";
import { type Section, SECTIONS } from "./paper/sections.ts";

const FIGURES = SECTIONS.flatMap((section: Section) =>
  Object.entries(section.figures).map(([number, caption]) => ({ number: Number(number), caption, section }))
).sort((a, b) => a.number - b.number);

/** The figures that a list such as "3,7" or "1-4,12" names. */
function figuresIn(list: string): number[] {
  return list.split(",").flatMap((item) => {
    const [, from, to = from] = /^\s*(\d+)(?:-(\d+))?\s*$/.exec(item) ?? [], [first, last] = [Number(from), Number(to)];
    if (first >= 1 && first <= last && last <= FIGURES.length) {
      return FIGURES.slice(first - 1, last).map((f) => f.number);
    }
    throw new UsageError(`--only takes figure numbers from 1 to ${FIGURES.length}, such as 3,7 or 1-4, got "${item}"`);
  });
}

/** Rewrites the last line of a terminal. A log file gets nothing. */
function status(text: string): void {
  if (Deno.stdout.isTerminal()) Deno.stdout.writeSync(new TextEncoder().encode(`\r\x1b[K${text}`));
}

/** Runs the examples that hold these figures, longest first, and reports each as it ends. */
async function runExamples(wanted: typeof FIGURES, folder: string): Promise<Outcome[]> {
  const outcomes = [...Map.groupBy(wanted, ({ section }) => section)].map(([section, figures]): Outcome => (
    { section, figures: figures.map(({ number }) => number), claims: [] }
  ));
  const queue = outcomes.toSorted((a, b) => b.section.cost - a.section.cost), began = performance.now();
  const calls = queue.map(({ section, figures }) => [section.name, figures, folder]);
  const seconds = () => `${((performance.now() - began) / 1000).toFixed(1).padStart(5)} s`;
  let done = 0;
  const ticker = setInterval(() => status(`[${done}/${queue.length}] ${seconds()}`), 500);
  console.log(`Running ${queue.map(({ section }) => section.name).join(", ")}`);
  await runPool<Findings>(new URL("paper/run.ts", import.meta.url), "runSection", calls, {
    isolated: true,
    onSettled(settled, i) {
      const outcome = queue[i];
      status("");
      Object.assign(
        outcome,
        settled.ok ? settled.value : { claims: [failedRun(settled.error)], figures: [] },
      );
      const figures = outcome.figures.map((figure) => `Figure ${figure}`);
      console.log(
        `[${++done}/${queue.length}] ${seconds()}  ${outcome.section.title}: ${
          [...figures, tally([outcome]).text].join(", ")
        }`,
      );
      for (const { claim, ours, required, pass, remark = "" } of outcome.claims) {
        if (!pass) console.error(`FAILED  ${claim}: ${ours}, required ${required}. ${remark}`);
      }
    },
  }).finally(() => clearInterval(ticker));
  return outcomes;
}

await main({
  name: "deno task reproduce",
  summary: "Computes the paper's figures as SVG, PNG and CSV, and checks its claims in index.html.\n" +
    "Exits with 1 if a claim fails, and with 2 if a flag is wrong.",
  flags: {
    only: { value: "3,7", help: "Only these figures, and the claims of their examples; 1-4 is a range" },
    out: { value: "DIR", help: "Where to write; out by default" },
    list: { help: "List the figures, and compute nothing" },
  },
}, async ({ flags }) => {
  const only = flags.only === undefined ? undefined : figuresIn(flags.only);
  const wanted = FIGURES.filter(({ number }) => only?.includes(number) ?? true);
  if (flags.list) {
    for (const { number, caption, section } of wanted) {
      console.log(`${String(number).padStart(2)}  ${section.title}: ${caption.toLowerCase()}`);
    }
    return;
  }
  // A task runs in the root of the repository; a folder that the user names starts where the user is.
  const folder = flags.out === undefined
    ? resolve("out")
    : resolve(Deno.env.get("INIT_CWD") ?? "", filePath(flags.out));
  await Deno.mkdir(folder, { recursive: true });
  const outcomes = await runExamples(wanted, folder), { failed, text } = tally(outcomes);
  await writeAtomic(resolve(folder, "index.html"), reportPage(outcomes));
  console.log(`${text}. Open ${resolve(folder, "index.html")}`);
  return failed > 0 ? 1 : 0;
});
