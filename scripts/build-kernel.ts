/** Compiles the SIMD kernels into TypeScript files, which load without any permission. */
import { KERNEL_COMPILER } from "../lib/deps.ts";

const FOLDER = new URL("../lib/math/", import.meta.url);

/** Each generated file, and its sources. They are joined, and their imports left out. */
export const KERNELS: Record<string, string[]> = {
  "sparse/simd-binary.ts": ["sparse/simd.as"],
  "sparse/cholesky-binary.ts": ["sparse/cholesky.as"],
  "collocation/binary.ts": ["collocation/lanes.as", "collocation/kernel.ts"],
};

/** Those whose memory two threads work on. */
const SHARED = ["sparse/cholesky-binary.ts"];

export const pathOf = (file: string): URL => new URL(file, FOLDER);

interface Compiler {
  compileString(source: string, options: object): Promise<{ error: Error | null; stderr: object; binary: Uint8Array }>;
}

/** The text that a generated file should have. */
export async function buildKernel(file: string): Promise<string> {
  const compiler: Compiler = await import(KERNEL_COMPILER), names = KERNELS[file].join(" and ");
  const sources = KERNELS[file].map((source) => Deno.readTextFileSync(pathOf(source)).replace(/^import [^;]*;/gm, ""));
  const { error, stderr, binary } = await compiler.compileString(sources.join("\n"), {
    optimizeLevel: 3,
    runtime: "stub",
    enable: ["simd", "threads"],
    ...SHARED.includes(file) && { sharedMemory: true, maximumMemory: 65536 },
    importMemory: true,
    noExportMemory: true,
  });
  if (error) throw new Error(`${names} cannot be compiled:\n${stderr}`);
  const lines = btoa(String.fromCharCode(...binary)).replace(/.{1,116}/g, "$&\n");
  return `// Generated from ${names} by \`deno task wasm\`. Do not edit.\n\n` +
    `/** The WebAssembly module, in base 64. */\nexport const BINARY: string = \`\n${lines}\`;\n`;
}

if (import.meta.main) {
  for (const file of Object.keys(KERNELS)) {
    const draft = pathOf(`${file}.tmp`);
    await Deno.writeTextFile(draft, await buildKernel(file));
    await Deno.rename(draft, pathOf(file));
  }
}
