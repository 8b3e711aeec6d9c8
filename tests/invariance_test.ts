/** Seeded mixtures of features, held against oracles that need no reference. A new feature joins in features.ts. */
import assert from "node:assert/strict";
import { obstacle } from "../mod.ts";
import { accuracyOf, apart, DURATION, FEATURES, frameWith, solve } from "./features.ts";
import { otherWarnings, run } from "./structures.ts";
import { uniform } from "./uniform.ts";
import { longTest, testIn } from "./tiers.ts";

/** The features that docs/combinations.md lets go with few others. Each has seeds of its own. */
const APART = ["periodic cells", "displacement formulation"];
const TOUCHING = ["obstacles", "friction", "beam contact"], YIELDING = ["yield", "superelasticity"];

/** These only lead, so that the mixtures of the other seeds stay as they are. */
const LEADING = [
  "actuation",
  "conduction",
  "follower line loads",
  "magnets",
  "walls and free obstacles",
  "cables",
  "solid joints",
];

/** The seeds whose mixtures are slow. */
const SLOW = [5, 8, 11, 14, 15, 17, 19, 24];

/** Each solves the model in another way, or gives nothing if that way is not for it. */
const ORACLES = {
  "other axes": ({ viewed, random, features }) => {
    // A periodic row lies along a global axis.
    const spin = [0, 1, 2].map((k) => k > 0 && features.includes("periodic cells") ? 0 : 2 * random());
    return viewed({ spin, shift: spin.map(() => 50 * random()) });
  },
  "other units": ({ viewed, random }) => viewed({ units: [0, 1, 2].map(() => 10 ** (6 * random())) }),
  "reversed beams in two pieces": ({ viewed }) => viewed({ reversed: true, cut: true }),
  async "two stages"({ model, random }) {
    const duration = 1 + 0.7 * random(), from = await solve({ ...model.options, duration });
    return model.motionOf(await run({ from, duration: DURATION - duration }));
  },
  async "a stop"({ model }) {
    const stop = new AbortController(), onProgress = ({ t }) => t > 0.7 && stop.abort();
    const from = await solve({ ...model.options, signal: stop.signal, onProgress });
    assert.ok(from.stopped);
    return model.motionOf(await run({ from }));
  },
  async "a tenth of the accuracy"({ model: { options, motionOf } }) {
    return !options.inertia && motionOf(await run({ ...options, accuracy: accuracyOf(options) / 10 }));
  },
  async "an obstacle that nothing touches"({ model: { options, motionOf }, features }) {
    if (options.obstacles || features.some((name) => [...APART, "cables"].includes(name))) return;
    const far = obstacle.sphere({ center: [0, 5, 5], radius: 1, side: "outside" });
    return motionOf(await solve({ ...options, obstacles: [far], accuracy: accuracyOf(options) }));
  },
};

const names = Object.keys(FEATURES), oracles = Object.entries(ORACLES);

for (const [index, leading] of names.entries()) {
  const seed = index + 1,
    random = uniform(104729 * seed),
    pick = (list) => list[Math.floor((random() + 1) / 2 * list.length)];
  // A part that bounces is sensitive to its past, and has no one answer. Friction with yield is left to the test of pairs, for its cost.
  const refused = APART.includes(leading)
    ? [...TOUCHING, "layers"]
    : ["inertia", "cables", "walls and free obstacles"].includes(leading)
    ? TOUCHING
    : YIELDING.includes(leading)
    ? ["friction"]
    : leading === "conduction"
    ? ["heat", "friction"]
    : [];
  const others = names.filter((name) => ![...APART, "inertia", ...YIELDING, ...LEADING, ...refused].includes(name));
  const chosen = [leading, pick(others), pick(others), pick(others)],
    features = names.filter((name) => chosen.includes(name));

  testIn(SLOW.includes(seed) ? "long" : "quick")(
    `seed ${seed}, with ${features.join(", ")}: the answer does not depend on how it is asked for`,
    async () => {
      const model = frameWith(features, seed), result = await solve(model.options), motion = model.motionOf(result);
      assert.deepEqual(otherWarnings(result.warnings), []);
      async function viewed(view) {
        const other = frameWith(features, seed, view);
        return other.motionOf(await solve(other.options));
      }
      // The oracles take turns, three to a seed.
      for (const k of [0, 2, 4]) {
        const [name, oracle] = oracles[(seed + k) % oracles.length],
          other = await oracle({ model, features, random, viewed });
        const gap = other ? apart(motion, other) : 0;
        assert.ok(gap <= 2 * accuracyOf(model.options), `${name}: the motion differs by ${gap}`);
      }
    },
  );
}

Deno.test("a periodic cell with contact has the same answer in other units and pieces", async () => {
  const features = ["heat", "springs", "beam contact", "periodic cells"];
  const [own, other] = await Promise.all(
    [{}, { units: [1e3, 1e-2, 10], reversed: true, cut: true }].map(async (view) => {
      const { options, motionOf } = frameWith(features, 16, view);
      return motionOf(await solve(options));
    }),
  );
  assert.ok(apart(own, other) <= 2 * 5e-3, `the motion differs by ${apart(own, other)}`);
});

longTest("inertia changes no slow, stable run", async () => {
  for (const features of [["layers", "heat", "springs"], ["hinges", "follower loads", "line loads"], ["obstacles"]]) {
    const { options, motionOf } = frameWith(features, 5, { density: 1e-8 }),
      accuracy = Math.max(1e-3, accuracyOf(options));
    const [still, moving] = [await run(options), await run({ ...options, inertia: true, accuracy })];
    assert.ok(apart(motionOf(still), motionOf(moving)) <= 2 * accuracy, `${features}`);
    assert.deepEqual([moving.warnings, moving.instabilities], [[], []]);
  }
});

longTest("with yield or superelasticity, the true error is at most three times the estimate", async () => {
  for (const [seed, features] of [["heat", "yield"], ["line loads", "superelasticity"]].entries()) {
    const { options, motionOf } = frameWith(features, seed + 1);
    const [result, fine] = [await run({ ...options, accuracy: 2e-3 }), await run({ ...options, accuracy: 2e-4 })];
    assert.ok(apart(motionOf(fine), motionOf(result)) <= 3 * result.errorEstimate.total, `${features}`);
  }
});
