/** Starts the WebAssembly kernels, which are kept as text so that they load without any permission. */

const PAGE = 65536;

const compiled = new Map<string, WebAssembly.Module>();

export interface Instance<Exports> {
  exports: Exports;
  buffer: ArrayBuffer;
  /** What another thread needs to start it again, if the memory is shared. */
  module: WebAssembly.Module;
  memory: WebAssembly.Memory;
}

/**
 * A module, given in base 64, with a memory of its own that never grows and is collected with it. Gives nothing where
 * that cannot be had: without WebAssembly or its SIMD, beyond 4 GB, or under a limit on address space.
 */
export function instantiate<Exports>(binary: string, bytes: number, shared = false): Instance<Exports> | undefined {
  try {
    if (!compiled.has(binary)) {
      compiled.set(binary, new WebAssembly.Module(Uint8Array.from(atob(binary), (letter) => letter.charCodeAt(0))));
    }
    const pages = Math.ceil(bytes / PAGE), memory = new WebAssembly.Memory({ initial: pages, maximum: pages, shared });
    const module = compiled.get(binary)!, { exports } = new WebAssembly.Instance(module, { env: { memory } });
    return { exports: exports as Exports, buffer: memory.buffer as ArrayBuffer, module, memory };
  } catch {
    return;
  }
}
