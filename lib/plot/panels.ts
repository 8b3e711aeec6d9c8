/** Several figures laid out as one. */
import { integer, list, options, show } from "../math/check.ts";
import { Drawing, type Figure, type Picture } from "./figure.ts";
import { INK, label, px, text, wrap } from "./text.ts";

/** How `panels` lays figures out. */
export interface PanelsOptions {
  /** The figures in a row. By default up to three stand in one row, and more in two or three columns. */
  columns?: number;
  /** One for each figure, printed under it after its letter. */
  captions?: readonly string[];
  /** A heading over the whole. */
  title?: string;
  /** Small print under the whole. */
  note?: string;
  /**
   * The first letter, or `false` for none, as when two views share the letter of an outer panel. By default "a", and
   * none for a single figure.
   */
  labels?: string | false;
}

const GAP = 12;

/** Gives the next label each time it is called. */
type Labeller = () => string;

/** How each figure that is made of panels is drawn, given the labels that the panels round it leave to it. */
const NESTED = new WeakMap<Drawing, (next: Labeller) => Promise<Picture>>();

/** Labels in the order of `name`. */
function labeller(name: (n: number) => string): Labeller {
  let n = 0;
  return () => name(n++);
}

/**
 * Lays figures out in rows, lettered (a), (b) and so on. The result is a figure, so panels nest: those
 * within (a) are (a1), (a2) and so on.
 *
 * @example
 * ```ts
 * import { lineChart, panels } from "@viscobeam/viscobeam";
 *
 * const chart = (y: number[]) => lineChart({ series: [{ x: [0, 1, 2], y }], x: { title: "t" }, y: { title: "u" } });
 * await panels([chart([0, 1, 1]), chart([0, 2, 3])], { columns: 2, captions: ["Load", "Response"] }).svg();
 * ```
 */
export function panels(figures: readonly Figure[], settings: PanelsOptions = {}): Figure {
  options("panels", settings, ["columns", "captions", "title", "note", "labels"]);
  const parts = list("panels: figures", figures).map((figure, i) => {
    if (figure instanceof Drawing) return figure;
    throw new TypeError(`panels: figures[${i}] must be a figure, got ${show(figure)}`);
  });
  const count = parts.length;
  if (count === 0) throw new RangeError("panels: figures is empty; give at least one");
  const columns = integer("panels: columns", settings.columns ?? (count === 4 ? 2 : 3), 1, 100);
  const given = list("panels: captions", settings.captions ?? parts.map(() => ""));
  if (given.length !== count) {
    throw new RangeError(`panels: ${count} figures need as many captions, got ${given.length}`);
  }
  const letters = lettering(settings.labels ?? (count > 1 && "a"), count);
  const captions = given.map((caption, i) => label(`panels: captions[${i}]`, caption));
  const title = label("panels: title", settings.title), note = label("panels: note", settings.note);
  const draw = async (next: Labeller) => {
    const own = letters?.map((letter) => settings.labels ? letter : next());
    const pictures = parts.map((part, i) => {
      const within = own ? labeller((n) => `${own[i]}${/\d$/.test(own[i]) ? "." : ""}${n + 1}`) : next;
      return NESTED.get(part)?.(within) ?? part.picture();
    });
    const lettered = captions.map((caption, i) => own ? `(${own[i]}) ${caption}` : caption);
    return titled(grid(await Promise.all(pictures), lettered, columns), title, note);
  };
  const figure = new Drawing({
    summary: title || `${count} panels`,
    rows: () =>
      parts.flatMap((part, i) =>
        part.data.map(({ panel: inner, ...row }) => {
          const outer = letters?.[i] ?? String(i + 1);
          return { panel: inner === undefined ? outer : `${outer}.${inner}`, ...row };
        })
      ),
    draw: () => draw(labeller(letterAt)),
  });
  NESTED.set(figure, draw);
  return figure;
}

/** "a" to "z", then "aa". */
const letterAt = (n: number): string => (n < 26 ? "" : letterAt(Math.floor(n / 26) - 1)) + (10 + n % 26).toString(36);

function lettering(first: unknown, count: number): string[] | undefined {
  if (first === false) return undefined;
  if (typeof first !== "string" || !/^[a-z]$/.test(first)) {
    throw new TypeError(`panels: labels must be a letter from "a" to "z", or false, got ${show(first)}`);
  }
  return Array.from({ length: count }, (_, i) => letterAt(parseInt(first, 36) - 10 + i));
}

export const placed = (body: string, x: number, y: number): string =>
  `<g transform="translate(${Math.round(x)} ${Math.round(y)})">${body}</g>`;

/** Pictures in a row stand on one line, and those in a column share a centre, so that chart frames line up. */
function grid(pictures: Picture[], captions: string[], columns: number): Picture {
  const centre = (picture: Picture) => picture.centre ?? picture.width / 2;
  let width = 0, height = 0, body = "";
  const slots = pictures.slice(0, columns).map((_, column) => {
    const members = pictures.filter((_, i) => i % columns === column);
    const left = Math.max(...members.map(centre)), right = Math.max(...members.map((p) => p.width - centre(p)));
    width += left + right + GAP;
    return { x: width - GAP - right, room: 2 * Math.min(left, right) };
  });
  for (let start = 0; start < pictures.length; start += columns) {
    const row = pictures.slice(start, start + columns), floor = height + Math.max(...row.map((p) => p.height));
    row.forEach((picture, column) => {
      const { x, room } = slots[column], lines = wrap(captions[start + column], 13, room);
      body += placed(picture.body, x - centre(picture), floor - picture.height);
      body += lines.map((line, i) => text(line, x, floor + 14 + 17 * i, 13, "middle")).join("");
      height = Math.max(height, floor + 17 * lines.length + (lines.length ? 4 + GAP : 0));
    });
  }
  return { width: Math.ceil(width - GAP), height: Math.ceil(height), body };
}

/** A picture with a heading over it and small print under it, either of which may be empty. */
export function titled(picture: Picture, title: string, note = ""): Picture {
  const { width, centre = width / 2 } = picture;
  const heading = wrap(title, 14, 2 * Math.min(centre, width - centre) - 8), print = wrap(note, 11, width - 16);
  const top = heading.length ? 19 * heading.length + 8 : 0, bottom = top + picture.height;
  const body = heading.map((line, i) => text(line, centre, 20 + 19 * i, 14, "middle", INK)).join("") +
    placed(picture.body, 0, top) +
    print.map((line, i) => text(line, 8, bottom + 12 + 15 * i, 11, "start", "#555")).join("");
  return { width, centre: px(centre), height: bottom + (print.length ? 15 * print.length + 6 : 0), body };
}
