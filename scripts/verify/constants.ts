/**
 * Halves and doubles each tuned constant of the solver's loops in a copy of the library, and runs the reference cases
 * that it can bear on. It prints each change with which one misses its `accuracy`. Arguments choose files by their names.
 */
import { cpSync, readdirSync } from "node:fs";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("../../", import.meta.url)), CASES = "scripts/verify/reference-cases.ts";
const FOLDERS = ["adaptivity", "linear", "stepping", "stability", "newton"];

/** The groups of cases for a file, by the first pattern that its path has. */
const GROUPS: [RegExp, string[]][] = [
  [/contact/, ["contact"]],
  [/linear|vibration|path|buckling|arc-length/, ["linear"]],
  [/descent|damp|unstable-mode|leap/, ["snaps"]],
  [/stability/, ["snaps", "linear"]],
  [/./, ["smooth", "snaps", "contact", "inertia"]],
];

/** Names for places in a record, which are no parameters. */
const OFFSETS = /^(REST|RADIUS|CURVATURE|WIDTH)$/;

const SECONDS = 60;

async function faultsIn(copy: string, groups: string[]): Promise<string> {
  const args = ["run", "-A", "--no-check", "--no-lock", CASES, ...groups], signal = AbortSignal.timeout(1e3 * SECONDS);
  const { stdout, success } = await new Deno.Command(Deno.execPath(), { args, cwd: copy, signal }).output();
  return new TextDecoder().decode(stdout).trim() || (success ? "" : `it failed, or took over ${SECONDS} s`);
}

/** The numbers among the declarations of a file's constants, and where each stands. */
function constantsIn(source: string) {
  return [...source.matchAll(/^(?:export )?const [A-Z_]+ =[^;]*;/gm)].flatMap(({ 0: line, index }) =>
    [...line.matchAll(/(?<=\b([A-Z_]+) = )[\d._e-]+(?: \/ \d+)?(?=[,;])/g)].map((own) => (
      { name: own[1], text: own[0], at: index + own.index }
    ))
  ).filter(({ name }) => !OFFSETS.test(name));
}

const copy = await Deno.makeTempDir({ prefix: "viscobeam-" });
let count = 0, missed = 0;
try {
  for (const entry of ["lib", "mod.ts", CASES]) cpSync(ROOT + entry, `${copy}/${entry}`, { recursive: true });
  const files = FOLDERS.flatMap((folder) =>
    readdirSync(`${copy}/lib/solver/${folder}`, { recursive: true }).map((name) => `${folder}/${name}`)
  ).filter((file) => file.endsWith(".ts") && (Deno.args.length === 0 || Deno.args.some((part) => file.includes(part))));
  for (const file of files) {
    const path = `${copy}/lib/solver/${file}`, source = await Deno.readTextFile(path);
    for (const { name, text, at } of constantsIn(source)) {
      count++;
      for (const factor of [0.5, 2]) {
        // A count stays a whole number.
        const changed = /^[\d_]+$/.test(text) ? `Math.ceil(${factor} * ${text})` : `${factor} * ${text}`;
        await Deno.writeTextFile(path, source.slice(0, at) + changed + source.slice(at + text.length));
        const faults = await faultsIn(copy, GROUPS.find(([pattern]) => pattern.test(file))![1]);
        if (faults) missed++, console.log(`${file}, ${name} = ${changed}: ${faults}`);
      }
    }
    await Deno.writeTextFile(path, source);
  }
} finally {
  await Deno.remove(copy, { recursive: true });
}
console.log(
  `${count} constants were halved and doubled, and ${missed} of those changes made a case miss its accuracy.`,
);
Deno.exit(missed > 0 ? 1 : 0);
