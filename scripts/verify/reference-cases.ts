/**
 * Small runs whose answers are closed forms or the reference solver's. It runs the groups that are named, or all, and
 * prints each case that misses its `accuracy`.
 */
import * as vb from "../../mod.ts";

const { PI, cos, exp, sqrt, abs } = Math, quiet = { onWarning() {} }, RAMP = vb.loadHistory.ramp(1), J = PI / 4;
const elastic = vb.prony({ longTerm: 1000, terms: [], poisson: 0.3, density: 1e-9 });
const creeping = vb.prony({ longTerm: 500, terms: [{ modulus: 1500, tau: 10 }], poisson: 0.3, density: 1e-9 });
const round = (radius: number) => vb.section.circle({ radius }), EULER = PI ** 2 * 1000 * J / 4e6;
const run = (options: vb.SimulateOptions) => vb.simulate({ ...options, ...quiet });

function cantilever(material: vb.Material, length: number, load?: object) {
  const beam = vb.createBeam({ axis: vb.curve.line([0, 0, 0], [length, 0, 0]), section: round(1), material });
  const supports = [{ at: beam.start, fix: "all" as const }], loads = load ? [{ at: beam.end, ...load }] : [];
  return { tip: beam.end, model: { beams: [beam], supports, loads } };
}

/** The relaxation modulus of `creeping` after a ramp of unit length, over its long-term value. */
const relaxed = (t: number) => 1 + 30 * (exp(-(t - 1) / 10) - exp(-t / 10));

/** The load of a cantilever's elastica whose tip has turned by a right angle, over Euler's, and how far aside that is. */
const ELASTICA = { load: (2 * 1.8540746773 / PI) ** 2, aside: sqrt(2) / 1.8540746773 };

/** Each gives what it found, what is right, and the error allowed: `accuracy`, or twice that for a ratio of forces. */
type Case = () => Promise<[found: number, right: number, accuracy: number]>;

const GROUPS: Record<string, Record<string, Case>> = {
  smooth: {
    async "a couple curls a beam that creeps"() {
      const { tip, model } = cantilever(creeping, 100, { moment: [0, 0, 10] }),
        result = await run({ ...model, duration: 200 });
      const turn = 1000 / J * (1 / 500 - 1.5e-3 * exp(-33 / 40));
      return [result.displacement(tip, 33)[1], 100 * (1 - cos(turn)) / turn, 1e-4];
    },
    async "a large lattice relaxes"() {
      const { beams, faces } = vb.net.lattice({
        cell: "bcc",
        counts: 3,
        size: 10,
        section: round(0.4),
        material: creeping,
      });
      const pressed = { at: faces.top, fix: "all" as const, move: [0, 0, -0.1], history: RAMP };
      const result = await run({ beams, supports: [{ at: faces.bottom, fix: "all" }, pressed], duration: 60 });
      const [early, late] = [7, 60].map((t) => result.reaction(faces.top, t).force[2]);
      return [early / late, relaxed(7) / relaxed(60), 2e-4];
    },
  },
  snaps: {
    async "a round column buckles into the elastica"() {
      const { tip, model } = cantilever(elastic, 1000, { force: [-ELASTICA.load * EULER, 0, 0], history: RAMP });
      const [, y, z] = (await run({ ...model, duration: 1, instability: "follow" })).displacement(tip);
      return [Math.hypot(y, z), 1000 * ELASTICA.aside, 1e-4];
    },
    async "a shallow truss snaps at its limit load"() {
      const section = vb.section.custom({ area: 1, shearAreas: [1, 1], torsion: 1, inertia: [1, 1] }), rise = 0.005;
      const bar = vb.createBeam({ axis: vb.curve.line([0, 0, 0], [1, rise, 0]), section, material: elastic });
      const { instabilities: [{ time }] } = await run({
        beams: [bar],
        supports: [{ at: bar.start, fix: ["u1", "u2", "u3", "r1"] }, { at: bar.end, fix: ["u1", "u3"] }],
        loads: [{ at: bar.end, force: [0, -2000 * rise ** 3 / sqrt(27), 0], history: RAMP }],
        duration: 1,
        instability: "follow",
      });
      return [time, 1 / 2, 2e-4];
    },
  },
  contact: {
    async "a cantilever lies down on a plane"() {
      const { tip, model } = cantilever(elastic, 1000, { force: [0, 0, -1e-5] });
      const floor = vb.obstacle.plane({ point: [0, 0, -3], normal: [0, 0, 1] }),
        result = await run({ ...model, obstacles: [floor] });
      return [result.contactForce(floor).normal * result.displacement(tip)[2], -2 * (1e-5 - 6e3 * J / 1e9), 5e-3];
    },
    async "a ring between plates"() {
      const axis = vb.curve.arc({ center: [0, 0, 0], start: [20, 0, 0], angle: 2 * PI });
      const ring = vb.createBeam({ axis, section: vb.section.rectangle({ width: 0.5, height: 3 }), material: elastic });
      const obstacles = [1, -1].map((side) =>
        vb.obstacle.plane({ point: [0, 20.25 * side, 0], normal: [0, -side, 0], move: [0, -10 * side, 0] })
      );
      return [(await run({ beams: [ring], obstacles })).contactForce(obstacles[0]).normal, 0.4480, 5e-3];
    },
    async "the force of a rough press relaxes"() {
      const { model } = cantilever(creeping, 100), move = [0, 4, -1];
      const press = vb.obstacle.plane({
        point: [100, 0, 1],
        normal: [-0.1, 0, -1],
        move,
        history: RAMP,
        friction: 0.3,
      });
      const result = await run({ ...model, obstacles: [press], duration: 60 }),
        { normal } = result.contactForce(press, 7);
      return [normal / result.contactForce(press).normal, relaxed(7) / relaxed(60), 1e-2];
    },
  },
  inertia: {
    async "a mass swings on a massless beam"() {
      const { tip, model } = cantilever(vb.prony({ longTerm: 1000, terms: [], poisson: 0.3 }), 1000, {
        force: [0, 0, 1e-6],
      });
      const stiffness = 3e3 * J / 1e9, masses = [{ at: tip, mass: stiffness }];
      const result = await run({ ...model, masses, inertia: true, duration: 14, accuracy: 1e-3 });
      return [1 + result.displacement(tip)[2] * stiffness / 1e-6, 2 - cos(14), 1e-3];
    },
  },
  linear: {
    async "the path of the elastica"() {
      const { tip, model } = cantilever(elastic, 1000, { force: [-ELASTICA.load * EULER, 0, 0] });
      const [, y, z] = (await vb.followPath({ ...model, branch: "buckled", ...quiet })).displacement(tip);
      return [Math.hypot(y, z), 1000 * ELASTICA.aside, 1e-4];
    },
    async "Euler's load"() {
      const { model } = cantilever(elastic, 1000, { force: [-EULER, 0, 0] });
      return [(await vb.buckling({ ...model, ...quiet })).factors[0], 1, 1e-4];
    },
    async "the second frequency of a cantilever"() {
      const { model: { beams, supports } } = cantilever(elastic, 1e4);
      const { frequencies } = await vb.modes({ beams, supports, count: 3, ...quiet });
      return [frequencies[2], 4.694091133 ** 2 * sqrt(1e12 / 4) / 1e8 / (2 * PI), 1e-6];
    },
  },
};

for (const group of Deno.args.length > 0 ? Deno.args : Object.keys(GROUPS)) {
  for (const [name, solve] of Object.entries(GROUPS[group])) {
    const fault = await solve().then(
      ([found, right, accuracy]) =>
        abs(found / right - 1) <= accuracy ? undefined : `${found}, where ${right} is right`,
      (error) => error.message,
    );
    if (fault) console.log(`${name}: ${fault}`);
  }
}
