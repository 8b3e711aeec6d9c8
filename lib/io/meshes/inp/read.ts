/** The beam mesh of an Abaqus or CalculiX input file. */
import { cross, norm, scale, subtract, type Vec3 } from "../../../math/vector.ts";
import type { Card } from "../../cards/abaqus-cards.ts";
import type { CardOptions } from "../../cards/constants.ts";
import { quote } from "../../tables/layout.ts";
import { type Graph, listed, type Request, type Strut } from "../graph/graph.ts";
import { type Scope, scopesOf } from "./assembly.ts";
import { readDeck, required } from "./deck.ts";
import { Materials } from "./materials.ts";
import { type Element, keyOf, Mesh } from "./mesh.ts";
import { type Evidence, type Program, programOf } from "./program.ts";
import { OFFSETS, SectionCard } from "./sections.ts";
import { ALL_NODES, AXES_SET, BEAM_SET, SECTION_SET, STUB_SET } from "./sets.ts";

/** Keywords that make or move nodes and elements. Without them the mesh would be another. */
const MESHING = /^(NFILL|NCOPY|NMAP|ELCOPY|IMPORT|IMPERFECTION|INCLUDE)$/;

/** Keywords that change nothing by themselves, or only what is printed. */
const HARMLESS =
  /^(HEADING|PREPRINT|(END)?ASSEMBLY|(END)?STEP|STATIC|VISCO|CONTROLS|RESTART|PHYSICAL.*|AMPLITUDE|TIMEPOINTS|SURFACE|ORIENTATION|SECTIONPOINTS|(SOLID|SHELL|MEMBRANE)SECTION|MONITOR|.*(OUTPUT|PRINT|FILE))$/;

/** Keywords that are not read and are no supports, loads or joints, with what the net then lacks. */
const LOSSES = new Map([
  ["BEAMADDEDINERTIA", "*BEAM ADDED INERTIA, which is not read, so the beams are lighter"],
  ["BEAMFLUIDINERTIA", "*BEAM FLUID INERTIA, which is not read, so the beams are lighter"],
  ["NONSTRUCTURALMASS", "*NONSTRUCTURAL MASS, which is not read, so the beams are lighter"],
  ["NODALTHICKNESS", "*NODAL THICKNESS, which is not read, so each beam has the sizes of its section"],
]);

/** What only an input file can be told. */
export interface InpOptions extends CardOptions {
  /**
   * The program that an input file is for. `SECTION=CIRC` gives a radius in Abaqus and a diameter in CalculiX. By
   * default the file's keywords or comments tell.
   */
  program?: "Abaqus" | "CalculiX";
}

/** A request, with the program that the user named and the one that the file shows. */
interface InpRequest extends Request {
  named?: Program;
  shown?: Evidence;
}

/** What the elements of a set get. */
type Assigned = Pick<Strut, "section" | "material"> & { across: Vec3 };

function readCards(scopes: readonly Scope[], materials: Materials, { what, sections: wanted, warn }: Request) {
  const mesh = new Mesh(what), sections: [SectionCard, Scope][] = [], unread = new Set<string>();
  for (const scope of scopes) {
    for (const card of scope.cards) {
      const { keyword, where } = card;
      if (card.parameters.get("ELSET")?.toUpperCase().startsWith(STUB_SET)) continue;
      if (MESHING.test(keyword) || keyword === "SYSTEM" && card.data.length > 0) {
        throw new RangeError(`${where}: *${keyword} is not read. Export the mesh with its nodes and elements listed`);
      }
      if (mesh.read(card, scope) || materials.cards.has(card) || HARMLESS.test(keyword) || keyword === "SYSTEM") {
        continue;
      }
      if (/^BEAM(GENERAL)?SECTION$/.test(keyword)) sections.push([new SectionCard(card), scope]);
      else if (OFFSETS.has(keyword) && sections.length > 0) sections.at(-1)![0].offsets.push(card);
      else if (LOSSES.has(keyword)) warn(`has ${LOSSES.get(keyword)}`);
      else if (keyword !== "TRANSVERSESHEARSTIFFNESS" || sections.length === 0) unread.add(`*${keyword}`);
      else if (wanted) sections.at(-1)![0].shear = card;
    }
  }
  if (mesh.elements.size === 0) {
    const others = mesh.otherTypes.size ? `, only ${listed(mesh.otherTypes)}` : "";
    throw new RangeError(
      `${what} has no beam elements, such as B31 or B32${others}. For a material alone, use readAbaqus`,
    );
  }
  if (mesh.otherTypes.size) {
    warn(
      `has elements that are no beams: ${listed(mesh.otherTypes)}. They are not read, so their stiffness is missing`,
    );
  }
  if (unread.size) {
    warn(
      `has keywords that are not read: ${
        [...unread].slice(0, 40).map((name) => name.slice(0, 40)).join(", ")
      }. Give supports, loads and joints to simulate`,
    );
  }
  return { mesh, sections };
}

/** Whether a circle is given by diameters, as in CalculiX, and not by its radius. Any doubt is a warning. */
function isByDiameters(circle: SectionCard, elements: readonly Element[], request: InpRequest): boolean {
  const { named, shown, warn } = request;
  if (named) return named === "CalculiX";
  if (shown?.program === "CalculiX") {
    const isCertain = circle.hasDiameters && elements.some(({ type }) => type.endsWith("R"));
    if (!isCertain) {
      warn(
        `has ${shown.sign}, so it is taken to be for CalculiX, and SECTION=CIRC to give diameters. If it gives ` +
          'a radius, pass { program: "Abaqus" }',
      );
    }
    return true;
  }
  // CalculiX refuses a circle on elements of two nodes.
  if (!shown && elements.every(({ nodes }) => nodes.length === 3)) {
    warn(
      "does not show which program it is for. SECTION=CIRC is read as a radius, as in Abaqus, but is a diameter in " +
        'CalculiX. Say which with { program: "Abaqus" } or { program: "CalculiX" }',
    );
  }
  return false;
}

async function assign(
  [definition, { direction }]: [SectionCard, Scope],
  elements: readonly Element[],
  materials: Materials,
  request: InpRequest,
): Promise<Assigned> {
  const { card } = definition, isOwn = card.keyword === "BEAMGENERALSECTION" && !card.parameters.has("MATERIAL");
  const materialOf = async () =>
    isOwn
      ? definition.ownMaterial()
      : definition.withDensity(await materials.get(card.where, required(card, "MATERIAL")));
  const material = request.materials ? await materialOf() : undefined, across = direction(definition.across);
  if (!request.sections) {
    const { offset } = definition;
    if (offset) request.warn(`has the offset ${offset.text}. It is not read, so the sections are centred on the nodes`);
    return { material, across };
  }
  const factor = request.scaleFor();
  const section = definition.section(factor, definition.isCircle && isByDiameters(definition, elements, request));
  if (!definition.shear) return { section, material, across };
  if (section.data.kind === "custom") {
    return { section: definition.withShear(section, material ?? await materialOf(), factor), material, across };
  }
  request.warn(
    "has *TRANSVERSE SHEAR STIFFNESS. It is not read for circles, pipes and rectangles, which keep their own",
  );
  return { section, material, across };
}

/** Like sections share one object, by which the elements of one beam are known to be alike. */
async function assignments(mesh: Mesh, sections: [SectionCard, Scope][], materials: Materials, request: InpRequest) {
  const assigned = new Map<Element, Assigned>(), known = new Map<string, unknown>();
  const shared = <T extends { data: unknown } | undefined>(value: T): T => {
    const key = JSON.stringify(value?.data ?? null);
    return (known.get(key) ?? known.set(key, value).get(key)) as T;
  };
  for (const entry of sections) {
    const [{ card }, { prefix }] = entry,
      name = required(card, "ELSET"),
      set = mesh.elementSets.get(keyOf(prefix, name));
    if (!set) throw new RangeError(`${card.where}: there is no element set ${quote(name)}`);
    const elements = [...set.keys].flatMap((key) => mesh.elements.get(key) ?? []);
    if (elements.length === 0) continue;
    const { section, material, across } = await assign(entry, elements, materials, request);
    const own = { section: shared(section), material: shared(material), across };
    for (const element of elements) {
      if (assigned.has(element)) throw new RangeError(`${card.where}: ${element.name} gets a second section. Keep one`);
      assigned.set(element, own);
    }
  }
  return assigned;
}

function graphOf(mesh: Mesh, assigned: Map<Element, Assigned>, request: Request): Graph {
  const { what, warn } = request, factor = request.scaleFor(), given = [...mesh.nodes.values()];
  const indices = new Map([...mesh.nodes.keys()].map((key, i) => [key, i])), struts = new Map<string, Strut>();
  for (const [key, element] of mesh.elements) {
    const { name, line, nodes: ids, scope, toward } = element, own = assigned.get(element);
    const indexOf = (id: number) => {
      const index = indices.get(keyOf(scope.prefix, id));
      if (index !== undefined) return index;
      throw new RangeError(`${what}, line ${line}: ${name} has the node ${id}, which no *NODE defines`);
    };
    const [from, second, third] = ids.map(indexOf), start = given[from].position;
    if (!own && (request.sections || request.materials)) {
      throw new RangeError(
        `${what}, line ${line}: ${name} has no *BEAM SECTION. Add one, or pass { section, material }`,
      );
    }
    const normal = element.normal ?? given[from].normal;
    const across = normal
      ? cross(normal, subtract(given[second].position, start))
      : toward
      ? subtract(given[indexOf(toward)].position, start)
      : own?.across;
    const ends = third === undefined ? { from, to: second } : { from, middle: second, to: third };
    struts.set(key, {
      ...own,
      ...ends,
      name,
      labels: [ids[0], ids.at(-1)!],
      groups: [],
      across: across && norm(across) > 0 ? across : own?.across,
    });
  }
  for (const { name, keys } of mesh.elementSets.values()) {
    const upper = name.toUpperCase(),
      whole = upper.startsWith(BEAM_SET) && { name: `beam ${name.slice(BEAM_SET.length)}` };
    if (upper.startsWith(SECTION_SET)) continue;
    for (const key of keys) {
      const strut = struts.get(key);
      if (strut && whole) strut.whole = whole;
      else (strut?.groups as string[] | undefined)?.push(name);
    }
  }
  const nodeGroups = new Map(
    [...mesh.nodeSets.values()].filter(({ name }) =>
      ![ALL_NODES, AXES_SET].some((own) => name.toUpperCase().startsWith(own))
    ).map(({ name, keys }) => {
      const missing = [...keys].filter((key) => !indices.has(key));
      if (missing.length) warn(`lists nodes in the set ${quote(name)} that no *NODE defines: ${listed(missing)}`);
      return [name, [...keys].flatMap((key) => indices.get(key) ?? [])];
    }),
  );
  if (mesh.elements.values().some(({ type }) => /^(B|PIPE)2/.test(type))) {
    warn("has plane beams. Here they can also leave their plane, unless supports hold them in it");
  }
  if (mesh.elements.values().some(({ type }) => /^B[23]3/.test(type))) {
    warn("has Euler-Bernoulli beams. Here they also shear, which softens stocky ones");
  }
  return {
    nodes: given.map(({ position }) => scale(position, factor)),
    struts: [...struts.values()],
    nodeGroups,
    isMesh: true,
  };
}

async function readMesh(cards: readonly Card[], request: InpRequest, given: CardOptions): Promise<Graph> {
  const materials = new Materials(cards, given);
  const { mesh, sections } = readCards(scopesOf(request.what, cards), materials, request);
  return graphOf(mesh, await assignments(mesh, sections, materials, request), request);
}

/** `path` is that of the file, beside which its includes are looked for. */
export async function readInp(
  lines: readonly string[],
  request: Request,
  path: string | undefined,
  { program: named, bulk, ignore }: InpOptions,
): Promise<Graph> {
  const { cards, locate } = await readDeck(request.what, lines, path), shown = programOf(cards, lines);
  return await readMesh(cards, { ...request, named, shown }, { bulk, ignore }).catch((cause) => {
    throw cause instanceof RangeError ? new RangeError(locate(cause.message), { cause }) : cause;
  });
}
