import type { Beam } from "../../model/beam.ts";
import { fibres } from "./fibres/section.ts";
import { graded } from "./graded/section.ts";
import { homogeneous } from "./homogeneous.ts";
import { layered } from "./layered.ts";
import type { SectionKind } from "./section-law.ts";

/** Every kind of section law. A beam gets the first that accepts it. */
export const SECTION_LAWS: SectionKind[] = [graded, fibres, layered, homogeneous];

export const sectionKindOf = (beam: Beam, physics: Parameters<SectionKind["accepts"]>[1]): SectionKind =>
  SECTION_LAWS.find((kind) => kind.accepts(beam, physics))!;
