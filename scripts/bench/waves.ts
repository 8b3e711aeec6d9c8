/** The workload of Bloch waves. */
import { type BandsOptions, net, prony, section } from "../../mod.ts";

/** In metres: 12 bands of a printed octet cell, at the 60 wave vectors of the default path. */
export function octetBands(): BandsOptions {
  const material = prony({ longTerm: 2e9, terms: [{ modulus: 4e8, tau: 1e-5 }], poisson: 0.35, density: 1200 });
  const { beams, vectors } = net.lattice({
    cell: "octet",
    size: 0.01,
    section: section.circle({ radius: 3e-4 }),
    material,
  });
  return { beams, vectors, count: 12 };
}
