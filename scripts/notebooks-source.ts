/**
 * Makes a notebook's cells from its source, a TypeScript module. After the imports, `// %%` starts a code cell,
 * `// %% [markdown]` a cell of comment lines, and `// %% include FILE` stands for the cells of an imported module.
 */
import { dirname, join, relative } from "node:path/posix";
import { SECTIONS } from "./paper/sections.ts";

export const ROOT = new URL("../", import.meta.url);

const own = (name: string) => ({ name, source: `notebooks/source/${name}.ts` });
const paper = SECTIONS.map(({ name }) => ({ name, source: `scripts/paper/figures/${name}.ts` }));

/** Every notebook, in reading order. Paths start at the root of the repository. */
export const NOTEBOOKS = [
  ...["tutorial", "convergence"].map(own),
  ...paper,
  ...[
    "formulations",
    "buckling",
    "laboratory-data",
    "stent",
    "bistable",
    "folding",
    "lattices",
    "contact",
    "isolator",
    "inverse-design",
    "nitinol",
    "scaffold",
  ].map(own),
].map((notebook, i) => ({ ...notebook, path: `notebooks/${String(i + 1).padStart(2, "0")}-${notebook.name}.ipynb` }));

export interface Cell {
  cell_type: "markdown" | "code";
  source: string;
}

/** The names that each module supplies, and the modules whose cells are in the notebook. */
interface Imports {
  names: Map<string, Set<string>>;
  included: Set<string>;
}

function readCells(path: string, imports: Imports): Cell[] {
  const text = Deno.readTextFileSync(new URL(path, ROOT)).replaceAll("\r\n", "\n");
  const [head, ...parts] = text.split(/^\/\/ %%/m);
  const rest = head.replace(/^import \{([^}]+)\} from "(\.[^"]+)";$/gm, (_, names: string, from: string) => {
    const module = join(dirname(path), from), known = imports.names.get(module) ?? [];
    imports.names.set(module, new Set([...known, ...names.split(",").map((name) => name.trim()).filter(Boolean)]));
    return "";
  });
  if (rest.trim()) throw new Error(`${path}: only named, relative imports may stand before the first "// %%"`);
  imports.included.add(path);
  return parts.flatMap((part): Cell[] => {
    const [marker, ...lines] = part.trimEnd().split("\n"), body = lines.join("\n");
    if (marker === "") return [{ cell_type: "code", source: body.replace(/^export /gm, "") }];
    if (marker === " [markdown]" && lines.every((line) => line.startsWith("//"))) {
      return [{ cell_type: "markdown", source: body.replace(/^\/\/ ?/gm, "") }];
    }
    if (marker.startsWith(" include ") && !body) return readCells(join(dirname(path), marker.slice(9)), imports);
    throw new Error(`${path}: "// %%${marker}" is no cell marker, or code follows it without a "// %%" of its own`);
  });
}

/** The title cell, then one cell with every import, then the rest. */
export function cellsOf(source: string): Cell[] {
  const imports: Imports = { names: new Map(), included: new Set() }, [title, ...cells] = readCells(source, imports);
  const lines = [...imports.names].filter(([module]) => !imports.included.has(module)).flatMap(([module, all]) => {
    const names = [...all].sort(), from = `from "${relative("notebooks", module)}";`;
    const types = names.filter((name) => name.startsWith("type ")),
      values = names.filter((name) => !types.includes(name));
    const typeLine = `import type { ${types.map((name) => name.slice(5)).join(", ")} } ${from}`;
    return [...values.length ? [`import { ${values.join(", ")} } ${from}`] : [], ...types.length ? [typeLine] : []];
  });
  return [title, { cell_type: "code", source: lines.join("\n") }, ...cells];
}
