/** A diagram as a file that stands alone: every colour and font is an attribute. */
import { element } from "./elements.js";
import { FONT } from "./text.js";

const MARGIN = 16;
// Browsers refuse larger bitmaps.
const LONGEST_SIDE = 16_000;
const MOST_PIXELS = 100e6;

function measuredCopy({ frame, paper }) {
  const distant = frame.classList.contains("distant");
  frame.classList.remove("distant");
  const box = paper.layers.getBBox();
  frame.classList.toggle("distant", distant);
  return { box, content: paper.layers.cloneNode(true) };
}

function picture(diagram) {
  const { box, content } = diagram.whileWhole(() => measuredCopy(diagram));
  const [x, y] = [Math.floor(box.x - MARGIN), Math.floor(box.y - MARGIN)];
  const [width, height] = [Math.ceil(box.width + 2 * MARGIN), Math.ceil(box.height + 2 * MARGIN)];
  content.removeAttribute("transform");
  content.querySelectorAll(".grip, .screen-only").forEach((part) => part.remove());
  content.querySelectorAll(".lit .outline, .lit .line").forEach((part) => V(part).attr({ stroke: "#c2410c", "stroke-width": 3 }));
  const svg = V("svg", { width, height, viewBox: `${x} ${y} ${width} ${height}`, "font-family": FONT }).node;
  svg.append(diagram.paper.defs.cloneNode(true), V("rect", { x, y, width, height, fill: "#fff" }).node, content);
  // XML cannot hold control characters, which pasted text sometimes does.
  const text = new XMLSerializer().serializeToString(svg).replace(/[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]/g, " ");
  return { width, height, blob: new Blob([text], { type: "image/svg+xml" }) };
}

export function toSvg(diagram) {
  return picture(diagram).blob;
}

export async function toPng(diagram) {
  const { width, height, blob } = picture(diagram);
  const scale = Math.min(2, LONGEST_SIDE / Math.max(width, height), Math.sqrt(MOST_PIXELS / (width * height)));
  const image = element("img", { src: URL.createObjectURL(blob) });
  await image.decode();
  const bitmap = element("canvas", { width: Math.ceil(width * scale), height: Math.ceil(height * scale) });
  bitmap.getContext("2d").drawImage(image, 0, 0, bitmap.width, bitmap.height);
  URL.revokeObjectURL(image.src);
  return new Promise((resolve) => bitmap.toBlob(resolve, "image/png"));
}
