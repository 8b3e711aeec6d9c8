/** All eigenpairs of a dense symmetric matrix, by Householder's reduction and the implicit QL method. */

/** The eigenvalues, in no order. The rows of `a` become the orthonormal eigenvectors. */
export function symmetricEigen(a: Float64Array[]): Float64Array {
  const n = a.length, d = new Float64Array(n), e = new Float64Array(n), reflectors: Float64Array[] = [];
  for (let k = 0; k < n - 1; k++) {
    const v = a[k].slice(k + 1), size = v.length, length = Math.hypot(...v);
    d[k] = a[k][k], e[k] = v[0] > 0 ? -length : length;
    v[0] -= e[k];
    const norm = Math.hypot(...v) || 1, p = new Float64Array(size);
    let along = 0;
    for (let i = 0; i < size; i++) v[i] /= norm;
    for (let i = 0; i < size; i++) {
      const row = a[k + 1 + i];
      for (let j = 0; j < size; j++) p[i] += row[k + 1 + j] * v[j];
      along += p[i] * v[i];
    }
    for (let i = 0; i < size; i++) p[i] = 2 * (p[i] - along * v[i]);
    for (let i = 0; i < size; i++) {
      const row = a[k + 1 + i];
      for (let j = 0; j < size; j++) row[k + 1 + j] -= v[i] * p[j] + p[i] * v[j];
    }
    reflectors.push(v);
  }
  d[n - 1] = a[n - 1][n - 1];
  a.forEach((row, i) => {
    row.fill(0)[i] = 1;
    for (let k = Math.min(i, n - 1) - 1; k >= 0; k--) {
      const v = reflectors[k];
      let along = 0;
      for (let j = 0; j < v.length; j++) along += row[k + 1 + j] * v[j];
      for (let j = 0; j < v.length; j++) row[k + 1 + j] -= 2 * along * v[j];
    }
  });
  diagonalise(d, e, a);
  return d;
}

/** Brings a tridiagonal matrix to its eigenvalues, and turns the `vectors` with it. */
function diagonalise(d: Float64Array, e: Float64Array, vectors: Float64Array[]): void {
  const n = d.length;
  for (let l = 0; l < n; l++) {
    for (let round = 0; round < 100; round++) {
      let m = l;
      while (m < n - 1 && Math.abs(e[m]) > Number.EPSILON * (Math.abs(d[m]) + Math.abs(d[m + 1]))) m++;
      if (m === l) break;
      const half = (d[l + 1] - d[l]) / (2 * e[l]);
      let g = d[m] - d[l] + e[l] / (half + (half < 0 ? -1 : 1) * Math.hypot(half, 1)), s = 1, c = 1, p = 0, i = m - 1;
      for (; i >= l; i--) {
        const f = s * e[i], b = c * e[i], length = e[i + 1] = Math.hypot(f, g);
        if (length === 0) break;
        s = f / length, c = g / length, g = d[i + 1] - p;
        const r = (d[i] - g) * s + 2 * c * b, one = vectors[i], next = vectors[i + 1];
        d[i + 1] = g + (p = s * r), g = c * r - b;
        for (let k = 0; k < n; k++) {
          const own = next[k];
          next[k] = s * one[k] + c * own, one[k] = c * one[k] - s * own;
        }
      }
      if (i >= l) d[i + 1] -= p;
      else d[l] -= p, e[l] = g;
      e[m] = 0;
    }
  }
}
