import assert from "node:assert/strict";
import * as fc from "npm:fast-check@5.0.1";
import { EigenvalueDecomposition, LuDecomposition, Matrix } from "npm:ml-matrix@6.15.1";
import { Cholesky } from "../lib/math/sparse/cholesky.ts";
import { Factors } from "../lib/math/sparse/factors.ts";
import { cliqueGraph } from "../lib/math/sparse/graph.ts";
import { type Kernel, ScalarKernel } from "../lib/math/sparse/kernel.ts";
import { SparseLU } from "../lib/math/sparse/lu.ts";
import { chooseOrder } from "../lib/math/sparse/ordering.ts";
import { Pattern } from "../lib/math/sparse/pattern.ts";
import { simdKernel } from "../lib/math/sparse/simd.ts";
import { buildKernel, KERNELS, pathOf } from "../scripts/build-kernel.ts";
import { longTest } from "./tiers.ts";
import { uniform } from "./uniform.ts";

interface Shape {
  sizes: number[];
  cliques: number[][];
}

const range = (count: number) => Array.from({ length: count }, (_, i) => i);
const sixes = (count: number, cliques: number[][]): Shape => ({ sizes: range(count).map(() => 6), cliques });
const star = (count: number) => sixes(count, range(count - 1).map((v) => [0, v + 1]));

function lattice(a: number, b = 1, c = 1): Shape {
  const steps = [[1, a], [a, b], [a * b, c]];
  const struts = (v: number) => steps.filter(([by, n]) => Math.floor(v / by) % n < n - 1).map(([by]) => [v, v + by]);
  return sixes(a * b * c, range(a * b * c).flatMap(struts));
}

function tube(around: number, along: number): Shape {
  const { sizes, cliques } = lattice(around, along);
  return { sizes, cliques: [...cliques, ...range(along).map((j) => [j * around, (j + 1) * around - 1])] };
}

function apart(a: Shape, b: Shape): Shape {
  const moved = b.cliques.map((clique) => clique.map((v) => v + a.sizes.length));
  return { sizes: [...a.sizes, ...b.sizes], cliques: [...a.cliques, ...moved] };
}

/** Calls `visit` for each stored entry, with its row, its column and its place in `values`. */
function eachEntry(lu: SparseLU, { sizes, cliques }: Shape, visit: (i: number, j: number, at: number) => void): void {
  cliqueGraph(sizes.length, cliques).forEach((neighbours, a) => {
    for (const b of [a, ...neighbours]) {
      for (let i = 0, at = lu.slot(a, b); i < sizes[a]; i++) {
        for (let j = 0; j < sizes[b]; j++) visit(lu.offsets[a] + i, lu.offsets[b] + j, at++);
      }
    }
  });
}

function factored(shape: Shape, entry: (i: number, j: number) => number): SparseLU {
  const lu = new SparseLU(shape.sizes, shape.cliques);
  eachEntry(lu, shape, (i, j, at) => lu.values[at] = entry(i, j));
  lu.factor();
  return lu;
}

function dense(lu: SparseLU, shape: Shape): Matrix {
  const matrix = new Matrix(lu.size, lu.size);
  eachEntry(lu, shape, (i, j, at) => matrix.set(i, j, lu.values[at]));
  return matrix;
}

function solved(lu: SparseLU, right: number[]): number[] {
  const x = Float64Array.from(right);
  lu.solve(x);
  return [...x];
}

/** The largest residual of a solve, against the largest sum of magnitudes that went into one. */
function backwardError(lu: SparseLU, shape: Shape): number {
  const residual = range(lu.size).map(Math.cos), x = solved(lu, residual), scale = residual.map(Math.abs);
  eachEntry(lu, shape, (i, j, at) => {
    residual[i] -= lu.values[at] * x[j];
    scale[i] += Math.abs(lu.values[at] * x[j]);
  });
  const largest = (list: number[]) => list.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return largest(residual) / largest(scale);
}

const shapes = fc.array(fc.integer({ min: 1, max: 6 }), { minLength: 1, maxLength: 30, size: "max" }).chain((sizes) =>
  fc.record({
    sizes: fc.constant(sizes),
    cliques: fc.array(fc.array(fc.nat(sizes.length - 1), { maxLength: 5 }), { maxLength: 50, size: "max" }),
  })
);
const seeds = fc.integer({ min: 1, max: 1e9 });

Deno.test("SparseLU matches a dense solve and determinant on any pattern, with rows out of order in each block", () => {
  const property = fc.property(shapes, seeds, (shape, seed) => {
    const random = uniform(seed);
    const strong = shape.sizes.flatMap((size, b) => {
      const offset = shape.sizes.slice(0, b).reduce((sum, s) => sum + s, 0);
      return range(size).map((i) => offset + (i + seed + b) % size);
    });
    const lu = factored(shape, (i, j) => j === strong[i] ? 40 * Math.sign(random()) : i === j ? 0 : random());
    const peer = new LuDecomposition(dense(lu, shape)), right = range(lu.size).map(random);
    const expected = peer.solve(Matrix.columnVector(right));
    solved(lu, right).forEach((x, i) => assert.ok(Math.abs(x - expected.get(i, 0)) < 1e-14));
    assert.equal(lu.sign, Math.sign(peer.determinant));
  });
  fc.assert(property, { seed: 1, numRuns: 80 });
});

Deno.test("SparseLU.negativePivots counts the negative eigenvalues of a symmetric matrix", () => {
  const property = fc.property(shapes, seeds, (shape, seed) => {
    const lu = factored(shape, (i, j) => Math.sin(seed + 7.3 * i * j + i + j));
    const { realEigenvalues } = new EigenvalueDecomposition(dense(lu, shape), { assumeSymmetric: true });
    fc.pre(realEigenvalues.every((value) => Math.abs(value) > 1e-6));
    assert.equal(lu.negativePivots, realEigenvalues.filter((value) => value < 0).length);
    assert.equal(lu.sign, (-1) ** lu.negativePivots);
  });
  fc.assert(property, { seed: 2, numRuns: 30 });
});

Deno.test("SparseLU solves a block with a zero diagonal and finds its inertia", () => {
  // All ones less the identity has the eigenvalues 5 and, five times, −1.
  const lu = factored(sixes(1, [[0, 0]]), (i, j) => i === j ? 0 : 1);
  solved(lu, [14, 13, 12, 11, 10, 15]).forEach((x, i) => assert.ok(Math.abs(x - (i + 1) % 6) < 1e-14));
  assert.deepEqual([lu.negativePivots, lu.sign], [5, -1]);
});

const LARGE: Record<string, Shape> = {
  "a grid": lattice(36, 36),
  "a solid lattice": lattice(8, 8, 8),
  "a long chain": lattice(5000),
  "a star": star(3000),
  "a tube": tube(12, 40),
  "one large clique": sixes(40, [range(40)]),
  "disconnected parts": apart(apart(lattice(7, 7, 7), sixes(5, [])), apart(lattice(7, 7, 7), star(400))),
};
for (const [name, shape] of Object.entries(LARGE)) {
  Deno.test(`SparseLU solves ${name} to round-off`, () => {
    const random = uniform(3), lu = factored(shape, (i, j) => random() + (i !== j ? 0 : i % 5 ? 30 : -30));
    assert.ok(backwardError(lu, shape) < 1e-14);
  });
}

Deno.test("SparseLU stays accurate when pivots are 1e-12 of their diagonal", () => {
  // Each strut is a stiff spring along one oblique direction and a very soft one along all; block 0 is grounded.
  const shape = lattice(9, 9), lu = new SparseLU(shape.sizes, shape.cliques), random = uniform(4);
  for (const [a, b] of shape.cliques) {
    const axis = range(6).map(random);
    for (const [p, q, sign] of [[a, a, 1], [b, b, 1], [a, b, -1], [b, a, -1]]) {
      for (let k = 0; k < 36; k++) {
        lu.values[lu.slot(p, q) + k] += sign * (axis[k % 6] * axis[Math.floor(k / 6)] + (k % 7 ? 0 : 1e-12));
      }
    }
  }
  for (let k = 0; k < 36; k += 7) lu.values[lu.slot(0, 0) + k] += 1;
  lu.factor();
  assert.ok(backwardError(lu, shape) < 1e-15);
  assert.deepEqual([lu.negativePivots, lu.sign], [0, 1]);
});

Deno.test("SparseLU gives the unknown of an identity row exactly, however large its column", () => {
  const random = uniform(5), held = (i: number) => i % 4 === 0;
  const lu = factored(lattice(7, 7), (i, j) => held(i) ? Number(i === j) : 1e6 * (random() + (i === j ? 9 : 0)));
  const right = range(lu.size).map(random);
  solved(lu, right).forEach((x, i) => assert.ok(!held(i) || x === right[i]));
});

Deno.test("SparseLU stays finite on a singular matrix, and passes NaN on", () => {
  for (const shape of [lattice(2), lattice(8, 8)]) {
    const ones = range(6 * shape.sizes.length).map(() => 1);
    for (const value of [0, 1]) assert.ok(solved(factored(shape, () => value), ones).every(Number.isFinite));
    assert.ok(solved(factored(shape, (i, j) => i !== j ? 0 : i === 3 ? NaN : 1), ones).some(Number.isNaN));
  }
});

Deno.test("SparseLU keeps its values, forgets earlier factors and touches only `size` entries", () => {
  const shape = lattice(8, 8), random = uniform(6), lu = factored(shape, (i, j) => random() + (i === j ? 2 : 0));
  const values = lu.values.slice(), right = range(lu.size + 1).map(random);
  const state = () => [solved(lu, right), lu.sign, lu.negativePivots], first = state();
  lu.values.fill(NaN);
  lu.factor();
  solved(lu, right);
  lu.values.set(values);
  lu.factor();
  assert.deepEqual([lu.values, state()], [values, first]);
  assert.equal(solved(lu, right)[lu.size], right[lu.size]);
});

Deno.test("SparseLU accepts no blocks, and refuses sizes, blocks and slots that do not exist", () => {
  assert.deepEqual(solved(factored(sixes(0, []), () => 1), [7]), [7]);
  assert.throws(() => new SparseLU([6, 7], []), /RangeError.*block 1 has 7/);
  assert.throws(() => new SparseLU([6, 6], [[0, 2]]), /RangeError.*block 2/);
  const lu = new SparseLU([6, 6, 6], [[0, 1]]);
  for (const [a, b] of [[0, 2], [2, 0], [3, 0], [-1, 0]]) assert.throws(() => lu.slot(a, b), RangeError);
});

Deno.test("SparseLU leaves WebAssembly alone when tiny, and does without it when it has no memory", () => {
  const { Memory } = WebAssembly;
  let requests = 0;
  Reflect.set(WebAssembly, "Memory", function () {
    requests++;
    throw new RangeError("out of memory");
  });
  try {
    for (const [shape, expected] of [[lattice(3), 0], [lattice(9, 9), 1]] as const) {
      assert.ok(backwardError(factored(shape, (i, j) => i === j ? 40 : Math.sin(i + 2 * j)), shape) < 1e-14);
      assert.equal(requests, expected);
    }
  } finally {
    Reflect.set(WebAssembly, "Memory", Memory);
  }
});

Deno.test("chooseOrder adds no fill to a tree, and beats the classic bounds on lattices", () => {
  const tree = ({ sizes, cliques }: Shape) => chooseOrder(cliqueGraph(sizes.length, cliques));
  const fill = (shape: Shape) => tree(shape).counts.reduce((sum, count) => sum + count);
  assert.equal(fill(lattice(2000)), 1999);
  assert.equal(fill(star(2000)), 1999);
  // George's dissection of a k by k mesh takes 829/84 k³ products for Cholesky, and so twice that for LU.
  assert.ok(tree(lattice(71, 71)).work < 0.5 * 2 * 829 / 84 * 71 ** 3);
  // A band of width w takes w² products a column.
  assert.ok(tree(lattice(15, 15, 15)).work < 15 ** 7 / 7);
  assert.ok(tree(tube(12, 200)).work < 2400 * 12 ** 2);
});

Deno.test("simdKernel gives the same bits as ScalarKernel", () => {
  const { sizes, cliques } = lattice(6, 6, 6), graph = cliqueGraph(sizes.length, cliques);
  const pattern = new Pattern(graph, chooseOrder(graph));
  const run = (kernel?: Kernel) => {
    assert.ok(kernel);
    const factors = new Factors(pattern, kernel);
    factors.numbers.set(range(pattern.length).map(uniform(7)));
    factors.factor();
    factors.solve();
    assert.ok(factors.numbers.every(Number.isFinite));
    return factors.numbers;
  };
  const scalar = run(new ScalarKernel(pattern));
  assert.ok(run(simdKernel(pattern)).every((value, k) => value === scalar[k]));
});

/** Springs between neighbours, `soft` across one oblique direction, on a ground of this stiffness, with a slight skew. */
function fillSprings(lu: SparseLU, shape: Shape, seed: number, ground: number, soft = 0.1, skew = 1e-3): void {
  const random = uniform(seed), spring = (i: number, j: number, k: number) => entries.push([i, j, k]);
  const entries: [number, number, number][] = [], sums = new Map<number, number>();
  for (const [a, b] of shape.cliques) {
    const unknowns = [a, b].flatMap((block) => range(shape.sizes[block]).map((i) => lu.offsets[block] + i));
    const axis = unknowns.map(random), mean = axis.reduce((sum, x) => sum + x) / axis.length;
    unknowns.forEach((i, p) =>
      unknowns.forEach((j, q) =>
        spring(
          i,
          j,
          (axis[p] - mean) * (axis[q] - mean) + soft * (+(p === q) - 1 / axis.length + skew * Math.sin(p - q)),
        )
      )
    );
  }
  for (const [i, j, k] of entries) sums.set(i * lu.size + j, (sums.get(i * lu.size + j) ?? 0) + k);
  eachEntry(lu, shape, (i, j, at) => lu.values[at] = (sums.get(i * lu.size + j) ?? 0) + (i === j ? ground : 0));
}

Deno.test("SparseLU iterates to 1e-7 with blocks of any size and rows of supports, as its matrix changes", () => {
  const solid = lattice(5, 4, 4),
    clique = { sizes: range(21).map(() => 6), cliques: range(21).flatMap((a) => range(a).map((b) => [a, b])) };
  for (const shape of [{ ...solid, sizes: solid.sizes.map((_, b) => b % 4 ? 6 : 1 + b % 5) }, clique]) {
    const [iterated, direct] = [0, Infinity].map((worth) => new SparseLU(shape.sizes, shape.cliques, worth));
    for (const [seed, ground, held] of [[1, 0.01, 17], [1, 0.03, 17], [2, 0.01, 17], [2, 0.01, 13]]) {
      fillSprings(direct, shape, seed, ground);
      eachEntry(direct, shape, (i, j, at) => i % held === 0 && (direct.values[at] = +(i === j)));
      iterated.values.set(direct.values);
      iterated.factor(), direct.factor();
      const right = range(direct.size).map(Math.cos), expected = solved(direct, right), scale = Math.max(...expected);
      solved(iterated, right).forEach((x, i) =>
        assert.ok(Math.abs(x - expected[i]) < (i % held ? 1e-7 * scale : 1e-15))
      );
      assert.deepEqual([iterated.negativePivots, iterated.sign, iterated.iterates], [0, 1, true]);
    }
  }
});

Deno.test("Cholesky gives the same bits with a second core as without", () => {
  const shape = lattice(15, 15, 15), graph = cliqueGraph(shape.sizes.length, shape.cliques);
  const matrix = new SparseLU(shape.sizes, shape.cliques, Infinity), random = uniform(1);
  eachEntry(matrix, shape, (i, j, at) => matrix.values[at] = i === j ? 50 : random());
  const cholesky = Cholesky.of(matrix, new Pattern(graph, chooseOrder(graph)));
  const [alone, shared] = [false, true].map((shares) => {
    const x = Float64Array.from(range(matrix.size), Math.cos);
    cholesky.shares = shares;
    assert.ok(cholesky.factor(new Uint8Array(matrix.size)));
    cholesky.forward(x);
    return x;
  });
  assert.deepEqual(shared, alone);
});

Deno.test("SparseLU that iterates sees an eigenvalue turn negative by less than single precision can tell", () => {
  // The springs resist no uniform motion, so the least eigenvalue is the ground's stiffness.
  const shape = lattice(4, 4, 3), lu = new SparseLU(shape.sizes, shape.cliques, 0);
  for (const ground of [-1e-3, -1e-8, -1e-11]) {
    fillSprings(lu, shape, 1, 1e-3, 0.1, 0);
    for (let tries = 0; tries < 9 && !lu.iterates; tries++) lu.factor();
    assert.ok(lu.iterates);
    fillSprings(lu, shape, 1, ground, 0.1, 0);
    lu.factor();
    assert.deepEqual([lu.negativePivots, lu.sign, lu.iterates], [1, -1, false]);
  }
});

Deno.test("SparseLU stops iterating where single precision is too little", () => {
  const shape = lattice(6, 6), lu = new SparseLU(shape.sizes, shape.cliques, 0);
  fillSprings(lu, shape, 1, 1e-11, 1e-11);
  lu.factor();
  assert.ok(!lu.iterates && backwardError(lu, shape) < 1e-14);
});

longTest("The WebAssembly kernels are what `deno task wasm` builds from their sources", async () => {
  for (const file of Object.keys(KERNELS)) {
    assert.equal((await Deno.readTextFile(pathOf(file))).replaceAll("\r", ""), await buildKernel(file));
  }
});
