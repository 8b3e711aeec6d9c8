import { packZip } from "../lib/io/formats/zip.ts";
import { readNet } from "../lib/io/meshes/read-net.ts";
import { prony } from "../lib/model/material/material.ts";
import { section } from "../lib/model/section/section.ts";

export const material = prony({ longTerm: 1000, terms: [], poisson: 0.3 });
export const wire = section.circle({ radius: 0.5 });

/** Reads without printing the warnings. */
export const read = (source, given = {}) => readNet(source, { onWarning() {}, ...given });

const SCHEMAS = "http://schemas.microsoft.com/3dmanufacturing";

/** A model part of a 3MF file. */
export const model3mf = (resources, build, attributes = "") =>
  `<model xmlns="${SCHEMAS}/core/2015/02" xmlns:b="${SCHEMAS}/beamlattice/2017/02" ` +
  `xmlns:p="${SCHEMAS}/production/2015/06" ${attributes}><resources>${resources}</resources><build>${build}</build></model>\n`;

/** An object with a lattice on the vertices 0, (10, 0, 0) and (10, 10, 0). */
export const lattice3mf = (id, beams, { attributes = "", after = "", triangles = "" } = {}) =>
  `<object id="${id}" name="cell"><mesh><vertices><vertex x="0" y="0" z="0"/><vertex x="10" y="0" z="0"/>` +
  `<vertex x="10" y="10" z="0"/></vertices><triangles>${triangles}</triangles>` +
  `<b:beamlattice radius="0.5" minlength="0.01" ${attributes}><b:beams>${beams}</b:beams>${after}</b:beamlattice></mesh></object>`;

const ELBOW_MODEL = model3mf(lattice3mf(1, '<b:beam v1="0" v2="1"/><b:beam v1="1" v2="2"/>'), '<item objectid="1"/>');

/** One elbow in every format, each with the options that it needs. */
export const ELBOWS = {
  obj: ["# elbow\nv 0 0 0\nv 10.0 0 0\nv 10 1e1 0\nl 1 2 -1\n", { section: wire, material }],
  ltcx: [
    '<?xml version="1.0"?>\n<graph id="0" units="mm" type="rnd">\n<nodegroup>\n<node id="7" x="0" y="0" z="0" r="0.5"/>\n' +
    '<node id="8" x="10" y="0" z="0" r="0.5"/>\n<node id="9" x="10" y="10" z="0" r="0.5"/>\n</nodegroup>\n' +
    '<beamgroup>\n<beam id="0" n1="7" n2="8"/>\n<beam id="1" n1="8" n2="9"/>\n</beamgroup>\n</graph>\n',
    { material },
  ],
  inp: [
    "*Node\n1, 0, 0, 0\n2, 10.\n3, 10, 1.e1, 0\n*Element, type=B31, elset=all\n1, 1, 2\n2, 2, 3\n" +
    "*Beam Section, elset=all, material=resin, section=CIRC\n0.5\n*Material, name=resin\n*Elastic\n1000., 0.3\n",
    {},
  ],
  vtk: [
    "# vtk DataFile Version 3.0\nelbow\nASCII\nDATASET POLYDATA\nPOINTS 3 float\n0 0 0 10 0 0\n10 1e1 0\nLINES 1 4\n3 0 1 2\n",
    { section: wire, material },
  ],
  vtp: [
    '<VTKFile type="PolyData"><PolyData><Piece NumberOfPoints="3" NumberOfLines="1">\n<Points>' +
    '<DataArray type="Float32" NumberOfComponents="3" format="ascii">0 0 0 10 0 0 10 10 0</DataArray></Points>\n<Lines>' +
    '<DataArray type="Int32" Name="connectivity">0 1 2</DataArray><DataArray type="Int32" Name="offsets">3</DataArray>' +
    "</Lines></Piece></PolyData></VTKFile>\n",
    { section: wire, material },
  ],
  msh: [
    "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n3\n7 0 0 0\n8 10 0 0\n9 10 10 0\n$EndNodes\n" +
    "$Elements\n2\n1 1 2 0 1 7 8\n2 1 2 0 1 8 9\n$EndElements\n",
    { section: wire, material },
  ],
  model: [ELBOW_MODEL, { material }],
  "3mf": [await packZip({ "3D/3dmodel.model": ELBOW_MODEL }), { material }],
};
