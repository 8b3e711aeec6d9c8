/** The workloads that swing, buckle and snap. All take every default. */
import { createBeam, curve, loadHistory, net, prony, section, type SimulateOptions } from "../../mod.ts";
import type { Question } from "./large.ts";

/** W8, in metres: a strip is struck at its tip, and swings for 4 s. */
export function swing(accuracy: number): SimulateOptions {
  const beam = createBeam({
    axis: curve.line([0, 0, 0], [1, 0, 0]),
    section: section.rectangle({ width: 0.02, height: 0.01 }),
    up: [0, 0, 1],
    material: prony({ longTerm: 1e8, terms: [], poisson: 0.3, density: 1000 }),
  });
  const history = loadHistory((t: number) => Math.sin(Math.PI * Math.min(t, 1)) ** 2, { corners: [1] });
  const loads = [{ at: beam.end, force: [0, 0.3, 0.15], history }];
  return { beams: [beam], supports: [{ at: beam.start, fix: "all" }], loads, duration: 4, inertia: true, accuracy };
}

/** Where its tip ends. */
export const SWUNG = [-0.091828, -0.064352, -0.382224];

/** W9: a shape-memory lattice buckles as it is pressed hot. It relaxes so fast that its force is the rubber's. */
export function hotLattice(): Question {
  const terms = [300, 450, 500, 400, 200, 60, 15, 4].map((modulus, i) => ({ modulus, tau: 2.03e-10 * 10 ** i }));
  const material = prony({ longTerm: 8, terms, poisson: 0.4 }), strut = section.circle({ radius: 0.4 });
  const { beams, faces } = net.lattice({ cell: "bcc", counts: 3, size: 8, section: strut, material });
  const top = { at: faces.top, fix: "all" as const, move: [0, 0, -4.8], history: loadHistory.ramp(60) };
  return {
    options: { beams, supports: [{ at: faces.bottom, fix: "all" }, top], instability: "follow", duration: 120 },
    answer: (result) => result.reaction(faces.bottom).force[2],
  };
}

/** 3 × 3 × 3 octet cells, pressed by 30 % and let back. */
export function buckledOctet(): SimulateOptions {
  const material = prony({ longTerm: 1700, terms: [], poisson: 0.3 }), strut = section.circle({ radius: 0.3 });
  const { beams, faces } = net.lattice({ cell: "octet", counts: 3, size: 10, section: strut, material });
  const top = { at: faces.top, fix: "all" as const, move: [0, 0, -9], history: [[0, 0], [1, 1], [2, 0]] };
  return { beams, supports: [{ at: faces.bottom, fix: "all" }, top], instability: "follow", duration: 2 };
}

/** A row of shallow toggles, each a little stronger than the last, which snap one by one under a rising load. */
export function toggles(count: number): SimulateOptions {
  const material = prony({ longTerm: 2000, terms: [], poisson: 0.3 });
  const tops = Array.from({ length: count }, (_, i) => [10, 3 * i, 1]);
  const beams = tops.flatMap((top, i) => {
    const strip = section.rectangle({ width: 2 + i / count, height: 0.3 });
    return [0, 20].map((x) => createBeam({ axis: curve.line([x, top[1], 0], top), section: strip, material }));
  });
  return {
    beams,
    supports: [{ at: beams.map(({ start }) => start), fix: "all" }, { at: tops, fix: ["u1", "u2", "r1", "r2", "r3"] }],
    loads: tops.map((at) => ({ at, force: [0, 0, -1.5], history: [[0, 0], [1, 1]] })),
    instability: "follow",
    duration: 1,
  };
}
