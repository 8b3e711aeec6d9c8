/** The nodes of spectral elements. */

/** The Gauss–Lobatto rule on [−1, 1] with `degree + 1` points, which include both ends. */
export function lobattoRule(degree: number): { points: number[]; weights: number[] } {
  const points: number[] = [], weights: number[] = [];
  for (let i = 0; i <= degree; i++) {
    let x = -Math.cos(Math.PI * i / degree), value = 1;
    for (let round = 0; round < 12; round++) {
      let before = 1;
      value = x;
      for (let n = 2; n <= degree; n++) [before, value] = [value, ((2 * n - 1) * x * value - (n - 1) * before) / n];
      x -= (x * value - before) / ((degree + 1) * value);
    }
    points.push(2 * i === degree ? 0 : x), weights.push(2 / (degree * (degree + 1) * value * value));
  }
  return { points, weights };
}

/** Entry [i][j] is the slope at point i of the polynomial that is 1 at point j and 0 at the others. */
export function slopeMatrix(points: readonly number[]): number[][] {
  const products = points.map((own, i) => points.reduce((all, other, j) => j === i ? all : all * (own - other), 1));
  return points.map((own, i) => {
    const row = points.map((other, j) => j === i ? 0 : products[i] / products[j] / (own - other));
    row[i] = -row.reduce((a, b) => a + b);
    return row;
  });
}

/** ∫ c φᵢ′ φⱼ′ by a rule on the points themselves. `weights` are the rule's, times c. */
export const diffusionMatrix = (slopes: readonly number[][], weights: readonly number[]): number[][] =>
  slopes.map((_, i) => slopes.map((_, j) => slopes.reduce((sum, row, q) => sum + weights[q] * row[i] * row[j], 0)));
