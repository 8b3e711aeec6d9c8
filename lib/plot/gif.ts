/** Writes pictures of one size as an animated GIF. */
import { Buffer } from "node:buffer";
import { loadGifEncoder } from "../deps.ts";
import type { Drawing } from "./figure.ts";

/** The most pixels of all frames together. */
const MOST_PIXELS = 5e8;

/** In milliseconds: how long the whole should take, the least and the most for a frame, and the rest on the last. */
const PACE = { whole: 4000, least: 20, most: 400, rest: 1000 };

/** The GIF of so many frames, which repeats for ever. Frames are drawn one at a time, and not kept. */
export async function encodeGif(count: number, frame: (i: number) => Drawing, scale: number): Promise<Uint8Array> {
  const { width, height } = await frame(0).picture(), pixels = Math.round(count * width * height * scale ** 2);
  if (pixels > MOST_PIXELS) {
    throw new RangeError(
      `save: ${count} frames at scale ${scale} have ${pixels} pixels, and the limit is ${MOST_PIXELS}. Give fewer ` +
        "frames or a smaller scale",
    );
  }
  const { GIFEncoder, quantize, applyPalette } = await loadGifEncoder();
  // One palette for all frames keeps colours from flickering.
  const samples = await Array.fromAsync(new Set([0, count >> 1, count - 1]), (i) => frame(i).raster("save", scale));
  const palette = quantize(new Uint8Array(Buffer.concat(samples.map(({ pixels }) => pixels))), 255);
  palette.unshift([255, 255, 255]);
  const gif = GIFEncoder(), delay = Math.max(PACE.least, Math.min(PACE.most, PACE.whole / count));
  for (let i = 0; i < count; i++) {
    const { width, height, pixels } = await frame(i).raster("save", scale);
    const indices = applyPalette(pixels, palette);
    // The encoder matches colours in coarse bins, which would let a pale grey stand for the white ground.
    new Uint32Array(pixels.buffer).forEach((color, k) => color === 0xffffffff && (indices[k] = 0));
    gif.writeFrame(indices, width, height, { ...i === 0 && { palette }, delay: i === count - 1 ? PACE.rest : delay });
  }
  gif.finish();
  return gif.bytes();
}
