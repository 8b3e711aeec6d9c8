/** The viewer's behaviour in a page. */
import { text } from "../text.ts";
import { orbit, type Rod, type Snapshot } from "./camera.ts";
import { paintSnapshot, triad } from "./marks.ts";
import type { Paint } from "./rods.ts";

/** All that a viewer shows. */
export interface Film {
  /** One for each time, with cuts as `differences` leaves them. */
  snapshots: Snapshot[];
  ghost: Rod[];
  /** Cuts are whole multiples of these, component by component. */
  quanta: number[];
  captions: string[];
  /** The snapshot to start on. */
  first: number;
  paint: Paint;
  azimuth: number;
  elevation: number;
  perspective: boolean;
  /** The size of the part in which the structure turns, and the pixels to a unit of length. */
  width: number;
  height: number;
  scale: number;
  /** The width with the colour bar. */
  whole: number;
  /** SVG that never changes, drawn from the top, the middle and the bottom of that part's right edge. */
  furniture: [string, string, string];
}

/** The little of the DOM that the viewer uses. Deno's own types have none, and JSR forbids adding them globally. */
export interface Element {
  innerHTML: string;
  value: string;
  dataset: Record<string, string>;
  style: Record<string, string>;
  querySelector(selector: string): Element;
  setAttribute(name: string, value: string): void;
  clientWidth: number;
  clientHeight: number;
  setPointerCapture(pointer: number): void;
  addEventListener(type: string, listener: (event: Gesture) => void, options?: { passive: boolean }): void;
  isConnected: boolean;
}

export interface Gesture {
  clientX: number;
  clientY: number;
  deltaY: number;
  deltaMode: number;
  buttons: number;
  pointerId: number;
  shiftKey: boolean;
  preventDefault(): void;
}

export interface Page {
  document: { querySelectorAll(selector: string): Iterable<Element> };
  requestAnimationFrame(callback: () => void): void;
  addEventListener(type: string, listener: () => void): void;
}

/** Undoes the differences along each rod, then those from one time to the next, then the rounding. */
export function restore({ snapshots, ghost, quanta }: Film): void {
  const reels = [ghost, ...snapshots.map((snapshot) => snapshot.rods)];
  const increase = (cut: number[], by?: number[]) => by?.forEach((value, k) => cut[k] += value);
  reels.forEach((rods, time) =>
    rods.forEach(({ cuts }, i) => {
      cuts.forEach((cut, j) => increase(cut, cuts[j - 1]));
      cuts.forEach((cut, j) => increase(cut, reels[time - 1]?.[i]?.cuts[j]));
    })
  );
  for (const rod of reels.flat()) rod.cuts = rod.cuts.map((cut) => cut.map((value, k) => value * quanta[k]));
}

export async function unpack(packed: string): Promise<Film> {
  const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
  const film: Film = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate")))
    .json();
  restore(film);
  return film;
}

/** Brings to life each viewer of this film that is still a picture. */
export async function start(page: Page, key: string, packed: string): Promise<void> {
  const film = await unpack(packed);
  for (const root of page.document.querySelectorAll(`[data-viscobeam="${key}"]:not([data-live])`)) {
    play(page, root, film);
  }
}

export function play(page: Page, root: Element, film: Film): void {
  const [canvas, slider, button] = ["svg", "input", "button"].map((tag) => root.querySelector(tag));
  const { width, height, snapshots } = film;
  const home = { azimuth: film.azimuth, elevation: film.elevation, scale: film.scale, x: width / 2, y: height / 2 };
  let pose = { ...home }, pointer = [0, 0], waiting = false, timer: ReturnType<typeof setInterval> | undefined;
  // In a window of its own the structure grows with the room, and the lettering keeps its size.
  const room = () => {
    const across = root.dataset.fills ? Math.max(100, canvas.clientWidth - film.whole + width) : width;
    const down = root.dataset.fills ? Math.max(100, canvas.clientHeight) : height;
    return { across, down, growth: Math.min(across / width, down / height) };
  };
  const draw = () => {
    const { across, down, growth } = room(), now = Number(slider.value);
    const camera = {
      ...orbit(pose.azimuth, pose.elevation, film.perspective),
      scale: growth * pose.scale,
      x: across / 2 + growth * (pose.x - home.x),
      y: down / 2 + growth * (pose.y - home.y),
      width: across,
      height: down,
    };
    const furniture = film.furniture.map((body, k) =>
      `<g transform="translate(${across} ${k * down / 2})">${body}</g>`
    );
    canvas.setAttribute("viewBox", `0 0 ${across + film.whole - width} ${down}`);
    canvas.innerHTML = paintSnapshot(camera, snapshots[now], film.ghost, film.paint) + furniture.join("") +
      triad(camera, 46, down - 46) + text(film.captions[now], 10, 20, 13);
    waiting = false;
  };
  const redraw = () => {
    if (!waiting) page.requestAnimationFrame(draw);
    waiting = true;
  };
  const stop = () => {
    clearInterval(timer);
    [timer, button.innerHTML] = [undefined, "Play"];
  };
  const advance = () => {
    if (!root.isConnected || Number(slider.value) === snapshots.length - 1) return stop();
    slider.value = String(Number(slider.value) + 1);
    redraw();
  };
  button.addEventListener("click", () => {
    if (timer !== undefined) return stop();
    if (Number(slider.value) === snapshots.length - 1) slider.value = "0";
    [timer, button.innerHTML] = [setInterval(advance, Math.min(400, 4000 / snapshots.length)), "Pause"];
    redraw();
  });
  slider.addEventListener("input", () => (stop(), redraw()));
  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    pointer = [event.clientX, event.clientY];
  });
  canvas.addEventListener("pointermove", (event) => {
    const dx = event.clientX - pointer[0], dy = event.clientY - pointer[1];
    pointer = [event.clientX, event.clientY];
    if (event.buttons === 0) return;
    if (event.shiftKey) [pose.x, pose.y] = [pose.x + dx / room().growth, pose.y + dy / room().growth];
    else {[pose.azimuth, pose.elevation] = [
        pose.azimuth - dx / 120,
        Math.max(-Math.PI / 2, Math.min(Math.PI / 2, pose.elevation + dy / 120)),
      ];}
    redraw();
  });
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    const wanted = pose.scale * Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.0015));
    const zoom = Math.max(home.scale / 4, Math.min(16 * home.scale, wanted)) / pose.scale;
    pose = {
      ...pose,
      scale: zoom * pose.scale,
      x: home.x + zoom * (pose.x - home.x),
      y: home.y + zoom * (pose.y - home.y),
    };
    redraw();
  }, { passive: false });
  canvas.addEventListener("dblclick", () => (pose = { ...home }, redraw()));
  if (root.dataset.fills) page.addEventListener("resize", redraw);
  slider.value = String(film.first);
  root.querySelector("img").style.display = "none";
  root.querySelector("[data-player]").style.display = "flex";
  draw();
  root.dataset.live = "true";
}
