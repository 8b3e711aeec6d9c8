/** The runs that the tests save. Those in `VERSION_1` and `VERSION_2` must go on describing the files in tests/data. */
import { createBeam, curve, loadHistory, net, obstacle, prony, section } from "../mod.ts";
import { cantilever, clamp, EI, RAMP, rod, run, solid } from "./structures.ts";

export const force = [0, EI, 2 * EI], wlf = { reference: 20, c1: 8, c2: 100 };
export const shifted = (shift) => prony({ longTerm: 2e6, terms: [{ modulus: 6e6, tau: 0.5 }], poisson: 0.35, shift });

export function stopAfter(time: number) {
  const stop = new AbortController();
  return { signal: stop.signal, onProgress: ({ t }) => t > time && stop.abort() };
}

/** A chain with every kind of curve, section and shift. */
export function chain() {
  const axes = [
    curve.helix({ radius: 1, pitch: 1, turns: -0.25 }),
    curve.line([1, 0, 0], [2, 0, 0]),
    curve.arc({ center: [2, 1, 0], start: [2, 0, 0], angle: Math.PI / 2 }),
    curve.parametric((u) => [3, 1 + u, 0.1 * u * (1 - u)], [0, 1]),
    curve.through([[3, 2, 0], [3.2, 2.5, 0], [3, 3, 0], [3, 3.5, 0.1]]),
    curve.nurbs({ degree: 2, knots: [0, 0, 0, 1, 1, 1], controlPoints: [[3, 3.5, 0.1], [3, 4, 0], [4, 4, 0]] }),
  ];
  const sections = [
    section.circle({ radius: 0.1 }),
    section.tube({ radius: 0.1, thickness: 0.02 }),
    section.square({ side: 0.2 }),
    section.rectangle({ width: 0.2, height: 0.1 }),
    section.custom({ area: 0.04, shearAreas: [0.03, 0.03], torsion: 2e-4, inertia: [1e-4, 1e-4] }),
    (f) => section.circle({ radius: 0.1 - 0.02 * f }),
  ];
  const materials = [{ wlf }, { arrhenius: { reference: 20, activationEnergy: 5e4, unit: "C" } }, {
    table: [[0, 1], [50, -1]],
  }].map(shifted);
  return axes.map((axis, i) =>
    createBeam({ axis, section: sections[i], material: materials[i % 3], name: `<b>=1+1"& \ud800é${i}` })
  );
}

/** The chain in two stages, with a hinge and every kind of load and history. */
export async function everyKind() {
  const beams = chain(), sine = loadHistory.sine({ period: 4 });
  const first = await run({
    beams,
    supports: [clamp(beams[0].end), { ...clamp(beams[5].end), move: [-0, 0, 1e-3], history: RAMP }],
    joints: [{ at: beams[2].end, type: "hinge", axis: [0, 0, 1], beams: [beams[3]] }],
    loads: [{ at: beams[1].at(0.5), force, follower: true, history: sine }, { along: beams[2], force, history: sine }],
    temperature: [[0, 20], [1, 25]],
    duration: 0.2,
    dt: 0.1,
    accuracy: 1e-2,
    store: { times: [0.1], places: [beams[1].end, [3, 1, 0]] },
  });
  return run({ from: first, duration: 0.1, dt: 0.1 });
}

/** Two legs at a right angle with a hinge between them: loaded warm, then cooled, and left in the midst of creep. */
async function hinged() {
  const material = shifted({ wlf }), upright = rod({ material, name: "upright" });
  const arm = rod({ material, name: "arm", axis: curve.line([1, 0, 0], [1, 1, 0]) });
  const warm = await run({
    beams: [upright, arm],
    supports: [clamp(upright.start), { at: arm.end, fix: "translation" }],
    joints: [{ at: upright.end, type: "hinge", axis: [0, 0, 1] }],
    loads: [{ at: upright.end, force: [0, 0, 2 * EI], history: RAMP }, { along: arm, force: [10 * EI, 0, 0] }],
    temperature: 25,
    duration: 1,
    store: { times: [0.5] },
  });
  return run({ from: warm, temperature: [[1, 25], [1.5, 15]], duration: 0.5, store: { times: [] } });
}

export const ROLLING_MOMENT = 5 * EI;

export const rolling = (more = {}) =>
  cantilever(rod({ material: solid }), { moment: [0, 0, ROLLING_MOMENT] }, {
    duration: 2,
    store: { times: [0.5] },
    ...more,
  });

function arch() {
  const axis = curve.arc({ center: [0, 1, 0], start: [0, 0, 0], angle: 1 });
  const settings = {
    formulation: "displacement",
    integrator: "trapezoidal",
    duration: 1,
    dt: 0.05,
    store: { times: [0.5] },
  };
  return cantilever(rod({ axis, material: solid, degree: 8, points: 16 }), { force, history: RAMP }, settings);
}

/** What made each file tests/data/v1-NAME.vbeam. The files stand for those that users hold: never write them again. */
export const VERSION_1 = {
  "hinged-stages": hinged,
  "unfinished": () => rolling(stopAfter(0.7)),
  "displacement": arch,
  "every-kind": everyKind,
};

/** A bilayer that curls as it is heated, against a spring, with a weight on a rigid arm. */
function bilayer(more = {}) {
  const lower = prony({
    longTerm: 2e6,
    terms: [{ modulus: 6e6, tau: 0.5 }],
    poisson: 0.35,
    density: 1,
    expansion: 1e-3,
  });
  const upper = prony({ longTerm: 1e6, terms: [], poisson: 0.45, density: 2 });
  const layers = [{ thickness: 0.02, material: lower }, { thickness: 0.03, material: upper, prestrain: 0.01 }];
  const strip = createBeam({
    axis: curve.line([0, 0, 0], [1, 0, 0]),
    section: section.layered({ width: 0.1, layers }),
  });
  return run({
    beams: [strip],
    supports: [{ ...clamp(strip.start), axes: [[1, 1, 0], [0, 0, 1]] }],
    links: [[strip.end, [1, 0.2, 0]]],
    masses: [{ at: [1, 0.2, 0], mass: 0.01 }],
    springs: [{ at: strip.at(0.5), stiffness: [0, 0, 10] }],
    loads: [{ gravity: [0, 0, -10] }, { along: strip, force: (f) => [0, f, 0], range: [0.25, 1], history: RAMP }],
    temperature: [[0, 20], [1, 40]],
    duration: 1,
    store: { times: [0.5] },
    ...more,
  });
}

/** A body-centred cell of a material, in a compression test. */
function cell(more = {}) {
  const struts = { section: section.circle({ radius: 0.03 }), material: solid };
  const { beams, vectors } = net.lattice({ cell: "bcc", size: 1, ...struts });
  const strain = [[null, null, null], [null, null, null], [null, null, -0.02]];
  return run({ beams, periodic: { vectors, strain, history: RAMP }, duration: 1, store: { times: [0.5] }, ...more });
}

/** A viscoelastic arch that is pressed until it has snapped. */
function snapped(more = {}) {
  const axis = curve.arc({ center: [0, -1, 0], start: [Math.sin(0.25), Math.cos(0.25) - 1, 0], angle: 0.5 });
  const material = prony({ longTerm: 8e8, terms: [{ modulus: 2e8, tau: 1 }], poisson: 0.3 });
  const beam = createBeam({ axis, section: section.rectangle({ width: 0.01, height: 0.1 }), material });
  return run({
    beams: [beam],
    supports: [clamp(beam.start), clamp(beam.end)],
    loads: [{ at: beam.at(0.5), force: [0, -600, 0], history: RAMP }],
    instability: "follow",
    duration: 1,
    store: { times: [0.2] },
    ...more,
  });
}

const heavy = prony({ longTerm: 2e6, terms: [{ modulus: 6e6, tau: 0.5 }], poisson: 0.35, density: 100 });

/** A cantilever that a load presses on a rough table, and that its clamp then drags along. */
function dragged(more = {}) {
  const beam = rod({ material: heavy, section: section.circle({ radius: 0.04 }) });
  return run({
    beams: [beam],
    supports: [{ ...clamp(beam.start), move: [0, 0.05, 0], history: [[0, 0], [0.4, 0], [1, 1]] }],
    loads: [{ at: beam.end, force: [0, 0, -8], history: [[0, 0], [0.4, 1]] }],
    obstacles: [obstacle.plane({ point: [0, 0, -0.1], normal: [0, 0, 1], friction: 0.2, name: "table" })],
    duration: 1,
    store: { times: [0.5] },
    ...more,
  });
}

/** A cantilever with a tip mass that swings. */
function swinging(more = {}) {
  const beam = rod({ material: heavy, section: section.circle({ radius: 0.04 }) });
  return run({
    beams: [beam],
    supports: [clamp(beam.start)],
    masses: [{ at: beam.end, mass: 1 }],
    loads: [{ at: beam.end, force: [0, 0, -4], history: RAMP }],
    inertia: true,
    duration: 1,
    accuracy: 5e-3,
    store: { times: [0.5] },
    ...more,
  });
}

/** The same, with a roller under its middle. */
function propped(more = {}) {
  const roller = obstacle.cylinder({ point: [0.5, 0, -0.14], direction: [0, 1, 0], radius: 0.1, side: "outside" });
  return swinging({ obstacles: [roller], dt: 0.01, ...more });
}

/** What made each file tests/data/v2-NAME.vbeam. Never write them again either. */
export const VERSION_2 = { "every-kind": everyKind, bilayer, cell, snapped, dragged, swinging, propped };

/** The time after which each of those was stopped, to make tests/data/v2-NAME-stopped.vbeam. */
export const STOPPED_AFTER = { bilayer: 0.6, cell: 0.6, snapped: 0.9, dragged: 0.6, swinging: 0.6, propped: 0.6 };
