/**
 * Buckling from a base state, whose tangent K₀ holds stress as well as material stiffness, and may owe its rank to that.
 *
 * The mixed formulation has forces among its unknowns, so its tangent is quadratic in the factor: T(λ) = T₀ + λ T₁ + λ² T₂,
 * where T₂ is of the order of the strain. With a shift σ, ν = λ / (λ − σ) and z = (λ / σ) x, T(λ) x = 0 is the companion form
 *
 *     ν x = T(σ)⁻¹ (T₀ x − σ² T₂ z),   ν z = z + ν x.
 *
 * Only T(σ) is factored. The products are differences of the residual.
 */
import { Arnoldi } from "../../../math/arnoldi.ts";
import { blend } from "../../../math/arrays.ts";
import { norm, vectorAt } from "../../../math/vector.ts";
import type { Snapshots } from "../../assembly/snapshots.ts";
import type { System } from "../../assembly/system.ts";
import { DEAD, PORT_ACTIONS } from "../../elements/data/actions.ts";
import { Newton } from "../../newton/newton.ts";
import type { Work } from "../../newton/tangent.ts";
import { canonicalWeights, derivative, extentOf } from "../../stability/modes.ts";
import { Pencil, strainsOf } from "../../stability/pencil.ts";
import { Stability } from "../../stability/stability.ts";
import type { CriticalMode, Eigenproblem, ShiftedPencil } from "./eigenproblem.ts";
import type { Prestress } from "./prestress.ts";

/** A first shift that is unstable is divided by this, at most so many times. */
const RETREAT = 8, MOST_RETREATS = 12;

/** A base state that is near to buckling has a first factor far below the others. */
const REACH = 50;

export class PreloadedProblem implements Eigenproblem {
  readonly reach = REACH;
  readonly safe: number;
  readonly ceiling: number;
  readonly #system: System;
  readonly #snapshots: Snapshots;
  readonly #prestress: Prestress;
  readonly #work: Work;

  constructor(system: System, snapshots: Snapshots, prestress: Prestress, work: Work) {
    this.#system = system;
    this.#snapshots = snapshots;
    this.#prestress = prestress;
    this.#work = work;
    this.safe = prestress.safe;
    this.ceiling = prestress.ceiling;
  }

  /** The base state may be as near to buckling as it likes, so no factor is safe until it has been tried. */
  firstShift(guess: number): number {
    const newton = new Newton(this.#system, this.#work),
      stability = new Stability(this.#system, newton, this.#snapshots);
    for (let retreats = 0; retreats < MOST_RETREATS; retreats++, guess /= RETREAT) {
      this.#prestress.apply(guess);
      if (stability.holds(0)) break;
    }
    return guess;
  }

  /** A vector is x and then z, each as an increment of the coordinates followed by its strains, which serve the norm. */
  pencil(shift: number, copies: number): ShiftedPencil {
    const system = this.#system, prestress = this.#prestress, size = system.delta.length;
    prestress.apply(shift);
    system.factor();
    this.#work.factorisations++;
    const material = new Pencil(system, copies);
    material.arnoldi.extend(copies);
    material.close();
    const starts = Array.from({ length: copies }, (_, seed) => {
      const strained = material.mode(Array.from({ length: copies }, (_, k) => k === seed ? 1 : 0), 1).delta;
      // No stress excites a mode that strains nothing, such as the swing of a pendulum.
      const parts = [strained, this.#pushed(seed)];
      return blend(parts, parts.map((part) => 1 / (extentOf(system, part) || 1)));
    }).map((x) => this.#withStrains(x));
    // σ² T₂ is of the order of the square of this weight on z, which so balances the two couplings.
    const balance = Math.sqrt(shift / this.ceiling), far = shift / balance, half = starts[0].length;
    const weights = joined(coordinateWeights(system), material.weights);
    const apply = (vector: Float64Array) => {
      const x = vector.subarray(0, size), z = vector.subarray(half, half + size), share = balance ** 2 / 2;
      const responses = [
        this.#respond(far, z),
        this.#respond(-far, z),
        this.#respond(0, blend([x, z], [1, 2 * share])),
      ];
      const image = this.#withStrains(blend(responses, [share, share, -1]));
      return joined(image, blend([image, vector.subarray(half)], [1, 1]));
    };
    const arnoldi = new Arnoldi(joined(weights, blend([weights], [balance])), apply, starts.map((x) => joined(x, x)));
    return {
      arnoldi,
      eigenvectors: (pairs) => {
        prestress.apply(shift);
        const deltas = pairs.map((pair) => blend(arnoldi.basis, pair.weights).slice(0, size));
        return canonicalWeights(system, this.#snapshots, deltas).map((row) => blend(deltas, row));
      },
    };
  }

  mode(factor: number, delta: Float64Array): CriticalMode {
    return this.#prestress.modeOf(factor, delta);
  }

  /** −T(σ)⁻¹ T(λ) x. Where the posed state is out of balance, it has an error that is linear in λ. */
  #respond(factor: number, x: Float64Array): Float64Array {
    const system = this.#system;
    this.#prestress.apply(factor);
    return derivative(system, x, () => (system.solve(), system.delta.slice()));
  }

  #withStrains(x: Float64Array): Float64Array {
    this.#prestress.apply(0);
    return joined(x, derivative(this.#system, x, () => strainsOf(this.#system)));
  }

  /** The response of the evaluated state to loads on the ports that have no symmetry. */
  #pushed(seed: number): Float64Array {
    const system = this.#system, { actions: { values }, ports, patches, model: { layout: { size } } } = system;
    const kept = values.slice(), couple = patches[0].section.rigidities[4] / size;
    const sides = [couple, -couple].map((scale) => {
      for (let e = 0; e < 6 * ports.count; e++) {
        const k = e % 6, arbitrary = Math.sin((1 + e + 0.618 * seed) ** 2);
        values[PORT_ACTIONS * Math.floor(e / 6) + DEAD + k] += arbitrary * scale / (k < 3 ? size : 1);
      }
      system.solve();
      values.set(kept);
      return system.delta.slice();
    });
    return blend(sides, [1, -1]);
  }
}

function joined(first: Float64Array, second: Float64Array): Float64Array {
  const both = new Float64Array(first.length + second.length);
  both.set(first), both.set(second, first.length);
  return both;
}

/**
 * What the energy norm of the strains lacks: the work of the evaluated forces as the sections turn, in the same unit, and
 * a little of every motion.
 */
function coordinateWeights({ patches, lengths, angles, delta, model: { layout } }: System): Float64Array {
  const weights = lengths.map((length) => length / layout.size / Math.sqrt(lengths.length));
  const bending = Float64Array.from(patches, ({ section, grid }) => section.rigidities[4] / grid.length).sort();
  const typical = bending[(patches.length - 1) >> 1];
  for (const { delta: own, forces, grid: { length, space } } of patches) {
    const from = (own.byteOffset - delta.byteOffset) / delta.BYTES_PER_ELEMENT;
    const turning = Math.sqrt(norm(vectorAt(forces, 0)) * length / typical / space.size);
    for (let k = from; k < from + own.length; k++) weights[k] = Math.hypot(weights[k], turning * angles[k]);
  }
  return weights;
}
