/** A run that turns in the hand: one HTML fragment that holds its own code and data. */
import { createHash } from "node:crypto";
import { deflateSync } from "node:zlib";
import { filePath, writeAtomic } from "../../io/write.ts";
import { finite, integer, list, options, positive, show } from "../../math/check.ts";
import * as vector from "../../math/vector.ts";
import type { Depicted } from "../../model/response/depicted.ts";
import { type Bundle, Drawing } from "../figure.ts";
import { encodeGif } from "../gif.ts";
import { colorBar, colorKey } from "./furniture.ts";
import { placed } from "../panels.ts";
import * as camera from "../render/camera.ts";
import * as fittings from "../render/fittings.ts";
import * as marks from "../render/marks.ts";
import * as player from "../render/player.ts";
import * as rods from "../render/rods.ts";
import { magnifiedNote, shapeFigure } from "./shape.ts";
import { type Eye, eyeOf, type Look, lookOf, SCENE_OPTIONS, type SceneOptions } from "./shape-options.ts";
import { responseScene, type Scene } from "./scene.ts";
import { clean, escape, FONT, INK, numeral, px, text } from "../text.ts";
import { extent } from "../ticks.ts";

/** What `view` shows. */
export interface ViewOptions extends SceneOptions {
  /** The times on the slider, or how many of the stored ones. By default up to 50, and fewer of a large structure. */
  frames?: number | readonly number[];
}

/** A 3D view with rotation, zoom and a time slider. It shows itself in a notebook and needs no network. */
export interface Viewer {
  /** The view as a whole HTML page. */
  html(): Promise<string>;
  /** Writes that page as `.html`, or the frames as an animated `.gif`, with `scale` (default 1) times their pixels. */
  save(path: string | URL, options?: { scale?: number }): Promise<void>;
}

/** The cross-sections, over all frames, up to which frames are added by default. */
const BUDGET = 50_000;

/** A view of a run. */
export function view(response: Depicted, settings: ViewOptions = {}): Viewer {
  const what = "view";
  options(what, settings, [...SCENE_OPTIONS, "frames"]);
  const look = lookOf(what, settings),
    eye = look.eye ?? eyeOf(what, "perspective"),
    frames = framesOf(response, settings);
  const t = finite(`${what}: t`, settings.t ?? frames.at(-1)),
    times = [...new Set([...frames, t])].sort((a, b) => a - b);
  const scene = responseScene(what, response, times, look, settings.beams), first = times.indexOf(t);
  const still = shapeFigure(
    what,
    { ...scene, snapshots: [scene.snapshots[first]] },
    0,
    { ...look, eye, title: "" },
    {},
  );
  const animate = (scale: number) => {
    const captions = captionsOf(response, times);
    return encodeGif(times.length, (i) => captioned(shapeFigure(what, scene, i, look, {}), captions[i]), scale);
  };
  return new Page(look.title, still, () => filmOf(scene, captionsOf(response, times), first, look, eye), animate);
}

/** A frame of an animation, with its time in a line below it. */
function captioned(shape: Drawing, caption: string): Drawing {
  const draw = async () => {
    const { width, height, body } = await shape.picture();
    return { width, height: height + 24, body: body + text(caption, 10, height + 16, 13) };
  };
  return new Drawing({ summary: caption, rows: () => [], draw });
}

function framesOf(response: Depicted, { frames }: ViewOptions): number[] {
  if (frames !== undefined && typeof frames !== "number") {
    const times = list("view: frames", frames).map((t, i) => finite(`view: frames[${i}]`, t));
    if (times.length === 0) throw new RangeError("view: frames is empty; give at least one time");
    return times;
  }
  const affordable = () =>
    BUDGET / response.beams.reduce((sum, beam) => sum > BUDGET ? sum : sum + response.along(beam).length, 0);
  const wanted = integer("view: frames", frames ?? Math.max(2, Math.min(50, Math.floor(affordable()))), 1, 10_000);
  const stored = response.shapeTimes, count = Math.min(wanted, stored.length), last = stored.length - 1;
  return Array.from({ length: count }, (_, i) => stored[count === 1 ? last : Math.round(i * last / (count - 1))]);
}

/** Rods in whole quanta, as differences from the time before and then along each rod: small numbers pack well. */
function differences(reels: camera.Rod[][], quanta: number[]): camera.Rod[][] {
  const minus = (cut: number[], other?: number[]) => cut.map((value, k) => value - (other?.[k] ?? 0));
  const whole = reels.map((reel) =>
    reel.map(({ cuts }) => cuts.map((cut) => cut.map((value, k) => Math.round(value / quanta[k]))))
  );
  return reels.map((reel, time) =>
    reel.map((rod, i) => {
      const change = whole[time][i].map((cut, j) => minus(cut, whole[time - 1]?.[i]?.[j]));
      return { ...rod, cuts: change.map((cut, j) => minus(cut, change[j - 1])) };
    })
  );
}

/** The scale at which every frame fits from the first viewpoint, with some room to turn. */
function startingScale({ snapshots, ghost }: Scene, eye: Eye, width: number, height: number): number {
  const unit = { ...eye.orientation, scale: 1, x: 0, y: 0, width, height };
  const cuts = [...ghost, ...snapshots.flatMap((snapshot) => snapshot.rods)].flatMap((rod) => rod.cuts);
  const tips = snapshots.flatMap((snapshot) => snapshot.arrows.map((arrow) => marks.arrowPixels(unit, arrow).tip));
  const corners = snapshots.flatMap(({ shells }) => shells.flatMap(({ vertices }) => vertices));
  const points = [...[...cuts, ...corners].map((cut) => camera.project(unit, cut)), ...tips];
  const [across, down] = [0, 1].map((k) => extent(points.map((point) => Math.abs(point[k])))[1]);
  return 0.44 * Math.min(width / Math.max(1, across), height / Math.max(0.7, down));
}

function captionsOf(response: Depicted, times: number[]): string[] {
  let digits = 4;
  while (digits < 15 && new Set(times.map((t) => numeral(t, digits))).size < times.length) digits++;
  return times.map((t) => response.caption?.(t) ?? `t = ${numeral(t, digits)}`);
}

function filmOf(
  scene: Scene,
  captions: string[],
  first: number,
  look: Look,
  eye: Eye,
): player.Film {
  const width = look.width + 120, height = look.height + 80, { bar, paint } = scene;
  const sizes = scene.snapshots[0].rods.flatMap(({ cuts }) =>
    cuts.flatMap((cut) => rods.halfAxes(cut).map(vector.norm))
  );
  const quanta = [...Array(3).fill(1 / 8000), ...Array(6).fill(extent(sizes)[0] / 60), 1 / 128];
  const longest = extent(scene.snapshots[0].rods.map(({ cuts }) => cuts[0].length))[1];
  while (quanta.length < longest) quanta.push(1 / 1024, 1 / 1024, 1 / 128);
  const [ghost, ...reels] = differences([scene.ghost, ...scene.snapshots.map((snapshot) => snapshot.rods)], quanta);
  const side = bar && colorBar(bar.title, bar.range, paint.colors, height);
  const backing = side && `<path d="M-8 0h${side.width + 8}v${side.height}H-8z" fill="#fff"/>`;
  const key = scene.key && colorKey(scene.key, 0);
  return {
    snapshots: scene.snapshots.map((snapshot, k) => ({ ...snapshot, rods: reels[k] })),
    ghost,
    quanta,
    captions,
    first,
    paint,
    azimuth: eye.azimuth,
    elevation: eye.elevation,
    perspective: eye.perspective,
    width,
    height,
    whole: width + (side?.width ?? 0),
    scale: startingScale(scene, eye, width, height),
    furniture: [
      key ? placed(key.body, -key.width, 4) : "",
      side ? placed(backing + side.body, 0, -side.height / 2) : "",
      text(magnifiedNote(scene), -10, -10, 11, "end", "#555"),
    ],
  };
}

/** The code of the page: the very functions that draw still pictures, as Deno compiled them. */
function script(): string {
  const parts = Object.entries({
    ...vector,
    ...camera,
    ...rods,
    ...fittings,
    ...marks,
    ...player,
    clean,
    escape,
    px,
    text,
    INK,
  });
  const source = (value: unknown) =>
    typeof value === "function" ? String(value).replace(/\n\s+/g, "\n") : JSON.stringify(value);
  return parts.map(([name, value]) => `const ${name} = ${source(value)};`).join("\n");
}

class Page implements Viewer {
  readonly #title: string;
  readonly #still: Drawing;
  readonly #film: () => player.Film;
  readonly #animate: (scale: number) => Promise<Uint8Array>;

  constructor(title: string, still: Drawing, film: () => player.Film, animate: (scale: number) => Promise<Uint8Array>) {
    this.#title = title;
    this.#still = still;
    this.#film = film;
    this.#animate = animate;
  }

  /** The still picture stays wherever scripts do not run, as on GitHub. A page of its own `fills` the window. */
  #fragment(still: Bundle, fills = false): string {
    const film = this.#film(), { whole: width, height, snapshots } = film;
    const json = JSON.stringify(film, (_, value) => typeof value === "number" ? Number(value.toPrecision(6)) : value);
    const packed = deflateSync(json, { level: 9 }).toString("base64"),
      key = createHash("sha256").update(packed).digest("hex").slice(0, 16);
    const source = still["image/png"]
      ? `png;base64,${still["image/png"]}`
      : `svg+xml;base64,${new TextEncoder().encode(String(still["image/svg+xml"])).toBase64()}`;
    const [frame, stage] = fills
      ? ["height:100vh;box-sizing:border-box;padding:8px;display:flex;flex-direction:column", "flex:1 1 0;min-height:0"]
      : [`max-width:${width}px`, "height:auto"];
    return `<div data-viscobeam="${key}"${
      fills ? ' data-fills="true"' : ""
    } style="${frame};background:#fff;color:${INK};font:13px ${FONT}">
${this.#title && `<div style="text-align:center;font-size:14px">${escape(this.#title)}</div>`}
<img alt="The deformed shape" style="max-width:100%;align-self:start" src="data:image/${source}">
<div data-player style="display:none;flex:1;flex-direction:column">
<svg viewBox="0 0 ${width} ${height}" style="display:block;width:100%;${stage};box-sizing:border-box;border:1px solid #ddd;cursor:grab;touch-action:none;user-select:none"></svg>
<div style="display:${
      snapshots.length > 1 ? "flex" : "none"
    };gap:8px;padding:6px 0"><button type="button" style="width:5em">Play</button>
<input type="range" aria-label="Time" min="0" max="${snapshots.length - 1}" style="flex:1"></div>
<div style="color:#666;font-size:11px">Drag to rotate, shift-drag to move, wheel to zoom, double-click to reset.</div>
</div></div>
<script>(() => {
${script()}
start(globalThis, "${key}", "${packed}");
})()</script>`;
  }

  async html(): Promise<string> {
    const head =
      `<meta charset="utf-8"><meta name="viewport" content="width=device-width"><link rel="icon" href="data:,">`;
    const body = this.#fragment({ "image/svg+xml": await this.#still.svg() }, true);
    return `<!doctype html>\n<html lang="en"><head>${head}<title>${
      escape(this.#title || "Viscobeam")
    }</title></head>\n<body style="margin:0">${body}</body></html>\n`;
  }

  async save(path: string | URL, settings: { scale?: number } = {}): Promise<void> {
    options("save", settings, ["scale"]);
    const name = filePath(path), scale = positive("save: scale", settings.scale ?? 1);
    if (/\.gif$/i.test(name)) return await writeAtomic(name, await this.#animate(scale));
    if (!/\.html?$/i.test(name)) {
      throw new RangeError(`A view is saved as .html or .gif, got ${show(name)}. plotShape gives .svg and .png`);
    }
    await writeAtomic(name, await this.html());
  }

  async [Symbol.for("Jupyter.display")](): Promise<Bundle> {
    const still = await this.#still.bundle();
    return { ...still, "text/html": this.#fragment(still) };
  }

  [Symbol.for("Deno.customInspect")](): string {
    return `Viewer: .save("name.html") writes it, and .save("name.gif") an animation`;
  }
}
