/**
 * The tangent of a system with contact. Its parts may be loose, so it is regularised as in the Levenberg–Marquardt
 * method: the beams are a little stiffer, and each port is tied to where it is. That is in the tangent alone, and leaves
 * no force in a converged state.
 */
import type { System } from "../../assembly/system.ts";
import { DEAD, PORT_ACTIONS } from "../../elements/data/actions.ts";
import type { Contact } from "../../interactions/contact/contact.ts";
import { Tangent, type Work } from "../tangent.ts";
import { Tether } from "./tether.ts";

/** A state counts as stable if it is so with this much more stiffness. Less is lost in what the segments get wrong. */
export const STABLE = 2e-3;

/** With the beams this many times stiffer, only rigid motions can still be unstable. */
const RIGID = 1e3;

/** Without loads, the forces are taken for at least so many times what an obstacle's advance would cause in one beam. */
const SHOVE = 10;

/** A force is slight if it would bend a beam by this share of the motion. */
const SLIGHT = 0.01;

/**
 * With inertia the masses make most of a patch's tangent, which then serves until the patch has changed by this much. With
 * more, what the last correction leaves would show in the balance of energy.
 */
const SAME_PATCH = { angle: 0.005, modulus: 5e-4 };

/** The stiffness with which a typical beam might meet a contact. */
export function softestOf({ patches, model: { layout } }: System): number {
  const { section, grid } = patches[patches.length >> 1];
  return section.rigidities[4] / grid.length / layout.size ** 2;
}

export class ContactTangent extends Tangent {
  readonly tether: Tether;
  /** The sum of the sizes of all forces, to which the tether's stiffness is relative. */
  level = 0;
  /** Whether loads are among those forces. */
  loaded = false;
  /** What the tether has beyond the shift. */
  drag = 0;
  readonly #contact: Contact;

  constructor(system: System, contact: Contact, work: Work) {
    super(system, work);
    this.#contact = contact;
    this.tether = new Tether(system);
  }

  /** Factors with a `shift` against rigid motions, and with the beams stiffer by a share. Returns the negative pivots. */
  regularise(shift: number, stiffer: number = shift): number {
    this.work.factorisations++;
    this.#factorWith(shift, stiffer);
    return this.system.joints.matrix.negativePivots;
  }

  /** The unstable modes of the evaluated state. It sets `rigidPivots` among them. */
  countUnstable(): number {
    const count = this.regularise(STABLE);
    this.rigidPivots = count > this.rigidPivots ? Math.min(count, this.regularise(STABLE, RIGID)) : count;
    return count;
  }

  /** The largest force at a point of contact or in a beam. */
  strongest(): number {
    let most = this.#contact.points.reduce((most, { force }) => Math.max(most, force), 0);
    for (const { forces } of this.system.patches) {
      for (let k = 0; k < 3; k++) most = Math.max(most, Math.abs(forces[k]));
    }
    return most;
  }

  /** Where no load acts, there may be no force yet by which to judge the errors. This one stands for it, after so much `motion`. */
  leastForce(motion: number): number {
    return this.loaded ? 0 : SLIGHT * motion * softestOf(this.system);
  }

  /** Sets `level` from the evaluated state, and to no less than `least`. Obstacles are about to `advance` so far. */
  measureLevel(least: number, advance = 0): void {
    const { actions: { values }, ports, patches } = this.system;
    let loads = 0;
    for (let port = 0, at = DEAD; port < ports.count; port++, at += PORT_ACTIONS) {
      loads += Math.abs(values[at]) + Math.abs(values[at + 1]) + Math.abs(values[at + 2]);
    }
    for (const { loading: { acts, total } } of patches) if (acts) loads += Math.hypot(total[0], total[1], total[2]);
    const sum = this.#contact.points.reduce((total, { force }) => total + force, loads);
    this.loaded = loads > 0;
    this.level = Math.max(sum, this.strongest(), least, this.loaded ? 0 : SHOVE * softestOf(this.system) * advance);
  }

  /** The tangent by which a converged state is judged. Friction resists a disturbance with its secant. */
  protected override assemble(): false {
    const contact = this.#contact;
    this.measureLevel(0);
    contact.secant = true;
    this.#factorWith(STABLE + this.shift, STABLE + this.shift);
    contact.secant = false;
    return false;
  }

  #factorWith(shift: number, stiffer: number): void {
    const { system, tether } = this;
    tether.stiffness = (shift + this.drag) * this.level / system.model.layout.size;
    [this.#contact.shift, this.#contact.smoothing] = [shift, Math.min(1, (shift / STABLE) ** 2)];
    system.interactions.push(tether);
    system.factor(
      1 + stiffer,
      system.actions.timeStep > 0 && system.model.physics.inertia ? SAME_PATCH : undefined,
    );
    system.interactions.pop();
    this.#contact.shift = this.#contact.smoothing = 0;
  }
}
