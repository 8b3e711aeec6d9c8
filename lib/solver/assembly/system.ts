import { carve } from "../../math/arrays.ts";
import type { SparseLU } from "../../math/sparse/lu.ts";
import { gather, type NamedArray, scatter, type View } from "../constitutive/named.ts";
import { MEMORIES, packMemories, unpackMemories } from "../constitutive/memories.ts";
import type { Pointwise } from "../constitutive/section-law.ts";
import { sectionKindOf } from "../constitutive/registry.ts";
import { Actions, DEAD, PORT_ACTIONS } from "../elements/data/actions.ts";
import type { Discretisation } from "../elements/data/discretisation.ts";
import type { Grid } from "../elements/data/grid.ts";
import { AT_SPIN, AT_U, PORT_CARRIED, PORT_COORDINATES, Ports } from "../elements/data/ports.ts";
import type { Formulation } from "../elements/formulation.ts";
import { Loading } from "../elements/loads/loading.ts";
import { LINE_LOADS } from "../elements/loads/registry.ts";
import type { Patch } from "../elements/patch.ts";
import { formulationOf, gridsOf } from "../elements/registry.ts";
import type { Interaction } from "../interactions/interaction.ts";
import { INTERACTIONS } from "../interactions/registry.ts";
import { actuatorsOf } from "./actuators.ts";
import { Constraints } from "./constraints/constraints.ts";
import type { Restraint } from "./constraints/supports.ts";
import { Joints } from "./joints.ts";
import { KeptTangents, type Slack } from "./kept-tangents.ts";
import { Materials } from "./materials.ts";
import { freeBodiesOf } from "../elements/data/mounts.ts";
import { leverOf } from "../../model/obstacles/shape.ts";

const tangent = new Float64Array(144), twelve = new Float64Array(12), NONE = new Float64Array(0);

/** A model, and what holds it. */
export interface Problem extends Discretisation {
  restraints: readonly Restraint[];
  /** Whether those leave a rigid motion, which only contact or inertia resists; and whether one of the beams. */
  loose?: boolean;
  floats?: boolean;
  /** Whether its solves need only a few digits, which saves memory. Newton's method still finds them all. */
  rough?: boolean;
}

/** A state to go back to. */
export interface Memento {
  state: Float64Array;
  interactions: Interaction["state"][];
  memories: Pointwise["memories"][];
}

/** All the equations of a model, with their state in one array: coordinates, carried, and that of the sections. */
export class System {
  readonly model: Problem;
  readonly formulation: Formulation;
  readonly grids: Grid[];
  readonly actions: Actions;
  readonly materials: Materials;
  readonly ports: Ports;
  readonly patches: Patch[];
  readonly interactions: Interaction[];
  readonly constraints: Constraints;
  readonly joints: Joints;
  readonly state: Float64Array;
  /** The part of `state` that Newton's method changes, and the part of that which is extrapolated. */
  readonly motion: Float64Array;
  readonly coordinates: Float64Array;
  readonly delta: Float64Array;
  /** The coordinates of the initial shape, and the length and the angle that a unit of each stands for. */
  readonly rest: Float64Array;
  readonly lengths: Float64Array;
  readonly angles: Float64Array;
  /** The displacement that round-off in the forces alone can cause, after `factor`. */
  noise = 0;
  readonly #unbalanced: Float64Array;
  #kept?: KeptTangents;
  /** The two ports of each patch, and its share. */
  readonly #ends: number[] = [];
  readonly #shares: number[] = [];

  /** A `matrix` of the same layout and restraints is used again. */
  constructor(model: Problem, matrix?: SparseLU) {
    const { layout, beams, physics, rough } = this.model = model, count = layout.ports.length;
    const formulation = this.formulation = formulationOf(physics), { strainSlopes } = formulation;
    const grids = this.grids = gridsOf(model), actions = this.actions = new Actions(count, beams.length);
    const own = [PORT_COORDINATES * count, PORT_CARRIED * count, 0],
      sizes = grids.map(({ space: { size: n }, beam, segment }) => {
        const thermal = physics.thermal &&
          { resolution: physics.thermal.resolutions[segment.beam], fronts: physics.thermal.fronts };
        const { coordinates, carried } = formulation.sizes(n);
        return [coordinates, carried, sectionKindOf(beam, physics).stateSize(beam, n, strainSlopes, thermal)];
      });
    const lineLoads = LINE_LOADS.map((kind) => kind(physics, actions));
    const loadings = grids.map((grid) => new Loading(grid, actions, lineLoads.flatMap((loadsOn) => loadsOn(grid))));
    const inelastic = grids.filter(({ beam }) => sectionKindOf(beam, physics).pointwise).map((
      { space },
    ) => [4 * space.size, 0, 0]);
    const all = [...sizes, ...inelastic, ...loadings.flatMap(({ dependent }) => dependent ? [dependent.sizes] : [])];
    const [solved, carried, viscous] = own.map((first, k) => all.reduce((sum, size) => sum + size[k], first));
    [this.state] = carve(solved + carried + viscous);
    this.motion = this.state.subarray(0, solved + carried);
    this.coordinates = this.state.subarray(0, solved);
    [this.delta, this.rest, this.lengths, this.angles, this.#unbalanced] = carve(
      solved,
      solved,
      solved,
      solved,
      6 * count,
    );

    const next = [0, solved, solved + carried];
    const share = (size: number[]) => {
      const [coordinates, carried, state] = size.map((n, k) => n ? this.state.subarray(next[k], next[k] += n) : NONE);
      return { coordinates, carried, state, delta: this.delta.subarray(next[0] - size[0], next[0]) };
    };
    const ofPorts = share(own);
    this.ports = new Ports(layout, ofPorts.coordinates, ofPorts.delta, ofPorts.carried);
    const { stepOf, heating } = this.materials = new Materials(model, actions);
    const actuatorsOn = actuatorsOf(physics.conditions, actions);
    let length = 0, stiffness = 0;
    this.patches = grids.map((grid, i) => {
      const from = next[0], { coordinates, carried, delta, state } = share(sizes[i]);
      const section = sectionKindOf(grid.beam, physics).create({
        points: grid,
        strainSlopes,
        stepOf,
        state,
        heating,
        fibres: physics.fibres,
        actuators: actuatorsOn(grid.segment),
      });
      const patch = formulation.create({ grid, section, loading: loadings[i], coordinates, delta, carried, rough });
      patch.initialise(this.lengths.subarray(from, next[0]), this.angles.subarray(from, next[0]));
      const { a, b, share: portion = 1 } = grid.segment;
      this.#ends.push(a, b), this.#shares.push(portion);
      this.#weigh(PORT_COORDINATES * a, grid.length / 2), this.#weigh(PORT_COORDINATES * b, grid.length / 2);
      length += grid.length / grids.length;
      stiffness += section.rigidities[4] / grid.length / grids.length;
      return patch;
    });
    for (const { loading: { dependent }, section, grid } of this.patches) {
      if (section.pointwise) {
        // A unit of strain at one point moves the patch's end by that point's share of it.
        const from = next[0],
          extent = grid.length / grid.space.size,
          { coordinates, delta } = share([4 * grid.space.size, 0, 0]);
        Object.assign(section.pointwise, { unknowns: coordinates, delta });
        for (let k = from; k < next[0]; k++) {
          this.lengths[k] = (k - from) % 4 === 0 ? extent : (this.angles[k] = extent) * grid.length;
        }
      }
      if (dependent) dependent.attach(this.lengths.subarray(next[0]), section.rigidities[0], share(dependent.sizes));
    }
    for (const body of freeBodiesOf(model)) this.#weigh(PORT_COORDINATES * body.port, leverOf(body, layout.size));
    // A point on no beam may be all that moves.
    for (let at = 0; at < own[0]; at += PORT_COORDINATES) if (this.lengths[at + AT_U] === 0) this.#weigh(at, 0);
    this.interactions = INTERACTIONS.flatMap((kind) => kind(model, this.ports, actions, stepOf) ?? []);
    actions.seal();
    this.rest.set(this.coordinates);
    this.constraints = new Constraints(this.ports, actions, model.restraints, length);
    this.joints = new Joints(this.ports, this.constraints, length, stiffness, matrix);
  }

  /** Takes the present actions and the materials' present coefficients. */
  begin(): void {
    this.materials.begin();
    for (const patch of this.patches) patch.begin();
    for (const interaction of this.interactions) interaction.begin?.();
  }

  evaluate(): void {
    const { coordinates, patches } = this, ends = this.#ends;
    for (let i = 0; i < patches.length; i++) {
      patches[i].evaluate(coordinates, PORT_COORDINATES * ends[2 * i], PORT_COORDINATES * ends[2 * i + 1]);
    }
    for (const interaction of this.interactions) interaction.evaluate?.();
  }

  /**
   * Factors every tangent at the evaluated state, with the materials' part times `stiffening`. A patch keeps its last
   * factors if those are of the same law, and it has changed by less than the `slack`. Returns whether any did.
   */
  factor(stiffening = 1, slack?: Slack): boolean {
    const { patches, joints } = this, kept = slack ? this.#kept ??= new KeptTangents(this) : this.#kept;
    const reused = kept?.serve(stiffening, slack) ?? [];
    joints.clear(this.interactions.flatMap(({ groups }) => groups));
    this.noise = 0;
    for (let i = 0; i < patches.length; i++) {
      const { grid: { length }, forces: f, section: { rigidities } } = patches[i];
      const own = kept?.tangents[i] ?? tangent;
      if (!reused[i]) patches[i].factor(own, stiffening);
      else if (kept!.retimed) patches[i].retime(own);
      joints.addSegment(i, own, this.#shares[i]);
      let force = 0;
      for (let k = 0; k < 3; k++) force += Math.abs(f[k]) + Math.abs(f[6 + k]);
      const slenderness = force * length ** 2 / Math.min(rigidities[4], rigidities[5]);
      this.noise = Math.max(this.noise, 1e-15 * length * Math.min(1, slenderness));
    }
    for (const interaction of this.interactions) interaction.addTangent(joints.addStiffness, stiffening);
    joints.factor(this.unbalanced());
    return reused.includes(true);
  }

  /** Puts into `delta` the correction for the evaluated residual, by the last factorisation, or with other `joints`. */
  solve(joints: Pick<Joints, "solve"> = this.joints): void {
    const { patches, delta } = this, turning = this.formulation.locks && this.joints.turnBack(this.unbalanced());
    const unbalanced = this.#loads();
    if (turning) turning.forEach((value, k) => unbalanced[k] += value);
    for (let i = 0; i < patches.length; i++) {
      patches[i].reduce(twelve);
      this.#subtract(i, twelve);
    }
    joints.solve(unbalanced);
    // Backwards, because the patches that were reduced last are still in the cache.
    for (let i = patches.length - 1; i >= 0; i--) {
      const a = PORT_COORDINATES * this.#ends[2 * i], b = PORT_COORDINATES * this.#ends[2 * i + 1];
      for (let k = 0; k < 3; k++) {
        twelve[k] = delta[a + AT_U + k], twelve[3 + k] = delta[a + AT_SPIN + k];
        twelve[6 + k] = delta[b + AT_U + k], twelve[9 + k] = delta[b + AT_SPIN + k];
      }
      patches[i].expand(twelve);
    }
  }

  /** Applies `delta` as a Newton increment whose largest rotation is `angle`, right after `evaluate`. It keeps what is `tied`. */
  update(angle: number, tied = true): void {
    this.ports.update(false);
    if (tied) this.constraints.close();
    for (const patch of this.patches) patch.update(angle);
  }

  /** Applies `delta` as an extrapolation of the coordinates. */
  extrapolate(): void {
    this.ports.update(true);
    this.constraints.close();
    for (const patch of this.patches) patch.extrapolate();
  }

  /** Ends an inner substep of a Runge–Kutta step at the evaluated state. Nothing is committed. */
  endSubstep(): void {
    for (const patch of this.patches) patch.endSubstep();
    for (const interaction of this.interactions) interaction.endSubstep?.();
  }

  /** Ends the increment at the evaluated state. */
  commit(): void {
    this.constraints.commit();
    for (const patch of this.patches) patch.commit();
    for (const interaction of this.interactions) interaction.commit?.();
  }

  /** Multiplies every stiffness and keeps the evaluated forces, until the next `begin`. */
  stiffen(factor: number): void {
    for (const { section } of this.patches) section.stiffen(factor);
    for (const { elastic } of this.interactions) elastic?.stiffen(factor);
  }

  /** Each port's load less the evaluated forces of its patches: six numbers each, valid until the next solve. */
  unbalanced(): Float64Array {
    this.#loads();
    for (let i = 0; i < this.patches.length; i++) this.#subtract(i, this.patches[i].forces);
    return this.#unbalanced;
  }

  remember(): Memento {
    return {
      state: this.state.slice(),
      interactions: this.interactions.map(({ state }) => state),
      memories: this.#pointwise().map(({ memories }) => memories),
    };
  }

  goBack({ state, interactions, memories }: Memento): void {
    this.#pointwise().forEach((law, i) => law.memories = memories[i]);
    this.state.set(state);
    this.interactions.forEach((interaction, i) => interaction.state = interactions[i]);
  }

  /** The committed state, by name. */
  exportState(): NamedArray[] {
    return [
      ...gather(this.#views()),
      ...packMemories(this.#pointwise()),
      ...this.interactions.flatMap(({ state }) => state ?? []),
    ];
  }

  importState(arrays: readonly NamedArray[]): void {
    const left = new Map(arrays.map((array) => [array.name, array]));
    for (const interaction of this.interactions) {
      interaction.state &&= interaction.state.map((own) => left.get(own.name) ?? own);
      for (const { name } of interaction.state ?? []) left.delete(name);
    }
    if (left.has(MEMORIES.name)) unpackMemories(left.get(MEMORIES.name)!.values, this.#pointwise());
    left.delete(MEMORIES.name);
    scatter([...left.values()], this.#views());
  }

  #pointwise(): Pointwise[] {
    return this.model.physics.fibres ? this.patches.flatMap(({ section }) => section.pointwise ?? []) : [];
  }

  #views(): View[] {
    const views = this.ports.views();
    for (const patch of this.patches) {
      views.push(...patch.views(), ...patch.section.pointwise?.views() ?? [], ...patch.section.stateViews());
    }
    return views;
  }

  /** What acts on each port from outside the patches. */
  #loads(): Float64Array {
    const out = this.#unbalanced, { values } = this.actions;
    for (let port = 0; port < this.ports.count; port++) {
      for (let k = 0; k < 6; k++) out[6 * port + k] = values[PORT_ACTIONS * port + DEAD + k];
    }
    for (const interaction of this.interactions) interaction.addForces(out);
    return out;
  }

  #subtract(patch: number, forces: Float64Array): void {
    const out = this.#unbalanced, a = this.#ends[2 * patch], b = this.#ends[2 * patch + 1], share = this.#shares[patch];
    for (let k = 0; k < 6; k++) out[6 * a + k] -= share * forces[k], out[6 * b + k] -= share * forces[6 + k];
  }

  #weigh(at: number, lever: number): void {
    for (let k = 0; k < 3; k++) {
      this.lengths[at + AT_U + k] = this.angles[at + AT_SPIN + k] = 1;
      this.lengths[at + AT_SPIN + k] = Math.max(this.lengths[at + AT_SPIN + k], lever);
    }
  }
}
