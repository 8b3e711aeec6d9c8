/** A worker's share of `reproduce`: one example. */
import type { Figure } from "../../mod.ts";
import { CLAIMS } from "./claims.ts";
import { fileOf, onceEach, type Outcome } from "./report.ts";
import type { SectionName } from "./sections.ts";

export type Findings = Pick<Outcome, "claims" | "warnings">;

export async function runSection(name: SectionName, figures: number[], folder: string): Promise<Findings> {
  console.log = () => {}; // An example prints for its notebook.
  const heard: string[] = [];
  console.warn = (message) => void heard.push(String(message).replace(/^Warning: /, ""));
  const example: Record<string, Figure> = await import(`./figures/${name}.ts`);
  for (const figure of figures) {
    for (const kind of ["svg", "png", "csv"]) {
      await example[`figure${figure}`].save(`${folder}/${fileOf(figure)}.${kind}`);
    }
  }
  // An example that lists its warnings itself has not printed them.
  const kept = Object.values(example).flatMap((value) => (value as { warnings?: string[] })?.warnings ?? []);
  const claims = await CLAIMS[name]();
  return { claims, warnings: onceEach([...kept, ...heard]) };
}
