import type { Material } from "../../model/material/material.ts";
import { Heating } from "../constitutive/heating.ts";
import type { Layer } from "../constitutive/layer.ts";
import { MaxwellStep } from "../constitutive/maxwell.ts";
import type { Actions } from "../elements/data/actions.ts";
import type { Discretisation } from "../elements/data/discretisation.ts";
import { METRIC, WEIGHT } from "../elements/data/grid.ts";
import type { Patch } from "../elements/patch.ts";

/** The materials of a system, each with its coefficients and its thermal strain for the present increment. */
export class Materials {
  readonly steps: MaxwellStep[] = [];
  /** If the temperature varies in space, each section has coefficients of its own, which follow from this. */
  readonly heating?: Heating;
  readonly #byMaterial = new Map<Material, MaxwellStep>();
  readonly #model: Discretisation;
  readonly #actions: Actions;
  /** Where the thermal strains and the share of the prestrain are among the actions. */
  readonly #thermal: [MaxwellStep, number][] = [];
  readonly #prestrain?: number;
  /** Where the temperature is, if a law needs it. */
  #temperature?: number;

  constructor(model: Discretisation, actions: Actions) {
    this.#model = model;
    this.#actions = actions;
    if (model.physics.thermal) this.heating = new Heating(model.physics.thermal);
    if (!model.beams.some(({ prestrained }) => prestrained)) return;
    const description = "The share of the prestrain that has been released";
    this.#prestrain = actions.declare({ name: "prestrainShare", description, value: () => 1 });
  }

  /** Whether any material relaxes. */
  get viscous(): boolean {
    return this.steps.some(({ moduli }) => moduli.length > 0);
  }

  readonly stepOf = (material: Material): MaxwellStep => {
    let step = this.#byMaterial.get(material);
    if (step) return step;
    this.#byMaterial.set(material, step = new MaxwellStep(material));
    const index = this.steps.push(step) - 1, { temperature, firstTemperature, fibres, start } = this.#model.physics;
    if (step.law && temperature && fibres) {
      const description = "The temperature, for the laws of fibres", rest = temperature.before(start ?? 0);
      this.#temperature = this.#actions.declare({
        name: "temperature",
        description,
        history: temperature,
        value: (now) => now,
        rest,
      });
    }
    if (material.expansion === undefined || !temperature || firstTemperature === undefined) return step;
    this.#thermal.push([
      step,
      this.#actions.declare({
        name: `thermalStrain${index}`,
        description: `The thermal strain of material ${index}, in the order in which the beams use them`,
        history: temperature,
        value: (now) => material.thermalStrain(now) - material.thermalStrain(firstTemperature),
      }),
    ]);
    return step;
  };

  /** Takes the present actions. */
  begin(): void {
    const { values } = this.#actions;
    for (const [step, at] of this.#thermal) step.thermalStrain = values[at];
    for (const step of this.#model.physics.fibres ? this.steps : []) {
      if (this.#temperature !== undefined) step.temperature = values[this.#temperature];
      step.limit = step.law?.begin(step) ?? Infinity;
    }
    if (this.#prestrain !== undefined) { for (const step of this.steps) step.prestrainShare = values[this.#prestrain]; }
  }
}

/**
 * For each material, stress over strain in the energy norm: the modulus of the elastic solid that the evaluated state
 * most resembles. It is kept between `least` and the instantaneous modulus.
 */
export function secantModuli(
  patches: readonly Patch[],
  least: (material: Material) => number,
): (layer: Layer) => number {
  const sums = new Map<Material, [number, number]>();
  for (const { section, grid: { metric } } of patches) {
    for (const layer of section.layers) {
      const { material } = layer.step, sum = sums.get(material) ?? sums.set(material, [0, 0]).get(material)!;
      if (material.terms.length > 0) layer.addSquares(sum, (i) => Math.abs(metric[METRIC * i + WEIGHT]));
    }
  }
  const moduli = new Map([...sums].map(([material, [stress, strain]]) => {
    const most = material.instantaneous, secant = strain > 0 ? Math.sqrt(stress / strain) : most;
    return [material, Math.min(most, Math.max(secant, least(material), 1e-7 * most))];
  }));
  return ({ step }) => moduli.get(step.material)!;
}
