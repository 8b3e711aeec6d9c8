/** Distances between straight segments, each given by its two ends: six numbers. */
import { Vector3 } from "../math/vector3.ts";

const six = () => new Float64Array(6), [u, v, w, x] = Vector3.several(4), nowP = six(), nowQ = six();

/** After `chordDistance`: the shares of the two chords at which they are closest. */
export const closest = { s: 0.5, t: 0.5 };

const dot = (a: Vector3, b: Vector3) => a.x * b.x + a.y * b.y + a.z * b.z;
const clamp = (share: number) => share > 0 ? (share < 1 ? share : 1) : 0;

export function chordDistance(p: Float64Array, q: Float64Array): number {
  u.load(p, 3).subtract(w.load(p, 0));
  v.load(q, 3).subtract(x.load(q, 0));
  w.subtract(x);
  const uu = dot(u, u), uv = dot(u, v), vv = dot(v, v), uw = dot(u, w), vw = dot(v, w), area = uu * vv - uv * uv;
  const guess = area > 1e-12 * uu * vv ? clamp((uv * vw - vv * uw) / area) : 0.5;
  closest.t = clamp((vw + guess * uv) / vv);
  closest.s = clamp((closest.t * uv - uw) / uu);
  w.addScaled(u, closest.s).addScaled(v, -closest.t);
  return Math.sqrt(dot(w, w));
}

/** The most by which these motions of their ends can bring two chords closer. */
export function relativeMotion(p: Float64Array, q: Float64Array): number {
  let most = 0;
  for (let k = 0; k < 4; k++) {
    u.load(p, 3 * (k >> 1)).subtract(v.load(q, 3 * (k & 1)));
    most = Math.max(most, dot(u, u));
  }
  return Math.sqrt(most);
}

/** The chords that `firstTouch` takes, and the motions of their ends. */
export const moving = { p: six(), q: six(), dp: six(), dq: six() };

/**
 * The first share of their straight motion, from one on, at which the `moving` chords are within `reach`, by conservative
 * advancement. It may miss an approach that is less deep than `slack`.
 */
export function firstTouch(reach: number, slack: number, from: number): number | undefined {
  const { p, q, dp, dq } = moving, speed = relativeMotion(dp, dq);
  for (let share = from;;) {
    for (let k = 0; k < 6; k++) nowP[k] = p[k] + share * dp[k], nowQ[k] = q[k] + share * dq[k];
    const gap = chordDistance(nowP, nowQ) - reach;
    if (gap < 0) return share;
    if (share === 1 || !(gap < speed * (1 - share))) return;
    share = Math.min(1, share + (gap + slack) / speed);
  }
}

/** Cuts the two ends of a chord, or their motions, to a part of it. */
export function shorten(ends: Float64Array, from: number, to: number): void {
  for (let k = 0; k < 3; k++) {
    const start = ends[k], change = ends[3 + k] - start;
    ends[k] = start + from * change, ends[3 + k] = start + to * change;
  }
}
