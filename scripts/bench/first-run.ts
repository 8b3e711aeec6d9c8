/** Prints the seconds that importing the library and the README's first run take. It is run in a process of its own. */
const began = performance.now();
const { createBeam, curve, loadHistory, prony, section, simulate } = await import("../../mod.ts");
const material = prony({ longTerm: 2.8e5, terms: [{ modulus: 3.61e7, tau: 0.2 }], poisson: 0.4 });
const beam = createBeam({
  axis: curve.line([0, 0, 0], [1, 0, 0]),
  section: section.circle({ radius: 0.06 }),
  material,
});
await simulate({
  beams: [beam],
  supports: [{ at: beam.start, fix: "all" }],
  loads: [{ at: beam.end, force: [0, 0, 20], history: loadHistory([[0, 0], [1, 1]]) }],
  duration: 4,
});
console.log((performance.now() - began) / 1000);
