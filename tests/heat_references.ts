/** Closed forms of conduction, and an integration through a strip's thickness that shares no code with the library. */

/** The root of f between two ends at which it has opposite signs. */
function root(f, low, high) {
  for (let k = 0, sign = Math.sign(f(low)); k < 60; k++) {
    if (Math.sign(f((low + high) / 2)) === sign) low = (low + high) / 2;
    else high = (low + high) / 2;
  }
  return low;
}

const series = (roots, share) => (fourier) => roots.reduce((sum, x) => sum + share(x) * Math.exp(-x * x * fourier), 0);

/** The share of its first difference from the bath that a slab's mean has left, by Fourier's number on half its thickness. */
export function slab(biot) {
  const f = (x) => x * Math.sin(x) - biot * Math.cos(x);
  const roots = Array.from({ length: 300 }, (_, n) => root(f, n * Math.PI, (n + 0.5) * Math.PI));
  return series(roots, (x) => 2 * biot ** 2 / (x * x * (x * x + biot ** 2 + biot)));
}

/** Bessel's integral. */
function bessel(order, x) {
  let sum = 0;
  for (let k = 0.5; k < 160; k++) sum += Math.cos(order * Math.PI * k / 160 - x * Math.sin(Math.PI * k / 160));
  return sum / 160;
}

/** The same for a cylinder, on its radius. */
export function cylinder(biot) {
  const f = (x) => x * bessel(1, x) - biot * bessel(0, x);
  const roots = Array.from({ length: 60 }, (_, n) => root(f, n * Math.PI, (n + 1) * Math.PI));
  return series(roots, (x) => 4 * biot ** 2 / (x * x * (x * x + biot ** 2)));
}

/**
 * The curvature of a free, wide strip of layers in a bath, as a function of time: finite volumes through its thickness, and
 * the backward Euler rule. A layer is `{ thickness, prestrain }` and the options of `prony`, with a WLF shift.
 */
export function strip(layers, { initial, ambient, transfer }, duration, volumes = 60, steps = 20000) {
  let top = -layers.reduce((sum, { thickness }) => sum + thickness, 0) / 2;
  const cells = layers.flatMap((layer) =>
    Array.from({ length: volumes }, () => {
      const size = layer.thickness / volumes;
      return { ...layer, size, z: (top += size) - size / 2, T: initial, strain: 0, springs: layer.terms.map(() => 0) };
    })
  );
  const resistance = (cell) => cell ? cell.size / 2 / cell.conductivity : 1 / transfer, n = cells.length;
  const links = Array.from({ length: n + 1 }, (_, i) => 1 / (resistance(cells[i - 1]) + resistance(cells[i])));
  const curvatures = [], ahead = new Float64Array(n), free = new Float64Array(n);
  for (let step = 0; step <= steps; step++) {
    const dt = step && duration / steps;
    for (let i = 0; dt && i < n; i++) {
      const capacity = cells[i].density * cells[i].specificHeat * cells[i].size / dt;
      const pivot = capacity + links[i] * (1 - (ahead[i - 1] ?? 0)) + links[i + 1];
      ahead[i] = links[i + 1] / pivot, free[i] = (capacity * cells[i].T + links[i] * (free[i - 1] ?? ambient)) / pivot;
    }
    for (let i = n - 1; dt && i >= 0; i--) cells[i].T = free[i] + ahead[i] * (cells[i + 1]?.T ?? ambient);
    let a = 0, b = 0, d = 0, force = 0, moment = 0;
    for (const cell of cells) {
      const { reference = 0, c1 = 0, c2 = 1 } = cell.shift?.wlf ?? {}, over = cell.T - reference;
      const reduced = c1 === 0 ? dt : c2 + over > 0 ? dt * 10 ** (c1 * over / (c2 + over)) : 0;
      cell.thermal = (cell.expansion ?? 0) * (cell.T - initial);
      cell.kept = cell.terms.map(({ tau }) => 1 / (1 + reduced / tau));
      let modulus = cell.longTerm, stress = cell.longTerm * (cell.prestrain ?? 0);
      cell.terms.forEach((term, k) => {
        modulus += term.modulus * cell.kept[k], stress += term.modulus * cell.kept[k] * (cell.springs[k] - cell.strain);
      });
      stress -= modulus * cell.thermal;
      a += modulus * cell.size, b += modulus * cell.size * cell.z, d += modulus * cell.size * cell.z ** 2;
      force += stress * cell.size, moment += stress * cell.size * cell.z;
    }
    const curvature = (b * force - a * moment) / (a * d - b * b), axial = -(force + b * curvature) / a;
    for (const cell of cells) {
      const strain = axial + cell.z * curvature - cell.thermal;
      cell.kept.forEach((kept, k) => cell.springs[k] = kept * (cell.springs[k] + strain - cell.strain));
      cell.strain = strain;
    }
    curvatures.push(curvature);
  }
  return (t) => curvatures[Math.round(t / duration * steps)];
}
