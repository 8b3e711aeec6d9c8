/**
 * A mutable 3-vector for the hot kernels, which must not allocate. Every operation overwrites the vector and returns
 * it, so that an equation reads from left to right. Matrices are row-major, and quaternions `[w, x, y, z]`.
 */
export class Vector3 {
  x = 0.5;
  y = 0.5;
  z = 0.5;

  /** This many new vectors. */
  static several(count: number): Vector3[] {
    return Array.from({ length: count }, () => new Vector3().zero());
  }

  zero(): this {
    this.x = this.y = this.z = 0;
    return this;
  }

  load(a: Float64Array, at: number): this {
    this.x = a[at], this.y = a[at + 1], this.z = a[at + 2];
    return this;
  }

  store(a: Float64Array, at: number): this {
    a[at] = this.x, a[at + 1] = this.y, a[at + 2] = this.z;
    return this;
  }

  copy(v: Vector3): this {
    this.x = v.x, this.y = v.y, this.z = v.z;
    return this;
  }

  add(v: Vector3): this {
    this.x += v.x, this.y += v.y, this.z += v.z;
    return this;
  }

  subtract(v: Vector3): this {
    this.x -= v.x, this.y -= v.y, this.z -= v.z;
    return this;
  }

  /** Adds the vector at `a[at]`. */
  addAt(a: Float64Array, at: number): this {
    this.x += a[at], this.y += a[at + 1], this.z += a[at + 2];
    return this;
  }

  scale(k: number): this {
    this.x *= k, this.y *= k, this.z *= k;
    return this;
  }

  /** += k v */
  addScaled(v: Vector3, k: number): this {
    this.x += k * v.x, this.y += k * v.y, this.z += k * v.z;
    return this;
  }

  /** += a × b */
  addCross(a: Vector3, b: Vector3): this {
    const { x, y, z } = a, { x: u, y: v, z: w } = b;
    this.x += y * w - z * v, this.y += z * u - x * w, this.z += x * v - y * u;
    return this;
  }

  /** ← diag(d)⁻¹ this, with the diagonal at `d[at]`. */
  divide(d: Float64Array, at: number): this {
    this.x /= d[at], this.y /= d[at + 1], this.z /= d[at + 2];
    return this;
  }

  /** ← A this, with A at `a[at]`. */
  transform(a: Float64Array, at: number): this {
    const { x, y, z } = this;
    this.x = a[at] * x + a[at + 1] * y + a[at + 2] * z;
    this.y = a[at + 3] * x + a[at + 4] * y + a[at + 5] * z;
    this.z = a[at + 6] * x + a[at + 7] * y + a[at + 8] * z;
    return this;
  }

  /** ← Aᵀ this, with A at `a[at]`. */
  transformBack(a: Float64Array, at: number): this {
    const { x, y, z } = this;
    this.x = a[at] * x + a[at + 3] * y + a[at + 6] * z;
    this.y = a[at + 1] * x + a[at + 4] * y + a[at + 7] * z;
    this.z = a[at + 2] * x + a[at + 5] * y + a[at + 8] * z;
    return this;
  }

  /** ← 2 vec(p* q), for the quaternions at `a[p]` and `a[q]`: the angular rate, if q is the rate of p. */
  angularRate(a: Float64Array, p: number, q: number): this {
    const w = a[p], x = a[p + 1], y = a[p + 2], z = a[p + 3], s = a[q], u = a[q + 1], v = a[q + 2], t = a[q + 3];
    this.x = 2 * (w * u - s * x - y * t + z * v);
    this.y = 2 * (w * v - s * y - z * u + x * t);
    this.z = 2 * (w * t - s * z - x * v + y * u);
    return this;
  }
}

export const dot3 = (a: Vector3, b: Vector3): number => a.x * b.x + a.y * b.y + a.z * b.z;
export const norm3 = (a: Vector3): number => Math.sqrt(dot3(a, a));
