/** What test a table holds, and in which columns. */
import { oneOf, show } from "../../math/check.ts";
import { plainName, quantities, type Quantity, testAmong, type TestKind } from "../../model/tables/meaning.ts";
import { describeColumns, Table } from "../../model/tables/table.ts";
import { radiansPerSecond } from "../../model/tables/units.ts";

/** What the headings of a table may leave unsaid. */
export interface DataOptions {
  /**
   * The test, with its columns in their order where they have no names: "relaxation" (time, modulus), "creep" (time,
   * compliance), "dynamic" (frequency, storage modulus, loss modulus) or "raw" (time, strain, stress).
   */
  kind?: "relaxation" | "creep" | "dynamic" | "raw";
  /** The unit of the frequencies. */
  frequency?: "Hz" | "rad/s";
  /** The frequency of a temperature ramp, in hertz, if its file does not state it. */
  hertz?: number;
  /** Whether the data are Young's or shear moduli. By default the headings tell, or else the rest of the file. */
  modulus?: "young" | "shear";
}

/** For each column of a test, the quantities that can serve, the best first. */
const WANTED: Record<TestKind, Quantity[][]> = {
  relaxation: [["time"], ["modulus"]],
  creep: [["time"], ["compliance", "modulus"]],
  dynamic: [["frequency"], ["storage"], ["loss", "tanDelta"]],
  raw: [["time"], ["strain"], ["stress"]],
};

function refuse(what: string, table: Table, problem: string): never {
  throw new RangeError(
    `${what}: ${problem} among the columns ${describeColumns(table)}. Choose columns with table.select, and say ` +
      'what they hold with kind: "relaxation" (time, modulus), "creep" (time, compliance), "dynamic" (frequency, ' +
      'storage, loss) or "raw" (time, strain, stress)',
  );
}

const isAllZero = ({ rows }: Table, j: number) => rows.every((row) => row[j] === 0);

/** The sizes of a quantity in the first block, or none if the table lacks it. */
function sizesOf(table: Table, quantity: Quantity): number[] {
  const found = quantities(table).flatMap((one, j) => one === quantity ? [j] : []);
  return found.length === 0 ? [] : table.blocks[0].column(preferred(table, "raw", quantity, found)[0]).map(Math.abs);
}

const largest = (sizes: readonly number[]) => sizes.reduce((a, b) => Math.max(a, b), 0);

/** By what share of their peak some sizes vary, after a first one of 0. */
function spreadOf(sizes: readonly number[]): number {
  return 1 - sizes.slice(sizes[0] === 0 ? 1 : 0).reduce((a, b) => Math.min(a, b), Infinity) / largest(sizes) || 0;
}

/** The spread within which a load counts as held from the second row on. */
const HELD = 0.02;

/**
 * Whether a record begins before its load is on. The instrument's own stress / strain is then no material curve. One
 * row of zeros before the full load shows nothing of the loading.
 */
function showsLoading(table: Table): boolean {
  const both = [sizesOf(table, "strain"), sizesOf(table, "stress")];
  const isStep = both.every(([first]) => first === 0) && both.some((sizes) => spreadOf(sizes) < HELD);
  return !isStep && both.every((sizes) => sizes[0] < largest(sizes) / 2);
}

/** The test that the strain and the stress show: the one that is held varies far less than the other. */
function testByLoad(table: Table): "creep" | "relaxation" | undefined {
  const [strain, stress] = [sizesOf(table, "strain"), sizesOf(table, "stress")];
  if (largest(strain) === 0 || largest(stress) === 0) return undefined;
  if (spreadOf(stress) < spreadOf(strain) / 5) return "creep";
  if (spreadOf(strain) < spreadOf(stress) / 5) return "relaxation";
}

/** Of a table with a modulus and a compliance: the test that a constant load, or else the title of its step, shows. */
function testBySigns(table: Table): "creep" | "relaxation" | undefined {
  const only = (creep: boolean, relaxation: boolean) =>
    creep === relaxation ? undefined : creep ? "creep" : "relaxation";
  const isHeld = (sizes: number[]) => largest(sizes) > 0 && spreadOf(sizes) < HELD;
  const byWords = (texts: readonly string[]) =>
    only(texts.some((text) => /creep|kriech/i.test(text)), texts.some((text) => /relax/i.test(text)));
  return only(isHeld(sizesOf(table, "stress")), isHeld(sizesOf(table, "strain"))) ??
    byWords(table.blocks[0].comments.slice(-3));
}

/** The kind of test in a table. */
export function kindOf(what: string, table: Table, given: DataOptions): TestKind {
  if (!(table instanceof Table)) throw new TypeError(`${what} takes a table from readTable, got ${show(table)}`);
  if (typeof given.frequency === "number") {
    throw new TypeError(
      `${what}: frequency is a unit, "Hz" or "rad/s", got ${given.frequency}. For a temperature ramp write hertz: ${given.frequency}`,
    );
  }
  if (given.frequency !== undefined) oneOf(`${what}: frequency`, given.frequency, ["Hz", "rad/s"]);
  if (table.rows.length < 2) throw new RangeError(`${what} needs at least 2 rows, got ${table.rows.length}`);
  if (given.kind !== undefined) return oneOf(`${what}: kind`, given.kind, Object.keys(WANTED) as TestKind[]);
  if (given.hertz !== undefined) return "dynamic";
  // An export with all its columns has zeros in those of other tests.
  const kinds = quantities(table).filter((kind, j) =>
    /^(time|strain|stress)$/.test(kind ?? "") || !isAllZero(table, j)
  );
  const has = (quantity: Quantity) => kinds.includes(quantity);
  const labels = Object.keys(table.labels), patchy = quantities({ columns: labels, units: labels.map(() => "") });
  const inFile = (quantity: Quantity) => has(quantity) || patchy.includes(quantity);
  if (has("storage") || has("frequency") && !has("time")) return "dynamic";
  if (has("strain") && has("stress") && (testAmong(kinds) === "raw" || showsLoading(table))) return "raw";
  if (has("compliance") || has("modulus")) {
    // Instruments print stress / strain and its inverse in either test, but each is a material curve in only one.
    const shown = testByLoad(table) ?? (inFile("compliance") && inFile("modulus") ? testBySigns(table) : undefined);
    if (shown === "creep" || shown && has("modulus")) return shown;
    if (shown && has("strain") && has("stress")) return "raw";
    if (shown) {
      throw new RangeError(
        `${what}: the test is one of relaxation, but its modulus has text or gaps. Give readTable { missing: "skip" }`,
      );
    }
  }
  if (has("compliance") && has("modulus")) refuse(what, table, "there are both a modulus and a compliance");
  if (has("compliance") || table.columns.some((name) => /creep|kriech/i.test(name))) return "creep";
  if (has("modulus")) return "relaxation";
  // Of the curves that two bare columns can be, only a relaxation modulus falls.
  const [first, last] = [table.rows[0], table.rows.at(-1)!], bare = table.columns.join("") === "" && first.length === 2;
  if (bare && first[0] < last[0] && first[1] > last[1]) return "relaxation";
  return refuse(what, table, "cannot tell the kind of test");
}

/** Of several columns with one quantity, those that an instrument's export means for this test. */
function preferred(table: Table, kind: TestKind, quantity: Quantity, found: number[]): number[] {
  const name = (j: number) => plainName(table.columns[j]);
  const where = (test: (j: number) => boolean) => found.some(test) ? found.filter(test) : found;
  // A shear rate in 1/s or a velocity in rad/s has the unit of a frequency, but not its name.
  const byName = quantities({ columns: table.columns, units: table.units.map(() => "") });
  found = where((j) => !isAllZero(table, j));
  if (quantity !== "time" || found.some((j) => /time|zeit/.test(name(j)))) found = where((j) => byName[j] === quantity);
  // A curve counts time from the start of its step, while a history needs a clock that runs through all steps.
  const isStepTime = (j: number) => /step|interval|decay|segment|relax|creep|abschnitt/.test(name(j));
  const runsOn = (j: number) => table.rows.every((row, i) => i === 0 || row[j] >= table.rows[i - 1][j]);
  if (quantity === "time" && kind === "raw") found = where(runsOn);
  if (quantity === "time") return where(isStepTime);
  if (quantity === "strain" || quantity === "stress") return where((j) => !/\b(true|step)\b/.test(name(j)));
  if (quantity === "modulus" || quantity === "compliance") return where((j) => name(j).includes(kind.slice(0, 5)));
  if (quantity !== "frequency") return found;
  found = where((j) => table.rows.some((row) => row[j] !== 0 && row[j] !== table.rows.at(-1)![j]));
  found = where((j) => radiansPerSecond(table.units[j]) !== undefined);
  const angular = (j: number) => table.rows.at(-1)![j] * (radiansPerSecond(table.units[j]) ?? NaN);
  return found.every((j) => Math.abs(angular(j) / angular(found[0]) - 1) < 0.01) ? found.slice(0, 1) : found;
}

/** The columns of a test, in the order of `kind`. Columns that say nothing of themselves fill the gaps in their order. */
export function columnsOf(what: string, table: Table, kind: TestKind): { index: number; quantity?: Quantity }[] {
  // A unit of stress alone does not tell storage from loss, nor a stress from a modulus.
  const isVague = (j: number) => kind === "dynamic" || kind === "raw" && !/modul/i.test(table.columns[j]);
  const kinds = quantities(table).map((quantity, j) => quantity === "modulus" && isVague(j) ? undefined : quantity);
  const all = [...kinds.keys()], wanted = WANTED[kind];
  const found = wanted.map((choices) => {
    const quantity = choices.find((choice) => all.some((j) => kinds[j] === choice && !isAllZero(table, j))) ??
      choices.find((choice) => kinds.includes(choice));
    if (!quantity) return undefined;
    const named = preferred(table, kind, quantity, all.filter((j) => kinds[j] === quantity));
    if (named.length > 1 && choices[0] !== "loss") refuse(what, table, `there is more than one ${quantity}`);
    return named[0];
  });
  const isOther = (j: number) => /^(log|lg|ln)|strain|stress$|force|torque|complex/.test(plainName(table.columns[j]));
  const spare = all.filter((j) => !kinds[j] && !isOther(j)), gaps = found.filter((j) => j === undefined).length;
  return found.flatMap((j, k) => {
    const index = j ?? (spare.length <= gaps ? spare.shift() : undefined);
    if (index === undefined && wanted[k][0] !== "loss") refuse(what, table, `found no ${wanted[k][0]}`);
    return index === undefined ? [] : [{ index, quantity: kinds[index] }];
  });
}

/** The columns that may hold the specimen's temperature. */
export function temperatureColumns(table: Table): number[] {
  const found = quantities(table).flatMap((quantity, j) => quantity === "temperature" ? [j] : []);
  const matching = (pattern: RegExp) => found.filter((j) => pattern.test(plainName(table.columns[j])));
  const others = matching(/\bset|target|program|furnace|oven|ambient|room|soll|\bref|command|^t ?(r|ref|set)$/);
  const own = found.filter((j) => !others.includes(j)), specimen = matching(/sample|specimen|probe|^t ?s$/);
  return [specimen.filter((j) => own.includes(j)), own].find(({ length }) => length > 0) ?? found;
}
