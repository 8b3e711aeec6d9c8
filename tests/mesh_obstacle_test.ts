/** Obstacles from STL and OBJ files. */
import assert from "node:assert/strict";
import { Faceted } from "../lib/geometry/shapes/faceted.ts";
import { Nearest } from "../lib/geometry/shapes/shape.ts";
import { Facets } from "../lib/geometry/triangles/facets.ts";
import { Vector3 } from "../lib/math/vector3.ts";
import { createBeam, curve, loadResult, obstacle, readObstacle, section } from "../mod.ts";
import { inFolder } from "./folder.ts";
import {
  binaryStl,
  cylinderTriangles,
  elastic,
  prismObj,
  rod,
  textStl,
  tubeTriangles,
  wavyRing,
} from "./obstacle_models.ts";
import { near, run } from "./structures.ts";
import { uniform } from "./uniform.ts";

const { PI, cos, sin, hypot, max, min } = Math, RAMP = [[0, 0], [1, 1]], quiet = { onWarning() {} };

/** The distance of a point from an obstacle, its normal, and the sum of its curvatures. */
function probe({ surface }) {
  const shape = new Faceted(Facets.of(surface), 0.05), out = new Nearest();
  return (point) => {
    shape.measure(new Vector3().load(Float64Array.from(point), 0), out, { t: -1, anchored: false }, Infinity);
    shape.curve(out);
    return {
      distance: out.distance,
      normal: [out.normal.x, out.normal.y, out.normal.z],
      curvature: out.curvatures[0] + out.curvatures[1],
    };
  };
}

Deno.test("a coarse mesh has the distance of the smooth solid, on its faces and about its edges", async () => {
  const signed = uniform(3),
    random = () => Math.abs(signed()),
    can = probe(await readObstacle(binaryStl(cylinderTriangles(2, [0, 3], 24)), { side: "outside", ...quiet }));
  for (let k = 0; k < 400; k++) {
    const [angle, away, height] = [2 * PI * random(), 1.9 + 0.6 * random(), -0.5 + 4 * random()],
      [a, b] = [away - 2, Math.abs(height - 1.5) - 1.5];
    near(
      can([away * cos(angle), away * sin(angle), height]).distance,
      hypot(max(a, 0), max(b, 0)) + min(0, max(a, b)),
      max(a, b) < 0 ? 0.02 : 5e-4,
      1,
    );
  }
  const around = (
    u,
    v,
    tube,
  ) => [(5 + tube * cos(2 * PI * v)) * cos(2 * u), (5 + tube * cos(2 * PI * v)) * sin(2 * u), tube * sin(2 * PI * v)];
  const bend = probe(
    await readObstacle(binaryStl(tubeTriangles(40, 32, (u, v) => around(u, v, 1), false)), { side: "inside" }),
  );
  for (let k = 0; k < 200; k++) {
    const [u, v, tube] = [0.1 + 0.8 * random(), random(), 0.5 + 0.5 * random()],
      { distance, curvature } = bend(around(u, v, tube));
    near(distance, 1 - tube, 2e-4, 1);
    near(curvature, -1 / tube - cos(2 * PI * v) / (5 + tube * cos(2 * PI * v)), 0.05);
  }
});

Deno.test("a meshed cylinder gives the cylinder's force, to round and to flat struts, and is saved with its run", async () => {
  for (const [shape, outer] of [[section.circle({ radius: 0.1 }), 4.1], [section.square({ side: 0.2 }), 4.11]]) {
    const { beams } = wavyRing(elastic(1000, { expansion: 0.01 }), shape),
      model = { beams, temperature: [[0, 0], [1, 5]], duration: 1 };
    const exact = obstacle.cylinder({ point: [0, 0, 0], direction: [0, 0, 1], radius: outer, side: "inside" });
    const mesh = await readObstacle(textStl(cylinderTriangles(outer, [-3, 8], 32)), { side: "inside" });
    const result = await run({ ...model, obstacles: [mesh] }),
      { normal } = (await run({ ...model, obstacles: [exact] })).contactForce(exact);
    near(result.contactForce(mesh).normal, normal, 0.01);
    await inFolder(async (folder) => {
      await result.save(`${folder}/run.vbeam`);
      near(
        (await run({ from: await loadResult(`${folder}/run.vbeam`), duration: 1 })).contactForce(mesh).normal,
        normal,
        0.01,
      );
    });
  }
});

Deno.test("a rod is wedged in a groove, and slides over an edge", async () => {
  const groove = await readObstacle(prismObj([[-2, -3], [2, -3], [2, 1], [0, -1], [-2, 1]], [9, 12]), {
    side: "outside",
  });
  const arm = rod([0.2, 0, 0], [0.2, 10, 0], 0.1), pin = [{ at: arm.start, fix: ["u1", "u2", "u3", "r2"] }];
  const wedged = await run({
    beams: [arm],
    supports: pin,
    loads: [{ at: arm.end, force: [0, 0, -1e-4] }],
    obstacles: [groove],
  });
  near(wedged.position(arm.end).filter((_, k) => k !== 1), [0, -1 + 0.1 * Math.SQRT2], 2e-3, 1);
  near(wedged.contactForce(groove).normal, 1e-4 * Math.SQRT2, 5e-3);

  const blade = rod([0, 0, 0], [20, 0, 0], 0.1), stiffness = 3000 * PI * 1e-4 / 4;
  const wedge = await readObstacle(prismObj([[17, -2], [19, -2], [18, 0.1 - 0.2]], [-1, 1]), {
    side: "outside",
    move: [-6, 0, 0.2],
    history: RAMP,
  });
  const lifted = await run({
    beams: [blade],
    supports: [{ at: blade.start, fix: "all" }],
    obstacles: [wedge],
    duration: 1,
  });
  near(lifted.contactForce(wedge).force[2], stiffness * 0.2 / 12 ** 3, 5e-3);
});

Deno.test("flipped, doubled and missing triangles are mended, and what cannot be is refused", async () => {
  const whole = cylinderTriangles(2, [0, 3], 24, 6), warnings = [], point = [2.3 * cos(0.2), 2.3 * sin(0.2), 1.1];
  const damaged = [...whole.map((own, i) => i % 3 ? own : own.toReversed()).filter((_, i) => i !== 4), whole[9]];
  for (const triangles of [damaged, whole.map((own) => own.toReversed())]) {
    const body = await readObstacle(binaryStl(triangles), {
      side: "outside",
      onWarning: (text) => warnings.push(text),
    });
    near(probe(body)(point).distance, 0.3, 1e-3);
    near(body.point, [0, 0, 1.5], 1e-6, 1);
  }
  assert.deepEqual(warnings.map((text) => /1 hole\(s\), which were filled/.test(text)), [true]);
  const hollow = probe(
    await readObstacle(binaryStl([...whole, ...cylinderTriangles(1, [1, 2], 24)]), { side: "outside" }),
  );
  near([hollow([0.9, 0, 1.5]).distance, hollow([1.2, 0, 1.5]).distance], [0.1, -0.2], 5e-3);

  const refused = (source, pattern) => assert.rejects(readObstacle(source, { side: "outside", ...quiet }), pattern);
  const band = (u, v) =>
    [(3 + v * cos(u / 2)) * cos(u), (3 + v * cos(u / 2)) * sin(u), v * sin(u / 2)].map((x) => +x.toFixed(5));
  const moebius = Array.from({ length: 12 }, (_, i) => [i, i + 1].map((k) => k * PI / 6)).flatMap((
    [a, b],
  ) => [[band(a, -1), band(b, -1), band(b, 1)], [band(a, -1), band(b, 1), band(a, 1)]]);
  await refused(binaryStl(moebius), /mixed orientation that cannot be mended/);
  await refused(
    binaryStl(whole.filter((own) => own.every(([x, , z]) => x < 0.5 || z < 0.6))),
    /has a hole of \d+ edges about/,
  );
  await refused("v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4", /encloses nothing/);
  await refused(binaryStl([...whole, [whole[0][0], whole[0][1], [9, 9, 9]]]), /more than two triangles at the edge/);
  await refused(binaryStl(whole).subarray(0, 3000), /announces \d+ triangles and holds 58/);
  await refused(textStl(whole).slice(0, 5000), /cut off|must be a number|no word/);
  await refused("v 0 0 0\nv 1 0 0\nl 1 2", /no triangles/);
});

Deno.test("a strip that yields is bent over the sharp edges of a rough die", async () => {
  const outline = [[-30, -15], [30, -15], [30, 0], [20, -8], [-20, -8], [-30, 0]], friction = 0.1;
  const die = await readObstacle(prismObj(outline, [-10, 10]), { side: "outside", friction });
  const strip = createBeam({
    axis: curve.line([-35, 0, 0.5], [35, 0, 0.5]),
    section: section.rectangle({ width: 5, height: 1 }),
    material: elastic(7e4, { plastic: { hardening: [[120, 0], [200, 0.1]] } }),
  });
  const punch = { at: strip.at(0.5), fix: "all", move: [0, 0, -2], history: RAMP };
  const result = await run({ beams: [strip], obstacles: [die], supports: [punch], duration: 1 });

  near(result.contactForce(die, 0.1).force[2], 48 * 7e4 * 5 / 12 * 0.2 / 60 ** 3, 0.01);
});
