/** The quantities that a shape can be coloured by, and their colour scales. */
import { norm } from "../../math/vector.ts";
import type { LayerState, Station } from "../../model/response/station.ts";
import type { Color } from "../render/rods.ts";

/**
 * A quantity along a beam. `displacement`, `rotation`, `shear`, `bending`, `shearStrain` and `curvature` are sizes;
 * the numbered shear forces and bending moments are components along the directors.
 */
export type Field =
  | "displacement"
  | "u1"
  | "u2"
  | "u3"
  | "rotation"
  | "axial"
  | "shear"
  | "shear2"
  | "shear3"
  | "torque"
  | "bending"
  | "bending2"
  | "bending3"
  | "strain"
  | "shearStrain"
  | "twist"
  | "curvature"
  | "fibreStrain"
  | "stress"
  | "plasticStrain"
  | "martensite"
  | "temperature"
  | "stored"
  | "dissipated";

interface Quantity {
  title: string;
  /** Whether it can be negative. */
  signed: boolean;
  /** Whether its 0 means nothing, so that its scale runs from its least value. */
  relative?: boolean;
  of(station: Station): number;
  /** Its value in one layer, if each has its own. */
  ofLayer?(layer: LayerState): number;
}

const size = (title: string, of: Quantity["of"]): Quantity => ({ title, signed: false, of });
const signed = (title: string, of: Quantity["of"]): Quantity => ({ title, signed: true, of });
const across = (vector: number[]) => Math.hypot(vector[1], vector[2]);

export const FIELDS: Record<Field, Quantity> = {
  displacement: size("Displacement", (s) => norm(s.displacement)),
  u1: signed("Displacement u₁", (s) => s.displacement[0]),
  u2: signed("Displacement u₂", (s) => s.displacement[1]),
  u3: signed("Displacement u₃", (s) => s.displacement[2]),
  rotation: size("Rotation (rad)", (s) => norm(s.rotation)),
  axial: signed("Axial force", (s) => s.sectionForce[0]),
  shear: size("Shear force", (s) => across(s.sectionForce)),
  shear2: signed("Shear force N₂", (s) => s.sectionForce[1]),
  shear3: signed("Shear force N₃", (s) => s.sectionForce[2]),
  torque: signed("Torque", (s) => s.sectionMoment[0]),
  bending: size("Bending moment", (s) => across(s.sectionMoment)),
  bending2: signed("Bending moment M₂", (s) => s.sectionMoment[1]),
  bending3: signed("Bending moment M₃", (s) => s.sectionMoment[2]),
  strain: signed("Axial strain", (s) => s.strain[0]),
  shearStrain: size("Shear strain", (s) => across(s.strain)),
  twist: signed("Twist per length", (s) => s.curvature[0]),
  curvature: size("Change of curvature", (s) => across(s.curvature)),
  fibreStrain: { ...size("Peak fibre strain", (s) => s.fibreStrain), ofLayer: (layer) => layer.fibreStrain },
  stress: { ...size("Peak von Mises stress", (s) => s.stress ?? NaN), ofLayer: (layer) => layer.stress },
  plasticStrain: size("Peak plastic strain", (s) => s.plasticStrain ?? 0),
  martensite: size("Share of martensite", (s) => s.martensite ?? 0),
  temperature: {
    ...size("Temperature", (s) => s.temperature ?? NaN),
    relative: true,
    ofLayer: (layer) => layer.temperature ?? NaN,
  },
  stored: size("Stored energy per length", (s) => s.stored),
  dissipated: size("Dissipated energy per length", (s) => s.dissipated),
};

export const FIELD_NAMES = Object.keys(FIELDS) as Field[];

export const rgb = (hex: string): Color => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));

function ramp(stops: string): Color[] {
  const colors = stops.split(" ").map(rgb);
  return Array.from({ length: 65 }, (_, i) => {
    const at = i / 64 * (colors.length - 1), k = Math.min(Math.floor(at), colors.length - 2);
    return colors[k].map((part, j) => Math.round(part + (at - k) * (colors[k + 1][j] - part)));
  });
}

/** Viridis (Smith and van der Walt). */
export const SEQUENTIAL = ramp("#440154 #472d7b #3b528b #2c728e #21918c #28ae80 #5ec962 #addc30 #fde725");
/** Cool to warm (Moreland), for a range about zero. */
export const DIVERGING = ramp("#3b4cc0 #6282ea #8db0fe #b8d0f9 #dddddd #f5c4ad #f49a7b #de604d #b40426");
