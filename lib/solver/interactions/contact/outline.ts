/** The shapes with which sections touch. */
import type { Section } from "../../../model/section/section.ts";

/** A convex part of a section, about its centre along directors 2 and 3: a circle, or a rectangle of twice these sizes. */
export interface Part {
  centre: [y: number, z: number];
  radius: number;
  half?: [y: number, z: number];
}

/** A section's extent along directors 2 and 3, as its middle and half its size, and whether it is a circle. */
export function extentOf(section: Section): { middle: number[]; half: number[]; round: boolean } {
  const { outer, round } = section.outline(4);
  const [low, high] = [Math.min, Math.max].map((pick) => [0, 1].map((k) => pick(...outer.map((point) => point[k]))));
  return { middle: low.map((x, k) => (x + high[k]) / 2), half: low.map((x, k) => (high[k] - x) / 2), round };
}

export const thicknessOf = (section: Section): number => 2 * Math.min(...extentOf(section).half);

/** The diameter of the circle about the axis that holds a section. */
export function breadthOf(section: Section): number {
  return 2 * Math.max(...section.outline(4).outer.map(([y, z]) => Math.hypot(y, z)));
}

/** Gives the parts of any section of a beam, always as many, from some `samples` of its sections. */
export type Outliner = (samples: Section[]) => (section: Section) => Part[];

/** A circle or a rectangle, or one for each layer if they differ in width. */
export const outlined: Outliner = (samples) => {
  const { round } = extentOf(samples[0]);
  const stepped = samples.some(({ layers = [] }) => layers.some(({ width }) => width !== layers[0].width));
  return (section) => {
    if (stepped) {
      return section.layers!.map((own) => ({
        centre: [0, own.offset],
        radius: 0,
        half: [own.width / 2, own.thickness / 2],
      }));
    }
    const { middle: [y, z], half } = extentOf(section);
    return [
      round ? { centre: [y, z], radius: Math.min(...half) } : { centre: [y, z], radius: 0, half: [half[0], half[1]] },
    ];
  };
};

/** Only the axis. */
export const axial: Outliner = () => () => [{ centre: [0, 0], radius: 0 }];
