/** Still pictures of a structure. */
import { finite, flag, list, options } from "../../math/check.ts";
import { add, addScaled, dot, scale, subtract, type Vec3, vectorAt } from "../../math/vector.ts";
import type { Depicted } from "../../model/response/depicted.ts";
import { Drawing, type Figure, type Picture } from "../figure.ts";
import { colorBar, scaleBar, ticked, withKey } from "./furniture.ts";
import { placed, titled } from "../panels.ts";
import { type Camera, project } from "../render/camera.ts";
import { arrowPixels, paintSnapshot, triad } from "../render/marks.ts";
import { halfAxes } from "../render/rods.ts";
import { type Eye, eyeOf, type Look, lookOf, SCENE_OPTIONS, type SceneOptions } from "./shape-options.ts";
import { responseScene, type Scene } from "./scene.ts";
import { label, numeral, textWidth } from "../text.ts";
import { extent, type Range } from "../ticks.ts";

/** How a still picture shows directions and lengths. */
export interface RulerOptions {
  /** Whether the axis triad shows, as it does by default, and with it a scale bar in a plane view. */
  triad?: boolean;
  /** Whether a plane view has a frame with ticks in place of those. */
  ticks?: boolean;
  /** The unit of length, such as "mm", for the scale bar or the ticks. */
  unit?: string;
}

/** What `plotShape` draws. */
export interface ShapeOptions extends SceneOptions, RulerOptions {
  /** Times whose shapes must all fit. Pictures given the same ones share their size, scales and colour bar. */
  frame?: readonly number[];
}

export const RULER_OPTIONS = ["triad", "ticks", "unit"];
const MARGIN = 10;

/** The shape of a run at one time. */
export function plotShape(response: Depicted, settings: ShapeOptions = {}): Figure {
  const what = "plotShape";
  options(what, settings, [...SCENE_OPTIONS, ...RULER_OPTIONS, "frame"]);
  const look = lookOf(what, settings), t = finite(`${what}: t`, settings.t ?? response.times.at(-1));
  const frame = list(`${what}: frame`, settings.frame ?? []).map((time, i) => finite(`${what}: frame[${i}]`, time));
  const times = [...new Set([...frame, t])], scene = responseScene(what, response, times, look, settings.beams);
  return shapeFigure(what, scene, times.indexOf(t), look, settings);
}

/** One snapshot of a scene as a figure. */
export function shapeFigure(what: string, scene: Scene, snapshot: number, look: Look, given: RulerOptions): Drawing {
  const eye = look.eye ?? eyeOf(what, flatPlane(scene) ?? "perspective");
  const ruler = {
    triad: flag(`${what}: triad`, given.triad ?? true),
    ticks: flag(`${what}: ticks`, given.ticks ?? false),
    unit: label(`${what}: unit`, given.unit),
  };
  if (ruler.ticks && !eye.plane) throw new RangeError(`${what}: ticks need a plane view, such as view: "x1x2"`);
  return new Drawing({
    summary: look.title || "shape",
    rows: () => scene.rows(snapshot),
    draw: () =>
      titled(
        withKey(withBar(drawSnapshot(scene, snapshot, look, eye, ruler), scene), scene.key),
        look.title,
        magnifiedNote(scene),
      ),
  });
}

export const magnifiedNote = ({ magnify }: Scene): string =>
  magnify === 0 || magnify === 1 ? "" : `Displacements × ${numeral(magnify)}`;

/** The coordinate plane that holds every axis and force, if just one does. */
function flatPlane({ snapshots, ghost }: Scene) {
  const cuts = [...snapshots.flatMap((snapshot) => snapshot.rods), ...ghost].flatMap((rod) => rod.cuts);
  const forces = snapshots.flatMap((snapshot) => snapshot.arrows).filter((arrow) => !arrow.couple).map((arrow) =>
    arrow.vector
  );
  const flat = [0, 1, 2].filter((k) => [...cuts, ...forces].every((point) => Math.abs(point[k]) < 1e-6));
  return flat.length === 1 ? (["x2x3", "x1x3", "x1x2"] as const)[flat[0]] : undefined;
}

/** A rectangle on the screen: its middle, and its half-width and half-height. */
type Box = [number, number, number, number];

/** Boxes that between them cover the structure in every snapshot. */
function cover(camera: Camera, { snapshots, ghost }: Scene): Box[] {
  const rods = [
    ...ghost,
    ...snapshots.flatMap(({ rods, holds }) => [...rods, ...holds.flatMap(({ wall, block }) => wall ?? block ?? [])]),
  ];
  const boxes = rods.flatMap(({ round, cuts }) =>
    cuts.map((cut): Box => {
      const [x, y] = project(camera, cut),
        [a, b] = halfAxes(cut),
        zoom = camera.scale / (1 - camera.nearness * dot(cut, camera.toward));
      const half = (way: number[]) =>
        zoom * (round ? Math.hypot(dot(a, way), dot(b, way)) : Math.abs(dot(a, way)) + Math.abs(dot(b, way)));
      return [x, y, half(camera.right), half(camera.up)];
    })
  );
  for (const { at, vector, pushes } of snapshots.flatMap((snapshot) => snapshot.arrows)) {
    const [x, y] = project(camera, pushes ? subtract(at, vector) : add(at, vector));
    boxes.push([x, y, 0, 0]);
  }
  for (const vertex of snapshots.flatMap(({ shells }) => shells.flatMap(({ vertices }) => vertices))) {
    const [x, y] = project(camera, vertex);
    boxes.push([x, y, 0, 0]);
  }
  return boxes;
}

/** The boxes of labels, round arrows and fittings, which keep their size at any scale. */
function lettering(camera: Camera, { snapshots }: Scene): Box[] {
  const beside = (at: Vec3, way: Vec3, gap: number, pixels: number, half: number): Box => {
    const [x, y] = project(camera, addScaled(at, way, gap)), dx = dot(way, camera.right), dy = -dot(way, camera.up);
    const flat = Math.hypot(dx, dy);
    return flat < 0.3 ? [x, y + pixels, half, half] : [x + pixels * dx / flat, y + pixels * dy / flat, half, half];
  };
  return snapshots.flatMap(({ arrows, holds, connectors }) => [
    ...arrows.filter((arrow) => arrow.label).map((arrow): Box => {
      const [x, y] = arrowPixels(camera, arrow).note;
      return [x, y, textWidth(arrow.label, 12) / 2, 7];
    }),
    ...arrows.filter((arrow) => arrow.couple).map((
      { at },
    ): Box => [project(camera, at)[0], project(camera, at)[1], 10, 10]),
    ...holds.flatMap(({ at, prongs }) =>
      prongs.map(({ way, gap, behind }) => beside(at, way, gap, behind ? 18 : 8, 3))
    ),
    ...connectors.filter(({ kind }) => kind !== "link").map(({ kind, points: [at, other], way, size }) =>
      kind === "mass" ? beside(at, way, 0, 0, size * camera.scale) : beside(at, way, size, other ? 10 : 27, 8)
    ),
  ]);
}

const span = (
  boxes: Box[],
  k: number,
): Range => [extent(boxes.map((box) => box[k] - box[k + 2]))[0], extent(boxes.map((box) => box[k] + box[k + 2]))[1]];

/** The camera that makes the structure as large as `look` allows, and whose picture is cropped to it. */
function fit(scene: Scene, look: Look, eye: Eye, least: number): { camera: Camera; boxes: Box[] } {
  const unit = { ...eye.orientation, scale: 1, x: 0, y: 0, width: 0, height: 0 }, small = cover(unit, scene);
  const size = ([low, high]: Range) => high - low;
  const scale = Math.min(look.width / size(span(small, 0)), look.height / size(span(small, 1)));
  const boxes = [...small.map((box) => box.map((v) => v * scale) as Box), ...lettering({ ...unit, scale }, scene)];
  const [across, down] = [span(boxes, 0), span(boxes, 1)];
  const width = Math.ceil(Math.max(least, size(across) + 2 * MARGIN)), height = Math.ceil(size(down) + 2 * MARGIN);
  const x = (width - across[0] - across[1]) / 2, y = MARGIN - down[0];
  return {
    camera: { ...unit, scale, x, y, width, height },
    boxes: boxes.map(([bx, by, w, h]) => [bx + x, by + y, w, h]),
  };
}

/** How far down the structure reaches between two x. A box also stands for the way to the next, if that is its rod's. */
function floorOf(camera: Camera, scene: Scene, boxes: Box[], [left, right]: Range): number {
  let floor = 0;
  const reach = (x: number, y: number, w: number, h: number) => {
    if (x + w > left && x - w < right) floor = Math.max(floor, y + h);
  };
  for (const box of boxes) reach(...box);
  for (const { cuts } of [...scene.ghost, ...scene.snapshots.flatMap((snapshot) => snapshot.rods)]) {
    for (let i = 1; i < cuts.length; i++) {
      const a = project(camera, cuts[i - 1]),
        b = project(camera, cuts[i]),
        steps = Math.ceil(Math.abs(b[0] - a[0]) / 8);
      const half = camera.scale * Math.hypot(...vectorAt(cuts[i], 3), ...vectorAt(cuts[i], 6));
      for (let k = 1; k < steps; k++) {
        const [x, y] = addScaled(a, subtract(b, a), k / steps);
        reach(x, y, half, half);
      }
    }
  }
  return floor;
}

function drawSnapshot(scene: Scene, snapshot: number, look: Look, eye: Eye, ruler: Required<RulerOptions>): Picture {
  const { camera, boxes } = fit(scene, look, eye, ruler.ticks ? 60 : 190), { width, height } = camera;
  const body = paintSnapshot(camera, scene.snapshots[snapshot], scene.ghost, scene.paint) + ring(camera, scene),
    perUnit = camera.scale / scene.radius;
  if (ruler.ticks && eye.plane) {
    const [x, y] = eye.plane.map((axis) => scene.center[axis]);
    const ranges: Range[] = [[x - camera.x / perUnit, x + (width - camera.x) / perUnit], [
      y - (height - camera.y) / perUnit,
      y + camera.y / perUnit,
    ]];
    return ticked(
      { width, height, body },
      ranges,
      eye.plane.map((axis) => `x${"₁₂₃"[axis]}${ruler.unit && ` (${ruler.unit})`}`),
    );
  }
  if (!ruler.triad) return { width, height, body };
  // The triad and the scale bar move up into the lower corners as far as the structure leaves them free.
  const [across, up] = [camera.right, camera.up].map((way) => extent([0, ...way.map((part) => 36 * part)]));
  const bar = eye.plane ? scaleBar(perUnit, ruler.unit) : undefined, x = 12 - across[0];
  const bottom = Math.ceil(Math.max(
    height,
    floorOf(camera, scene, boxes, [0, x + across[1] + 14]) + up[1] - up[0] + 22,
    bar ? floorOf(camera, scene, boxes, [width - bar.width - 16, width]) + bar.height + 12 : 0,
  ));
  const legend = triad(camera, x, bottom - 10 + up[0]) +
    (bar ? placed(bar.body, width - bar.width - MARGIN, bottom - 29) : "");
  return { width, height: bottom, body: body + legend };
}

function ring(camera: Camera, { ringed, center, radius }: Scene): string {
  if (!ringed) return "";
  const [x, y] = project(camera, scale(subtract(ringed, center), 1 / radius)).map((value) => value.toFixed(1));
  return [["#fff", 4], ["#d55e00", 2]].map(([color, width]) =>
    `<circle cx="${x}" cy="${y}" r="8" fill="none" stroke="${color}" stroke-width="${width}"/>`
  ).join("");
}

function withBar(picture: Picture, { bar, paint }: Scene): Picture {
  if (!bar) return picture;
  const side = colorBar(bar.title, bar.range, paint.colors, picture.height),
    height = Math.max(picture.height, side.height);
  const body = placed(picture.body, 0, (height - picture.height) / 2) +
    placed(side.body, picture.width + 8, (height - side.height) / 2);
  return { width: picture.width + 8 + side.width, height, body };
}
