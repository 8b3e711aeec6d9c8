import {
  createBeam,
  curve,
  frequencyResponse,
  lineChart,
  modes,
  obstacle,
  panels,
  prony,
  section,
  simulate,
  type Vec3,
} from "../../mod.ts";

// %% [markdown]
// # A printed vibration isolator
//
// Four arched legs carry an instrument of 100 g. They are printed in a soft polymer whose glass transition lies a little
// below room temperature, so the same Prony series that makes them creep also damps them. The material is made up for
// this example. Units are metres, kilograms and seconds.

// %%
const polymer = prony({
  longTerm: 2e7,
  terms: [1, 2, 3, 4, 5].map((k) => ({ modulus: 5e6 * 2.5 ** k, tau: 10 ** -k })),
  poisson: 0.45,
  density: 1150,
  shift: { wlf: { c1: 9, c2: 100, reference: 20 } },
});
const top: Vec3 = [0, 0, 0.03];
const legs = [[1, 0], [0, 1], [-1, 0], [0, -1]].map(([x, y]) =>
  createBeam({
    axis: curve.arc({ center: [0, 0, 0], start: [0.03 * x, 0.03 * y, 0], normal: [y, -x, 0], angle: Math.PI / 2 }),
    section: section.circle({ radius: 0.0015 }),
    material: polymer,
  })
);
const feet = legs.map((leg) => leg.start);
const isolator = { beams: legs, masses: [{ at: top, mass: 0.1, inertia: 1.5e-5 }] };

// %% [markdown]
// ## Modes
//
// `modes` gives each frequency f with its damping ratio ζ. The legs are alike, so swaying and rocking are double modes.

// %%
const found = await modes({
  ...isolator,
  supports: [{ at: feet, fix: "all" }],
  temperature: 20,
  count: 6,
  accuracy: 1e-4,
});
found.plot({ width: 260 });

// %% [markdown]
// In the 3D view a mode moves through its period.

// %%
found.view(5, { frames: 13, height: 280 });

// %% [markdown]
// ## Transmissibility over temperature
//
// The feet are shaken up and down with an amplitude of 1, so the amplitude at the top is the transmissibility. Below 1 the
// instrument is isolated. Cold legs are stiff, and warm ones are soft but lose their damping.

// %%
const frequencies = Array.from({ length: 121 }, (_, k) => 5 * 100 ** (k / 120));
const shaken = [];
for (const temperature of [0, 20, 60]) {
  const supports = [{ at: feet, fix: "all" as const, move: [0, 0, 1] }];
  shaken.push({
    temperature,
    response: await frequencyResponse({ ...isolator, supports, frequencies, temperature, accuracy: 1e-2 }),
  });
}
lineChart({
  series: shaken.map(({ temperature, response }) => (
    { name: `${temperature} °C`, x: frequencies, y: response.displacement(top).map(({ amplitude }) => amplitude[2]) }
  )),
  x: { title: "Frequency (Hz)", log: true, range: [5, 500] },
  y: { title: "Transmissibility", log: true },
  guides: [{ y: 1 }],
});

// %% [markdown]
// The Bode plot at 20 °C adds the phase, which passes a quarter of a turn near the resonance.

// %%
shaken[1].response.plot(top, { x: { title: "Frequency (Hz)", range: [5, 500] } });

// %% [markdown]
// ## A drop on a plane
//
// A ring of the same polymer carries 50 g at its top, and meets the floor at 0.5 m/s. With `inertia` it needs no support.
// The first spike of the force stops the bottom of the ring, and the long pulse the mass. It leaves more slowly than it
// came, and the energy that is missing has been dissipated by the Prony series.

// %%
const ring = createBeam({
  axis: curve.arc({ center: [0, 0, 0.0125], start: [0, 0, 0.0225], normal: [0, 1, 0], angle: 2 * Math.PI }),
  section: section.circle({ radius: 0.002 }),
  material: polymer,
});
const floor = obstacle.plane({ point: [0, 0, 0], normal: [0, 0, 1] });
const drop = await simulate({
  beams: [ring],
  masses: [{ at: ring.start, mass: 0.05 }],
  obstacles: [floor],
  inertia: true,
  initial: { velocity: [0, 0, -0.5] },
  duration: 0.012,
  accuracy: 0.02,
});
const times = [...new Set(drop.times)], x = times.map((t) => 1000 * t), axis = { title: "Time (ms)" };
const stored = times.map((t) => drop.energy(t).stored), force = times.map((t) => drop.contactForce(floor, t).normal);
panels([
  drop.plotShape({ t: times[stored.indexOf(Math.max(...stored))], magnify: 1, unit: "m", width: 220, height: 240 }),
  lineChart({ series: [{ x, y: force }], x: axis, y: { title: "Force of the floor (N)" }, width: 240 }),
  lineChart({
    series: (["kinetic", "stored", "dissipated"] as const).map((name) => (
      { name, x, y: times.map((t) => 1000 * drop.energy(t)[name]) }
    )),
    x: axis,
    y: { title: "Energy (mJ)" },
    width: 240,
  }),
], { captions: ["At the deepest", "The impact", "Where the energy goes"] });
