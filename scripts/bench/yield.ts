/** The workloads that yield: stents of 6 rings and 8 crowns, on a smooth tool. They take every default. Units are N, mm and s. */
import { type Material, net, obstacle, prony, section, type SimulateOptions, superelastic } from "../../mod.ts";

export const nitinol = superelastic({
  modulus: 6e4,
  poisson: 0.3,
  transformationStrain: 0.05,
  loading: [460, 500],
  unloading: [240, 200],
});

/** `radii` are the tool's at rest and at its furthest. */
function onTool(
  material: Material,
  shape: { radius: number; ringLength: number },
  strut: number[],
  radii: number[],
): SimulateOptions {
  const [width, height] = strut, [rest, furthest] = radii, side = furthest > rest ? "outside" : "inside";
  const { beams } = net.ringStent({
    ...shape,
    crowns: 8,
    rings: 6,
    section: section.rectangle({ width, height }),
    material,
  });
  const radius = [[0, rest], [1, furthest], [2, rest]];
  return {
    beams,
    obstacles: [obstacle.cylinder({ point: [0, 0, 0], direction: [0, 0, 1], radius, side })],
    duration: 2,
  };
}

/** A stent of 316L steel is expanded to twice its diameter, and recoils. */
export function expandedSteel(): SimulateOptions {
  const hardening = [[340, 0], [480, 0.05], [660, 0.15], [930, 0.4]];
  const steel = prony({ longTerm: 193e3, terms: [], poisson: 0.3, plastic: { hardening } });
  return onTool(steel, { radius: 0.8, ringLength: 1.2 }, [0.08, 0.1], [0.74, 1.55]);
}

/** One of Nitinol is crimped to a third, and released. */
export function crimpedNitinol(): SimulateOptions {
  return onTool(nitinol, { radius: 4, ringLength: 3 }, [0.12, 0.2], [4.15, 1.43]);
}
