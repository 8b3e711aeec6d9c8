/** The few properties of SVG's styles that decide what is drawn, and where. */
import type { Element } from "./values.ts";

const PROPERTIES = [
  ...["display", "visibility", "opacity", "fill", "stroke", "transform", "transform-origin", "transform-box"] as const,
  ...["clip-path", "mask", "d"] as const,
];

export type Style = Partial<Record<typeof PROPERTIES[number], string>>;

/** A selector such as `path`, `.strut`, `#ring` or `path.strut`. */
const SIMPLE = /^(\*|[\w-]+)?([.#][\w-]+)*$/;

interface Rule {
  /** What an element must be or have: a name, or a class or an id with its mark. */
  parts: string[];
  /** The specificity, and then the place in the file. */
  rank: number;
  style: Style;
}

function declarationsOf(text: string): Style {
  const pairs = text.split(";").map((declaration) => {
    const colon = declaration.indexOf(":");
    return [declaration.slice(0, colon).trim().toLowerCase(), declaration.slice(colon + 1).split("!")[0].trim()];
  });
  return Object.fromEntries(pairs.filter(([key]) => (PROPERTIES as string[]).includes(key)));
}

/** The style sheets of a file. */
export class StyleSheet {
  /** The selectors that are not understood, of rules that matter. */
  readonly unread: string[] = [];
  /** The rules by their last part. */
  readonly #rules: Map<string, Rule[]>;

  constructor(text: string) {
    const rules: Rule[] = [];
    for (const block of text.replace(/\/\*[^]*?(\*\/|$)/g, "").split("}")) {
      const [body, selectors = "", ...outer] = block.split("{").reverse(), style = declarationsOf(body);
      if (Object.keys(style).length === 0) continue;
      for (const selector of selectors.split(",").map((own) => own.trim())) {
        const parts = selector.match(/[.#]?[\w-]+/g) ?? [];
        const weight = parts.reduce((sum, [mark]) => sum + (mark === "#" ? 1e4 : mark === "." ? 100 : 1), 0);
        if (SIMPLE.test(selector) && outer.length === 0) {
          rules.push({ parts, rank: 1e7 * weight + rules.length, style });
        } else this.unread.push(selector);
      }
    }
    this.#rules = Map.groupBy(rules, ({ parts }) => parts.at(-1) ?? "*");
  }

  /** An element's own properties: its attributes, then the rules, then its `style`. */
  styleOf({ tag: { name, attributes } }: Element): Style {
    const marks = ["*", name, `#${attributes.id}`, ...attributes.class?.split(/\s+/).map((own) => `.${own}`) ?? []];
    const rules = marks.flatMap((mark) => this.#rules.get(mark) ?? [])
      .filter(({ parts }) => parts.every((part) => marks.includes(part))).sort((a, b) => a.rank - b.rank);
    const style: Style = {};
    for (const key of PROPERTIES) if (key !== "d" && attributes[key] !== undefined) style[key] = attributes[key].trim();
    for (const own of [...rules.map((rule) => rule.style), declarationsOf(attributes.style ?? "")]) {
      Object.assign(style, own);
    }
    for (const key of PROPERTIES) {
      if (/^(none|hidden|collapse|transparent)$/i.test(style[key] ?? "")) style[key] = style[key]!.toLowerCase();
      if (style[key] === "inherit") delete style[key];
    }
    return style;
  }
}
