/** The schema of a saved run's materials. See run.ts before changing it. */
import type { Expansion } from "../../model/material/expansion.ts";
import type { MaterialData, PronyTerm } from "../../model/material/material.ts";
import type { Plastic } from "../../model/material/plastic.ts";
import type { Transformation } from "../../model/material/transformation.ts";
import type { Arrhenius, Shift, Wlf } from "../../model/material/shift.ts";
import { byKey, choice, listOf, optional, real, record, text, union } from "./codec.ts";

const expansion = union<Expansion>((value) => Array.isArray(value) ? "table" : "coefficient", {
  coefficient: real,
  table: listOf<number[]>(listOf(real, 2)),
});

const shift = union<Shift>(byKey, {
  wlf: record<{ wlf: Wlf }>({ wlf: record<Wlf>({ reference: real, c1: real, c2: real }) }),
  arrhenius: record<{ arrhenius: Arrhenius }>({
    arrhenius: record<Arrhenius>({
      reference: real,
      activationEnergy: real,
      unit: choice("C", "K"),
      gasConstant: optional(real),
    }),
  }),
  table: record<{ table: number[][] }>({ table: listOf<number[]>(listOf(real, 2)) }),
});

const pair = listOf(real, 2), rows = listOf<readonly number[]>(pair);

const plastic = record<Plastic>({
  hardening: rows,
  kinematic: optional(real),
  rate: optional(record<Required<Plastic>["rate"]>({ reference: real, perDecade: real })),
  temperature: optional(rows),
});

const transformation = record<Transformation>({
  martensiteModulus: optional(real),
  transformationStrain: real,
  loading: pair,
  unloading: pair,
  compression: optional(real),
  reference: optional(real),
  slope: optional(real),
});

export const material = record<MaterialData>({
  longTerm: real,
  instantaneous: real,
  terms: listOf(record<PronyTerm>({ modulus: real, tau: real })),
  poisson: real,
  shift: optional(shift),
  density: optional(real),
  expansion: optional(expansion),
  conductivity: optional(real),
  specificHeat: optional(real),
  name: optional(text),
  plastic: optional(plastic),
  transformation: optional(transformation),
});
