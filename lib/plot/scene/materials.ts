/** The colours of materials. */
import { numbered } from "../../model/material/distinct.ts";
import type { Material } from "../../model/material/material.ts";
import type { Color } from "../render/rods.ts";
import { numeral } from "../text.ts";
import { rgb } from "./fields.ts";

/** The blue of a plain beam, and then colours after Okabe and Ito. */
const PALETTE = ["#6ba3d6", "#e69f00", "#2fae86", "#cc79a7", "#e8dc5a", "#d55e00", "#2c5d9e", "#8c8c8c"].map(rgb);

export interface Palette {
  colorOf(material: Material): Color;
  key: { color: Color; label: string }[];
}

/** A colour for each material, unless there is only one, or there are too many to tell apart. */
export function paletteOf(materials: readonly Material[]): Palette | undefined {
  const { distinct, indexOf } = numbered(materials);
  if (distinct.length < 2 || distinct.length > PALETTE.length) return;
  const modulus = ({ instantaneous, longTerm }: Material) =>
    `E = ${numeral(instantaneous, 3)}${longTerm < instantaneous ? ` → ${numeral(longTerm, 3)}` : ""}`;
  return {
    colorOf: (material) => PALETTE[indexOf.get(material)!],
    key: distinct.map((material, i) => ({
      color: PALETTE[i],
      label: `${material.name ?? `Material ${i + 1}`}: ${modulus(material)}`,
    })),
  };
}
