/** A tree as a scene. A node is its description above its symbol. */
import { textLines, tidyTree } from "../canvas/index.js";
import { inputsOf, isGate, kindOf } from "./tree.js";
import { formatProbability, kindNames } from "./words.js";

const WIDTH = 124;
const TOP = -50;
const BOX = 46;
const BOTTOM = 46;
const LEVEL = 126;
const SIDE = 12;
const BESIDE = WIDTH + 14;
const MUTED = "#4b5563";

/** What to call a node: its own label, or else that of what it stands for, or else its name. */
export function labelOf({ node, name }, { components, trees }) {
  return node?.label || components.get(node?.component)?.name || trees.get(node?.transfer)?.name || name;
}

export function nodeChoices(nodes, context) {
  return nodes.map((node) => [node.name, [node.name, labelOf({ node, name: "" }, context)].filter(Boolean).join(" · ")]);
}

export function describe(place, context) {
  const component = context.components.get(place.node?.component);
  const lines = [`${place.name} · ${kindNames()[kindOf(place.node)]}`, labelOf(place, context), component?.code];
  return [...lines, ...(context.problems.get(place.name) ?? [])].filter(Boolean).join("\n");
}

export function problemBadge(x, y) {
  return [{ tag: "circle", cx: x, cy: y, r: 8, fill: "#b91c1c" }, ...textLines("!", { x, y, weight: 700, fill: "#fff" })];
}

function inscription({ node, repeat }, repeated) {
  const kind = kindOf(node);
  if (isGate(node) && repeat) return "=";
  if (kind === "atleast") return `${node.minimum ?? 0}/${inputsOf(node).length}`;
  if (kind === "house") return node.failure.state ? "1" : "0";
  return { missing: "?" }[kind] ?? (repeated && !isGate(node) ? "=" : "");
}

function foldButton({ folded, node }) {
  const width = folded ? 30 : 13;
  const button = { action: "fold", class: folded ? "" : "screen-only" };
  return [
    { tag: "rect", x: -width / 2, y: BOTTOM - 1, width, height: 12, rx: 3, fill: "#f1f5f9", stroke: "#94a3b8", ...button },
    ...textLines(folded ? `+${inputsOf(node).length}` : "−", { y: BOTTOM + 5, size: 10, ...button }),
  ];
}

function parts(place, context, repeated) {
  const { name, node, repeat } = place;
  const kind = isGate(node) && repeat ? "transfer" : kindOf(node);
  const [symbol, fill] = context.symbols[kind];
  const group = context.groups.get(name);
  return [
    { tag: "rect", x: -WIDTH / 2, y: TOP, width: WIDTH, height: BOTTOM - TOP, fill: "transparent", class: "screen-only" },
    { tag: "path", d: `M 0 ${TOP + BOX} V ${place.children.length || place.folded ? BOTTOM : 8}`, stroke: "#475569", "stroke-width": 1.5 },
    { tag: "rect", x: -WIDTH / 2, y: TOP, width: WIDTH, height: BOX, rx: 2, class: "outline", "stroke-width": 1 },
    ...textLines(labelOf(place, context), { y: TOP + BOX / 2, width: WIDTH - 8, lines: 3, size: 12 }),
    { tag: "path", d: symbol, fill, class: "outline" },
    ...textLines(inscription(place, repeated), { y: isGate(node) || kind === "house" ? 27 : 22, size: 11, width: 28, lines: 1 }),
    ...textLines(name, { x: -14, y: 4, width: WIDTH / 2 - 14, lines: 1, size: 11, weight: 600, fill: MUTED, "text-anchor": "end" }),
    ...textLines(formatProbability(context.probabilities.get(name)), { x: 14, y: 4, width: 60, lines: 1, size: 11, fill: "#1d4ed8", "text-anchor": "start", class: "probability" }),
    ...textLines(group ?? "", { x: 20, y: 32, width: 46, lines: 1, size: 10, fill: "#7e22ce", "font-style": "italic", "text-anchor": "start" }),
    ...(place.children.length || place.folded ? foldButton(place) : []),
    ...(context.problems.has(name) ? problemBadge(WIDTH / 2 - 2, TOP + 1) : []),
  ];
}

/** For a compact drawing: each leaf that hangs in a column, with the leaf above it (null for the first). */
function columns(places) {
  const above = new Map();
  for (const { children } of places.values()) {
    const leaves = children.filter((child) => !isGate(child.node) && !isBeside(child));
    if (leaves.length < 3) continue;
    const most = Math.max(3, Math.floor(Math.sqrt(leaves.length)));
    const rows = Math.ceil(leaves.length / Math.ceil(leaves.length / most));
    leaves.forEach((leaf, index) => above.set(leaf, index % rows ? leaves[index - 1] : null));
  }
  return above;
}

/** The condition of an inhibit gate stands beside it. */
function isBeside(place) {
  const { parent } = place;
  return parent?.node.kind === "inhibit" && parent.children.find(({ node }) => kindOf(node) === "conditioning") === place;
}

export function drawTree(places, context, { compact }) {
  const above = compact ? columns(places) : new Map();
  const uses = new Set([...places.values()].filter(({ repeat }) => repeat).map(({ name }) => name));
  const slots = tidyTree(
    [...places.values()].filter((place) => !isBeside(place)).map((place) => ({
      id: place.id,
      parent: (above.get(place) ?? place.parent)?.id,
      left: WIDTH / 2 + (above.has(place) ? SIDE : 0),
      right: WIDTH / 2 + (place.children.some(isBeside) ? BESIDE : 0),
    })),
    { gap: 14 },
  );
  const centre = ({ id }) => ({ x: Math.round(slots.get(id).x), y: slots.get(id).depth * LEVEL });
  const nodes = [];
  const edges = [];
  for (const place of places.values()) {
    const { x, y } = isBeside(place) ? { x: centre(place.parent).x + BESIDE, y: centre(place.parent).y } : centre(place);
    const tint = context.problems.has(place.name) ? "#dc2626" : isGate(place.node) ? "#93c5fd" : "#86efac";
    nodes.push({ id: place.id, x, y, width: WIDTH, height: 100, tint, parts: parts(place, context, uses.has(place.name)), title: describe(place, context) });
    if (!place.parent) continue;
    const edge = { id: `:${place.id}`, source: place.parent.id, target: place.id, inert: true };
    if (isBeside(place)) {
      edges.push({ ...edge, from: [15, 21], to: [-22, 21] });
      continue;
    }
    const gate = centre(place.parent);
    const bus = gate.y + BOTTOM + 19;
    const stacked = above.has(place);
    const drop = stacked ? x - WIDTH / 2 - SIDE : x;
    edges.push({
      ...edge,
      from: [0, BOTTOM],
      to: stacked ? [-WIDTH / 2, TOP + BOX / 2] : [0, TOP],
      points: [{ x: gate.x, y: bus }, { x: drop, y: bus }, ...(stacked ? [{ x: drop, y: y + TOP + BOX / 2 }] : [])],
    });
  }
  return { nodes, edges };
}
