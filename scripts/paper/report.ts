/** The page that shows the figures and the claims. */
import { escape } from "../../lib/plot/text.ts";
import type { Claim } from "./claims.ts";
import type { Section } from "./sections.ts";

/** What came of one example. */
export interface Outcome {
  section: Section;
  /** The figures that were written. */
  figures: number[];
  claims: Claim[];
  /** What its runs warned of. */
  warnings?: string[];
}

/** The first of all warnings that differ only in their numbers, as those of one model on several meshes do. */
export function onceEach(warnings: readonly string[]): string[] {
  const kinds = Map.groupBy(warnings, (warning) => warning.replace(/-?\d+(\.\d+)?(e[-+]?\d+)?/g, "0"));
  return [...kinds.values()].map(([first]) => first);
}

export const fileOf = (figure: number): string => `fig${String(figure).padStart(2, "0")}`;

export function tally(outcomes: readonly Outcome[]): { failed: number; text: string } {
  const claims = outcomes.flatMap(({ claims }) => claims), failed = claims.filter(({ pass }) => !pass).length;
  return { failed, text: `${claims.length - failed} of ${claims.length} claims pass` };
}

const STYLE = `
body { font: 15px/1.45 system-ui, sans-serif; color: #222; background: #fff; max-width: 1120px; margin: 2em auto; padding: 0 1em }
a { color: #0072b2 }
table { border-collapse: collapse; width: 100%; font-size: 14px; font-variant-numeric: tabular-nums }
th, td { text-align: left; vertical-align: top; padding: 4px 10px; border-bottom: 1px solid #e3e3e3 }
td + td { white-space: nowrap }
thead th { border-bottom: 2px solid #222 }
tbody th { background: #f3f5f7 }
small { display: block; color: #666 }
.pass { color: #00694d; font-weight: 600 }
.fail { color: #fff; background: #b32400; font-weight: 600 }
.reconstructed, .calibrated { border-radius: 4px; padding: 1px 6px; background: #e1eef8 }
.calibrated { background: #fdebc8 }
figure { margin: 3em 0; text-align: center; break-inside: avoid }
figure ul { max-width: 52em; margin: 0.5em auto; text-align: left; font-size: 13px; color: #666 }
img { max-width: 100% }`;

const mark = (inputs: Claim["inputs"]) =>
  inputs === "the paper's" ? inputs : `<span class="${inputs}">${inputs}</span>`;

function claimRow({ claim, paper, ours, required, pass, inputs, remark }: Claim): string {
  const cells = [
    escape(claim) + (remark ? `<small>${escape(remark)}</small>` : ""),
    ...[paper, ours, required].map(escape),
    mark(inputs),
  ];
  const verdict = pass ? "pass" : "fail";
  return `<tr>${cells.map((cell) => `<td>${cell}</td>`).join("")}<td class="${verdict}">${verdict}</td></tr>`;
}

function claimRows({ section, figures, claims }: Outcome): string {
  const links = figures.map((figure) => `<a href="#${fileOf(figure)}">Figure ${figure}</a>`);
  return `<tbody><tr><th colspan="6">${[section.title, ...links].join(" · ")}</th></tr>\n${
    claims.map(claimRow).join("\n")
  }</tbody>`;
}

function warningList(warnings: readonly string[]): string {
  if (warnings.length === 0) return "";
  const items = warnings.map((warning) => `<li>Warning from this example's runs: ${escape(warning)}</li>`);
  return `<ul>${items.join("\n")}</ul>`;
}

/** An example's warnings stand under the last of its figures, which shows its results. */
function figureBlock(figure: number, { section, figures, warnings = [] }: Outcome): string {
  const file = fileOf(figure), caption = `${section.title}: ${section.figures[figure].toLowerCase()}.`;
  const links = ["svg", "png", "csv"].map((kind) => `<a href="${file}.${kind}">${kind.toUpperCase()}</a>`).join(" · ");
  return `<figure id="${file}"><img src="${file}.svg" alt="${caption}">
<figcaption><b>Figure ${figure}.</b> ${caption} ${links}${
    warningList(figure === figures.at(-1) ? warnings : [])
  }</figcaption></figure>`;
}

export function reportPage(outcomes: readonly Outcome[]): string {
  const { failed, text } = tally(outcomes);
  const figures = outcomes.flatMap((outcome) => outcome.figures.map((figure) => ({ figure, outcome })))
    .sort((a, b) => a.figure - b.figure);
  const heads = ["Claim", "Paper's value", "Our value", "Required", "Inputs", "Result"];
  return `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<link rel="icon" href="data:,"><title>Viscobeam: the paper's results</title><style>${STYLE}</style></head>
<body><h1>The paper's results, computed by Viscobeam</h1>
<p>The examples of Ferri, Ignesti and Marino, by their method: displacement-based isogeometric collocation and the
trapezoidal rule. <span class="${failed ? "fail" : "pass"}">${text}.</span></p>
<p>An input is ${mark("reconstructed")} if the paper's text does not give it, and ${
    mark("calibrated")
  } if it was chosen so
that a value of the paper comes out, which is then no evidence. Where the paper compares with Abaqus, we compare with an
independent multiple-shooting solver: the error is the largest difference at any listed time, relative to the peak.</p>
<h2>Claims</h2>
<table><thead><tr>${heads.map((head) => `<th>${head}</th>`).join("")}</tr></thead>
${outcomes.map(claimRows).join("\n")}</table>
<h2>Figures</h2>
${figures.map(({ figure, outcome }) => figureBlock(figure, outcome)).join("\n")}
</body></html>
`;
}
