/** A critical mode at a size that can be seen. */
import { blend } from "../../../math/arrays.ts";
import { exp, inverse, product, quaternionAt } from "../../../math/rotation.ts";
import { norm, scale, vectorAt } from "../../../math/vector.ts";
import type { Layout } from "../../../model/layout/layout.ts";
import { HEADER, POINT, PORT, type SnapshotLayout } from "../../elements/data/snapshot.ts";
import type { CriticalMode } from "./eigenproblem.ts";

/** A mode is shown with no displacement above this share of the model's size, and no rotation above this angle. */
const SHARE = 0.1, ANGLE = 0.5;

/** The snapshot of the structure under the critical loads, displaced by the mode. */
export function displaced(
  { prestressed, change }: CriticalMode,
  { size, ports }: Layout,
  { offsets }: SnapshotLayout,
): Float64Array {
  const points = offsets.slice(1).flatMap((end, i) =>
    Array.from({ length: (end - offsets[i] - HEADER.size) / POINT.size }, (_, k) => end - POINT.size * (k + 1))
  );
  const turnAt = (at: number) =>
    scale(vectorAt(product(quaternionAt(change, at), inverse(quaternionAt(prestressed, at))), 1), 2);
  const amplitude = 1 / points.reduce(
    (most, at) =>
      Math.max(
        most,
        norm(vectorAt(change, at + POINT.displacement)) / (SHARE * size),
        norm(turnAt(at + POINT.quaternion)) / ANGLE,
      ),
    0,
  );
  const snapshot = blend([prestressed, change], [1, amplitude]);
  const quaternions = [
    ...ports.map((_, port) => PORT.size * port + PORT.quaternion),
    ...points.map((at) => at + POINT.quaternion),
  ];
  for (const at of quaternions) {
    snapshot.set(product(exp(scale(turnAt(at), amplitude)), quaternionAt(prestressed, at)), at);
  }
  for (const at of points) {
    for (let k = 0; k < 6; k++) {
      snapshot[at + POINT.stored] += amplitude ** 2 * change[at + POINT.strain + k] *
        change[at + POINT.resultants + k] / 2;
    }
  }
  return snapshot;
}
