/** Tells from the coordinates of a file how they were rounded. */

/** More digits than these are the round-off of arithmetic. */
const MOST_DIGITS = 12;
/** So many different coordinates are enough to judge by. */
const SAMPLE = 5000;
/** The share of the coordinates that may have more digits than the rest, such as those of a frame that was added. */
const OUTLIERS = 0.1;
/** So many different coordinates must use the last digit to show that the file was rounded, and not just typed. */
const EVIDENCE = 6;

const usualMost = (counts: number[]) => counts.sort((a, b) => b - a)[Math.floor(OUTLIERS * counts.length)];

export class Rounding {
  readonly #seen = new Set<number>();

  /** Notes a coordinate, and returns it. */
  see(value: number): number {
    if (this.#seen.size < SAMPLE && !Number.isInteger(value)) this.#seen.add(Math.abs(value));
    return value;
  }

  /** The value of the last digit, whether the file fixes its decimals or its significant digits. */
  lastDigit(): { step: number; isEvident: boolean } {
    const numbers = [...this.#seen].map((value) => {
      const [mantissa, exponent] = value.toExponential(MOST_DIGITS - 1).split("e");
      const digits = mantissa.replace(/0+$/, "").length - 1;
      return { digits, decade: Number(exponent), decimals: digits - 1 - Number(exponent) };
    });
    if (numbers.length === 0) return { step: 1, isEvident: false };
    const digits = usualMost(numbers.map((number) => number.digits));
    const largest = Math.max(...numbers.filter((number) => number.digits >= digits).map(({ decade }) => decade));
    const decimals = Math.min(
      usualMost(numbers.map((number) => number.decimals)),
      Math.max(...numbers.filter(({ decade }) => decade === largest).map((number) => number.decimals)),
    );
    const witnesses = numbers.filter((number) => number.decimals >= decimals).length;
    return { step: 10 ** -decimals, isEvident: decimals > 1 && witnesses >= EVIDENCE };
  }
}
