/**
 * A tree without negation as its reliability block diagram: the system works while a path of working blocks crosses it.
 * OR puts its inputs in series, AND in parallel, and "k of n fail" becomes "n - k + 1 of n must work".
 */
import { textLines } from "../canvas/index.js";
import { describe, labelOf, problemBadge } from "./drawing.js";
import { kindOf } from "./tree.js";
import { formatProbability } from "./words.js";

const WIDTH = 124;
const HEIGHT = 62;
const GAP = 22;
const VOTER = 18;

export const hasNegation = (tree) => tree.gates.some(({ kind }) => kind === "not" || kind === "xor");

const inSeries = ({ node, children }) => node.kind === "or" || children.length === 1;
const sum = (values) => values.reduce((total, value) => total + value + GAP, -GAP);
const largest = (values) => values.reduce((most, value) => Math.max(most, value), 0);

function measure(places) {
  const sizes = new Map();
  for (const place of [...places].reverse()) {
    const widths = place.children.map((child) => sizes.get(child).width);
    const heights = place.children.map((child) => sizes.get(child).height);
    if (!widths.length) sizes.set(place, { width: WIDTH, height: HEIGHT });
    else if (inSeries(place)) sizes.set(place, { width: sum(widths), height: largest(heights) });
    else sizes.set(place, { width: largest(widths) + 2 * GAP + (place.node.kind === "atleast" ? 2 * VOTER : 0), height: sum(heights) });
  }
  return sizes;
}

function block(place, context, x, y) {
  const figure = { y: HEIGHT / 2 - 9, lines: 1, size: 10, width: WIDTH / 2 - 6 };
  const parts = [
    { tag: "rect", x: -WIDTH / 2, y: -HEIGHT / 2, width: WIDTH, height: HEIGHT, rx: 3, class: "outline", fill: kindOf(place.node) === "basic" ? "#fff" : "#f1f5f9" },
    ...textLines(labelOf(place, context), { y: -8, width: WIDTH - 8, lines: 3, size: 11 }),
    ...textLines(place.name, { ...figure, x: 5 - WIDTH / 2, weight: 600, "text-anchor": "start" }),
    ...textLines(formatProbability(context.probabilities.get(place.name)), { ...figure, x: WIDTH / 2 - 5, fill: "#1d4ed8", "text-anchor": "end" }),
    ...(context.problems.has(place.name) ? problemBadge(WIDTH / 2, -HEIGHT / 2) : []),
  ];
  return { id: place.id, x, y, width: WIDTH, height: HEIGHT, parts, title: describe(place, context) };
}

export function drawReliabilityBlocks(allPlaces, context) {
  const [top] = allPlaces.values();
  const places = [top];
  for (const place of places) for (const child of place.children) places.push(child);
  const sizes = measure(places);
  const nodes = [];
  const edges = [];
  const joint = (id, x, y) => nodes.push({ id, x, y, width: 6, height: 6, round: true, parts: [{ tag: "circle", r: 3, fill: "#475569" }] });
  const wire = (source, target, points) => edges.push({ id: `:wire${edges.length}`, source, target, points, inert: true });

  // From the top down, each place gets its left end and its middle line.
  const origins = new Map([[top, { x: 0, y: 0 }]]);
  for (const place of places) {
    const { x, y } = origins.get(place);
    const { width, height } = sizes.get(place);
    let along = 0;
    for (const child of place.children) {
      const size = sizes.get(child);
      const inner = width - (place.node.kind === "atleast" ? 2 * VOTER : 0);
      origins.set(child, inSeries(place) ? { x: x + along, y } : { x: x + (inner - size.width) / 2, y: y - height / 2 + along + size.height / 2 });
      along += (inSeries(place) ? size.width : size.height) + GAP;
    }
  }
  // From the bottom up, each gets the ids of the nodes where its path enters and leaves.
  const ends = new Map();
  for (const place of [...places].reverse()) {
    const { x, y } = origins.get(place);
    const inner = place.children.map((child) => ends.get(child));
    if (!inner.length) {
      nodes.push(block(place, context, x + WIDTH / 2, y));
      ends.set(place, [place.id, place.id]);
    } else if (inSeries(place)) {
      inner.slice(1).forEach(([entry], index) => wire(inner[index][1], entry));
      ends.set(place, [inner[0][0], inner.at(-1)[1]]);
    } else {
      const votes = place.node.kind === "atleast";
      const [entry, exit, right] = [`:in:${place.id}`, place.id, x + sizes.get(place).width - (votes ? VOTER : 0)];
      joint(entry, x, y);
      if (votes) {
        const needed = `${inner.length - (place.node.minimum ?? 0) + 1}/${inner.length}`;
        const parts = [{ tag: "circle", r: VOTER, class: "outline" }, ...textLines(needed, { size: 11, width: 32, lines: 1 })];
        nodes.push({ id: exit, x: right, y, width: 2 * VOTER, height: 2 * VOTER, round: true, parts, title: describe(place, context) });
      } else joint(exit, right, y);
      place.children.forEach((child, index) => {
        const line = origins.get(child).y;
        wire(entry, inner[index][0], line === y ? [] : [{ x, y: line }]);
        wire(inner[index][1], exit, line === y ? [] : [{ x: right, y: line }]);
      });
      ends.set(place, [entry, exit]);
    }
  }
  joint(":start", -2 * GAP, 0);
  joint(":end", sizes.get(top).width + 2 * GAP, 0);
  wire(":start", ends.get(top)[0]);
  wire(ends.get(top)[1], ":end");
  return { nodes, edges };
}
