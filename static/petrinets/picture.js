/** Read-only drawings: see apps/petrinets/drawing.py. */
import { Workbench } from "../canvas/index.js";
import { withPositions } from "./arranging.js";
import { drawNet } from "./scene.js";

for (const holder of document.querySelectorAll(".petri-picture")) {
  const net = withPositions(JSON.parse(holder.dataset.net));
  new Workbench(holder, { name: holder.dataset.name, document: net, draw: drawNet, readOnly: true });
}
