import type { Beam } from "../../model/beam.ts";
import { fibres } from "./fibres/section.ts";
import { homogeneous } from "./homogeneous.ts";
import { layered } from "./layered.ts";
import type { Fibres, SectionKind } from "./section-law.ts";

/** Every kind of section law. A beam gets the first that accepts it. */
export const SECTION_LAWS: SectionKind[] = [fibres, layered, homogeneous];

export const sectionKindOf = (beam: Beam, physics: { fibres?: Fibres }): SectionKind =>
  SECTION_LAWS.find((kind) => kind.accepts(beam, physics))!;
