/** The memories of laws that act point by point, as one named array. */
import type { NamedArray, Quantity } from "./named.ts";
import type { Pointwise } from "./section-law.ts";

export const MEMORIES: Quantity = {
  name: "fibreMemory",
  description:
    "For each point of each patch of fibres, a count and so many numbers: none while it is linear. They are its stored and " +
    "dissipated energy, largest plastic strain, mean martensite and carried dissipation, and for each layer its fibres' states and their Maxwell branches",
};

export function packMemories(laws: readonly Pointwise[]): NamedArray[] {
  const all = laws.flatMap(({ memories }) => memories);
  const values = new Float64Array(all.reduce((size, memory) => size + 1 + (memory?.length ?? 0), 0));
  let at = 0;
  for (const memory of all) {
    values[at++] = memory?.length ?? 0;
    if (memory) values.set(memory, at), at += memory.length;
  }
  return laws.length > 0 ? [{ ...MEMORIES, values }] : [];
}

export function unpackMemories(values: Float64Array, laws: readonly Pointwise[]): void {
  let at = 0;
  for (const law of laws) {
    law.memories = law.memories.map(() => values[at++] > 0 ? values.subarray(at, at += values[at - 1]) : undefined);
  }
  if (at === values.length) return;
  throw new RangeError(
    `The saved state's "${MEMORIES.name}" does not fit its model. The file is damaged, or needs a later Viscobeam`,
  );
}
