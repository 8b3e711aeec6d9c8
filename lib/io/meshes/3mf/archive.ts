/** The 3MF file round one object, which is a beam lattice or a mesh of triangles. */
import { packZip } from "../../formats/zip.ts";
import { CORE, START_PART } from "./model.ts";

const OPC = "http://schemas.openxmlformats.org/package/2006", HEAD = '<?xml version="1.0" encoding="UTF-8"?>\n';

const PACKAGE = {
  "[Content_Types].xml": `${HEAD}<Types xmlns="${OPC}/content-types">` +
    '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>' +
    '<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/></Types>',
  "_rels/.rels": `${HEAD}<Relationships xmlns="${OPC}/relationships">` +
    `<Relationship Target="/3D/3dmodel.model" Id="rel0" Type="${START_PART}"/></Relationships>`,
};

/** The model part of one object in millimetres, from the `lines` of its mesh and any more `attributes` of <model>. */
export function modelOfMesh(lines: readonly string[], attributes = ""): string {
  return [
    `${HEAD}<model unit="millimeter" xml:lang="en-US" xmlns="${CORE}"${attributes}>`,
    '<metadata name="Application">Viscobeam</metadata>',
    '<resources><object id="1" type="model"><mesh>',
    ...lines,
    '</mesh></object></resources><build><item objectid="1"/></build></model>\n',
  ].join("\n");
}

/** The model part of a closed mesh. Nine digits tell all numbers of single precision apart. */
export function meshModel({ vertices, triangles }: { vertices: Float32Array; triangles: Uint32Array }): string {
  const lines = ["<vertices>"], at = (i: number) => Number(vertices[i].toPrecision(9));
  for (let i = 0; i < vertices.length; i += 3) lines.push(`<vertex x="${at(i)}" y="${at(i + 1)}" z="${at(i + 2)}"/>`);
  lines.push("</vertices><triangles>");
  for (let i = 0; i < triangles.length; i += 3) {
    lines.push(`<triangle v1="${triangles[i]}" v2="${triangles[i + 1]}" v3="${triangles[i + 2]}"/>`);
  }
  lines.push("</triangles>");
  return modelOfMesh(lines);
}

export const pack3mf = (model: string): Promise<Uint8Array> => packZip({ ...PACKAGE, "3D/3dmodel.model": model });
