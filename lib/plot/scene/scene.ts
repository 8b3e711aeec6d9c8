/** Turns beams, or a run at some times, into a scene: snapshots that share one scale. */
import { list, show } from "../../math/check.ts";
import { exp, turn } from "../../math/rotation.ts";
import { addScaled, distance, norm, scale, subtract, type Vec3 } from "../../math/vector.ts";
import { Beam } from "../../model/beam.ts";
import { type Depicted, type Extras, regionOf } from "../../model/response/depicted.ts";
import type { Station } from "../../model/response/station.ts";
import type { Section } from "../../model/section/section.ts";
import type { Pose } from "../../model/surface.ts";
import type { Row } from "../figure.ts";
import type { Rod, Snapshot } from "../render/camera.ts";
import type { Paint } from "../render/rods.ts";
import { extent, fractionOf, type Range, roundUp } from "../ticks.ts";
import { actingMarks } from "./acting.ts";
import { DIVERGING, FIELDS, rgb, SEQUENTIAL } from "./fields.ts";
import { type Palette, paletteOf } from "./materials.ts";
import type { Look } from "./shape-options.ts";

/** The sphere that a scene is scaled to. */
interface Sphere {
  center: Vec3;
  radius: number;
}

export interface Scene extends Sphere {
  snapshots: Snapshot[];
  ghost: Rod[];
  paint: Paint;
  magnify: number;
  bar?: { title: string; range: Range };
  /** A position to single out. */
  ringed?: Vec3;
  /** What the colours of the materials stand for. */
  key?: Palette["key"];
  /** The numbers behind one snapshot. */
  rows(snapshot: number): Row[];
}

const shrink = ({ center, radius }: Sphere, point: Vec3): Vec3 => scale(subtract(point, center), 1 / radius);

/** One beam or several, as a checked array. */
export function beamList(what: string, given: unknown): Beam[] {
  const beams = given instanceof Beam ? [given] : list(what, given);
  if (beams.length === 0) throw new RangeError(`${what} is empty; give at least one beam`);
  return beams.map((beam, i) => {
    if (beam instanceof Beam) return beam;
    throw new TypeError(`${what}[${i}] must come from createBeam, got ${show(beam)}`);
  });
}

function sphereOf(points: Vec3[]): Sphere {
  const center = [0, 1, 2].map((k) => extent(points.map((point) => point[k]))).map(([low, high]) =>
    (low + high) / 2
  ) as Vec3;
  return { center, radius: extent(points.map((point) => distance(point, center)))[1] };
}

/** The sections at a station: two on a step. */
function sectionsAt(beam: Beam, fraction: number): Section[] {
  const step = beam.sectionBreaks.find((at) => Math.abs(at - fraction) < 1e-9);
  return (step === undefined ? [false] : [true, false]).map((left) => beam.sectionAt(step ?? fraction, left));
}

type Extent = Pick<Rod, "round" | "bore"> & { halves: number[] };

const extents = new WeakMap<Section, Extent>();

/** Half a section's width and half its height, and its kind. Four sides give a circle's too. */
function extentOf(section: Section): Extent {
  if (!extents.has(section)) {
    const { round, outer, hole } = section.outline(4);
    const halves = [0, 1].map((k) => Math.max(...outer.map((point) => point[k])));
    extents.set(section, { round, bore: hole ? hole[0][0] / outer[0][0] : 0, halves });
  }
  return extents.get(section)!;
}

/** `places` has, for each pose, the place on the colour scale of the whole section, and then that of each layer. */
function rodOf(beam: Beam, poses: readonly Pose[], sphere: Sphere, palette?: Palette, places?: number[][]): Rod {
  const first = beam.sectionAt(0), { round, bore } = extentOf(first);
  const cuts = poses.flatMap(({ fraction, position, directors }, i) => {
    const sections = beam.uniform ? [first] : sectionsAt(beam, fraction), [place = -1, ...ofLayers] = places?.[i] ?? [];
    return sections.slice(poses[i - 1]?.fraction === fraction ? -1 : 0).map((section) => {
      const [y, z] = extentOf(section).halves;
      return [
        ...shrink(sphere, position),
        ...scale(directors[1], y / sphere.radius),
        ...scale(directors[2], z / sphere.radius),
        place,
        ...section.layers?.flatMap(({ offset, thickness, width }, k) => [
          (offset + thickness / 2) / z,
          width / 2 / y,
          ofLayers[k] ?? place,
        ]) ?? [],
      ];
    });
  });
  const tints = palette && (beam.layerMaterials ?? beam.materials).map(palette.colorOf);
  return { round, bore, cuts, ...tints && { tints } };
}

/** The sphere about the axes and some other points, grown to hold the sections of stubby beams. */
function roomFor(beams: readonly Beam[], poses: readonly Pose[], others: Vec3[] = []): Sphere {
  const { center, radius } = sphereOf(poses.map((pose) => pose.position).concat(others));
  const sections = new Set(beams.map((beam) => beam.sectionAt(0.5)));
  const thickest = extent([...sections].map((section) => Math.hypot(...section.outline(4).outer[0])))[1];
  return { center, radius: radius + thickest };
}

const paletteFor = (beams: readonly Beam[], { byMaterial }: Look) =>
  byMaterial ? paletteOf(beams.flatMap(({ materials }) => materials)) : undefined;

/** The axis along which these points do not differ, if there is just one. */
function normalOf(points: Vec3[], { radius }: Sphere): number | undefined {
  const { low, high } = regionOf(points), flat = [0, 1, 2].filter((k) => high[k] - low[k] < 1e-6 * radius);
  return flat.length === 1 ? flat[0] : undefined;
}

const shrunk = (sphere: Sphere, { bodies, forces }: Extras): Extras => ({
  bodies: bodies.map((body) => ({ ...body, vertices: body.vertices.map((vertex) => shrink(sphere, vertex)) })),
  forces: forces.map(({ position, force }) => ({ position: shrink(sphere, position), force })),
});

/** Beams in the initial shape. */
export function initialScene(beams: readonly Beam[], poses: Pose[][], look: Look): Scene {
  const sphere = roomFor(beams, poses.flat()), palette = paletteFor(beams, look);
  const rods = beams.map((beam, i) => rodOf(beam, poses[i], sphere, palette));
  return {
    ...sphere,
    snapshots: [{ rods, arrows: [], holds: [], connectors: [], shells: [] }],
    key: palette?.key,
    ghost: [],
    paint: { plain: rgb(look.color), colors: [], relief: 1 },
    magnify: 1,
    rows: () =>
      poses.flatMap((along, i) =>
        along.map(({ fraction, position: [x1, x2, x3] }) => ({ beam: beams[i].name ?? i, fraction, x1, x2, x3 }))
      ),
  };
}

/** A station with its displacement and rotation multiplied. */
function magnified(station: Station, factor: number): Pose {
  if (factor === 1) return station;
  const extra = exp(scale(station.rotation, factor - 1)), [d1, d2, d3] = station.directors;
  const position = addScaled(station.position, station.displacement, factor - 1);
  return { fraction: station.fraction, position, directors: [turn(extra, d1), turn(extra, d2), turn(extra, d3)] };
}

/** 1, unless the motion is under a hundredth of the structure's size: then a round factor that makes it plain. */
function magnification(stations: Station[]): number {
  const size = 2 * sphereOf(stations.map((station) => subtract(station.position, station.displacement))).radius;
  const motion = extent(stations.map((s) => Math.max(norm(s.displacement) / size, norm(s.rotation) / 4)))[1];
  return motion < 0.01 && motion > 1e-15 ? roundUp(0.06 / motion) : 1;
}

function colorBar(what: string, { field, range }: Look, stations: Station[]): Scene["bar"] {
  if (!field) return undefined;
  const { title, signed, relative, of, ofLayer } = FIELDS[field],
    most = extent(stations.map((station) => Math.abs(of(station))))[1];
  if (relative) {
    if (most < 0) {
      throw new RangeError(`${what}: the run has no temperature. Give \`temperature\` or \`heat\` to simulate`);
    }
    const values = stations.flatMap((own) => [of(own), ...own.layers?.map(ofLayer!) ?? []]).filter(Number.isFinite);
    const [low, high] = extent(values), even = high - low <= 1e-6 * most;
    return { title, range: range ?? (even ? [low - 1, low + 1] : [low, high]) };
  }
  if (most < 0) throw new RangeError(`${what}: a custom section has no known stress. Colour by "bending" or "axial"`);
  return { title, range: range ?? [signed ? -(most || 1) : 0, most || 1] };
}

/** The stations of the last few times drawn. Figures often show one time from several sides, or share a `frame`. */
const recent = new WeakMap<Depicted, Map<number, Station[][]>>();

function stationsAt(response: Depicted, beams: readonly Beam[], t: number): Station[][] {
  const read = () => beams.map((beam) => response.along(beam, t));
  if (beams !== response.beams || beams.length > 200) return read();
  const kept = [...recent.get(response) ?? []].slice(-7), stations = recent.get(response)?.get(t) ?? read();
  recent.set(response, new Map([...kept, [t, stations]]));
  return stations;
}

/** A run at each of these times. */
export function responseScene(
  what: string,
  response: Depicted,
  times: readonly number[],
  look: Look,
  only?: readonly Beam[],
): Scene {
  const beams = only === undefined ? response.beams : beamList(`${what}: beams`, only);
  const stations = times.map((t) => stationsAt(response, beams, t)), all = stations.flat(2);
  const region = regionOf(all.flatMap(({ position, displacement }) => [position, subtract(position, displacement)]));
  const extras = times.map((t) => response.extras?.(t, region)), palette = paletteFor(response.beams, look);
  const corners = look.supports ? extras.flatMap((own) => own?.bodies.flatMap(({ vertices }) => vertices) ?? []) : [];
  // Magnified beams would pass through the bodies.
  const magnify = look.magnify !== "auto" ? look.magnify : corners.length > 0 ? 1 : magnification(all);
  const bar = colorBar(what, look, all);
  const posed = (shape: Station[][], factor: number) => shape.map((along) => along.map((s) => magnified(s, factor)));
  const poses = stations.map((shape) => posed(shape, magnify));
  const initial = look.ghost && magnify > 0 ? posed(stations[0], 0) : [];
  const sphere = roomFor(beams, [...poses, initial].flat(2), corners), quantity = look.field && FIELDS[look.field];
  const places = (station: Station) => {
    const ofLayers = quantity?.ofLayer && station.layers?.map(quantity.ofLayer).filter((value) => !Number.isNaN(value));
    return [quantity?.of(station) ?? NaN, ...ofLayers ?? []].map((value) =>
      bar && !Number.isNaN(value) ? Math.max(0, Math.min(1, fractionOf(value, bar.range))) : -1
    );
  };
  const acting = times.map((t) => response.acting(t));
  // The hemisphere at a clamp lies within the wall.
  const placeOf = ({ position }: { position: Vec3 }) => position.map((x) => Math.round(1e5 * x / sphere.radius)).join();
  const clamps = acting.map(({ supports }) => new Set(supports.filter(({ clamped }) => clamped).map(placeOf)));
  const freeEnds = (k: number, i: number) =>
    [stations[k][i][0], stations[k][i].at(-1)!].map((end) => !clamps[k].has(placeOf(end)));
  const rods = poses.map((shape, k) =>
    shape.map((along, i) => {
      const rod = rodOf(beams[i], along, sphere, palette, stations[k][i].map(places));
      return rod.round && extras[k]?.domed ? { ...rod, domed: freeEnds(k, i) } : rod;
    })
  );
  const shapes = times.map((_, k) => (
    { acting: acting[k], stations: stations[k], rods: rods[k], extras: extras[k] && shrunk(sphere, extras[k]) }
  ));
  const normal = normalOf([region.low, region.high], sphere);
  const locate = (station: Station) => shrink(sphere, magnified(station, magnify).position);
  return {
    ...sphere,
    snapshots: actingMarks(shapes, { beams, look, radius: sphere.radius, locate, normal }).map((marks, k) => ({
      rods: rods[k],
      ...marks,
    })),
    ghost: initial.map((along, i) => ({ ...rodOf(beams[i], along, sphere), domed: rods[0][i].domed })),
    paint: {
      plain: rgb(look.color),
      colors: !quantity ? [] : quantity.signed ? DIVERGING : SEQUENTIAL,
      relief: bar ? 0.75 : 1,
    },
    magnify,
    bar,
    key: palette?.key,
    rows: (k) =>
      stations[k].flatMap((along, i) =>
        along.map((station) => {
          const { fraction, position: [x1, x2, x3], displacement: [u1, u2, u3] } = station;
          const colored = look.field ? { [look.field]: FIELDS[look.field].of(station) } : {};
          return { t: times[k], beam: beams[i].name ?? i, fraction, x1, x2, x3, u1, u2, u3, ...colored };
        })
      ),
  };
}
