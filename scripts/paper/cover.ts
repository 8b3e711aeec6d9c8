/** Draws the README's picture: `deno run -A scripts/paper/cover.ts`. */
import { panels } from "../../mod.ts";
import { result as stent } from "../../notebooks/source/stent.ts";

// A notebook reads its files from its own folder.
Deno.chdir(new URL("../../notebooks", import.meta.url));
const { result: print } = await import("../../notebooks/source/folding.ts");

const look = { height: 260, ghost: false, triad: false };
const folding = print.plotShape({ ...look, t: 3, supports: false, width: 360 });
const frame = [90, stent.times.at(-1)!];
const deployment = panels(
  frame.map((t) => stent.plotShape({ ...look, t, frame, view: { elevation: 0.25 }, width: 190 })),
  { labels: false },
);
const captions = ["A flat print folds as it is heated", "A stent, crimped and then deployed in a vessel"];
await panels([folding, deployment], { captions, labels: false })
  .save(new URL("../../docs/images/cover.png", import.meta.url), { scale: 1.5 });
