/** Which cards of an Abaqus input file make up a material, and which of them matter. */
import { nearest, show } from "../../math/check.ts";
import { type Card, squeezed } from "./abaqus-cards.ts";

const READ = [
  "ELASTIC",
  "VISCOELASTIC",
  "TRS",
  "DENSITY",
  "EXPANSION",
  "PLASTIC",
  "SUPERELASTIC",
  "SUPERELASTICHARDENING",
  "USERMATERIAL",
] as const;

/** Cards that leave the stress in a beam as it is: other physics, output, and damping beside the Prony series. */
const HARMLESS =
  /^(CONDUCTIVITY|SPECIFICHEAT|LATENTHEAT|INELASTICHEAT.*|JOULEHEAT.*|HEATGENERATION|ELECTRICAL.*|DIELECTRIC|MAGNETIC.*|DIFFUSIVITY|SOLUBILITY|KAPPA|PERMEABILITY|DEPVAR|USEROUTPUT.*|FAILSTRESS|FAILSTRAIN|DAMPING|PHYSICAL.*|HEADING|PREPRINT)$/;

/** Keywords of the model, which end a material. */
const MODEL =
  /^(MATERIAL|STEP|PART|END|ASSEMBLY|INSTANCE|NODE|ELEMENT|NSET|ELSET|NGEN|ELGEN|NORMAL|SYSTEM|BOUNDARY|SURFACE|AMPLITUDE|INITIAL|ORIENTATION|TRANSFORM|DISTRIBUTION|EQUATION|MPC|TIE|RELEASE|RIGIDBODY|CONNECTOR|CONTACT|SPRING|DASHPOT|MASS$|NONSTRUCTURAL|ROTARY|RESTART|TIMEPOINTS|SECTION|FILTER|FLUID(BEHAVIOR|CAVITY)|GASKETBEHAVIOR|EMBEDDED|CONSTRAINT)|(SECTION|COUPLING)$/;

const meaningOf = ({ keyword }: Card) =>
  READ.find((full) => keyword === full || keyword.length > 3 && full.startsWith(keyword) && keyword !== "USER");

/** The cards of one material. Without any *MATERIAL line, the whole file is one. */
function materialCards(what: string, cards: readonly Card[], name: string | undefined): readonly Card[] {
  const heads = cards.filter(({ keyword }) => keyword === "MATERIAL");
  const nameOf = (head: Card) => head.parameters.get("NAME") ?? "";
  const found = heads.filter((head) => name === undefined || squeezed(nameOf(head)) === squeezed(name));
  if (found.length !== 1 && (heads.length > 0 || name !== undefined)) {
    throw new RangeError(
      `${what} has the materials [${heads.map((head) => show(nameOf(head))).join(", ")}]. ` +
        `Choose one with { name }${name === undefined ? "" : `, got ${show(name)}`}`,
    );
  }
  const upTo = (list: readonly Card[], end: RegExp) => {
    const at = list.findIndex(({ keyword }) => end.test(keyword));
    return at < 0 ? list : list.slice(0, at);
  };
  const rest = upTo(cards.slice(cards.indexOf(found[0]) + 1), /^(MATERIAL|STEP)$/);
  if (heads.length === 0) return rest.filter(({ keyword }) => !MODEL.test(keyword));
  const own = upTo(rest, MODEL), stray = rest.slice(own.length).find(meaningOf);
  if (!stray) return own;
  throw new RangeError(
    `${stray.where}: *${stray.keyword} is cut off from its material by *${rest[own.length].keyword}. Move it up`,
  );
}

/** The cards of a material that are read, by keyword. Any other is refused, unless it is harmless or in `ignore`. */
export function behavioursOf(
  what: string,
  cards: readonly Card[],
  name: string | undefined,
  ignore: readonly string[],
): Partial<Record<typeof READ[number] | "MATERIAL", Card>> {
  const own = materialCards(what, cards, name), head = cards[cards.indexOf(own[0]) - 1];
  const found: ReturnType<typeof behavioursOf> = head?.keyword === "MATERIAL" ? { MATERIAL: head } : {};
  for (const card of own) {
    const { keyword, where } = card, full = meaningOf(card);
    if (HARMLESS.test(keyword) || ignore.includes(full ?? keyword)) continue;
    if (full && found[full]) throw new RangeError(`${where}: the material has a second *${full}. Keep one`);
    if (full) {
      found[full] = card;
      continue;
    }
    const meant = /^(VISCOPLASTIC|HYP)/.test(keyword) ? undefined : nearest(keyword, READ);
    throw new RangeError(
      meant && keyword.length >= meant.length - 1
        ? `${where}: there is no keyword *${keyword}. Did you mean *${meant}?`
        : `${where}: *${keyword} cannot be read. A material here is *${READ.join(", *")}, written out. If the card ` +
          `plays no part in your model, pass { ignore: [${show(keyword)}] }`,
    );
  }
  return found;
}
