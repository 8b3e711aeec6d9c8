/**
 * The dense work on a `CollocationMatrix`. It is both TypeScript and AssemblyScript: `deno task wasm` compiles it with
 * lanes.as. A column is four numbers, taken as two pairs, and a tile is four columns. Addresses count bytes.
 */
import {
  type Int,
  integerAt,
  minus,
  numberAt,
  type Pair,
  pairAt,
  plus,
  putNumber,
  putPair,
  times,
  twice,
  twiceAt,
} from "./lanes.ts";

const COLUMN: Int = 32, TILE: Int = 128;

/** The columns of the border: the first control value, and the three parameters. */
const BORDER: Int = 7;

/** Where the parts of `term` are, then room for three tiles, and then the profile. */
const LEFT: Int = 1024, UNIT: Int = LEFT + 96, COEFFICIENTS: Int = UNIT + 32, DIRECT: Int = COEFFICIENTS + 288;
const WORK: Int = 1536, PROFILE: Int = 2048;

let equations: Int = 0, rows: Int = 0, functions: Int = 0, basis: Int = 0, vector: Int = 0;

/** Says how many block rows are equations, how many there are, and how many basis functions live at a point. */
export function locate(equationCount: Int, rowCount: Int, functionCount: Int, basisAt: Int, vectorAt: Int): void {
  equations = equationCount, rows = rowCount, functions = functionCount, basis = basisAt, vector = vectorAt;
}

/** Adds `term` to a block row, with this many derivatives of the basis at a point whose first live function is given. */
export function add(row: Int, point: Int, first: Int, orders: Int): void {
  const border = tileOf(row, endOf(row)), table = basis + 24 * functions * point;
  for (let order = 0; order < orders; order++) leftTimes(WORK + TILE * order, COEFFICIENTS + 96 * order, 4);
  for (let c = 0; orders === 3 && c < 4; c++) addColumn(WORK + COLUMN * c, UNIT, numberAt(UNIT + 8 * c));
  for (let j = 0; j < functions; j++) {
    const tile = first + j === 0 ? border : tileOf(row, first + j - 1), at = table + 8 * j;
    if (orders === 3) addThreeTiles(tile, at, 8 * functions);
    else for (let order = 0; order < orders; order++) addTile(tile, WORK + TILE * order, at + 8 * functions * order);
  }
  leftTimes(WORK, DIRECT, 3);
  for (let c = 0; c < 3; c++) addColumn(border + TILE + COLUMN * c, WORK + COLUMN * c, 1);
}

/**
 * Block elimination in place. The diagonal tile D gives way to D⁻¹, and what is right of it to D⁻¹ times that. Returns
 * the sign of the determinant.
 */
export function factor(): Int {
  let sign = 1;
  for (let k = 0; k < equations; k++) {
    const pivot = tileOf(k, k), right = tileOf(k, k + 1), end = endOf(k);
    sign *= invert(pivot);
    multiply(pivot, right, 4 * (end - k - 1) + BORDER);
    for (let i = nextRow(k, k); i < rows; i = nextRow(i, k)) {
      const tile = tileOf(i, k), split = splitOf(i) < end ? splitOf(i) : end;
      subtractProduct(tile + TILE, tile, right, 4 * (split - k - 1));
      subtractProduct(tileOf(i, split), tile, tileOf(k, split), 4 * (end - split));
      subtractProduct(tileOf(i, endOf(i)), tile, tileOf(k, end), BORDER);
    }
  }
  return sign;
}

/** Forward substitution, on a vector with one column for each block row. */
export function forward(): void {
  for (let i = 0; i < rows; i++) {
    const from = startOf(i), own = vector + COLUMN * i, to = i < equations ? i : equations;
    subtractColumns(own, tileOf(i, from), vector + COLUMN * from, 4 * (to - from));
    if (i < equations) multiply(tileOf(i, i), own, 1);
  }
}

/** Back substitution, on a vector that goes on with the last control value and the border. */
export function backward(): void {
  for (let i = equations - 1; i >= 0; i--) {
    const own = vector + COLUMN * i, end = endOf(i);
    subtractColumns(own, tileOf(i, end), vector + COLUMN * (equations + 1), BORDER);
    subtractColumns(own, tileOf(i, i + 1), own + COLUMN, 4 * (end - i - 1));
  }
}

function tileOf(row: Int, column: Int): Int {
  return integerAt(PROFILE + 16 * row + (column < splitOf(row) ? 0 : 4)) + TILE * column;
}

function startOf(row: Int): Int {
  return integerAt(PROFILE + 16 * row + 8);
}

/** The first block column of a row that belongs to U. */
function splitOf(row: Int): Int {
  return row < equations ? row + 1 : equations;
}

function endOf(row: Int): Int {
  return integerAt(PROFILE + 16 * row + 12);
}

/** The next row that reaches block column k. */
function nextRow(row: Int, k: Int): Int {
  return row + 1 < equations && startOf(row + 1) > k ? equations : row + 1;
}

/** a x + b y */
function blend(a: Pair, x: Pair, b: Pair, y: Pair): Pair {
  return plus(times(a, x), times(b, y));
}

/** out = `term.left` times a row-major matrix of three rows */
function leftTimes(out: Int, matrix: Int, columns: Int): void {
  for (let c = 0; c < columns; c++, out += COLUMN, matrix += 8) {
    const x = twiceAt(matrix), y = twiceAt(matrix + 8 * columns), z = twiceAt(matrix + 16 * columns);
    putPair(out, plus(blend(pairAt(LEFT), x, pairAt(LEFT + 32), y), times(pairAt(LEFT + 64), z)));
    putPair(out + 16, plus(blend(pairAt(LEFT + 16), x, pairAt(LEFT + 48), y), times(pairAt(LEFT + 80), z)));
  }
}

/** out += k column */
function addColumn(out: Int, column: Int, k: number): void {
  putPair(out, plus(pairAt(out), times(pairAt(column), twice(k))));
  putPair(out + 16, plus(pairAt(out + 16), times(pairAt(column + 16), twice(k))));
}

/** out += the tile times the number at `weight` */
function addTile(out: Int, tile: Int, weight: Int): void {
  const k = numberAt(weight);
  addColumn(out, tile, k), addColumn(out + 32, tile + 32, k);
  addColumn(out + 64, tile + 64, k), addColumn(out + 96, tile + 96, k);
}

/** out += the three tiles of the work space, times three numbers that lie `stride` apart */
function addThreeTiles(out: Int, weights: Int, stride: Int): void {
  const x = twiceAt(weights), y = twiceAt(weights + stride), z = twiceAt(weights + 2 * stride);
  for (let at = WORK; at < WORK + TILE; at += COLUMN, out += COLUMN) {
    const upper = plus(blend(pairAt(at), x, pairAt(at + 128), y), times(pairAt(at + 256), z));
    const lower = plus(blend(pairAt(at + 16), x, pairAt(at + 144), y), times(pairAt(at + 272), z));
    putPair(out, plus(pairAt(out), upper)), putPair(out + 16, plus(pairAt(out + 16), lower));
  }
}

/** U ← T U, for a tile T and `count` columns U */
function multiply(t: Int, u: Int, count: Int): void {
  const a0 = pairAt(t), b0 = pairAt(t + 16), a1 = pairAt(t + 32), b1 = pairAt(t + 48);
  const a2 = pairAt(t + 64), b2 = pairAt(t + 80), a3 = pairAt(t + 96), b3 = pairAt(t + 112);
  for (const stop = u + COLUMN * count; u < stop; u += COLUMN) {
    const w = twiceAt(u), x = twiceAt(u + 8), y = twiceAt(u + 16), z = twiceAt(u + 24);
    putPair(u, plus(blend(a0, w, a1, x), blend(a2, y, a3, z)));
    putPair(u + 16, plus(blend(b0, w, b1, x), blend(b2, y, b3, z)));
  }
}

/** C −= T U, for a tile T and `count` columns of C and of U */
function subtractProduct(c: Int, t: Int, u: Int, count: Int): void {
  const a0 = pairAt(t), b0 = pairAt(t + 16), a1 = pairAt(t + 32), b1 = pairAt(t + 48);
  const a2 = pairAt(t + 64), b2 = pairAt(t + 80), a3 = pairAt(t + 96), b3 = pairAt(t + 112);
  for (const stop = u + COLUMN * count; u < stop; u += COLUMN, c += COLUMN) {
    const w = twiceAt(u), x = twiceAt(u + 8), y = twiceAt(u + 16), z = twiceAt(u + 24);
    putPair(c, minus(pairAt(c), plus(blend(a0, w, a1, x), blend(a2, y, a3, z))));
    putPair(c + 16, minus(pairAt(c + 16), plus(blend(b0, w, b1, x), blend(b2, y, b3, z))));
  }
}

/** out −= U x, for `count` columns U and as many numbers x */
function subtractColumns(out: Int, u: Int, x: Int, count: Int): void {
  let upper = pairAt(out), lower = pairAt(out + 16);
  for (; count > 1; count -= 2, u += 2 * COLUMN, x += 16) {
    const first = twiceAt(x), second = twiceAt(x + 8);
    upper = minus(upper, blend(pairAt(u), first, pairAt(u + 32), second));
    lower = minus(lower, blend(pairAt(u + 16), first, pairAt(u + 48), second));
  }
  putPair(out, upper), putPair(out + 16, lower);
  if (count === 1) addColumn(out, u, -numberAt(x));
}

/** Inverts a tile by Gauss-Jordan elimination on its columns, with pivoting. Returns the sign of its determinant. */
function invert(tile: Int): Int {
  let sign = 1;
  for (let at = 0; at < TILE; at += 16) putPair(WORK + at, pairAt(tile + at)), putPair(tile + at, twice(0));
  for (let k = 0; k < 4; k++) putNumber(tile + 40 * k, 1);
  for (let own = 0, row = WORK; own < TILE; own += COLUMN, row += 8) {
    let best = own;
    for (let c = own + COLUMN; c < TILE; c += COLUMN) {
      if (Math.abs(numberAt(row + c)) > Math.abs(numberAt(row + best))) best = c;
    }
    const reciprocal = 1 / numberAt(row + best);
    if ((best !== own) !== (reciprocal < 0)) sign = -sign;
    exchange(WORK + own, WORK + best, reciprocal), exchange(tile + own, tile + best, reciprocal);
    for (let c = 0; c < TILE; c += COLUMN) {
      const k = -numberAt(row + c);
      if (c !== own) addColumn(WORK + c, WORK + own, k), addColumn(tile + c, tile + own, k);
    }
  }
  return sign;
}

/** Gives column b what column a had, and then column a k times what b had. */
function exchange(a: Int, b: Int, k: number): void {
  const upper = times(pairAt(b), twice(k)), lower = times(pairAt(b + 16), twice(k));
  putPair(b, pairAt(a)), putPair(b + 16, pairAt(a + 16));
  putPair(a, upper), putPair(a + 16, lower);
}
