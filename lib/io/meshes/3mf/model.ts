/** One model part of a 3MF file, as the core specification and its beam lattice and production extensions define it. */
import { type Vec3, vectorAt } from "../../../math/vector.ts";
import { scanXml, type XmlTag } from "../../formats/xml.ts";
import { quote } from "../../tables/layout.ts";
import { checkCounts, checkGroups, type LengthUnit, NO_GROUPS, numberIn } from "../graph/graph.ts";
import { isSingular, scaling, type Transform } from "./transform.ts";

const SCHEMAS = "http://schemas.microsoft.com/3dmanufacturing/";
export const CORE = `${SCHEMAS}core/2015/02`, LATTICE = `${SCHEMAS}beamlattice/2017/02`;
export const START_PART = `${SCHEMAS}2013/01/3dmodel`;

/** How the identifier of a beam set starts if its struts are the pieces of one beam. */
export const WHOLE_BEAM = "viscobeam-beam-";

/** The extensions that are read, or that do not change the shape. An encrypted part is refused when it is opened. */
const HARMLESS = /\/3dmanufacturing\/(core|beamlattice|material|production|slice|trianglesets|securecontent)\//;

/** Extensions that change the shape, but only by elements of their own. Some writers require them and use none. */
const SHAPING = /\/3dmanufacturing\/(booleanoperations|displacement|volumetric|implicit)\//;

/** How the secure content extension starts an encrypted part. */
const ENCRYPTED = "%3McF";

const UNITS = new Map<string, LengthUnit>(
  [["micron", "um"], ["millimeter", "mm"], ["centimeter", "cm"], ["meter", "m"], ["inch", "in"], ["foot", "ft"]],
);

/** A build item or a component. */
export interface Placement {
  id: number;
  /** The part that holds the object, if it is another. */
  path?: string;
  transform: Transform;
  line: number;
}

export interface LatticeBeam {
  v1: number;
  v2: number;
  r1: number;
  r2: number;
  /** The name of its material or colour, or "". */
  property: string;
  groups: readonly string[];
  whole?: { name: string };
}

export interface ModelObject {
  name?: string;
  /** Whether it only holds the part up while that is printed. */
  isSupport: boolean;
  vertices: Vec3[];
  triangles: number;
  beams: LatticeBeam[];
  minLength: number;
  hasBalls: boolean;
  isClipped: boolean;
  components: Placement[];
}

export interface Model {
  /** How messages name the part. */
  what: string;
  unit: LengthUnit;
  objects: Map<number, ModelObject>;
  build: Placement[];
}

class ModelReader {
  readonly model: Model;
  /** The names of base materials, by resource and index. */
  readonly #bases = new Map<string | undefined, (string | undefined)[]>();
  #object!: ModelObject;
  /** What a beam takes from its lattice and its object. */
  #defaults: { radius?: number; pid?: string; pindex?: string } = {};
  #set: { name: string; isWhole: boolean } | undefined;
  /** The required extensions that must not be used. */
  readonly #unread = new Set<string>();
  #vertices = 0;
  #beams = 0;

  constructor(what: string) {
    this.model = { what, unit: "mm", objects: new Map(), build: [] };
  }

  open(tag: XmlTag): void {
    const { name, parent, namespace } = tag;
    if (!parent) return this.#root(tag);
    if (this.#unread.has(namespace)) throw this.#needs(tag, namespace);
    if (namespace !== CORE && !namespace.includes("/beamlattice/")) return;
    if (name === "object") return this.#startObject(tag);
    if (name === "item") return void this.model.build.push(this.#placement(tag));
    if (name === "basematerials") return void this.#bases.set(tag.attributes.id, []);
    if (name === "base") return void this.#bases.get(parent.attributes.id)?.push(tag.attributes.name);
    if (!this.#object) return;
    if (name === "vertex") this.#vertex(tag);
    else if (name === "beam") this.#beam(tag);
    else if (name === "triangle") this.#object.triangles++;
    else if (name === "component") this.#object.components.push(this.#placement(tag));
    else if (name === "beamlattice") this.#lattice(tag);
    else if (name === "beamset") {
      const { identifier = "", name = identifier } = tag.attributes;
      this.#set = { name, isWhole: identifier.startsWith(WHOLE_BEAM) };
    } else if (name === "ref" && parent.name === "beamset") this.#member(tag);
    else if (parent.name === "beams" || parent.name === "vertices") {
      throw this.#fault(tag, `<${name}> has no place in <${parent.name}>`);
    }
  }

  #fault({ line }: XmlTag, problem: string): RangeError {
    return new RangeError(`${this.model.what}, line ${line}: ${problem}`);
  }

  #number(tag: XmlTag, key: string, rule?: Parameters<typeof numberIn>[4]): number {
    return numberIn(this.model.what, tag.line, key, tag.attributes[key], rule);
  }

  #index(tag: XmlTag, key: string, count: number, things: string): number {
    const index = this.#number(tag, key, "a whole number");
    if (index >= 0 && index < count) return index;
    throw this.#fault(tag, `${key} is ${index}, but the object has ${count} ${things}, which count from 0`);
  }

  #root(tag: XmlTag): void {
    const { unit = "millimeter", requiredextensions = "" } = tag.attributes;
    if (tag.name !== "model" || tag.namespace !== CORE) throw this.#fault(tag, `3MF starts with <model> in ${CORE}`);
    if (!UNITS.has(unit)) {
      throw this.#fault(tag, `unit must be one of ${[...UNITS.keys()].join(", ")}, got ${quote(unit)}`);
    }
    this.model.unit = UNITS.get(unit)!;
    for (const prefix of requiredextensions.match(/\S+/g) ?? []) {
      const extension = tag.attributes[`xmlns:${prefix}`] ?? prefix;
      if (SHAPING.test(extension)) this.#unread.add(extension);
      else if (!HARMLESS.test(extension)) throw this.#needs(tag, extension);
    }
  }

  #needs(tag: XmlTag, extension: string): RangeError {
    const name = quote(extension.replace(/.*3dmanufacturing\//, ""));
    return this.#fault(tag, `the file needs the extension ${name}, which is not read. Export a plain beam lattice`);
  }

  #startObject(tag: XmlTag): void {
    const id = this.#number(tag, "id", "a whole number"), { name, type = "model", pid, pindex } = tag.attributes;
    if (this.model.objects.has(id)) throw this.#fault(tag, `a second object has the id ${id}. Renumber it`);
    const empty = { vertices: [], triangles: 0, beams: [], components: [], minLength: 0 };
    this.#object = { name, isSupport: type.endsWith("support"), ...empty, hasBalls: false, isClipped: false };
    this.model.objects.set(id, this.#object);
    this.#defaults = { pid, pindex };
  }

  #placement(tag: XmlTag): Placement {
    const { line, attributes: { path, transform: text } } = tag, id = this.#number(tag, "objectid", "a whole number");
    if (text === undefined) return { id, path, line, transform: scaling(1) };
    const values = text.trim().split(/\s+/).map((word) => numberIn(this.model.what, line, "a transform's entry", word));
    if (values.length !== 12) throw this.#fault(tag, `a transform has 12 numbers, got ${values.length}`);
    const transform = [vectorAt(values, 0), vectorAt(values, 3), vectorAt(values, 6), vectorAt(values, 9)] as const;
    if (isSingular(transform)) throw this.#fault(tag, `the transform ${quote(text)} flattens the object`);
    return { id, path, line, transform };
  }

  #vertex(tag: XmlTag): void {
    checkCounts(this.model.what, ++this.#vertices, 0);
    this.#object.vertices.push([this.#number(tag, "x"), this.#number(tag, "y"), this.#number(tag, "z")]);
  }

  #lattice(tag: XmlTag): void {
    const { minlength, ballmode = "none", clippingmode = "none", clipping = "none" } = tag.attributes;
    const { pid = this.#defaults.pid, pindex = this.#defaults.pindex } = tag.attributes;
    this.#defaults = { radius: this.#number(tag, "radius", "a number greater than 0"), pid, pindex };
    this.#object.minLength = minlength === undefined ? 0 : this.#number(tag, "minlength");
    this.#object.hasBalls = ballmode !== "none";
    this.#object.isClipped = clippingmode !== "none" || clipping !== "none";
  }

  #beam(tag: XmlTag): void {
    const { attributes } = tag, { vertices, beams } = this.#object, { radius } = this.#defaults;
    checkCounts(this.model.what, 0, ++this.#beams);
    if (radius === undefined) throw this.#fault(tag, "a beam stands outside any <beamlattice>");
    const r1 = attributes.r1 === undefined ? radius : this.#number(tag, "r1", "a number greater than 0");
    const r2 = attributes.r2 === undefined ? r1 : this.#number(tag, "r2", "a number greater than 0");
    const { pid = this.#defaults.pid, p1 = this.#defaults.pindex ?? "0" } = attributes;
    const property = pid === undefined ? "" : this.#bases.get(pid)?.[+p1] ?? `property ${pid}.${p1}`;
    const v1 = this.#index(tag, "v1", vertices.length, "vertices"),
      v2 = this.#index(tag, "v2", vertices.length, "vertices");
    beams.push({ v1, v2, r1, r2, property, groups: NO_GROUPS });
  }

  #member(tag: XmlTag): void {
    const { beams } = this.#object, beam = beams[this.#index(tag, "index", beams.length, "beams")], set = this.#set;
    if (set?.isWhole) beam.whole = set;
    else if (set?.name && !beam.groups.includes(set.name)) {
      beam.groups = checkGroups(this.model.what, [...beam.groups, set.name]);
    }
  }
}

export async function readModel(what: string, content: Uint8Array | string): Promise<Model> {
  if (typeof content !== "string" && String.fromCharCode(...content.subarray(0, ENCRYPTED.length)) === ENCRYPTED) {
    throw new RangeError(`${what} is encrypted. Export the lattice without secure content`);
  }
  const reader = new ModelReader(what);
  await scanXml(what, content, { open: (tag) => reader.open(tag) });
  return reader.model;
}
