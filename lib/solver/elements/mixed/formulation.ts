import { exactShape } from "../data/grid.ts";
import { HEADER, POINT } from "../data/snapshot.ts";
import type { Formulation } from "../formulation.ts";
import { DependentPatch } from "./dependent-patch.ts";
import { MixedPatch } from "./patch.ts";
import { CablePatch } from "./cable/patch.ts";

export const mixed: Formulation = {
  breaks: (path) => path.breaks,
  shapeOf: exactShape,
  sizes: (n) => ({ coordinates: 4 * n + 3, carried: 0 }),
  create(parts) {
    if (parts.grid.beam.cable) return new CablePatch(parts);
    return parts.loading.dependent ? new DependentPatch(parts, parts.loading.dependent) : new MixedPatch(parts);
  },
  pose(patch, snapshot, at) {
    const { grid: { space }, coordinates } = patch;
    for (let i = 0, from = at + HEADER.size + POINT.quaternion; i < space.size; i++, from += POINT.size) {
      for (let k = 0; k < 4; k++) coordinates[4 * i + k] = snapshot[from + k];
    }
    space.interpolate(coordinates, 4);
    for (let k = 0; k < 3; k++) {
      coordinates[4 * space.size + k] = (snapshot[at + HEADER.end + k] - snapshot[at + HEADER.start + k]) / 2;
    }
    if (patch instanceof DependentPatch) patch.poseLoads();
  },
  lacks: () => undefined,
  strainSlopes: false,
  factorPrice: 5,
  axialNoise: 1e-17,
  locks: false,
};
