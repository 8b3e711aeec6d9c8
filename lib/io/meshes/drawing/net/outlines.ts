/** Tells a drawing of the struts' edges from one of their centre lines. */
import { components } from "../../../../math/union-find.ts";
import { addScaled, cross, distance, dot, norm, subtract, unit } from "../../../../math/vector.ts";
import { type Chord, chordsOf, edgesAt, median, type Sketch } from "./sketch.ts";

/** A connected part of a drawing that has no branches. */
interface Contour {
  chords: Chord[];
  length: number;
  isClosed: boolean;
}

/** Two edges of a strut are parallel to within this sine. */
const PARALLEL = 0.25;
/** A strut's width is under this share of the length of a closed contour, or of an open one. */
const SLENDER = { closed: 1 / 20, open: 1 / 100 };
/** At so many places along the contours a facing edge is looked for, and this share of them must have one. */
const PROBES = 100, FACING = 0.5;

const lengthOf = (chords: readonly Chord[]) => chords.reduce((sum, { ends }) => sum + distance(...ends), 0);

function contoursOf(sketch: Sketch, chords: readonly Chord[]): Contour[] {
  const meeting = edgesAt(sketch), parts = components(meeting.length, sketch.edges.map(({ from, to }) => [from, to]));
  return [...Map.groupBy(chords, ({ edge }) => parts[edge.from]).values()].flatMap((own) => {
    const valences = own.flatMap(({ edge }) => [meeting[edge.from].length, meeting[edge.to].length]);
    return valences.some((n) => n > 2) ? [] : { chords: own, length: lengthOf(own), isClosed: !valences.includes(1) };
  });
}

/** The nearest chord to each side of a point of another, along its normal in the plane of x1 and x2. */
function beside(chord: Chord, share: number, chords: readonly Chord[]) {
  const side = subtract(chord.ends[1], chord.ends[0]), along = unit(side), from = addScaled(chord.ends[0], side, share);
  const hits = [0, 1].map(() => ({ gap: Infinity, other: chord, isParallel: false })), crossings = [0, 0];
  for (const other of chords) {
    const [a, b] = other.ends, before = dot(a, along) - dot(from, along), after = dot(b, along) - dot(from, along);
    if (other === chord || before > 0 === after > 0) continue;
    const way = subtract(addScaled(a, subtract(b, a), before / (before - after)), from),
      k = +(cross(along, way)[2] > 0);
    crossings[k]++;
    if (norm(way) >= hits[k].gap || Math.abs(way[2]) > PARALLEL * norm(way)) continue;
    hits[k] = { gap: norm(way), other, isParallel: norm(cross(along, unit(subtract(b, a)))) < PARALLEL };
  }
  return hits.map((hit, k) => ({ ...hit, isInside: crossings[k] % 2 === 1 }));
}

/** The usual width of the strips between contours, if most of their length borders on one. */
function stripWidth(contours: readonly Contour[]): number | undefined {
  const owners = new Map(contours.flatMap((contour) => contour.chords.map((chord) => [chord, contour] as const)));
  const chords = [...owners.keys()], widths: number[] = [], step = lengthOf(chords) / PROBES;
  let next = 0.382 * step;
  for (const chord of chords) {
    const length = distance(...chord.ends), contour = owners.get(chord)!;
    for (; next < length; next += step) {
      const widest = SLENDER[contour.isClosed ? "closed" : "open"] * contour.length;
      // A contour faces itself across a strut only on its inside: the loops of a wavy ring face each other outside.
      const facing = beside(chord, next / length, chords).filter(({ gap, other, isParallel, isInside }) =>
        isParallel && (owners.get(other) === contour ? contour.isClosed && isInside && gap < widest : gap < 2 * widest)
      );
      if (facing.length > 0) widths.push(Math.min(...facing.map(({ gap }) => gap)));
    }
    next -= length;
  }
  return widths.length > FACING * PROBES ? median(widths) : undefined;
}

/**
 * The width of the struts, if a drawing looks like their outlines: most of it is contours that do not branch, and that
 * run side by side. Cells of centre lines share their walls or their corners, and so they branch.
 */
export function outlineOf(sketch: Sketch): { width: number; isClosed: boolean } | undefined {
  const chords = chordsOf(sketch.edges), contours = contoursOf(sketch, chords), half = lengthOf(chords) / 2;
  const total = (own: Contour[]) => own.reduce((sum, { length }) => sum + length, 0);
  const width = total(contours) > half ? stripWidth(contours) : undefined;
  return width === undefined ? undefined : { width, isClosed: total(contours.filter((own) => own.isClosed)) > half };
}
