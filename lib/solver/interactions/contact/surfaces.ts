import { norm3, Vector3 } from "../../../math/vector3.ts";
import type { ContactPlan } from "../../../model/obstacles/staged.ts";
import type { Discretisation } from "../../elements/data/discretisation.ts";
import { Body } from "./body.ts";
import { type Fibre, fibresOf, type Piece, shareCaps } from "./fibre.ts";
import { Finds, type GapKind } from "./finds.ts";
import { Gap } from "./gap.ts";
import { type Image, imagesOf, originalOf, withoutTwins } from "./images.ts";
import { Junctions, type Zone } from "./junctions.ts";
import { outlined, thicknessOf } from "./outline.ts";
import { Box, mayMeet, nearPieces } from "./pairs.ts";
import { againstBody, betweenRounds } from "./search.ts";
import { type Clear, type Edges, sunkInto, withBar } from "./search-bars.ts";

const place = new Vector3();

/** All that can touch in a model: the obstacles, the fibres of the beams, and in a periodic cell their images. */
export class Surfaces {
  readonly bodies: Body[];
  readonly images: Image[];
  /** The pieces of all fibres, and then those of the images that have come near. */
  readonly pieces: Piece[];
  /** Whether beams touch each other. */
  readonly mutual: boolean;
  readonly thinnest: number;
  /** The most by which a rotation of a port moves a surface. */
  readonly longest: number;
  readonly #fibres: Fibre[];
  readonly #own: number;
  readonly #clear: Clear = new Map();
  readonly #junctions?: Junctions;
  readonly #coordinates: Float64Array;
  readonly #byBeam = new Map<Image | undefined, Map<number, Fibre[]>>();

  /** It follows the ports' `coordinates`, which must now be those at rest. */
  constructor(
    { beams, layout }: Pick<Discretisation, "beams" | "layout">,
    plan: ContactPlan,
    coordinates: Float64Array,
    vectors?: readonly [number, number, number][],
  ) {
    const images = imagesOf(layout, vectors);
    const segments = withoutTwins(layout, ({ beam, from, to }) => beams[beam].axis.point((from + to) / 2), images);
    const fibres = this.#fibres = fibresOf(beams, segments, outlined);
    this.#coordinates = coordinates;
    const thinnest = plan.obstacles.length > 0
      ? beams.reduce((least, beam) => Math.min(least, thicknessOf(beam.sectionAt(0.5))), Infinity)
      : 0;
    this.bodies = plan.obstacles.map((staged, i) => new Body(staged, i, layout, coordinates, thinnest));
    this.mutual = plan.between !== undefined;
    this.images = this.mutual ? images : [];
    this.pieces = fibres.flatMap(({ pieces }) => pieces);
    this.#own = this.pieces.length;
    this.pose();
    for (const piece of this.pieces) piece.rest.set(piece.path);
    shareCaps(fibres, (port) => originalOf(layout, port));
    this.#byBeam.set(undefined, Map.groupBy(fibres, ({ owner }) => owner));
    if (this.mutual) this.#junctions = new Junctions(beams, layout);
    this.longest = [...this.pieces, ...this.bodies.filter(({ port, turns }) => turns && port !== undefined)].reduce(
      (most, { lever }) => Math.max(most, lever),
      0,
    );
    this.thinnest = this.pieces.reduce((least, { thickness }) => Math.min(least, thickness), Infinity);
  }

  /** About how far the farthest obstacle is from the beams. */
  get range(): number {
    if (this.pieces.length > 0) place.load(this.pieces[0].ends, 0);
    return this.bodies.reduce((most, body) => Math.max(most, Math.abs(body.distance(place))), 0);
  }

  /** The farthest that an obstacle's surface goes in this increment. */
  get advance(): number {
    return this.bodies.reduce((most, { advance }) => Math.max(most, advance), 0);
  }

  /** The largest angle by which one is turned in it. */
  get angle(): number {
    return this.bodies.reduce((most, { angle }) => Math.max(most, angle), 0);
  }

  pose(): void {
    for (const body of this.bodies) body.pose();
    for (const image of this.images) image.pose(this.#coordinates);
    for (const piece of this.pieces) piece.pose(this.#coordinates);
  }

  /** Takes the present shape for that from which the next move is made. */
  settle(): void {
    for (const image of this.images) image.previous.copy(image.offset);
    for (const piece of this.pieces) piece.previous.set(piece.path);
  }

  /** Takes the present shape for that at the start of an increment. */
  remember(): void {
    for (const image of this.images) image.before.copy(image.offset);
    for (const piece of this.pieces) piece.before.set(piece.path);
    this.settle();
    for (const body of this.bodies) body.remember();
  }

  /** Takes note of a share of the coming increment of the ports' coordinates, and of the obstacles' motion. */
  expect(delta: Float64Array, share: number): void {
    for (const body of this.bodies) body.expect(delta, share);
    for (let i = 0; i < this.#own; i++) this.pieces[i].expect(delta, share);
    this.#admitImages(delta, share);
    for (let i = this.#own; i < this.pieces.length; i++) this.pieces[i].expect(delta, share);
  }

  /** The gaps beside those `known` that the expected motion may bring within `margin` thicknesses. */
  search<T extends Gap>(Kind: GapKind<T>, known: Gap[], margin: number): T[] {
    const finds = new Finds(Kind, known), edges: Edges = new Map();
    for (const body of this.bodies) againstBody(finds, body, this.#fibres, margin);
    nearPieces(this.mutual ? this.pieces : [], margin, (p, q, reach, s, t) => {
      const zones = this.zonesOf(p, q), flat = p.fibre.flat || q.fibre.flat;
      if (!flat && !mayMeet(p, q, zones, margin)) return;
      const pair = { p, q, reach, zones, reversed: this.zonesOf(q, p), s, t };
      if (flat) withBar(finds, pair, margin * Math.min(p.thickness, q.thickness), edges, this.#clear);
      else betweenRounds(finds, pair);
    });
    return finds.finish();
  }

  /** The gaps that overlap now, where nothing is known of the way here. */
  overlaps(): Gap[] {
    const finds = new Finds(Gap, []), sunk: Gap[] = [];
    nearPieces(this.mutual ? this.pieces : [], 0, (p, q) => {
      if (!p.fibre.flat || !q.fibre.flat || new Box().about(p).separates(new Box().about(q), 0)) return;
      sunk.push(sunkInto(finds, p, q, this.zonesOf(p, q)), sunkInto(finds, q, p, this.zonesOf(q, p)));
    });
    return [...this.search(Gap, [], 0).filter(({ target }) => target === 0), ...sunk].filter(({ value }) => value < 0);
  }

  zonesOf({ fibre, thickness }: Piece, other: Piece | Body): readonly Zone[] {
    if (other instanceof Body) return [];
    const image = fibre.image ?? other.fibre.image, mean = (thickness + other.thickness) / 2;
    return this.#junctions!.between(fibre.owner, other.fibre.owner, mean, image?.vector, fibre.image !== undefined);
  }

  /** The piece at arc length s of a part of a beam, or of its image. */
  pieceOf(beam: number, part: number, s: number, image?: Image): Piece {
    const fibre = this.#fibresIn(image).get(beam)?.find((own) => own.part === part && s >= own.from && s <= own.to);
    if (!fibre) throw new RangeError("The saved state has a contact on no beam of its model. The file is damaged");
    const { pieces, from, to } = fibre;
    return fibre.pieceAt(s, pieces[Math.floor((s - from) / (to - from) * (pieces.length - 1))]);
  }

  #fibresIn(image?: Image): Map<number, Fibre[]> {
    if (!this.#byBeam.has(image)) {
      const fibres = this.#fibres.map((fibre) => fibre.imageIn(image!));
      for (const piece of fibres.flatMap(({ pieces }) => pieces)) {
        piece.pose(this.#coordinates), this.pieces.push(piece);
      }
      this.#byBeam.set(image, Map.groupBy(fibres, ({ owner }) => owner));
    }
    return this.#byBeam.get(image)!;
  }

  /** Makes the fibres of the neighbouring cells that the expected motion may reach. */
  #admitImages(delta: Float64Array, share: number): void {
    if (this.images.length === 0) return;
    const own = this.pieces.slice(0, this.#own),
      extents = [0, 1, 2].map((k) => {
        const [low, high] = [-1, 1].map((way) =>
          own.reduce((most, { ends, shift, bound, bulge, swing, thickness }) => {
            const along = Math.max(way * ends[k] + Math.abs(shift[k]), way * ends[3 + k] + Math.abs(shift[3 + k]));
            return Math.max(most, along + bound + bulge + swing + thickness);
          }, -Infinity)
        );
        return low + high;
      });
    for (const image of this.images) {
      const { x, y, z } = image.offset, moves = share * norm3(image.motion(place, delta));
      if ([x, y, z].every((away, k) => Math.abs(away) - moves <= extents[k])) this.#fibresIn(image);
    }
  }
}
