import type { Discretisation, FormulationName, Physics } from "./data/discretisation.ts";
import { Grid } from "./data/grid.ts";
import { displacement } from "./displacement/formulation.ts";
import type { Formulation } from "./formulation.ts";
import { mixed } from "./mixed/formulation.ts";

/** Every formulation, by the name that users give. The first is the default. */
export const FORMULATIONS: Record<FormulationName, Formulation> = { mixed, displacement };

export const formulationOf = ({ formulation }: Physics): Formulation => FORMULATIONS[formulation];

/** The least mass of any beam or point mass that has some. A moment of inertia counts as a mass at the model's size. */
function lightestMassOf({ beams, layout: { size }, physics: { conditions, contact } }: Discretisation): number {
  const lumps = [...conditions.masses ?? [], ...contact?.obstacles.map(({ obstacle }) => obstacle) ?? []];
  const ofPoints = lumps.map(({ mass, inertia = [0] }) => mass || Math.max(...inertia) / size ** 2);
  const ofBeams = beams.map((beam) => beam.massAt(0.5).mass * beam.length);
  return [...ofPoints, ...ofBeams].reduce((least, mass) => mass > 0 ? Math.min(least, mass) : least, Infinity);
}

export function gridsOf(model: Discretisation): Grid[] {
  const { beams, layout, meshes, physics } = model, { shapeOf } = formulationOf(physics);
  const lightestMass = physics.inertia ? lightestMassOf(model) : 0;
  return layout.segments.map((segment, i) => new Grid(beams[segment.beam], segment, meshes[i], shapeOf, lightestMass));
}
