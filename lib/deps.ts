/** Every third-party package, by full specifier, so that `mod.ts` also works when imported from outside the checkout. */

/** The chart compiler and its renderer. */
export const loadVega = () => Promise.all([import("npm:vega-lite@6.5.0"), import("npm:vega@6.4.0")]);

/** The SVG rasteriser, with the bytes of its WebAssembly and of its font. */
export async function loadRasteriser() {
  const resvg = await import("npm:@resvg/resvg-wasm@2.6.2");
  // The font has no module; this import makes it a dependency that `deno cache` and `deno pack` can see.
  await import("npm:dejavu-fonts-ttf@2.37.3/package.json", { with: { type: "json" } });
  const wasm = await readPackageFile("npm:@resvg/resvg-wasm@2.6.2/index_bg.wasm");
  return { resvg, wasm, font: await readPackageFile("npm:dejavu-fonts-ttf@2.37.3/ttf/DejaVuSans.ttf") };
}

/** Inside `node_modules` a package goes by its bare name, and `deno pack` rewrites only imports to that. */
function readPackageFile(specifier: string): Promise<Uint8Array> {
  const bare = specifier.replace(/^npm:(.+)@[\d.]+/, "$1");
  return Deno.readFile(new URL(import.meta.resolve(import.meta.url.includes("/node_modules/") ? bare : specifier)));
}

/** What is used of gifenc, which comes without types. A palette is a list of [red, green, blue]. */
interface GifEncoder {
  quantize(rgba: Uint8Array, colors: number): number[][];
  applyPalette(rgba: Uint8Array, palette: number[][]): Uint8Array;
  GIFEncoder(): {
    writeFrame(
      indices: Uint8Array,
      width: number,
      height: number,
      options: { palette?: number[][]; delay: number },
    ): void;
    finish(): void;
    bytes(): Uint8Array;
  };
}

/** Animated GIF files. */
export const loadGifEncoder = async (): Promise<GifEncoder> => (await import("npm:gifenc@1.0.3")).default;

/** Zip archives, as 3MF files and workbooks are. */
export const loadZip = () => import("npm:fflate@0.8.4");

/** A streaming XML parser that expands no entities. */
export const loadXml = () => import("npm:saxes@6.0.0");

/** Unions of closed meshes. Each call gives a new instance, whose memory is freed with it. */
export async function loadManifold() {
  const library = await (await import("npm:manifold-3d@4.0.0")).default();
  library.setup();
  return library;
}

/** Dense least squares and eigenvalues. */
export {
  EigenvalueDecomposition,
  LuDecomposition,
  Matrix,
  QrDecomposition,
  SingularValueDecomposition,
} from "npm:ml-matrix@6.15.1";

export { CsvError, parse as parseCsv } from "npm:csv-parse@7.0.3/sync";
export { stringify as stringifyCsv } from "npm:csv-stringify@6.9.0/sync";

/** Builds the SIMD kernel. Only named here, not imported, so that users of the package never download it. */
export const KERNEL_COMPILER = "npm:assemblyscript@0.28.20/asc";
