/** The workloads with conduction. Units are N, mm, s and °C. */
import { type Beam, createBeam, curve, prony, section, type SimulateOptions } from "../../mod.ts";
import { kelvinFoam } from "./large.ts";

/** Those of a polymer: 0.2 W/(m K), 1600 J/(kg K) and 1200 kg/m³. */
const THERMAL = { conductivity: 0.2, specificHeat: 1.6e9, density: 1.2e-9 };

const shift = { wlf: { reference: 60, c1: 17.4, c2: 51.6 } };

/**
 * A flat cross that closes into a box in hot water. Its hinges are bilayers of 0.4, 0.8 and 1.6 mm, so two walls rise,
 * then the other two, and the lid falls on the far wall last.
 */
export function foldingBox(): SimulateOptions {
  const glassy = prony({ longTerm: 4, terms: [{ modulus: 2000, tau: 1 }], poisson: 0.4, shift, ...THERMAL });
  const rubber = prony({ longTerm: 3, terms: [], poisson: 0.48, ...THERMAL });
  const panel = prony({ longTerm: 2000, terms: [], poisson: 0.35, ...THERMAL });
  const width = 26, prestrain = 0.07, n = glassy.longTerm / rubber.longTerm;
  const plain = (length: number) => ({ length, section: section.rectangle({ width, height: 1 }), material: panel });
  const hinge = (thickness: number, turn = 1) => {
    const layers = [{ thickness: thickness / 2, material: glassy }, {
      thickness: thickness / 2,
      material: rubber,
      prestrain,
    }];
    return {
      length: turn * Math.PI / 2 * thickness * (14 + n + 1 / n) / (24 * prestrain),
      section: section.layered({ width, layers }),
    };
  };
  const side = [plain(15), hinge(0.4), plain(27)];
  const arms = [
    { along: [0, 1], pieces: side },
    { along: [0, -1], pieces: side },
    { along: [1, 0], pieces: [plain(15), hinge(0.8), plain(23)] },
    { along: [-1, 0], pieces: [plain(15), hinge(0.8), plain(9), hinge(1.6, 1.05), plain(36)] },
  ];
  const beams = arms.flatMap(({ along: [x, y], pieces }): Beam[] => {
    let r = 0;
    return pieces.map(({ length, ...made }) =>
      createBeam({ axis: curve.line([r * x, r * y, 0], [(r += length) * x, r * y, 0]), ...made })
    );
  });
  const heat = { initial: 20, ambient: 75, transfer: 3 };
  return { beams, supports: [{ at: [0, 0, 0], fix: "all" }], heat, contact: true, duration: 12 };
}

/** W4 of a material that expands and relaxes faster when warm, in a `bath` or at the bath's temperature. */
export function warmedFoam(bath: boolean): SimulateOptions {
  const { options } = kelvinFoam(), { longTerm, terms, poisson } = options.beams![0].material;
  const mild = { wlf: { reference: 20, c1: 8, c2: 100 } };
  const material = prony({ longTerm, terms, poisson, shift: mild, expansion: 8e-5, ...THERMAL });
  const beams = options.beams!.map((beam) => createBeam({ axis: beam.axis, section: beam.sectionAt(0), material }));
  const ambient = [[0, 20], [2, 40]];
  return { ...options, beams, ...bath ? { heat: { initial: 20, ambient, transfer: 1 } } : { temperature: ambient } };
}
