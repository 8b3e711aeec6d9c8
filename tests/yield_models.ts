/** What the tests of yield and superelasticity share. Units are mm, N and MPa. */
import { createBeam, curve, prony, section, superelastic } from "../mod.ts";
import { clamp } from "./structures.ts";

/** A steel that yields at 300 MPa and hardens along a line. */
export const steel = (hardening = 0, more = {}, rest = {}) =>
  prony({
    longTerm: 2e5,
    terms: [],
    poisson: 0.3,
    plastic: { hardening: [[300, 0], [300 + hardening, 1]], ...more },
    ...rest,
  });

export const nitinol = (more = {}) =>
  superelastic({
    modulus: 6e4,
    poisson: 0.3,
    transformationStrain: 0.05,
    loading: [460, 500],
    unloading: [240, 200],
    ...more,
  });

export const SQUARE = section.rectangle({ width: 1, height: 1 }), UP_AND_DOWN = [[0, 0], [1, 1], [2, 0]];

export const bar = (material, shape = SQUARE, length = 10) =>
  createBeam({ axis: curve.line([0, 0, 0], [length, 0, 0]), section: shape, material, up: [0, 0, 1] });

/** A beam that is clamped at its start, and whose end is moved or turned in one freedom. */
export function driven(beam, freedom, amount, history = UP_AND_DOWN) {
  const vector = [1, 2, 3].map((k) => k === +freedom[1] ? amount : 0);
  const end = { at: beam.end, fix: [freedom], [freedom[0] === "u" ? "move" : "rotate"]: vector, history };
  return { beams: [beam], supports: [clamp(beam.start), end], duration: history.at(-1)[0] };
}

/** A cantilever or a half circle through a cycle, as in tests/data/fibre-cycles.json. */
export function cycle(law, shape) {
  const material = { isotropic: steel(2000), kinematic: steel(4000, { kinematic: 0.7 }), superelastic: nitinol() }[law];
  const [history, amounts] = law === "superelastic" ? [[0, 1, 0.35, 0.8], [9, -6]] : [[0, 1, -0.6, 0.3], [2, -1.5]];
  const rows = history.map((value, t) => [t, value]);
  if (shape === "cantilever") {
    return driven(bar(material, section.rectangle({ width: 1, height: 0.5 }), 20), "u2", amounts[0], rows);
  }
  const axis = curve.arc({ center: [0, 0, 0], start: [8, 0, 0], angle: Math.PI });
  return driven(createBeam({ axis, section: section.circle({ radius: 0.4 }), material }), "u1", amounts[1], rows);
}

/** A portal frame 40 wide and 20 high with clamped feet, which is pushed sideways at a knee. */
export function portal(material = steel()) {
  const corners = [[0, 0, 0], [0, 20, 0], [40, 20, 0], [40, 0, 0]],
    shape = section.rectangle({ width: 0.5, height: 2 });
  const beams = [0, 1, 2].map((i) =>
    createBeam({ axis: curve.line(corners[i], corners[i + 1]), section: shape, material, up: [0, 0, 1] })
  );
  return { beams, supports: [clamp(corners[0]), clamp(corners[3])], knee: corners[1] };
}
