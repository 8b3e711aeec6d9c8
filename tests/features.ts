/**
 * A small frame to which any features can be added, and which can be told in other units, axes and pieces. The seeded
 * test of invariance and the test of all pairs build their models here, so a new feature joins both by one entry.
 */
import { createBeam, curve, net, obstacle, prony, section, superelastic } from "../mod.ts";
import { exp, turn } from "../lib/math/rotation.ts";
import { add, scale, subtract } from "../lib/math/vector.ts";
import { run } from "./structures.ts";
import { uniform } from "./uniform.ts";

export const DURATION = 2;

/** The side of the square section, the modulus that makes its EI 1, and how far the knee may sink before it touches. */
const SIDE = 0.03, MODULUS = 12 / SIDE ** 4, CLEARANCE = 0.04;

const THERMAL = { expansion: 2e-4, shift: { wlf: { reference: 20, c1: 2, c2: 80 } } };

/** Puts a floor under the knee. */
function addFloor({ options, knee, at, along }, friction) {
  const point = at(add(knee, [0, 0, -CLEARANCE - 0.1 - SIDE / 2]));
  const ball = obstacle.sphere({
    center: point,
    radius: Math.hypot(...along([0.1, 0, 0], "L")),
    side: "outside",
    friction,
  });
  options.obstacles = [ball];
}

/**
 * Each feature has the word by which an error must name it, and changes the model: `design` before the beams are made,
 * and `add` after. One that is the `same` problem, solved in another way, must not change the answer.
 */
export const FEATURES = {
  "layers": { word: /layer/, design: (plan) => plan.layered = true },
  "prestrain": { word: /prestrain/, design: (plan) => plan.prestrain = 0.01 },
  "heat": {
    word: /temperature/,
    design: (plan) => plan.thermal = THERMAL,
    add: ({ options, history }) => options.temperature = history([[0, 20], [1.4, 60]]),
  },
  "hinges": {
    word: /joint/,
    add({ options, first, second, elbow, at, along, unit }) {
      options.joints = [{ at: at(elbow), type: "hinge", axis: along([0.3, 1, 0]) }];
      options.springs.push({ at: first.far, to: second.near, rotational: 6 * unit("FL") });
    },
  },
  "links": {
    word: /link/,
    add({ options, knee, at }) {
      const handle = at(add(knee, [0.1, 0.04, 0.05]));
      [options.links, options.loads[0].at] = [[[at(knee), handle]], handle];
    },
  },
  "springs": {
    word: /spring/,
    add: ({ options, knee, at, unit }) => options.springs.push({ at: at(knee), stiffness: 4 * unit("F/L") }),
  },
  "masses": {
    word: /mass/,
    add({ options, knee, at, along, unit, ramp }) {
      options.masses = [{ at: at(knee), mass: 0.02 * unit("M") }];
      options.loads.push({ gravity: along([1, -2, -3], "L/TT"), history: ramp });
    },
  },
  "follower loads": {
    word: /follower/,
    add: ({ options, knee, at, along, ramp }) =>
      options.loads.push({ at: at(knee), force: along([-0.6, 0.1, 0], "F"), follower: true, history: ramp }),
  },
  "line loads": {
    word: /along/,
    add: ({ options, second, along, ramp }) =>
      options.loads.push({ along: second.pieces, force: along([0, 0.6, -0.3], "F/L"), history: ramp }),
  },
  "moved supports": {
    word: /support/,
    add({ options, knee, at, along, beam, ramp }) {
      const anchor = add(knee, [-0.2, 0.5, 0.03]),
        moved = { move: along([0.002, 0, -0.03], "L"), rotate: along([0.1, 0, 0.02]) };
      options.beams.push(...beam(anchor, knee, [0.01, 0.01]).pieces);
      options.supports.push({ at: at(anchor), fix: "all", ...moved, history: ramp });
    },
  },
  "snaps": {
    word: /instability/,
    add({ options, knee, at, beam }) {
      const feet = [-1, 1].map((side) => add(knee, [0.02, 0.35 * side, -0.025]));
      options.beams.push(...feet.flatMap((foot) => beam(foot, knee, [0.025, 0.009]).pieces));
      options.supports.push({ at: feet.map(at), fix: "all" });
      options.instability = "follow";
    },
  },
  "obstacles": { word: /obstacle|contact/, add: (model) => model.options.obstacles ?? addFloor(model, 0) },
  "friction": { word: /obstacle|contact/, includes: "obstacles", add: (model) => addFloor(model, 0.3) },
  "beam contact": {
    word: /contact/,
    add({ options, knee, at, beam }) {
      const [from, to] = [-0.12, 0.08].map((y) => add(scale(knee, 0.75), [0, y, -SIDE / 2 - CLEARANCE / 3]));
      options.beams.push(...beam(from, to, [0.02, 0.008]).pieces);
      options.supports.push({ at: at(from), fix: "all" });
      options.contact = true;
    },
  },
  "inertia": { word: /inertia/, add: ({ options }) => Object.assign(options, { inertia: true, accuracy: 2e-2 }) },
  "periodic cells": {
    word: /periodic/,
    add({ options, tip, knee, at, along, ramp }) {
      const strain = [[-0.005, null, null], [null, null, null], [null, null, null]];
      options.periodic = { vectors: [along(tip, "L")], strain, history: ramp };
      // A smooth obstacle must repeat as the cell does.
      if (options.obstacles?.[0].friction !== 0) return;
      const point = at(add(knee, [0, 0, -CLEARANCE / 2 - SIDE / 2]));
      options.obstacles = [obstacle.plane({ point, normal: along([0, -1, 2]) })];
    },
  },
  "displacement formulation": {
    word: /formulation/,
    same: true,
    add: ({ options }) => options.formulation = "displacement",
  },
  "yield": { word: /yield/, design: (plan) => plan.yields = true, add: ({ options }) => options.accuracy ??= 5e-3 },
  "superelasticity": {
    word: /transform/,
    design: (plan) => plan.transforms = true,
    add: ({ options }) => options.accuracy ??= 5e-3,
  },
  "actuation": {
    word: /actuation/,
    add: ({ options, first, unit, ramp, reversed }) =>
      options.loads.push({
        along: first.pieces,
        strain: -0.004,
        // Directors 1 and 2 of a reversed beam are reversed, and so is its arc length.
        curvature: [0.1, -0.15, reversed ? -0.2 : 0.2].map((own) => own / unit("L")),
        history: ramp,
      }),
  },
  "conduction": {
    word: /\bheat\b/,
    design: (plan) => plan.conducts = true,
    add({ options, second, history, ramp, unit }) {
      // The section's Biot number is 0.3, and it warms in about a quarter of the duration.
      const sources = [{ along: second.pieces, power: 0.02 * unit("F/T"), history: ramp }];
      options.heat = { initial: 20, ambient: history([[0, 20], [0.8, 50]]), transfer: 0.015 * unit("F/LT"), sources };
      options.accuracy ??= 5e-3;
    },
  },
  "follower line loads": {
    word: /follower/,
    add: ({ options, second, along, ramp }) =>
      options.loads.push({
        along: second.pieces,
        force: along([-0.5, 0.6, -0.3], "F/L"),
        follower: true,
        history: ramp,
      }),
  },
  "magnets": {
    word: /magnet/,
    add({ options, second, along, unit, ramp }) {
      const magnetization = scale(along([1, 0.3, 0.2]), unit("F/L") / unit("L") / SIDE ** 2);
      options.loads.push({ along: second.pieces, magnetization, field: along([-0.3, 0.2, -0.3]), history: ramp });
    },
  },
  "walls and free obstacles": {
    word: /obstacle|contact/,
    add({ options, first, second, elbow, knee, at, along, unit, history }) {
      const [from, to] = [-0.3, 0.3].map((y) => at(add(scale(knee, 0.85), [-y / 3, y, -0.12])));
      const wall = {
        thickness: 0.01 * unit("L"),
        material: prony({ longTerm: 150 * unit("F/L") / unit("L"), terms: [], poisson: 0.4 }),
      };
      const balloon = {
        axis: curve.line(from, to),
        radius: 0.1 * unit("L"),
        side: "outside",
        wall,
        touches: second.pieces,
      };
      const normal = along([-0.5, 0.2, -1]),
        plate = { point: at(add(elbow, [0, 0, SIDE])), normal, touches: first.pieces };
      const pressed = {
        free: ["u1", "u2", "u3"],
        force: scale(normal, 0.5 * unit("F")),
        history: history([[0, 0.5], [1, 1]]),
      };
      // A plate that fell on the frame would bounce.
      const free = options.inertia ? [] : [obstacle.plane({ ...plate, ...pressed })];
      options.obstacles = [...options.obstacles ?? [], obstacle.tube(balloon), ...free];
    },
  },
  "cables": {
    word: /cable/,
    add({ options, knee, at, beam }) {
      const anchors = [[0.1, 0.3, 0.4], [0, -0.2, -0.5]].map((way) => add(knee, way));
      options.beams.push(...anchors.flatMap((anchor) => beam(anchor, knee, [4e-4, 4e-4], { cable: true }).pieces));
      options.supports.push({ at: anchors.map(at), fix: "translation" });
    },
  },
  "solid joints": {
    word: /solidJoints/,
    design: (plan) => plan.solid = true,
    add({ options, knee, beam }) {
      for (const foot of [0.2, 0.6].map((share) => scale(knee, share))) {
        options.beams.push(...beam(foot, add(foot, [0, 0.05, 0.1]), [SIDE, SIDE]).pieces);
      }
    },
  },
};

/**
 * Three viscoelastic beams from a clamp, with a load at the knee before the last. A `view` tells the same model turned and
 * shifted, in other units of length, force and time, with its beams reversed, or with each cut in two.
 */
export function frameWith(features, seed = 1, view = {}) {
  const { spin = [0, 0, 0], shift = [0, 0, 0], units: [L, F, T] = [1, 1, 1], reversed = false, cut = false } = view;
  const random = uniform(7919 * seed), about = (value, share) => value * (1 + share * random());
  const units = {
      L,
      F,
      "FL": F * L,
      "F/L": F / L,
      "L/TT": L / T / T,
      "M": F * T * T / L,
      "F/T": F / T,
      "F/LT": F / L / T,
    },
    unit = (name) => units[name] ?? 1;
  const along = (v, name?) => scale(turn(exp(spin), v), unit(name)), at = (x) => along(add(x, shift), "L");
  const history = (rows) => rows.map(([t, value]) => [t * T, value]);
  const knee = [about(0.6, 0.1), about(0.2, 0.3), 0], tip = [1.1, 0, 0], tau = about(0.15, 0.5), plan = {};
  for (const name of features) FEATURES[name].design?.(plan);

  const stress = (thousandths) => 1e-3 * thousandths * MODULUS * F / L ** 2,
    density = (view.density ?? 0.05) / SIDE ** 2 * unit("M") / L ** 3;
  const alloy = superelastic({
    modulus: stress(800),
    poisson: 0.35,
    transformationStrain: 0.003,
    loading: [stress(0.8), stress(5)],
    unloading: [stress(4), stress(0.4)],
    compression: stress(1),
    reference: 20,
    slope: stress(0.01),
    density,
  });
  const materialOf = (share, thermal) =>
    prony({
      longTerm: 0.6 * share * MODULUS * F / L ** 2,
      terms: [{ modulus: 0.4 * share * MODULUS * F / L ** 2, tau: tau * T }],
      poisson: 0.35,
      density,
      ...plan.conducts && { conductivity: (view.conductivity ?? 7.5e-4) * F / T, specificHeat: F / L ** 2 / density },
      ...thermal,
      ...plan.yields && share === 1 &&
        { plastic: { hardening: [[stress(1.5), 0], [stress(60), 0.1]], kinematic: 0.5 } },
    });
  const material = materialOf(1, plan.thermal ?? (plan.conducts && THERMAL)), up = along([0, 0, 1]);
  function beam(from, to, [width, height], { layered, prestrain, transforms, cable } = {}) {
    const layers = [material, materialOf(0.5)].map((own) => ({ thickness: height * L / 2, material: own, prestrain }));
    const made = layered ? { section: section.layered({ width: width * L, layers }) } : {
      section: section.rectangle({ width: width * L, height: height * L }),
      material: transforms ? alloy : material,
      prestrain,
    };
    const points = (cut ? [0, 0.37, 1] : [0, 1]).map((s) => at(add(from, scale(subtract(to, from), s))));
    const pieces = points.slice(1).map((end, i) => {
      const nodes = reversed ? [end, points[i]] : [points[i], end];
      return plan.solid && !cable
        ? net.fromEdges({ nodes, edges: [[0, 1]], up, ...made, solidJoints: true }).beams[0]
        : createBeam({ axis: curve.line(...nodes), up, ...made, cable });
    });
    return { pieces, near: pieces[0][reversed ? "end" : "start"], far: pieces.at(-1)[reversed ? "start" : "end"] };
  }
  const elbow = scale(knee, 0.4), first = beam([0, 0, 0], elbow, [SIDE, SIDE], { layered: plan.layered });
  const second = beam(elbow, knee, [SIDE, SIDE], { transforms: plan.transforms }),
    third = beam(knee, tip, [SIDE, SIDE], { prestrain: plan.prestrain });
  const ramp = history([[0, 0], [1, 1], [DURATION, about(0.7, 0.3)]]);
  const options = {
    beams: [first, second, third].flatMap(({ pieces }) => pieces),
    supports: [{ at: at([0, 0, 0]), fix: "all" }],
    loads: [{ at: at(knee), force: along([about(0.1, 1), about(0.1, 1), -about(0.9, 0.1)], "F"), history: ramp }],
    springs: [],
    duration: DURATION * T,
  };
  const model = { options, first, second, elbow, knee, tip, beam, at, along, unit, history, ramp, reversed };
  for (const name of features) FEATURES[name].add?.(model);
  return {
    options,
    places: [knee, tip].map(at),
    /** The displacements of the knee and the tip at some times, in the plain view. */
    motionOf: (result) =>
      [0.3, 1, 1.6, DURATION].flatMap((t) =>
        [knee, tip].map((x) => scale(turn(exp(scale(spin, -1)), result.displacement(at(x), t * T)), 1 / L))
      ),
  };
}

/** Runs a model. A prestrain that acted all at once would set it ringing, so with inertia a static stage takes that. */
export async function solve(options) {
  const { beams, inertia, duration } = options, brief = duration / 1024;
  if (!inertia || !beams.some(({ prestrained }) => prestrained)) return run(options);
  return run({ from: await run({ ...options, inertia: false, duration: brief }), inertia, duration: duration - brief });
}

/** The largest distance between two lists of vectors, over the largest of the first. */
export const apart = (a, b) =>
  Math.max(...a.map((v, i) => Math.hypot(...v.map((x, k) => x - b[i][k])))) /
  Math.max(...a.map((v) => Math.hypot(...v)));

export const accuracyOf = ({ accuracy, obstacles, contact }) => accuracy ?? (obstacles || contact ? 5e-3 : 1e-4);
