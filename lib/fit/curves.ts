/** A Prony series from curves of relaxation, creep, or storage and loss. Every residual is relative. */
import { relaxationSpectrum } from "../model/material/creep.ts";
import type { PronyTerm } from "../model/material/term.ts";
import {
  EXACT,
  type Goal,
  growingFits,
  type Problem,
  type RoughFit,
  type Spectrum,
  whileImproving,
} from "./spectrum.ts";

/** Each curve's term as a function of r = time / tau, and its derivative with respect to ln tau. */
export const KERNELS = {
  relaxation: { value: (r: number) => Math.exp(-r), slope: (r: number) => r * Math.exp(-r) },
  creep: { value: (r: number) => -Math.expm1(-r), slope: (r: number) => -r * Math.exp(-r) },
  storage: { value: (r: number) => 1 / (1 + r * r), slope: (r: number) => 2 / (r + 1 / r) ** 2 },
  loss: { value: (r: number) => 1 / (r + 1 / r), slope: (r: number) => (1 - 2 / (1 + r * r)) / (r + 1 / r) },
};

/** One measured value. For storage and loss its time is 1/ω. */
export interface Sample {
  curve: keyof typeof KERNELS;
  time: number;
  value: number;
  /** What its error is a fraction of: by default its value. */
  scale?: number;
  /** By default that under which every decade counts alike. */
  weight?: number;
}

/** The moduli of a material, with the terms from fast to slow. */
export interface Series {
  longTerm: number;
  terms: PronyTerm[];
}

const MOST_SAMPLES = 1000;

/** The factor by which a time may lie outside the data: as a rule, and in a short series that fits far better so. */
const NEAR = 2, FAR = 1000, SHORT = 12;

/** In decades: the widest gap that the samples beside it stand for, and how far each weight is averaged to either side. */
const WIDEST_GAP = 1, SMOOTHING = 0.25;

/** Weights with a mean of 1 under which every decade counts alike, however densely it was sampled. */
export function decadeWeights(times: readonly number[]): number[] {
  const least = times.reduce((best, time) => time > 0 && time < best ? time : best, Infinity);
  const logs = times.map((time) => Math.log10(Math.max(time, least))), sorted = Float64Array.from(logs).sort();
  const places = sorted.filter((log, i) => log !== sorted[i - 1]), last = places.length - 1;
  if (last < 1) return times.map(() => 1);
  const gap = (k: number) => Math.min(places[k + 1] - places[k], WIDEST_GAP), covered = [0];
  for (let k = 0; k <= last; k++) covered.push(covered[k] + (gap(Math.max(k - 1, 0)) + gap(Math.min(k, last - 1))) / 2);
  const weights = logs.map((log) => {
    const between = (list: Float64Array) => [countBelow(list, log - SMOOTHING), countBelow(list, log + SMOOTHING)];
    const [from, to] = between(places), [first, end] = between(sorted);
    return (covered[to] - covered[from]) / (end - first);
  });
  const mean = weights.reduce((a, b) => a + b) / weights.length;
  return weights.map((weight) => weight / mean);
}

function countBelow(sorted: Float64Array, value: number): number {
  let low = 0;
  for (let high = sorted.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The logarithms of the least and the greatest time. */
function logRange(samples: readonly Sample[]): [number, number] {
  let low = Infinity, high = -Infinity;
  for (const { time } of samples) {
    if (time > 0 && time < Infinity) [low, high] = [Math.min(low, time), Math.max(high, time)];
  }
  return [Math.log(low), Math.log(high)];
}

/** A spread of a long record, half even in the rows and half even in the logarithm of time. */
function thinned(samples: readonly Sample[]): readonly Sample[] {
  if (samples.length <= MOST_SAMPLES) return samples;
  const [low, high] = logRange(samples), seen = new Set<string>();
  const stride = Math.ceil(2 * samples.length / MOST_SAMPLES);
  return samples.filter(({ curve, time }, i) => {
    const bin = curve + Math.floor((Math.log(time) - low) / (high - low) * MOST_SAMPLES / 4);
    return seen.size < seen.add(bin).size || i % stride === 0;
  });
}

/**
 * The problems of a set of samples. Times are kept within a factor `reach` of all the data, which say nothing of a term
 * far outside. The instantaneous compliance is likewise kept from 0, where the modulus would be infinite.
 */
function problemsOf(samples: readonly Sample[], all = samples): (flows: boolean, reach: number) => Problem {
  const scales = decadeWeights(samples.map(({ time }) => time)).map((weight, i) =>
    Math.sqrt(samples[i].weight ?? weight) / (samples[i].scale ?? samples[i].value)
  );
  const column = (entry: (sample: Sample) => number) => {
    const result = new Float64Array(samples.length);
    for (let i = 0; i < samples.length; i++) result[i] = entry(samples[i]) * scales[i];
    return result;
  };
  const [low, high] = logRange(all), least = all.reduce((best, { value }) => Math.min(best, value), Infinity);
  return (flows, reach) => ({
    target: column(({ value }) => value),
    constant: column(({ curve }) => +(curve !== "loss")),
    floor: samples[0].curve === "creep" ? least / reach ** 2 : 0,
    flow: flows ? column(({ time }) => time) : undefined,
    term: (tau, part) => column(({ curve, time }) => KERNELS[curve][part](time / tau)),
    low: low - Math.log(reach),
    high: high + Math.log(reach),
  });
}

/** The fits with at most 0, 1, 2, … terms. */
function* candidates(samples: readonly Sample[]): Generator<RoughFit, never> {
  const whole = problemsOf(samples), thin = problemsOf(thinned(samples), samples);
  const fits = (flows: boolean, reach: number) => growingFits(whole(flows, reach), thin(flows, reach));
  const solids = fits(false, NEAR), fluids = fits(true, NEAR), outlying = fits(false, FAR);
  for (let count = 0;; count++) {
    // Most creep tests end while the specimen still creeps, so steady flow, which takes up one term, must earn its place.
    const rivals = [{ fit: solids.next().value, handicap: 1 }];
    if (samples[0].curve === "creep" && count > 0) rivals.push({ fit: fluids.next().value, handicap: 2 });
    if (count <= SHORT) rivals.push({ fit: outlying.next().value, handicap: 100 });
    const score = ({ fit, handicap }: typeof rivals[0]) => handicap * Math.max(fit.error, EXACT);
    yield rivals.reduce((best, rival) => score(rival) < score(best) ? rival : best).fit;
  }
}

/** The rms relative error with every sample counted alike. */
function plainError(samples: readonly Sample[], { constant, flow, terms }: Spectrum): number {
  const squares = samples.reduce((sum, { curve, time, value, scale = value }) => {
    const fixed = curve === "loss" ? 0 : constant + flow * time;
    const fit = terms.reduce((total, term) => total + term.weight * KERNELS[curve].value(time / term.time), fixed);
    return sum + ((fit - value) / scale) ** 2;
  }, 0);
  return Math.sqrt(squares / samples.length);
}

/** The fit with the most terms, or fewer if they meet the tolerance, by decades and by samples, or more bring nothing. */
function search(samples: readonly Sample[], { most, tolerance }: Goal): Spectrum {
  const tried: RoughFit[] = [], isCounted = tolerance === undefined, enough = tolerance ?? EXACT;
  for (const candidate of whileImproving(candidates(samples), most, isCounted ? 1 - 1e-9 : 0.99)) {
    tried.push(candidate);
    if (candidate.error >= Math.max(2 * enough, 1e-6)) continue;
    const fit = candidate.finish();
    if (fit.error <= enough && plainError(samples, fit) <= enough) return fit;
  }
  const least = tried.reduce((best, fit) => fit.error < best.error ? fit : best);
  // Where scatter rules the tolerance out, the last terms would only follow the noise.
  return (isCounted ? least : tried.find(({ error }) => error <= 1.03 * least.error)!).finish();
}

/** The series of a relaxation spectrum. */
export function seriesOf({ constant, terms }: Spectrum): Series {
  const branches = terms.map(({ weight, time }) => ({ modulus: weight, tau: time }));
  return { longTerm: constant, terms: branches.sort((a, b) => a.tau - b.tau) };
}

/** The series that fits the samples. Creep is fitted as a retardation spectrum, and converted exactly. */
export function fitCurves(samples: readonly Sample[], goal: Goal): Series {
  const spectrum = search(samples, goal);
  if (samples[0].curve !== "creep") return seriesOf(spectrum);
  const elements = spectrum.terms.map(({ weight, time }) => ({ compliance: weight, time }));
  const { longTerm, terms } = relaxationSpectrum(spectrum.constant, spectrum.flow, elements);
  return { longTerm, terms: terms.sort((a, b) => a.tau - b.tau) };
}
