/** Beam sections. Abaqus's first and second axes are directors 2 and 3. */
import { brief } from "../../../math/check.ts";
import { norm, type Vec3, vectorAt } from "../../../math/vector.ts";
import { type Material, materialFromData, prony } from "../../../model/material/material.ts";
import { type Section, section } from "../../../model/section/section.ts";
import { type Card, squeezed } from "../../cards/abaqus-cards.ts";
import { parseNumber } from "../../tables/number.ts";
import { ellipse } from "../graph/taper.ts";
import { required, rowFault, valuesOf } from "./deck.ts";

interface Shape {
  needs: string;
  count: number;
  /** How many of the numbers must be given, if not all. */
  least?: number;
  /** The power of length in each number, if it is not 1. */
  powers?: number[];
  /** Undefined if the shape is not symmetric about both axes. */
  make(sizes: number[]): Section | undefined;
}

const alike = (a: number, b: number) => Math.abs(a - b) <= 1e-6 * Math.abs(a);

const PIPE: Shape = {
  needs: "the outer radius and the wall",
  count: 2,
  make: ([radius, thickness]) =>
    thickness === radius ? section.circle({ radius }) : section.tube({ radius, thickness }),
};

/** The torsion constants and shear areas of boxes and I-beams are those of thin walls. */
const SHAPES = new Map<string, Shape>([
  ["CIRC", { needs: "the radius", count: 1, make: ([radius]) => section.circle({ radius }) }],
  ["RECT", {
    needs: "two sides, or one for a square",
    count: 2,
    least: 1,
    make: ([width, height = width]) => section.rectangle({ width, height }),
  }],
  ["PIPE", PIPE],
  ["THICKPIPE", PIPE],
  ["BOX", {
    needs: "two sides and four walls",
    count: 6,
    make([a, b, t1, t2, t3, t4]) {
      if (!alike(t1, t3) || !alike(t2, t4)) return;
      const p = a - 2 * t1, q = b - 2 * t2, width = a - t1, height = b - t2;
      if (p <= 0 || q <= 0) throw new RangeError("the walls fill the box");
      return section.custom({
        area: a * b - p * q,
        shearAreas: [2 * width * t2, 2 * height * t1],
        torsion: 2 * (width * height) ** 2 / (width / t2 + height / t1),
        inertia: [(a * b ** 3 - p * q ** 3) / 12, (b * a ** 3 - q * p ** 3) / 12],
      });
    },
  }],
  ["I", {
    needs: "the axis's height, the height, two widths and three thicknesses",
    count: 7,
    make([l, h, b, b2, t, t2, web]) {
      if (!alike(h, 2 * l) || !alike(b, b2) || !alike(t, t2)) return;
      const clear = h - 2 * t;
      if (clear <= 0) throw new RangeError("the flanges fill the height");
      return section.custom({
        area: 2 * b * t + clear * web,
        shearAreas: [5 / 3 * b * t, (h - t) * web],
        torsion: (2 * b * t ** 3 + (h - t) * web ** 3) / 3,
        inertia: [(b * h ** 3 - (b - web) * clear ** 3) / 12, (2 * t * b ** 3 + clear * web ** 3) / 12],
      });
    },
  }],
  ["GENERAL", {
    needs: "A, I11, I12, I22 and J",
    count: 5,
    powers: [2, 4, 4, 4, 4],
    make([area, i11, i12, i22, torsion]) {
      if (Math.abs(i12) > 1e-6 * Math.sqrt(i11 * i22)) return;
      return section.custom({ area, shearAreas: [area, area], torsion, inertia: [i11, i22] });
    },
  }],
]);

/** CalculiX gives a circle by two diameters, or by one for both, where Abaqus gives its radius. */
const DIAMETERS: Shape = { needs: "two diameters", count: 2, make: ([a, b = a]) => ellipse(a / 2, b / 2) };

const HARMLESS = [
  "ELSET",
  "MATERIAL",
  "SECTION",
  "POISSON",
  "TEMPERATURE",
  "DENSITY",
  "LUMPED",
  "ZERO",
  "ROTARYINERTIA",
  "ORIENTATION",
  "DEPENDENCIES",
];

/** The cards that follow a section, and move it or its centres off the line of the nodes. */
export const OFFSETS = new Map([
  ["BEAMSECTIONOFFSET", "*BEAM SECTION OFFSET"],
  ["CENTROID", "*CENTROID"],
  ["SHEARCENTER", "*SHEAR CENTER"],
]);

/** A *BEAM SECTION or *BEAM GENERAL SECTION, and the cards after it that belong to it. */
export class SectionCard {
  readonly card: Card;
  /** Its *TRANSVERSE SHEAR STIFFNESS. */
  shear: Card | undefined;
  readonly offsets: Card[] = [];

  constructor(card: Card) {
    this.card = card;
  }

  get #kind(): string {
    const general = this.card.keyword === "BEAMGENERALSECTION";
    const name = general ? this.card.parameters.get("SECTION") ?? "GENERAL" : required(this.card, "SECTION");
    return squeezed(name).replace(/^(RECT|CIRC).*/, "$1");
  }

  /** The data lines of the direction and of the moduli. A blank line, for the default direction, leaves no row. */
  get #rows() {
    const { data, keyword, parameters } = this.card,
      hasModuli = keyword === "BEAMGENERALSECTION" && !parameters.has("MATERIAL");
    const skipped = hasModuli && data.length === 2;
    return { direction: skipped ? undefined : data[1], moduli: data[skipped ? 1 : 2] };
  }

  /** The rough direction of the first axis. */
  get across(): Vec3 {
    const row = this.#kind === "ARBITRARY" ? undefined : this.#rows.direction;
    const given = vectorAt([...row ? valuesOf(this.card, row, "the first axis's direction", 1, 3) : [], 0, 0, 0], 0);
    return norm(given) > 0 ? given : [0, 0, -1];
  }

  /** Whether this is a circle with two numbers, as only CalculiX writes it. */
  get hasDiameters(): boolean {
    return this.#kind === "CIRC" && valuesOf(this.card, this.card.data[0], "the radius", 1, 2)[1] > 0;
  }

  get isCircle(): boolean {
    return this.#kind === "CIRC";
  }

  /** What puts the section off the line of its nodes, if anything does, and where the file says so. */
  get offset(): { where: string; text: string } | undefined {
    for (const [name, value] of this.card.parameters) {
      const isOffset = name.startsWith("OFFSET") && parseNumber(value, ".") !== 0;
      if (isOffset) return { where: this.card.where, text: `${name}=${value}` };
    }
    for (const card of this.offsets) {
      const values = card.data.flatMap((row) => valuesOf(card, row, "two coordinates", 0, 2));
      if (values.some(Boolean)) return { where: card.where, text: `${OFFSETS.get(card.keyword)} ${values.join(", ")}` };
    }
    return undefined;
  }

  /** The section, with its lengths times `scale`. */
  section(scale: number, byDiameters: boolean): Section {
    const { card } = this, mend = "Pass { section }";
    const shape = this.isCircle && byDiameters ? DIAMETERS : SHAPES.get(this.#kind);
    if (!shape) {
      throw new RangeError(
        `${card.where}: SECTION=${this.#kind} is not read, only ${[...SHAPES.keys()].join(", ")}. ${mend}`,
      );
    }
    for (const [name, value] of card.parameters) {
      if (
        HARMLESS.some((known) => known.startsWith(name)) || name.startsWith("OFFSET") && parseNumber(value, ".") === 0
      ) continue;
      throw new RangeError(`${card.where}: a section with ${name} is not read. ${mend}`);
    }
    if (this.offset) {
      throw new RangeError(
        `${this.offset.where}: ${this.offset.text} is an offset, but here the centroid and the shear centre lie on ` +
          "the nodes. Move the nodes there and remove it, or pass { section } to do without it",
      );
    }
    const least = this.isCircle ? 1 : shape.least ?? shape.count,
      most = this.isCircle ? 2 : shape.powers ? 7 : shape.count;
    const sizes = valuesOf(card, card.data[0], shape.needs, least, most).slice(0, shape.count);
    if (!shape.powers && sizes.some((size) => size <= 0)) {
      throw rowFault(card, card.data[0], `${shape.needs}, greater than 0 and with decimal points`);
    }
    const made = this.#about(() => shape.make(sizes.map((size, i) => size * scale ** (shape.powers?.[i] ?? 1))));
    if (made) return made;
    throw new RangeError(
      `${card.where}: the section is not symmetric about both its axes, as one here must be. ${mend}`,
    );
  }

  /** A custom section with the shear areas that its stiffnesses give for this material. */
  withShear(plain: Section, { instantaneous, poisson }: Material, scale: number): Section {
    const row = this.shear!.data[0];
    if (/scf/i.test(row?.text)) return plain;
    const [k23, k13 = 0] = valuesOf(this.shear!, row, "K23 and K13", 1, 3), { area, torsion, inertia } = plain;
    const shearAreas = [k13 || k23, k23 || k13].map((k) => k * scale ** 2 * 2 * (1 + poisson) / instantaneous);
    return this.#about(() => section.custom({ area, shearAreas, torsion, inertia }));
  }

  /** A named material, with the density that a general section may put in place of its own. */
  withDensity(material: Material): Material {
    const given = this.card.parameters.get("DENSITY");
    if (!given) return material;
    return this.#about(() => materialFromData({ ...material.data, density: parseNumber(given, ".") || undefined }));
  }

  /** The material of a general section that names none. */
  ownMaterial(): Material {
    const { card } = this, given = card.parameters.get("DENSITY");
    if (card.data.length > 3) {
      throw new RangeError(`${card.where}: its moduli vary with temperature. Pass { material }`);
    }
    const [longTerm, shear, alpha] = valuesOf(card, this.#rows.moduli, "E and G", 2, 4),
      poisson = longTerm / (2 * shear) - 1;
    if (!(poisson > -1 && poisson < 0.5 + 1e-6)) {
      throw new RangeError(`${card.where}: E and G make Poisson's ratio ${brief(poisson)}. Pass { material }`);
    }
    const density = given && parseNumber(given, ".") || undefined;
    return this.#about(() =>
      prony({ longTerm, terms: [], poisson: Math.min(poisson, 0.5), density, expansion: alpha || undefined })
    );
  }

  #about<T>(make: () => T): T {
    try {
      return make();
    } catch (cause) {
      throw new RangeError(`${this.card.where}: ${(cause as Error).message}`, { cause });
    }
  }
}
