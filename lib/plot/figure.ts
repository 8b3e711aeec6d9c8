/** A picture that is drawn when it is first asked for. */
import { loadRasteriser } from "../deps.ts";
import { toCsv } from "../io/tables/csv.ts";
import { filePath, writeAtomic } from "../io/write.ts";
import { options, positive, show } from "../math/check.ts";
import { encodePng } from "./png.ts";
import { FONT } from "./text.ts";

/** A chart, a view of a shape, or panels of them. It shows itself when it ends a notebook cell. */
export interface Figure {
  /** The plotted numbers, one row for each point, before any thinning. */
  readonly data: readonly Readonly<Record<string, number | string>>[];
  /** The picture as an SVG document. */
  svg(): Promise<string>;
  /** The picture as a PNG file, with `scale` (default 2) pixels to each pixel of the SVG. Needs read permission. */
  png(options?: { scale?: number }): Promise<Uint8Array>;
  /** Writes the picture as `.svg` or `.png`, or its `data` as `.csv`. `scale` is that of `png`. */
  save(path: string | URL, options?: { scale?: number }): Promise<void>;
}

export type Row = Record<string, number | string>;

/** A Jupyter media bundle. */
export type Bundle = Record<string, unknown>;

/** SVG elements and the room that they take. */
export interface Picture {
  width: number;
  height: number;
  body: string;
  /** The x by which panels in a column line up; the middle by default. */
  centre?: number;
}

/** A picture as rows of RGBA pixels. */
export interface Raster {
  width: number;
  height: number;
  pixels: Uint8Array;
}

/** What a figure is made from. */
export interface Source {
  /** What it shows, in a few words. */
  summary: string;
  draw(): Picture | Promise<Picture>;
  rows(): Row[];
  /** Richer forms for the front ends that have them. */
  rich?(): Bundle;
}

const MOST_PIXELS = 1e8;
/** An SVG longer than this, and than its PNG, is left out of a notebook. */
const NOTEBOOK_SVG_LENGTH = 40_000;

export class Drawing implements Figure {
  readonly #source: Source;
  #picture?: Promise<Picture>;
  #rows?: readonly Row[];

  constructor(source: Source) {
    this.#source = source;
  }

  get data(): readonly Row[] {
    return this.#rows ??= Object.freeze(this.#source.rows());
  }

  picture(): Promise<Picture> {
    return this.#picture ??= Promise.resolve().then(() => this.#source.draw());
  }

  async svg(): Promise<string> {
    const { width, height, body } = await this.picture();
    const size = `width="${width}" height="${height}"`;
    return `<svg xmlns="http://www.w3.org/2000/svg" ${size} viewBox="0 0 ${width} ${height}" font-family="${FONT}">` +
      `<rect ${size} fill="#fff"/>${body}</svg>\n`;
  }

  async png(settings: { scale?: number } = {}): Promise<Uint8Array> {
    options("png", settings, ["scale"]);
    const { width, height, pixels } = await this.raster("png", positive("png: scale", settings.scale ?? 2));
    return encodePng(width, height, pixels);
  }

  async raster(what: string, scale: number): Promise<Raster> {
    const { width, height } = await this.picture();
    if (width * height * scale ** 2 > MOST_PIXELS || Math.min(width, height) * scale < 1) {
      throw new RangeError(
        `${what}: scale must give 1 to ${MOST_PIXELS} pixels, got ${scale} for ${width} × ${height}`,
      );
    }
    return rasterise(await this.svg(), scale);
  }

  async save(path: string | URL, settings: { scale?: number } = {}): Promise<void> {
    options("save", settings, ["scale"]);
    const name = filePath(path);
    if (/\.svg$/i.test(name)) await writeAtomic(name, await this.svg());
    else if (/\.png$/i.test(name)) await writeAtomic(name, await this.png(settings));
    else if (/\.csv$/i.test(name)) await writeAtomic(name, toCsv(this.data));
    else throw new RangeError(`A figure is saved as .svg, .png or .csv, got ${show(name)}`);
  }

  /** A PNG, which even an untrusted notebook shows, beside the SVG and any richer form. */
  async bundle(): Promise<Bundle> {
    const svg = await this.svg();
    // If the rasteriser cannot be loaded, the SVG is still worth showing. `png` itself says what is wrong.
    const png = await this.png({ scale: 1 }).then((bytes) => bytes.toBase64(), () => undefined);
    const sharp = !png || svg.length <= Math.max(NOTEBOOK_SVG_LENGTH, png.length);
    const still = { ...sharp && { "image/svg+xml": svg }, ...png && { "image/png": png } };
    return { ...this.#source.rich?.(), ...still, "text/plain": this.#source.summary };
  }

  [Symbol.for("Jupyter.display")](): Promise<Bundle> {
    return this.bundle();
  }

  [Symbol.for("Deno.customInspect")](): string {
    return `Figure (${this.#source.summary}): .save("name.svg") or .save("name.png") writes it`;
  }
}

let rasteriser: ReturnType<typeof loadRasteriser> | undefined;

async function startRasteriser(): ReturnType<typeof loadRasteriser> {
  try {
    const loaded = await loadRasteriser();
    await loaded.resvg.initWasm(loaded.wasm).catch((error: Error) => {
      if (!/Already initialized/.test(error.message)) throw error; // The user's own code may use resvg too.
    });
    return loaded;
  } catch (cause) {
    rasteriser = undefined;
    if (!(cause instanceof Deno.errors.NotCapable)) throw cause;
    throw new Error("A PNG needs its renderer and font from the package cache: run Deno with --allow-read", { cause });
  }
}

async function rasterise(svg: string, scale: number): Promise<Raster> {
  const { resvg, font } = await (rasteriser ??= startRasteriser());
  const renderer = new resvg.Resvg(svg, {
    fitTo: { mode: "zoom", value: scale },
    font: { fontBuffers: [font], defaultFontFamily: "DejaVu Sans" },
  });
  const image = renderer.render(), { width, height, pixels } = image;
  image.free();
  renderer.free();
  return { width, height, pixels };
}
