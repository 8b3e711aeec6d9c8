/**
 * The geometry of a gap to a bar. Between two bars, a place on the first meets a face of the second, or an edge crosses an
 * edge. Those distances have a sign, so corners are sharp and yet an overlap is measured. A round fibre meets the nearest
 * place of a bar. Each function leaves the sites and the normal at the answer, and returns the distance along that.
 */
import { dot3, norm3, Vector3 } from "../../../math/vector3.ts";
import type { Piece } from "./fibre.ts";
import { ALL, first, second, type Site } from "./site.ts";

/** Surfaces that are flush within this share of the thickness count as exactly so. */
const FLUSH = 3e-3;

/** The rim of a face is this share of the thickness wide. A correction may sink a place that far into the face beside it. */
const RIM = 0.1;

/** How far a normal may point behind an edge: no further than where the edge must still be kept out. */
const BEHIND = 0.3;

/** The sine below which two edges are parallel, and that below which their crossing counts only where faces miss it. */
const PARALLEL = 3e-3, SHALLOW = 0.1;

const MOST_STEPS = 12, PRECISION = 1e-11;

const [line, face, side, across] = Vector3.several(4);

/**
 * After `ontoFace` or `crossEdges`: how far the places lie beyond their face or edges, whether they are turned toward each
 * other, whether they can meet there, and what a joint and the rim of a face add to their gap.
 */
export const fit = { outside: 0.5, toward: true, meets: true, relief: 0.5, rim: 0.5 };

/** By how much the last step of each site along s fell short of its aim, at an end of its fibre. */
const short = new Map([[first, 0], [second, 0]]);

const indexOf = (bit: number) => bit >> 1;

/** Moves a site by `step` in coordinate k: along its fibre by a piece at most, and across it only if `bounded`. */
function stepOf(site: Site, k: number, step: number, bounded = false): number {
  const { length, fibre: { from, to } } = site.piece;
  if (k > 0) {
    const now = k === 1 ? site.y : site.z;
    return (bounded ? Math.max(-1, Math.min(1, now + step)) : now + step) - now;
  }
  const aim = site.s + Math.max(-length, Math.min(length, step)), next = Math.max(from, Math.min(to, aim));
  short.set(site, Math.abs(aim - next));
  return next - site.s;
}

const steps = new Float64Array(3);

/** Makes the `steps`. Returns their length. Bounds are met exactly. */
function move(site: Site): number {
  const { piece, s, y, z, tangents } = site, { from, to } = piece.fibre;
  const snapped = (x: number, low: number, high: number) =>
    Math.abs(x - low) < 1e-14 * (high - low) ? low : Math.abs(x - high) < 1e-14 * (high - low) ? high : x;
  const length = Math.abs(steps[0]) + Math.abs(steps[1]) * norm3(tangents[1]) + Math.abs(steps[2]) * norm3(tangents[2]);
  site.at(piece, snapped(s + steps[0], from, to), snapped(y + steps[1], -1, 1), snapped(z + steps[2], -1, 1));
  steps.fill(0);
  return length;
}

const between = () => line.copy(first.x).subtract(second.x);

/** The least-squares factors of two vectors in `line`. */
const factors = [0.5, 0.5];

function resolve(a: Vector3, b: Vector3): void {
  const aa = dot3(a, a), ab = dot3(a, b), bb = dot3(b, b), p = dot3(a, line), q = dot3(b, line);
  const area = Math.max(aa * bb - ab * ab, PARALLEL ** 2 / 4 * aa * bb);
  factors[0] = (bb * p - ab * q) / area, factors[1] = (aa * q - ab * p) / area;
}

/** Drops the first site onto the second's face in which these coordinates are `free`. The face goes on beyond its edges. */
export function ontoFace(free: number, normal: Vector3): number {
  const k = indexOf(ALL ^ free), i = (k + 1) % 3, j = (k + 2) % 3, { thickness } = second.piece;
  steps.fill(0);
  for (let count = 0; count < MOST_STEPS; count++) {
    const far = norm3(between());
    resolve(second.tangents[i], second.tangents[j]);
    steps[i] = stepOf(second, i, factors[0]), steps[j] = stepOf(second, j, factors[1]);
    if (move(second) < PRECISION * (thickness + far)) break;
  }
  second.faceNormal(normal, k).scale(second.side(k));
  return dot3(between(), normal);
}

/** Slides the two sites along their edges, each in one coordinate, to where they cross. */
export function crossEdges(own: number, other: number, normal: Vector3): number {
  const i = indexOf(own), j = indexOf(other), { thickness } = second.piece;
  steps.fill(0);
  for (let count = 0; count < MOST_STEPS; count++) {
    const far = norm3(between());
    resolve(first.tangents[i], second.tangents[j]);
    steps[i] = stepOf(first, i, -factors[0]);
    const moved = move(first);
    steps[j] = stepOf(second, j, factors[1]);
    if (moved + move(second) < PRECISION * (thickness + far)) break;
  }
  side.zero();
  for (let k = 0; k < 3; k++) if (k !== j) side.addScaled(second.faceNormal(face, k), second.side(k));
  across.zero().addCross(first.tangents[i], second.tangents[j]);
  if (norm3(across) > 0) normal.copy(across).scale((dot3(across, side) < 0 ? -1 : 1) / norm3(across));
  return dot3(between(), normal);
}

/** After `nearestOfBar`: the coordinates of the second site that no bound holds. */
export const nearest = { free: 0 };

/** Moves the second site to the place of its bar that is nearest to the first. From inside, that is on the nearest face. */
export function nearestOfBar(normal: Vector3): number {
  const { thickness } = second.piece;
  steps.fill(0);
  for (let count = 0, moved = Infinity; count < 2 * MOST_STEPS && moved > PRECISION * thickness; count++) {
    nearest.free = moved = 0;
    for (let k = 0; k < 3; k++) {
      const tangent = second.tangents[k], square = dot3(tangent, tangent), pull = dot3(between(), tangent);
      if (second.side(k) * pull > 0) continue;
      nearest.free |= 1 << k;
      steps[k] = stepOf(
        second,
        k,
        pull / (k ? square : Math.max(square - dot3(line, second.bends[0]), 0.2 * square)),
        true,
      );
      moved += move(second);
    }
  }
  const apart = norm3(between());
  if (nearest.free !== ALL && apart > PRECISION * thickness) return normal.copy(line).scale(1 / apart), apart;
  const depths = [0, 1, 2].map((k) => inside(second, k)), k = depths.indexOf(Math.min(...depths));
  steps[k] = stepOf(second, k, towardBound(second, k) * Infinity, true);
  move(second);
  return ontoFace(nearest.free = ALL ^ 1 << k, normal);
}

/** The side, −1 or 1, of the bound of coordinate k that is nearer. */
function towardBound({ s, y, z, piece: { fibre } }: Site, k: number): number {
  return (k === 0 ? 2 * s - fibre.from - fibre.to : k === 1 ? y : z) < 0 ? -1 : 1;
}

/** How far a site lies within that bound. */
function inside(site: Site, k: number): number {
  const { s, y, z, piece: { fibre: { from, to } }, tangents } = site;
  return k === 0 ? Math.min(s - from, to - s) - short.get(site)! : (1 - Math.abs(k === 1 ? y : z)) * norm3(tangents[k]);
}

/** The least and the largest part of a direction along the outward normals of the faces that a site lies on. */
const facing = { least: 0.5, most: 0.5 };

function faceToward(site: Site, direction: Vector3, sign: number, free = 0): typeof facing {
  facing.least = 1, facing.most = -1;
  for (let k = 0; k < 3; k++) {
    const bound = free >> k & 1 ? 0 : site.side(k);
    if (bound === 0) continue;
    const part = sign * bound * dot3(site.faceNormal(face, k), direction);
    facing.least = Math.min(facing.least, part), facing.most = Math.max(facing.most, part);
  }
  return facing;
}

/**
 * Sets `fit` after `ontoFace`. Near an edge of the face, the first site may as well meet the face round that edge: then it
 * meets the one that it is less deep in. If it is turned away from that one, as where two strips lie flush, it meets this.
 *
 * An edge that slopes across the rim is held where it crosses that. Its own places give way there, or each would catch as it
 * slides by, like the tooth of a ratchet. Nor do they catch on the rim of a face that the edge runs straight past.
 */
export function fitFace(free: number, normal: Vector3, apart: number, thickness: number): void {
  const flush = FLUSH * thickness;
  const [edge] = first.tangents,
    runsPast = first.side(0) === 0 && Math.abs(dot3(edge, normal)) > 2 * BEHIND * norm3(edge);
  fit.outside = fit.rim = 0, fit.meets = fit.toward = faceToward(first, normal, -1).least >= -BEHIND;
  for (let k = 0; k < 3; k++) {
    if (!(free >> k & 1)) continue;
    const within = inside(second, k),
      { least, most } = faceToward(first, second.faceNormal(side, k), -towardBound(second, k));
    const outward = towardBound(second, k) * dot3(edge, side);
    if (within < flush / 2 && Math.abs(outward) > SHALLOW * norm3(edge)) {
      fit.rim = Math.max(fit.rim, -1.5 * dot3(edge, normal) / outward * (flush / 2 - within));
    }
    if (runsPast && within < RIM * thickness && Math.abs(outward) <= SHALLOW * norm3(edge)) {
      fit.meets = false, fit.outside = thickness;
    }
    fit.outside = Math.max(fit.outside, -within - flush);
    fit.meets &&= within > (least >= -BEHIND && most > 1 / 2 ? Math.max(flush, -apart) : -flush);
  }
}

/** Sets `fit` after `crossEdges`. Each edge must be turned toward the other. */
export function fitEdges(own: number, other: number, normal: Vector3, apart: number, thickness: number): void {
  const i = indexOf(own), j = indexOf(other), within = Math.min(inside(first, i), inside(second, j));
  const sine = norm3(across) / norm3(first.tangents[i]) / norm3(second.tangents[j]);
  const toward = Math.min(faceToward(first, normal, -1, own).least, faceToward(second, normal, 1, other).least);
  fit.outside = sine < PARALLEL / 2 || toward < -2 * BEHIND ? thickness : Math.max(0, -within - FLUSH * thickness);
  fit.toward = sine > PARALLEL && toward >= Math.max(-BEHIND, SHALLOW - sine);
  fit.meets = fit.toward && within > Math.max(FLUSH * thickness, -apart) && -apart < (FLUSH + sine) * thickness;
}

/** The coordinates y and z of a `position` in a bar's section at arc length s. */
export function placeOf(piece: Piece, s: number, position: Vector3): [y: number, z: number] {
  line.copy(position).subtract(first.at(piece, s).x);
  resolve(first.tangents[1], first.tangents[2]);
  return [factors[0], factors[1]];
}
