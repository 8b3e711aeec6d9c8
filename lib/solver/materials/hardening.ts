/** A hardening curve: lines between its rows, and flat beyond the last. */
export class Hardening {
  /** The slope at the last plastic strain that was asked for. */
  slope = 0.5;
  readonly #stresses: Float64Array;
  readonly #strains: Float64Array;
  readonly #slopes: Float64Array;
  /** The integral of the stress up to each row. */
  readonly #areas: Float64Array;
  /** The row last used: the strains between which it holds, and the stress of its line at a strain of 0. */
  #row = 0;
  #from = Infinity;
  #to = 0.5;
  #intercept = 0.5;

  constructor(rows: readonly (readonly number[])[]) {
    const [stresses, strains] = [0, 1].map((k) => Float64Array.from(rows, (row) => row[k]));
    [this.#stresses, this.#strains] = [stresses, strains];
    this.#slopes = strains.map((strain, i) => (stresses[i + 1] - stresses[i]) / (strains[i + 1] - strain) || 0);
    let area = 0;
    this.#areas = strains.map((strain, i) =>
      area += i && (stresses[i] + stresses[i - 1]) / 2 * (strain - strains[i - 1])
    );
  }

  /** The yield stress at an accumulated plastic strain. */
  at(strain: number): number {
    if (strain < this.#from || strain >= this.#to) this.#seek(strain);
    return this.#intercept + this.slope * strain;
  }

  #seek(strain: number): void {
    const strains = this.#strains;
    let row = this.#row;
    while (row > 0 && strain < strains[row]) row--;
    while (row + 1 < strains.length && strain >= strains[row + 1]) row++;
    this.#row = row, this.#from = strains[row], this.#to = row + 1 < strains.length ? strains[row + 1] : Infinity;
    this.#intercept = this.#stresses[row] - (this.slope = this.#slopes[row]) * strains[row];
  }

  /** The work of the yield stress up to a plastic strain. */
  workTo(strain: number): number {
    const stress = this.at(strain), row = this.#row;
    return this.#areas[row] + (stress + this.#stresses[row]) / 2 * (strain - this.#strains[row]);
  }
}
