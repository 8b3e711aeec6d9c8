/** Gauss's rule on [−1, 1], as rising pairs of a point and its weight. The points are the roots of Legendre's polynomial. */
export function gaussRule(count: number): [point: number, weight: number][] {
  return Array.from({ length: count }, (_, i) => {
    let x = -Math.cos(Math.PI * (i + 0.75) / (count + 0.5)), slope = 1;
    for (let round = 0; round < 6; round++) {
      let [before, value] = [1, x];
      for (let n = 2; n <= count; n++) [before, value] = [value, ((2 * n - 1) * x * value - (n - 1) * before) / n];
      x -= value / (slope = count * (x * value - before) / (x * x - 1));
    }
    return [x, 2 / ((1 - x * x) * slope * slope)];
  });
}
