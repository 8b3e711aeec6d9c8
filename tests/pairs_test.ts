/** Goes through the table of docs/combinations.md: each pair of features works, or is refused by name. */
import assert from "node:assert/strict";
import { bands, buckling, followPath, frequencyResponse, loadResult, modes } from "../mod.ts";
import { accuracyOf, apart, DURATION, FEATURES, frameWith, solve } from "./features.ts";
import { inFolder } from "./folder.ts";
import { otherWarnings, run } from "./structures.ts";
import { testIn } from "./tiers.ts";

const quiet = { onWarning() {} };
const timeless = (items) => items.map(({ history: _, ...item }) => item);

/** What else can be done with a model. Each gives a list of vectors, and a feature must change that or be refused. */
const ANALYSES = {
  async "stages and saving"({ options, motionOf }) {
    const first = await solve({ ...options, duration: 1.25 });
    let from;
    await inFolder(async (folder) => {
      await first.save(`${folder}/first.vbeam`);
      from = await loadResult(`${folder}/first.vbeam`);
    });
    return motionOf(await run({ from, duration: DURATION - 1.25 }));
  },
  async followPath({ options, places }, from) {
    const loads = timeless(options.loads).map((load, i) =>
      i > 0 ? load : { ...load, force: load.force.map((x) => 0.9 * x) }
    );
    const path = await followPath({ from, loads, ...quiet });
    return places.map((at) => path.displacement(at));
  },
  async buckling({ options: { duration: _, instability: __, loads, supports, periodic, ...rest }, places }) {
    const given = {
      loads: timeless(loads),
      supports: timeless(supports),
      // Without it, no imposed strain would stress the frame.
      springs: [...rest.springs, { at: places[1], stiffness: 30 }],
      ...periodic && { periodic: timeless([periodic])[0] },
    };
    return [(await buckling({ ...rest, ...given, ...quiet })).factors];
  },
  modes: async (_, from) => [(await modes({ from, count: 2, accuracy: 1e-4, ...quiet })).frequencies],
  async frequencyResponse({ places }, from) {
    const loads = [{ at: places[1], force: [0, 1, 1] }];
    const response = await frequencyResponse({ from, loads, frequencies: [1], accuracy: 1e-3, ...quiet });
    return [response.displacement(places[1])[0].real];
  },
  async bands(_, from) {
    const found = await bands({ from, waveVectors: [[1, 0, 0]], count: 2, accuracy: 1e-3, ...quiet });
    return found.frequencies;
  },
};

/** The page's table, as the verdict on two names. A row's cells are for the rows before it, by their numbers. */
const page = await Deno.readTextFile(new URL("../docs/combinations.md", import.meta.url));
const rows = [...page.matchAll(/^\| *\d+ *\| *`?([^|`]+?)`? *\|(.*)\|$/gm)].map(([, name, cells]) => (
  { name: name[0].toLowerCase() + name.slice(1), cells: cells.split("|").map((cell) => cell.trim()) }
));
const names = Object.keys(FEATURES), runs = new Map();

function solved(features) {
  const model = frameWith(features), key = features.join();
  if (!runs.has(key)) {
    runs.set(key, solve(model.options).then((result) => ({ model, result, u: model.motionOf(result) })));
  }
  return runs.get(key);
}

const assertRefused = (work, words, what) =>
  assert.rejects(work, (error) => {
    assert.ok(error instanceof RangeError || error instanceof TypeError, `${what}: ${error.stack}`);
    for (const word of words) assert.match(error.message, word, what);
    return true;
  }, what);

function assertActs(feature, found, without, what) {
  const change = apart(found, without);
  assert.ok(FEATURES[feature].same ? change < 1e-3 : change > 1e-4, `${what}: ${feature} changes it by ${change}`);
}

Deno.test("the table of pairs has every feature and analysis", () => {
  assert.deepEqual(rows.map(({ name }) => name), [...names, ...Object.keys(ANALYSES)]);
  for (const [i, { cells }] of rows.entries()) {
    assert.deepEqual(cells.map((cell) => /^(✓|no)$/.test(cell)), names.map((_, k) => k < i));
  }
});

/** The rows up to this one are quick. Each later one has pairs with contact. */
const QUICK = names.indexOf("obstacles");

for (const [i, second] of names.entries()) {
  testIn(i <= QUICK ? "quick" : "long")(
    `${second}: with each feature before it, both act or the pair is refused`,
    async () => {
      assertActs(second, (await solved([second])).u, (await solved([])).u, second);
      for (const [k, first] of names.slice(0, i).entries()) {
        const what = `${first} with ${second}`, both = solved([first, second]);
        if (rows[i].cells[k] === "no") {
          await assertRefused(both, [FEATURES[first].word, FEATURES[second].word], what);
          continue;
        }
        const { model, result, u } = await both;
        assert.deepEqual(otherWarnings(result.warnings), [], what);
        assert.ok(result.errorEstimate.total <= accuracyOf(model.options), what);
        assertActs(second, u, (await solved([first])).u, what);
        if (FEATURES[second].includes !== first) assertActs(first, u, (await solved([second])).u, what);
        runs.delete([first, second].join());
      }
    },
  );
}

for (const [i, [name, analyse]] of Object.entries(ANALYSES).entries()) {
  // Waves need a periodic cell, and so a run of their own for each feature.
  const needed = name === "bands" ? ["periodic cells"] : [];
  testIn(needed.length > 0 ? "long" : "quick")(`${name}: each feature acts on it, or is refused`, async () => {
    const answer = (features) =>
      solved(names.filter((own) => [...features, ...needed].includes(own)))
        .then(({ model, result }) => analyse(model, result));
    const plain = await answer([]);
    for (const [k, feature] of names.entries()) {
      const what = `${name} with ${feature}`;
      if (rows[names.length + i].cells[k] === "no") {
        await assertRefused(answer([feature]), [FEATURES[feature].word], what);
      } else if (needed.includes(feature)) continue;
      else if (i > 0) assertActs(feature, await answer([feature]), plain, what);
      else {
        const { model, u } = await solved([feature]);
        assert.ok(apart(u, await answer([feature])) <= 2 * accuracyOf(model.options), what);
      }
    }
  });
}
