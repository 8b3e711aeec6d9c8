/** The workloads with contact. All take every default. Units are N, mm and s. */
import { net, obstacle, prony, section, type SimulateOptions } from "../../mod.ts";

const plastic = prony({ longTerm: 1000, terms: [], poisson: 0.3 });

const tube = (radius: number[][]) =>
  obstacle.cylinder({ point: [0, 0, 0], direction: [0, 0, 1], radius, side: "inside", name: "crimper" });

/** A stent of 6 rings and 8 crowns, crimped to half its diameter and released. */
export function crimpedStent(): SimulateOptions {
  const shape = { radius: 4, crowns: 8, rings: 6, ringLength: 2.5 };
  const { beams } = net.ringStent({ ...shape, section: section.circle({ radius: 0.08 }), material: plastic });
  return { beams, obstacles: [tube([[0, 4.15], [1, 2.04], [2, 4.15]])], contact: true, duration: 2 };
}

/** A braid of 24 wires, crimped to half its diameter. */
export function crimpedBraid(friction = 0): SimulateOptions {
  const shape = { radius: 4, wires: 24, length: 16, braidAngle: 1 };
  const { beams } = net.braid({ ...shape, section: section.circle({ radius: 0.05 }), material: plastic });
  return { beams, obstacles: [tube([[0, 4.12], [1, 2.05]])], contact: { friction }, duration: 1 };
}

/** A block of 3 × 3 × 3 Kelvin cells, crushed by 70 % between two plates. */
export function crushedKelvin(): SimulateOptions {
  const { beams } = net.lattice({
    cell: "kelvin",
    counts: 3,
    size: 10,
    section: section.circle({ radius: 0.3 }),
    material: plastic,
  });
  const obstacles = [
    obstacle.plane({ point: [0, 0, -0.3], normal: [0, 0, 1] }),
    obstacle.plane({
      point: [0, 0, 30.3],
      normal: [0, 0, -1],
      move: [0, 0, -21],
      history: [[0, 0], [1, 1]],
      name: "press",
    }),
  ];
  return { beams, obstacles, contact: true, duration: 1 };
}

/** W10: 2 × 2 × 2 octet cells, crushed by 65 % between rough plates. */
export function crushedOctet(): SimulateOptions {
  const terms = [{ modulus: 15, tau: 0.1 }, { modulus: 10, tau: 10 }], radius = 0.53, friction = 0.3;
  const material = prony({ longTerm: 25, terms, poisson: 0.45 });
  const { beams } = net.lattice({ cell: "octet", counts: 2, size: 10, section: section.circle({ radius }), material });
  const press = { move: [0, 0, -13], history: [[0, 0], [1, 1]], friction };
  const obstacles = [
    obstacle.plane({ point: [0, 0, -radius], normal: [0, 0, 1], friction }),
    obstacle.plane({ point: [0, 0, 20 + radius], normal: [0, 0, -1], ...press }),
  ];
  return { beams, obstacles, contact: { friction }, duration: 1 };
}

/** W11: a flow diverter of 48 rough wires, crimped from a diameter of 4 into a catheter of 0.69. */
export function flowDiverter(): SimulateOptions {
  const material = prony({ longTerm: 2.3e5, terms: [], poisson: 0.3 });
  const shape = { radius: 2, wires: 48, length: 5, braidAngle: 1.13 };
  const { beams } = net.braid({ ...shape, section: section.circle({ radius: 0.015 }), material });
  return { beams, obstacles: [tube([[0, 2.035], [1, 0.345]])], contact: { friction: 0.1 }, duration: 1 };
}

/** A braid of 8 wires and so many pitches, crimped by a third. */
export function narrowBraid(pitches: number): SimulateOptions {
  const shape = { radius: 1.5, wires: 8, length: 6 * pitches, braidAngle: 1 };
  const { beams } = net.braid({
    ...shape,
    section: section.circle({ radius: 0.05 }),
    material: plastic,
    ends: "welded",
  });
  return { beams, obstacles: [tube([[0, 1.62], [1, 1.1]])], contact: true, duration: 1 };
}
