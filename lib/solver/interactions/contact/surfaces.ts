import { Vector3 } from "../../../math/vector3.ts";
import type { ContactPlan, Obstacle } from "../../../model/obstacles.ts";
import type { Discretisation } from "../../elements/data/discretisation.ts";
import { Body } from "./body.ts";
import { type Fibre, fibresOf, type Piece, shareCaps, Site } from "./fibre.ts";
import { type Gap, SAG } from "./gap.ts";
import { Junctions, type Zone } from "./junctions.ts";
import { exact, rounded, type StandIn } from "./outline.ts";
import { ROW } from "./rows.ts";
import { Search } from "./search.ts";

const [force, arm, couple] = Vector3.several(3), twelve = new Float64Array(12);

/** The least radius that a convex obstacle is known to have. Any other has none. */
function convexRadius({ side, radius }: Obstacle, entry: number): number {
  if (side !== "outside") return Infinity;
  return typeof radius === "number" ? radius : Math.min(entry, ...radius!.points?.map(([, value]) => value) ?? []);
}

/** All that can touch in a model: the obstacles, and the fibres that stand for the beams against each and each other. */
export class Surfaces {
  readonly bodies: Body[];
  /** The pieces by which beams touch each other. There are none if they do not. */
  readonly pieces: Piece[];
  readonly thinnest: number;
  /** The most by which a rotation of a port moves a surface. */
  readonly longest: number;
  readonly #rounded: Fibre[];
  /** The fibres that meet each obstacle, and the pieces of all fibres. */
  readonly #facing: Fibre[][];
  readonly #all: Piece[];
  readonly #junctions?: Junctions;
  readonly #coordinates: Float64Array;
  readonly #byBeam = new Map<Fibre[], Map<number, Fibre[]>>();

  /** It follows the ports' `coordinates`, which must now be those at rest. */
  constructor(
    { beams, layout }: Pick<Discretisation, "beams" | "layout">,
    plan: ContactPlan,
    coordinates: Float64Array,
  ) {
    const make = (standIn: StandIn) => {
      const fibres = fibresOf(beams, layout.segments, standIn);
      for (const { pieces } of fibres) for (const piece of pieces) piece.pose(coordinates);
      shareCaps(fibres);
      this.#byBeam.set(fibres, Map.groupBy(fibres, ({ owner }) => owner));
      return fibres;
    };
    const round = beams.every((beam) => beam.sectionAt(0.5).outline(4).round), outlines = new Map<number, Fibre[]>();
    this.#coordinates = coordinates;
    this.#rounded = make(rounded);
    this.bodies = plan.obstacles.map((staged, i) => new Body(staged, i));
    this.#facing = plan.obstacles.map(({ obstacle, entry }) => {
      const radius = convexRadius(obstacle, entry[1]);
      if (!outlines.has(radius)) outlines.set(radius, round ? this.#rounded : make(exact(radius, SAG)));
      return outlines.get(radius)!;
    });
    this.#all = [...this.#byBeam.keys()].flat().flatMap(({ pieces }) => pieces);
    this.pieces = plan.between === undefined ? [] : this.#rounded.flatMap(({ pieces }) => pieces);
    if (plan.between !== undefined) this.#junctions = new Junctions(beams, layout);
    this.longest = this.#all.reduce((most, { lever }) => Math.max(most, lever), 0);
    this.thinnest = this.#all.reduce((least, { thickness }) => Math.min(least, thickness), Infinity);
  }

  /** About how far the farthest obstacle is from the beams. */
  get range(): number {
    const place = force.load(this.#all[0]?.ends ?? twelve, 0);
    return this.bodies.reduce((most, body) => Math.max(most, Math.abs(body.distance(place, arm))), 0);
  }

  /** The farthest that an obstacle's surface goes in this increment. */
  get advance(): number {
    return this.bodies.reduce((most, { advance }) => Math.max(most, advance), 0);
  }

  pose(): void {
    for (const piece of this.#all) piece.pose(this.#coordinates);
  }

  /** Takes the present shape for that from which the next move is made. */
  settle(): void {
    for (const piece of this.pieces) piece.previous.set(piece.path);
  }

  /** Takes the present shape for that at the start of an increment. */
  remember(): void {
    for (const piece of this.#all) piece.before.set(piece.path);
    this.settle();
    for (const body of this.bodies) body.remember();
  }

  /** Takes note of a share of the coming increment of the ports' coordinates. */
  expect(delta: Float64Array, share: number): void {
    for (const piece of this.#all) piece.expect(delta, share);
  }

  /** The gaps beside those `known` that the expected motion, and a `share` of the obstacles', may bring within `margin` thicknesses. */
  search<T extends Gap>(
    Kind: new (...parts: ConstructorParameters<typeof Gap>) => T,
    known: Gap[],
    margin: number,
    share = 0,
  ): T[] {
    const search = new Search(Kind, known, margin);
    this.bodies.forEach((body, i) => search.against(body, this.#facing[i], share));
    if (this.#junctions) search.betweenBeams(this.pieces, this.#junctions);
    return search.finish();
  }

  /** Whether two places are so near a joint that they do not touch. */
  excludes({ piece, s, other, t }: Pick<Gap, "piece" | "s" | "other" | "t">): boolean {
    return !(other instanceof Body) &&
      this.#junctions!.excludes(piece.fibre.owner, s, other.fibre.owner, t, (piece.thickness + other.thickness) / 2);
  }

  zonesOf(piece: Piece, other: Piece | Body): readonly Zone[] {
    if (other instanceof Body) return [];
    return this.#junctions!.between(piece.fibre.owner, other.fibre.owner, (piece.thickness + other.thickness) / 2);
  }

  /** The two sides of a saved point, unless they no longer touch in this stage. */
  endsOf(row: Float64Array): [Piece, Piece | Body] | undefined {
    if (row[ROW.obstacle] < 0) {
      return this.#junctions &&
        [this.#pieceOf(this.#rounded, row, ROW.beam), this.#pieceOf(this.#rounded, row, ROW.other)];
    }
    const body = this.bodies.find(({ id }) => id === row[ROW.obstacle]);
    return body && [this.#pieceOf(this.#facing[body.index], row, ROW.beam), body];
  }

  /** Adds the forces of a saved point to those on the ports. */
  exert(row: Float64Array, out: Float64Array): void {
    force.load(row, ROW.normal).scale(row[ROW.force]).addAt(row, ROW.friction);
    for (const at of row[ROW.obstacle] < 0 ? [ROW.beam, ROW.other] : [ROW.beam]) {
      const site = new Site().at(this.#pieceOf(this.#rounded, row.with(at + 1, 0), at), row[at + 2]);
      const sign = at === ROW.beam ? 1 : -1;
      site.pull(twelve, 0, force, sign);
      site.addCouple(twelve, 0, couple.zero().addCross(arm.load(row, ROW.position).subtract(site.x), force), sign);
      twelve.forEach((value, k) => out[6 * (k < 6 ? site.piece.a : site.piece.b) + k % 6] += value);
    }
  }

  /** The piece of the beam, circle and arc length that stand at `row[at]`. */
  #pieceOf(fibres: Fibre[], row: Float64Array, at: number): Piece {
    const s = row[at + 2], own = this.#byBeam.get(fibres)!.get(row[at]);
    const fibre = own?.find(({ circle, from, to }) => circle === row[at + 1] && s >= from && s <= to);
    if (!fibre) throw new RangeError("The saved state has a contact on no beam of its model. The file is damaged");
    const { pieces, from, to } = fibre;
    return fibre.pieceAt(s, pieces[Math.floor((s - from) / (to - from) * (pieces.length - 1))]);
  }
}
