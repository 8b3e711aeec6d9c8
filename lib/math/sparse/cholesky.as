// AssemblyScript source of the single-precision Cholesky kernel. cholesky.ts describes the layout and the exports, and
// `deno task wasm` builds it. Every `usize` counts bytes.

// One column of a pair of strips, a tile of such columns, and the six doubles of a block of the vector.
const COLUMN: usize = 48;
const TILE: usize = 288;
const BLOCK: usize = 48;
// Where the updates go that belong nowhere.
const NOWHERE: usize = 1024;

let firsts: usize = 0, starts: usize = 0, panels: usize = 0, owners: usize = 0, rows: usize = 0;
let targets: usize = 0, diagonals: usize = 0, vector: usize = 0;

export function locate(a: usize, b: usize, c: usize, d: usize, e: usize, f: usize, g: usize, h: usize): void {
  firsts = a, starts = b, panels = c, owners = d, rows = e, targets = f, diagonals = g, vector = h;
}

// Left-looking: each block column takes all its updates from the earlier ones at once.
export function factorPanel(s: usize): bool {
  const width = widthOf(s), count = heightOf(s), stride = TILE * width, panel = entry(panels, s);
  for (let k: usize = 0; k < width; k++) {
    const own = stripOf(s, k), diagonal = diagonals + 144 * (entry(firsts, s) + k);
    const top = panel + stride * (k >> 1), bottom = panel + stride * ((count + 1) >> 1);
    for (let pair = top; pair < bottom; pair += stride) {
      if (k > 0) subtractProduct(pair + TILE * k, pair + TILE * k + 24, pair, own, TILE * k);
      if (pair == top && !factorTile(diagonal, own + TILE * k)) return false;
      for (let t = pair + TILE * k, stop = t + COLUMN; t < stop; t += 16) divide(t, diagonal);
    }
  }
  return true;
}

// The strips of one ancestor are taken together, so that each pair of its panel is visited once. It updates one
// ancestor in every `parts`.
export function updateAncestors(s: usize, part: usize, parts: usize): void {
  const count = heightOf(s), stride = TILE * widthOf(s), own = rows + 4 * entry(starts, s), panel = entry(panels, s);
  for (let from = widthOf(s), to = from, turn: usize = 0; from < count; from = to) {
    const ancestor = entry(owners, entry(own, from)), first = entry(firsts, ancestor);
    while (to < count && entry(owners, entry(own, to)) == ancestor) to++;
    if (turn++ % parts != part) continue;
    store<u32>(targets + 4 * (from - 1), NOWHERE), store<u32>(targets + 4 * count, NOWHERE);
    for (let i = from, match: usize = 0, theirs = rows + 4 * entry(starts, ancestor); i < count; i++) {
      while (entry(theirs, match) < entry(own, i)) match++;
      store<u32>(targets + 4 * i, stripOf(ancestor, match));
    }
    for (let i = from & ~1; i < count; i += 2) {
      const pair = panel + stride * (i >> 1), upper = entry(targets, i), lower = entry(targets, i + 1);
      for (let j = from, stop = min(to, i + 2); j < stop; j++) {
        const tile = TILE * (entry(own, j) - first);
        subtractProduct(upper + tile, lower + tile, pair, panel + stride * (j >> 1) + 24 * (j & 1), stride);
      }
    }
  }
}

export function forward(supernodes: usize): void {
  for (let s: usize = 0; s < supernodes; s++) {
    const first = entry(firsts, s), width = widthOf(s), own = rows + 4 * entry(starts, s), x = vector + BLOCK * first;
    for (let i: usize = 0, count = heightOf(s); i < count; i++) {
      const out = vector + BLOCK * entry(own, i);
      subtractStrip(out, stripOf(s, i), x, x + BLOCK * min(i, width));
      if (i < width) solveLower(out, diagonals + 144 * (first + i));
    }
  }
}

export function backward(supernodes: usize): void {
  for (let s = supernodes; s-- > 0;) {
    const first = entry(firsts, s), width = widthOf(s), own = rows + 4 * entry(starts, s), x = vector + BLOCK * first;
    for (let i = width, count = heightOf(s); i < count; i++) {
      subtractTransposed(x, x + BLOCK * width, stripOf(s, i), vector + BLOCK * entry(own, i));
    }
    for (let i = width; i-- > 0;) {
      solveUpper(x + BLOCK * i, diagonals + 144 * (first + i));
      subtractTransposed(x, x + BLOCK * i, stripOf(s, i), x + BLOCK * i);
    }
  }
}

// The tiles at `upper` and `lower` lose a pair of strips times the transpose of a strip. Three columns at a time: their
// 9 sums and the operands fit 16 registers.
function subtractProduct(upper: usize, lower: usize, pair: usize, strip: usize, length: usize): void {
  const stop = pair + length;
  for (let half: usize = 0; half < 2; half++) {
    const zero = f32x4.splat(0);
    let s00 = zero, s01 = zero, s02 = zero, s10 = zero, s11 = zero, s12 = zero, s20 = zero, s21 = zero, s22 = zero;
    let p = pair, q = strip + 12 * half;
    do {
      const p0 = v128.load(p), p1 = v128.load(p, 16), p2 = v128.load(p, 32);
      const q0 = v128.load32_splat(q);
      s00 = plus(s00, q0, p0), s01 = plus(s01, q0, p1), s02 = plus(s02, q0, p2);
      const q1 = v128.load32_splat(q, 4);
      s10 = plus(s10, q1, p0), s11 = plus(s11, q1, p1), s12 = plus(s12, q1, p2);
      const q2 = v128.load32_splat(q, 8);
      s20 = plus(s20, q2, p0), s21 = plus(s21, q2, p1), s22 = plus(s22, q2, p2);
      q += COLUMN;
    } while ((p += COLUMN) < stop);
    subtractColumn(upper, lower, s00, s01, s02);
    subtractColumn(upper + COLUMN, lower + COLUMN, s10, s11, s12);
    subtractColumn(upper + 2 * COLUMN, lower + 2 * COLUMN, s20, s21, s22);
    upper += 3 * COLUMN, lower += 3 * COLUMN;
  }
}

// Twelve numbers, of which the first six go to `upper` and the rest to `lower`.
@inline
function subtractColumn(upper: usize, lower: usize, s0: v128, s1: v128, s2: v128): void {
  v128.store(upper, f32x4.sub(v128.load(upper), s0));
  const middle = f32x4.sub(v128.load64_lane(lower, v128.load64_zero(upper, 16), 1), s1);
  v128.store64_lane(upper, middle, 0, 16), v128.store64_lane(lower, middle, 1);
  v128.store(lower, f32x4.sub(v128.load(lower, 8), s2), 8);
}

// The Cholesky factor of a tile, row-major with the reciprocals on its diagonal. Returns whether there is one.
function factorTile(out: usize, tile: usize): bool {
  for (let i: usize = 0; i < 6; i++) {
    for (let j: usize = 0; j <= i; j++) {
      let sum = <f64> load<f32>(tile + COLUMN * j + 4 * i);
      for (let k: usize = 0; k < j; k++) sum -= factorAt(out, i, k) * factorAt(out, j, k);
      if (j == i && !(sum > 0)) return false;
      store<f32>(out + 24 * i + 4 * j, <f32> (j < i ? sum * factorAt(out, j, j) : 1 / sqrt(sum)));
    }
  }
  return true;
}

// Four rows of T ← T L⁻ᵀ
@inline
function divide(t: usize, diagonal: usize): void {
  for (let j: usize = 0; j < 6; j++, diagonal += 24) {
    let sum = v128.load(t + COLUMN * j);
    for (let k: usize = 0; k < j; k++) {
      sum = f32x4.sub(sum, f32x4.mul(v128.load(t + COLUMN * k), v128.load32_splat(diagonal + 4 * k)));
    }
    v128.store(t + COLUMN * j, f32x4.mul(sum, v128.load32_splat(diagonal + 4 * j)));
  }
}

// out −= strip · the vector from x to `stop`
@inline
function subtractStrip(out: usize, strip: usize, x: usize, stop: usize): void {
  let s0 = v128.load(out), s1 = v128.load(out, 16), s2 = v128.load(out, 32);
  for (; x < stop; x += 16, strip += 2 * COLUMN) {
    const y = v128.load64_splat(x), z = v128.load64_splat(x, 8);
    s0 = f64x2.sub(s0, f64x2.add(times(strip, y), times(strip + 48, z)));
    s1 = f64x2.sub(s1, f64x2.add(times(strip + 8, y), times(strip + 56, z)));
    s2 = f64x2.sub(s2, f64x2.add(times(strip + 16, y), times(strip + 64, z)));
  }
  v128.store(out, s0), v128.store(out, s1, 16), v128.store(out, s2, 32);
}

// The vector from x to `stop` −= stripᵀ · the block at y
@inline
function subtractTransposed(x: usize, stop: usize, strip: usize, y: usize): void {
  const y0 = v128.load(y), y1 = v128.load(y, 16), y2 = v128.load(y, 32);
  for (; x < stop; x += 16, strip += 2 * COLUMN) {
    const a = f64x2.add(f64x2.add(times(strip, y0), times(strip + 8, y1)), times(strip + 16, y2));
    const b = f64x2.add(f64x2.add(times(strip + 48, y0), times(strip + 56, y1)), times(strip + 64, y2));
    v128.store(x, f64x2.sub(v128.load(x), f64x2.add(f64x2.shuffle(a, b, 0, 2), f64x2.shuffle(a, b, 1, 3))));
  }
}

function solveLower(x: usize, diagonal: usize): void {
  for (let i: usize = 0; i < 6; i++) {
    let sum = load<f64>(x + 8 * i);
    for (let k: usize = 0; k < i; k++) sum -= factorAt(diagonal, i, k) * load<f64>(x + 8 * k);
    store<f64>(x + 8 * i, sum * factorAt(diagonal, i, i));
  }
}

function solveUpper(x: usize, diagonal: usize): void {
  for (let i: usize = 6; i-- > 0;) {
    let sum = load<f64>(x + 8 * i);
    for (let k = i + 1; k < 6; k++) sum -= factorAt(diagonal, k, i) * load<f64>(x + 8 * k);
    store<f64>(x + 8 * i, sum * factorAt(diagonal, i, i));
  }
}

// Two singles times two doubles.
@inline
function times(singles: usize, doubles: v128): v128 {
  return f64x2.mul(f64x2.promote_low_f32x4(v128.load64_zero(singles)), doubles);
}

// sum + a b
@inline
function plus(sum: v128, a: v128, b: v128): v128 {
  return f32x4.add(sum, f32x4.mul(a, b));
}

@inline
function factorAt(diagonal: usize, i: usize, j: usize): f64 {
  return <f64> load<f32>(diagonal + 24 * i + 4 * j);
}

@inline
function entry(table: usize, k: usize): usize {
  return load<u32>(table + 4 * k);
}

@inline
function widthOf(s: usize): usize {
  return entry(firsts, s + 1) - entry(firsts, s);
}

@inline
function heightOf(s: usize): usize {
  return entry(starts, s + 1) - entry(starts, s);
}

@inline
function stripOf(s: usize, i: usize): usize {
  return entry(panels, s) + TILE * widthOf(s) * (i >> 1) + 24 * (i & 1);
}
