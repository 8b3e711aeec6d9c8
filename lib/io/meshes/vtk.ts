/** A run as a time series for ParaView. */
import { basename, dirname, extname, join } from "node:path";
import { finite, flag, integer, list, options, show } from "../../math/check.ts";
import { subtract } from "../../math/vector.ts";
import type { Beam } from "../../model/beam.ts";
import { numbered } from "../../model/material/distinct.ts";
import type { Material } from "../../model/material/material.ts";
import { type Depicted, type Extras, type Region, regionOf } from "../../model/response/depicted.ts";
import type { Station } from "../../model/response/station.ts";
import { affordableSegments, sweptSurface } from "../../model/surface.ts";
import { filePath, writeAtomic } from "../write.ts";
import { collection, dataArray, type Entry, pointCloud, stringArray, unstructuredGrid } from "./vtk-xml.ts";

/** What `saveVtk` writes. */
export interface VtkOptions {
  /** The times, or how many of the stored ones to take, evenly spread. Defaults to all at which the shape is stored. */
  times?: readonly number[] | number;
  /** Equally spaced stations on each beam. Defaults to enough for a smooth shape. */
  stations?: number;
  /** The sides of the polygon that stands for a circle. Defaults to 24, and to fewer on a very large model. */
  segments?: number;
  /** Whether to write the swept surface beside the axis. Defaults to true. */
  surface?: boolean;
}

const FIELDS: Record<string, (station: Station) => readonly number[]> = {
  displacement: (station) => station.displacement,
  rotation: (station) => station.rotation,
  force: (station) => station.force,
  moment: (station) => station.moment,
  sectionForce: (station) => station.sectionForce,
  sectionMoment: (station) => station.sectionMoment,
  strain: (station) => station.strain,
  curvature: (station) => station.curvature,
  director1: (station) => station.directors[0],
  director2: (station) => station.directors[1],
  director3: (station) => station.directors[2],
  fibreStrain: (station) => [station.fibreStrain],
  stress: (station) => [station.stress ?? NaN],
  stored: (station) => [station.stored],
  dissipated: (station) => [station.dissipated],
  fraction: (station) => [station.fraction],
};

/** These are written only if a beam has them. */
const OPTIONAL = ["plasticStrain", "martensite", "temperature"] as const;
for (const name of OPTIONAL) FIELDS[name] = (station) => [station[name] ?? 0];

const CELL_FIELDS = ["beam", "layer", "material"] as const;

/** The share that one beam, or one of its layers, has of a grid. Each point carries the fields of its station. */
interface Mesh {
  beam: number;
  /** Of a layered beam's surface, else 0. */
  layer: number;
  material: number;
  points: ArrayLike<number>;
  stations: readonly Station[];
  connectivity: readonly number[] | Uint32Array;
}

type Numbers = Map<Material, number>;

function axisMesh({ material }: Beam, beam: number, stations: Station[], numbers: Numbers): Mesh {
  const connectivity = stations.flatMap((station, i) => station.fraction > stations[i - 1]?.fraction ? [i - 1, i] : []);
  const points = stations.flatMap(({ position }) => position);
  return { beam, layer: 0, material: numbers.get(material)!, points, stations, connectivity };
}

/** A shell for each layer, with that layer's own stress and fibre strain. */
function surfaceMeshes(own: Beam, beam: number, along: Station[], numbers: Numbers, segments: number): Mesh[] {
  return (own.layerMaterials ?? own.materials).map((material, layer) => {
    const { vertices, triangles, stationOf } = sweptSurface(own, along, { segments, layers: [layer, layer] });
    const ofLayer = along.map((station) =>
      station.layers ? { ...station, temperature: station.temperature, ...station.layers[layer] } : station
    );
    const stations = Array.from(stationOf, (i) => ofLayer[i]);
    return { beam, layer, material: numbers.get(material)!, points: vertices, stations, connectivity: triangles };
  });
}

function fieldArray(name: string, stations: readonly Station[]): string {
  const field = FIELDS[name], size = field(stations[0]).length, values = new Float64Array(size * stations.length);
  for (let i = 0, at = 0, own = field(stations[0]); i < stations.length; i++) {
    if (i > 0 && stations[i] !== stations[i - 1]) own = field(stations[i]);
    for (let k = 0; k < size; k++) values[at++] = own[k];
  }
  return dataArray(name, values, size);
}

function grid(meshes: Mesh[], corners: 2 | 3): string {
  const stations = meshes.flatMap((mesh) => mesh.stations), points = new Float64Array(3 * stations.length);
  const connectivity = new Int32Array(meshes.reduce((sum, mesh) => sum + mesh.connectivity.length, 0));
  const cells = CELL_FIELDS.map(() => new Int32Array(connectivity.length / corners));
  let first = 0, at = 0;
  for (const mesh of meshes) {
    points.set(mesh.points, 3 * first);
    CELL_FIELDS.forEach((name, k) =>
      cells[k].fill(mesh[name], at / corners, (at + mesh.connectivity.length) / corners)
    );
    for (const point of mesh.connectivity) connectivity[at++] = first + point;
    first += mesh.stations.length;
  }
  const cellData = CELL_FIELDS.map((name, k) => dataArray(name, cells[k]));
  const absent: string[] = OPTIONAL.filter((name) => stations.every((station) => station[name] === undefined));
  const pointData = Object.keys(FIELDS).filter((name) => !absent.includes(name)).map((name) =>
    fieldArray(name, stations)
  );
  return unstructuredGrid({ points, corners, connectivity, pointData, cellData });
}

/** The bodies as triangles and the forces as points, of which there may be none at some times. */
function extraParts({ bodies, forces }: Extras): string[][] {
  const triangles: number[] = [], bodyOf: number[] = [];
  bodies.reduce((first, { vertices, faces }, body) => {
    for (const [a, ...rest] of faces) {
      rest.slice(1).forEach((c, k) => (triangles.push(first + a, first + rest[k], first + c), bodyOf.push(body)));
    }
    return first + vertices.length;
  }, 0);
  const surface = unstructuredGrid({
    points: Float64Array.from(bodies.flatMap(({ vertices }) => vertices.flat())),
    corners: 3,
    connectivity: Int32Array.from(triangles),
    pointData: [],
    cellData: [dataArray("body", Int32Array.from(bodyOf))],
  });
  const [points, vectors] = (["position", "force"] as const).map((key) =>
    Float64Array.from(forces.flatMap((own) => own[key]))
  );
  return [["bodies", "vtu", surface], ["forces", "vtp", pointCloud(points, [dataArray("force", vectors, 3)])]];
}

/** A named point in the middle of each beam. The names have a file of their own, as meshio refuses any that has text. */
function labels(response: Depicted, t: number): string {
  const { beams } = response;
  return pointCloud(Float64Array.from(beams.flatMap((beam) => response.station(beam.at(0.5), t).position)), [
    dataArray("beam", Int32Array.from(beams.keys())),
    stringArray("name", beams.map(({ name }, i) => name ?? `beams[${i}]`)),
  ]);
}

function timesOf(response: Depicted, given: VtkOptions["times"]): readonly number[] {
  const stored = response.shapeTimes, last = stored.length - 1;
  if (given === undefined) return stored;
  if (typeof given === "number") {
    if (!Number.isInteger(given) || given < 1) {
      throw new RangeError(
        `saveVtk: times must be a count from 1 or an array, got ${given}. For one time give [${given}]`,
      );
    }
    const count = Math.min(given, stored.length);
    return Array.from({ length: count }, (_, i) => stored[count === 1 ? last : Math.round(i * last / (count - 1))]);
  }
  const times = list("saveVtk: times", given).map((t, i) => finite(`saveVtk: times[${i}]`, t));
  if (times.length === 0) throw new RangeError("saveVtk: times is empty. Leave it out to write every stored time");
  // The run refuses a time that it does not cover, and should do so before any file is replaced.
  for (const t of times) response.station(response.beams[0].start, t);
  return [...new Set(times)].sort((a, b) => a - b);
}

/** The box about the beams, from their initial shape and a few of these times. */
function regionOver(response: Depicted, times: readonly number[]): Region {
  const stride = Math.ceil(times.length / 6), some = times.filter((_, i) => (times.length - 1 - i) % stride === 0);
  const count = response.beams.length > 200 ? 2 : 17;
  const stations = some.flatMap((t) => response.beams.flatMap((beam) => response.along(beam, t, count)));
  return regionOf(stations.flatMap(({ position, displacement }) => [position, subtract(position, displacement)]));
}

/** Writes `name.pvd` and, in the folder `name_vtk` beside it, the axis, the surface and the names at each time. */
export async function saveVtk(response: Depicted, path: string | URL, given: VtkOptions = {}): Promise<void> {
  options("saveVtk", given, ["times", "stations", "segments", "surface"]);
  const target = filePath(path), extension = extname(target), folder = `${basename(target, extension)}_vtk`;
  if (extension.toLowerCase() !== ".pvd") {
    throw new RangeError(`saveVtk: the file name must end in .pvd, got ${show(target)}`);
  }
  const count = given.stations === undefined ? undefined : integer("saveVtk: stations", given.stations, 2, 100_000);
  let segments = given.segments === undefined ? undefined : integer("saveVtk: segments", given.segments, 3, 1000);
  const surface = flag("saveVtk: surface", given.surface ?? true), { beams } = response, entries: Entry[] = [];
  const times = timesOf(response, given.times), { indexOf } = numbered(beams.flatMap(({ materials }) => materials));
  let region: Region | undefined;
  for (const [step, time] of times.entries()) {
    const stations = beams.map((beam) => response.along(beam, time, count));
    const parts = [["axis", "vtu", grid(beams.map((beam, i) => axisMesh(beam, i, stations[i], indexOf)), 2)]];
    if (surface) {
      const sides = segments ??= affordableSegments(stations.reduce((sum, own) => sum + own.length, 0), 1e6, 24, 4);
      parts.push([
        "surface",
        "vtu",
        grid(beams.flatMap((beam, i) => surfaceMeshes(beam, i, stations[i], indexOf, sides)), 3),
      ]);
    }
    parts.push(["names", "vtp", labels(response, time)]);
    const extras = response.extras?.(time, region ??= regionOver(response, times));
    if (extras) parts.push(...extraParts(extras));
    await Promise.all(parts.map(([name, type, text], part) => {
      const file = `${folder}/${name}_${String(step).padStart(4, "0")}.${type}`;
      entries.push({ time, part, name, file });
      return writeAtomic(join(dirname(target), file), text);
    }));
  }
  await writeAtomic(target, collection(entries));
}
