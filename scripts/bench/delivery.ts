/** The workloads with tubes, meshes and free obstacles. They take every default. */
import {
  createBeam,
  curve,
  loadHistory,
  net,
  type Obstacle,
  obstacle,
  prony,
  readObstacle,
  section,
  type SimulateOptions,
} from "../../mod.ts";
import { nitinol } from "./yield.ts";

/** In mm: the vessel's radius, that of its bend, and the angle that it spans each way from the stent's middle. */
const LUMEN = 3.3, BEND = 60, SPAN = 0.3;

const stentOf = (rings: number) =>
  net.ringStent({
    radius: 4,
    ringLength: 3,
    crowns: 8,
    rings,
    section: section.rectangle({ width: 0.12, height: 0.2 }),
    material: nitinol,
  });

const lengthOf = ({ beams }: ReturnType<typeof stentOf>) =>
  Math.max(...beams.map(({ axis }) => Math.max(axis.start[2], axis.end[2])));

/** A vessel that gives way, and is pulsed three times from t = 2 on. */
export function pulsingVessel(rings = 6): Obstacle {
  const middle = lengthOf(stentOf(rings)) / 2, center = [BEND - 0.4, 0, middle];
  const start = [center[0] - BEND * Math.cos(SPAN), 0, middle - BEND * Math.sin(SPAN)];
  return obstacle.tube({
    axis: curve.arc({ center, start, angle: 2 * SPAN, normal: [0, 1, 0] }),
    radius: LUMEN,
    side: "inside",
    wall: { thickness: 0.5, material: prony({ longTerm: 2, terms: [], poisson: 0.49 }) },
    pressure: loadHistory.cycle({ start: 2, period: 1, cycles: 3, from: 0.0107, to: 0.016 }),
  });
}

/** The same vessel, rigid, as an STL file of 100,000 triangles. */
export function vesselFile(rings = 6): Uint8Array {
  const [along, around] = [250, 200], middle = lengthOf(stentOf(rings)) / 2;
  const bytes = new Uint8Array(84 + 100 * along * around), view = new DataView(bytes.buffer);
  const point = (i: number, j: number) => {
    const [u, v] = [SPAN * (2 * i / along - 1), 2 * Math.PI * (j % around) / around], away = BEND + LUMEN * Math.cos(v);
    return [BEND - 0.4 - away * Math.cos(u), LUMEN * Math.sin(v), middle + away * Math.sin(u)];
  };
  view.setUint32(80, 2 * along * around, true);
  for (let k = 0; k < 2 * along * around; k++) {
    const i = Math.floor(k / 2 / around), j = (k >> 1) % around;
    const corners = [point(i, j), point(i + 1, j + 1), k % 2 ? point(i + 1, j) : point(i, j + 1)];
    corners.flat().forEach((x, e) => view.setFloat32(96 + 50 * k + 4 * e, x, true));
  }
  return bytes;
}

export const meshedVessel = (rings = 6): Promise<Obstacle> => readObstacle(vesselFile(rings), { side: "inside" });

/** Two stages: a Nitinol stent of 8 crowns is crimped to a third, and then unsheathed in a vessel. Its rear end is held. */
export function delivery(vessel: Obstacle, rings = 6): SimulateOptions[] {
  const stent = stentOf(rings), length = lengthOf(stent);
  const sheath = obstacle.tube({
    axis: curve.line([0, 0, -1], [0, 0, length + 3]),
    radius: [[0, 4.15], [1, 1.43]],
    side: "inside",
    move: [0, 0, -length - 4],
    history: [[1, 0], [2, 1]],
  });
  const supports = [{ at: stent.bottom, fix: ["u2", "u3"], axes: "cylindrical" }] as const;
  return [{ beams: stent.beams, supports, obstacles: [sheath], duration: 1 }, {
    obstacles: [sheath, vessel],
    duration: 4,
  }];
}

/** A ball of 58 g strikes a net of 4 x 4 nylon cords at 3 m/s, and bounces off. Units are N, m and s. */
export function ballOnNet(): SimulateOptions {
  const material = prony({ longTerm: 2e9, terms: [], poisson: 0.4, density: 1140 }),
    cord = section.circle({ radius: 6e-4 });
  const places = [-0.06, -0.02, 0.02, 0.06],
    line = (from: number[], to: number[]) => createBeam({ axis: curve.line(from, to), section: cord, material });
  const beams = places.flatMap((at) => [line([-0.1, at, 0], [0.1, at, 0]), line([at, -0.1, 0], [at, 0.1, 0])]);
  const ball = obstacle.sphere({
    center: [0.003, 0.002, 0.03],
    radius: 0.033,
    side: "outside",
    free: ["u1", "u2", "u3"],
    mass: 0.058,
    velocity: [0, 0, -3],
    name: "ball",
  });
  return {
    beams,
    joints: places.flatMap((x) => places.map((y) => ({ at: [x, y, 0], type: "rigid" as const }))),
    supports: [{ at: beams.flatMap(({ start, end }) => [start, end]), fix: "all" }],
    obstacles: [ball],
    inertia: true,
    duration: 0.02,
  };
}
