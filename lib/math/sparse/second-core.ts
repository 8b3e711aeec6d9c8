/**
 * Shares the Schur complements of a large Cholesky factorisation with a second thread. Each is cut into parts that
 * change different panels, so the factor has the same bits whichever thread takes a part. This thread takes all that
 * the other leaves, and so never waits for it to start.
 */
import { isMainThread } from "node:worker_threads";
import type { Instance } from "../wasm.ts";

export interface Updating {
  /** Says where these start: `firsts`, `starts`, the panels' addresses, `owners`, `rows`, room, diagonals, vector. */
  locate(...addresses: number[]): void;
  /** Subtracts a panel's Schur complement from one in every `parts` of the later panels. */
  updateAncestors(supernode: number, part: number, parts: number): void;
}

/** What the threads tell each other: the supernode, and how many parts have been offered, taken and done. */
const PROTOCOL = { SUPERNODE: 0, OFFERED: 1, TAKEN: 2, DONE: 3, PARTS: 16 };

/** Takes parts until none is left. The other thread runs it from its text, so it can use only its arguments. */
function takeParts(kernel: Updating, board: Int32Array, { SUPERNODE, OFFERED, TAKEN, DONE, PARTS }: typeof PROTOCOL) {
  for (let next; (next = Atomics.load(board, TAKEN)) < Atomics.load(board, OFFERED);) {
    if (Atomics.compareExchange(board, TAKEN, next, next + 1) !== next) continue;
    kernel.updateAncestors(Atomics.load(board, SUPERNODE), next % PARTS, PARTS);
    Atomics.add(board, DONE, 1);
    Atomics.notify(board, DONE);
  }
}

const HELPER = `onmessage = ({ data: { module, memory, addresses, board, protocol } }) => {
  const kernel = new WebAssembly.Instance(module, { env: { memory } }).exports;
  kernel.locate(...addresses);
  for (let offered; (offered = Atomics.load(board, protocol.OFFERED)) >= 0;) {
    (${takeParts})(kernel, board, protocol);
    Atomics.wait(board, protocol.OFFERED, offered);
  }
  close();
}`;

/** A thread for one factorisation. */
export class SecondCore {
  readonly #kernel: Updating;
  readonly #board = new Int32Array(new SharedArrayBuffer(16));
  readonly #worker: Worker;

  /** Gives nothing on one core, in a worker, whose siblings have the others, or where no thread can be had. */
  static start(instance: Instance<Updating>, addresses: number[]): SecondCore | undefined {
    try {
      if (navigator.hardwareConcurrency > 1 && isMainThread) return new SecondCore(instance, addresses);
    } catch {
      return;
    }
  }

  /** The `addresses` are the helper's, with room of its own. */
  private constructor({ exports, module, memory }: Instance<Updating>, addresses: number[]) {
    this.#kernel = exports;
    this.#worker = new Worker(`data:text/javascript,${encodeURIComponent(HELPER)}`, { type: "module" });
    this.#worker.onerror = (event) => event.preventDefault();
    this.#worker.postMessage({ module, memory, addresses, board: this.#board, protocol: PROTOCOL });
  }

  updateAncestors(supernode: number): void {
    const board = this.#board, { SUPERNODE, OFFERED, DONE, PARTS } = PROTOCOL;
    Atomics.store(board, SUPERNODE, supernode);
    const offered = Atomics.add(board, OFFERED, PARTS) + PARTS;
    Atomics.notify(board, OFFERED);
    takeParts(this.#kernel, board, PROTOCOL);
    for (let done; (done = Atomics.load(board, DONE)) < offered;) Atomics.wait(board, DONE, done);
  }

  close(): void {
    Atomics.store(this.#board, PROTOCOL.OFFERED, -1);
    Atomics.notify(this.#board, PROTOCOL.OFFERED);
    this.#worker.terminate();
  }
}
