/** Linear elastic springs between ports, or to the ground, at motions of any size. */
import { exp, inverse, log, logNear, product, type Quaternion, quaternionAt, turn } from "../../math/rotation.ts";
import { add, addScaled, cross, dot, norm, scale, subtract, type Vec3, vectorAt } from "../../math/vector.ts";
import { coordinates } from "../../model/layout/through.ts";
import type { Quantity } from "../constitutive/named.ts";
import type { Discretisation } from "../elements/data/discretisation.ts";
import {
  AT_Q,
  AT_ROTATION,
  AT_SPIN,
  AT_U,
  PORT_CARRIED,
  PORT_COORDINATES,
  type Ports,
} from "../elements/data/ports.ts";
import { SOLVABLE, stiffnessOf } from "../stiffness.ts";
import type { Interaction, InteractionKind } from "./interaction.ts";

/** A spring from port `b`, or the ground, to port `a`. */
export interface PlacedSpring {
  a: number;
  b?: number;
  /** If it acts along the line between its ends: the initial way from b to a. Its first strain is then its extension. */
  line?: Vec3;
  /** If its ends are the two sides of a hinge: the axis, about which alone they can turn. */
  axis?: Vec3;
  /** That of each strain: three of the relative displacement, and three of the relative rotation vector. */
  stiffness: number[];
}

export const SPRINGS: Quantity = {
  name: "springs",
  description:
    "The force and couple that each spring exerts on its first end, its energy and its rotation: 10 a spring",
};
export const SPRING = { force: 0, couple: 3, energy: 6, rotation: 7, size: 10 } as const;

/** A quaternion cannot tell whole turns, so each spring remembers its own. */
const TURNS: Quantity = {
  name: "springTurns",
  description: "The rotation vector between each spring's ends, and the difference of their sums of spins: 6 a spring",
};

/**
 * The springs of a model, in the order of its conditions. One between two places that a huge stiffness was meant to make
 * rigid is given the most that can be solved for, which is still a million times that of any beam.
 */
export function springsOf(
  { beams, physics, locator, layout: { nodes, ports, tolerance, size } }: Discretisation,
): PlacedSpring[] {
  const { springs = [] } = physics.conditions,
    ofBeams = springs.some(({ to }) => to) ? beams.map((beam) => stiffnessOf(beam, size)) : [];
  const ceiling = ofBeams.reduce((all, { least, most }) => Math.max(all, SOLVABLE / 100 * least, 1e6 * most), 0);
  return springs.map(({ at, to, stiffness, rotational, index }) => {
    const what = `springs[${index}]`, needs = rotational && "rotation";
    const a = locator.find(`${what}.at`, at, needs).port!, b = to && locator.find(`${what}.to`, to, needs).port!;
    if (b !== undefined && (rotational ? a === b : ports[a].node === ports[b].node)) {
      throw new RangeError(
        `${what} does nothing: both its ends are at the joint at ${coordinates(at.position)}, and move as one. ` +
          "Leave a gap between the beams, or give a ball or hinge in `joints` and a `rotational` stiffness",
      );
    }
    const way = subtract(nodes[ports[a].node], nodes[ports[b ?? a].node]);
    const line = typeof stiffness === "number" && stiffness > 0 && norm(way) > 2 * tolerance ? way : undefined;
    const each = typeof stiffness !== "number"
      ? stiffness
      : line
      ? [stiffness, 0, 0]
      : [stiffness, stiffness, stiffness];
    const solvable = (value: number, k: number) => to ? Math.min(value, k < 3 ? ceiling : ceiling * size ** 2) : value;
    const hinged = b !== undefined && ports[a].node === ports[b].node;
    return {
      a,
      b,
      line,
      axis: hinged ? ports[a].axis ?? ports[b].axis : undefined,
      stiffness: [...each, ...rotational ?? [0, 0, 0]].map(solvable),
    };
  });
}

const ZERO: Vec3 = [0, 0, 0];

/** c and (dc/dθ) / θ, where the change of a rotation vector φ under a spin ω is ω − φ × ω / 2 + c φ × (φ × ω). */
function coefficients(angle: number): [c: number, slope: number] {
  const square = angle * angle, half = angle / 2;
  if (angle < 0.05) return [1 / 12 + square / 720 + square * square / 30240, 1 / 360 + square / 7560];
  const c = (1 - half / Math.tan(half)) / square;
  return [c, ((half / Math.sin(half) ** 2 - 1 / Math.tan(half)) / (2 * angle) - 2 * c) / square];
}

/** The strains of one spring at the ports' present motion, and how its stresses act on them. */
class Kinematics {
  readonly strain: number[];
  /** For a spring along a line, its present direction and length. */
  readonly #direction?: Vec3;
  readonly #length: number = 0;
  /** The rotation of end b, and the rotation vector of end a as b sees it. */
  readonly #base: Quaternion = [1, 0, 0, 0];
  readonly #angle = ZERO;
  readonly #axis?: Vec3;
  /** The difference of the ends' sums of spins. */
  readonly spin: Vec3;

  /** `last` is its entry in `TURNS`. */
  constructor(
    { a, b, line, axis, stiffness }: PlacedSpring,
    { coordinates: c, carried }: Ports,
    last: ArrayLike<number>,
  ) {
    const relative = (values: Float64Array, width: number, at: number) =>
      subtract(vectorAt(values, width * a + at), b === undefined ? ZERO : vectorAt(values, width * b + at));
    let stretch = relative(c, PORT_COORDINATES, AT_U);
    if (line) {
      const way = add(line, stretch), length = this.#length = norm(way);
      this.#direction = scale(way, 1 / length);
      stretch = [dot(add(line, way), stretch) / (length + norm(line)), 0, 0];
    }
    this.spin = relative(c, PORT_COORDINATES, AT_SPIN);
    this.#axis = axis;
    if (stiffness[3] + stiffness[4] + stiffness[5] > 0) {
      if (b !== undefined) this.#base = quaternionAt(c, PORT_COORDINATES * b + AT_Q);
      const back = inverse(this.#base), q = product(back, quaternionAt(c, PORT_COORDINATES * a + AT_Q));
      const guess = b === undefined
        ? relative(carried, PORT_CARRIED, AT_ROTATION)
        : add(last, turn(back, subtract(this.spin, vectorAt(last, 3))));
      const about = axis ? dot(axis, log(q)) : 0;
      this.#angle = axis
        ? scale(axis, about + 2 * Math.PI * Math.round((dot(axis, guess) - about) / (2 * Math.PI)))
        : logNear(q, guess);
    }
    this.strain = [...stretch, ...this.#angle];
  }

  /** The force and couple with which some stresses resist the motion of end a. */
  resistance(stress: ArrayLike<number>): number[] {
    const force = this.#direction ? scale(this.#direction, stress[0]) : vectorAt(stress, 0);
    return [...force, ...turn(this.#base, this.#rate(vectorAt(stress, 3), 0.5))];
  }

  /** The change of the resistance for a motion of end a relative to end b, with b's axes at rest. */
  change(motion: number[], stiffness: number[], stress: ArrayLike<number>): number[] {
    const e = this.#direction,
      angle = this.#angle,
      couple = vectorAt(stress, 3),
      [c, slope] = coefficients(norm(angle));
    const dAngle = this.#rate(turn(inverse(this.#base), vectorAt(motion, 3)), -0.5);
    const strain = [...e ? [dot(e, motion), 0, 0] : vectorAt(motion, 0), ...dAngle];
    const swing = e ? scale(addScaled(motion, e, -strain[0]), stress[0] / this.#length) : ZERO;
    let turning = addScaled(
      scale(cross(dAngle, couple), 0.5),
      cross(angle, cross(angle, couple)),
      slope * dot(angle, dAngle),
    );
    turning = addScaled(turning, add(cross(dAngle, cross(angle, couple)), cross(angle, cross(dAngle, couple))), c);
    const geometric = [...swing, ...this.#axis ? ZERO : turn(this.#base, turning)];
    return this.resistance(strain.map((value, k) => stiffness[k] * value)).map((value, k) => value + geometric[k]);
  }

  /** With `half` −1/2, the change of the rotation vector under a spin v; with 1/2, the transpose of that map. */
  #rate(v: Vec3, half: number): Vec3 {
    if (this.#axis) return scale(this.#axis, dot(this.#axis, v));
    const angle = this.#angle, across = cross(angle, v);
    return addScaled(addScaled(v, across, half), cross(angle, across), coefficients(norm(angle))[0]);
  }
}

export const springs: InteractionKind = (model, ports) => {
  const all = springsOf(model);
  if (all.length === 0) return;
  const stiffness = Float64Array.from(all.flatMap((spring) => spring.stiffness)), block = new Float64Array(36);
  const strain = new Float64Array(stiffness.length),
    extra = strain.slice(),
    output = new Float64Array(SPRING.size * all.length);
  const kinematicsOf = (turns: Float64Array) =>
    all.map((spring, i) => new Kinematics(spring, ports, turns.subarray(6 * i)));
  const remembered = (rotationOf: (state: Kinematics, i: number) => Vec3) => [
    { ...TURNS, values: Float64Array.from(states.flatMap((state, i) => [...rotationOf(state, i), ...state.spin])) },
  ];
  const rotationOf = ({ strain }: Kinematics) => vectorAt(strain, 3);
  let states = kinematicsOf(strain), factor = 1;
  const stressOf = (i: number) => all[i].stiffness.map((own, k) => factor * own * strain[6 * i + k] + extra[6 * i + k]);
  const energyOf = (i: number) => all[i].stiffness.reduce((sum, own, k) => sum + own * strain[6 * i + k] ** 2 / 2, 0);
  const interaction: Interaction = {
    state: remembered(rotationOf),
    commit: () => void (interaction.state = remembered(rotationOf)),
    // It takes the counts of turns from springs that may be others.
    restore(outputOf) {
      const earlier = outputOf(SPRINGS.name);
      const known = Array.from(
        { length: earlier.length / SPRING.size },
        (_, i) => vectorAt(earlier, SPRING.size * i + SPRING.rotation),
      );
      const wound = known.filter((rotation) => norm(rotation) > 3);
      states = kinematicsOf(interaction.state![0].values);
      interaction.state = remembered((state, i) => {
        const q = exp(rotationOf(state)),
          same = (rotation?: Vec3) => rotation && norm(log(product(exp(rotation), inverse(q)))) < 1e-6;
        return same(known[i]) ? known[i] : wound.find(same) ?? log(q);
      });
    },
    energy: () => all.reduce((sum, _, i) => sum + energyOf(i), 0),
    groups: all.flatMap(({ a, b }) => b === undefined ? [] : [[a, b]]),
    begin() {
      factor = 1;
      extra.fill(0);
    },
    evaluate() {
      states = kinematicsOf(interaction.state![0].values);
      states.forEach((state, i) => strain.set(state.strain, 6 * i));
    },
    addForces(out) {
      all.forEach(({ a, b }, i) =>
        states[i].resistance(stressOf(i)).forEach((value, k) => {
          out[6 * a + k] -= value;
          if (b !== undefined) out[6 * b + k] += value;
        })
      );
    },
    addTangent(addBlock, stiffening) {
      all.forEach(({ a, b, stiffness: given }, i) => {
        const stress = stressOf(i), present = given.map((value) => stiffening * factor * value);
        const units = [0, 1, 2, 3, 4, 5].map((k) => [0, 0, 0, 0, 0, 0].with(k, 1));
        const byA = units.map((motion) => states[i].change(motion, present, stress));
        const enter = (row: number, column: number, columns: number[][], sign: number) => {
          for (let k = 0; k < 36; k++) block[k] = sign * columns[k % 6][Math.floor(k / 6)];
          addBlock(row, column, block);
        };
        enter(a, a, byA, 1);
        if (b === undefined) return;
        // The couple also turns with end b.
        const couple = vectorAt(states[i].resistance(stress), 3);
        const byB = units.map((motion, j) =>
          [...ZERO, ...cross(vectorAt(motion, 3), couple)].map((value, k) => value - byA[j][k])
        );
        enter(b, a, byA, -1), enter(a, b, byB, 1), enter(b, b, byB, -1);
      });
    },
    outputs() {
      states.forEach((state, i) => {
        output.set(
          [...state.resistance(stressOf(i)).map((value) => 0 - value), energyOf(i), ...rotationOf(state)],
          SPRING.size * i,
        );
      });
      return [{ quantity: SPRINGS, array: output }];
    },
    elastic: {
      strain,
      weights: stiffness.map(Math.sqrt),
      stiffen(by) {
        extra.forEach((_, e) => extra[e] += (1 - by) * factor * stiffness[e] * strain[e]);
        factor *= by;
      },
      addStress(added, at, k) {
        extra.forEach((_, e) => extra[e] += k * factor * stiffness[e] * added[at + e]);
      },
    },
  };
  return interaction;
};
