/** A net as a scene of the canvas. Nodes are "node:<id>" there, and arcs "arc:<index>". */
import { fill, textLines } from "../canvas/index.js";
import { delays, shortNumber } from "./words.js";

const INK = "#1f2937";
const MUTED = "#566270";
const RADIUS = 20;
const HALO = { stroke: "#fff", "stroke-width": 3, "paint-order": "stroke", "stroke-linejoin": "round" };
const DOTS = [[], [[0, 0]], [[-7, 0], [7, 0]], [[0, -7], [-7, 6], [7, 6]], [[-7, -7], [7, -7], [-7, 7], [7, 7]]];
const ARC_ENDS = {
  input: { head: "arrow" },
  output: { head: "arrow" },
  test: { head: "dot", dashed: true },
  inhibitor: { head: "circle" },
  reset: { head: "double", dashed: true },
};

/** A browser grows too slow to be of use past this many nodes. */
export const MOST_DRAWN = 3000;

export const nodeKey = (id) => `node:${id}`;
export const nodeId = (key) => (key?.startsWith("node:") ? key.slice(5) : null);
export const arcIndex = (key) => (key?.startsWith("arc:") ? Number(key.slice(4)) : null);
export const nodesOf = (net) => [...net.places, ...net.transitions];
export const labelOf = (node) => node.name || node.id;

/** The sides of each node that an arc leaves by, roughly straight. Text there would hide the arc's end. */
function busySides(net, edges) {
  const centres = new Map(nodesOf(net).map(({ id, position: [x, y] = [0, 0] }) => [nodeKey(id), { x, y }]));
  const sides = new Map([...centres.keys()].map((key) => [key, new Set()]));
  function occupy(key, { x, y }) {
    const [dx, dy] = [x - centres.get(key).x, y - centres.get(key).y];
    if (Math.abs(dy) > 1.5 * Math.abs(dx)) sides.get(key).add(dy > 0 ? "below" : "above");
    else if (Math.abs(dx) > Math.abs(dy)) sides.get(key).add(dx > 0 ? "right" : "left");
  }
  for (const { source, target, points } of edges) {
    occupy(source, points[0] ?? centres.get(target));
    occupy(target, points.at(-1) ?? centres.get(source));
  }
  return sides;
}

/** The name goes below and the notes above, unless an arc is there and a side is free. */
function frameOf(node, width, shape, notes, busy) {
  const [x, y] = node.position ?? [0, 0];
  const side = ["right", "left"].find((each) => !busy.has(each));
  const [nameAside, notesAside] = ["below", "above"].map((usual) => side && busy.has(usual));
  const aside = side === "right" ? { x: width / 2 + 5, "text-anchor": "start" } : { x: -width / 2 - 5, "text-anchor": "end" };
  const name = textLines(labelOf(node), { width: 112, top: true, ...HALO, ...(nameAside ? { ...aside, y: -4 } : { y: 24 }) });
  const noteAt = (line) => (notesAside ? { ...aside, y: -12 - 13 * line } : { y: -30 - 13 * line });
  const written = notes.filter(Boolean).flatMap((note, line) => textLines(note, { width: 124, lines: 1, size: 10, fill: MUTED, ...HALO, ...noteAt(line) }));
  const title = [labelOf(node), ...notes].filter(Boolean).join("\n");
  return { id: nodeKey(node.id), x, y, width, height: 40, room: [96, 84], title, search: `${title} ${node.id}`, parts: [...shape, ...name, ...written] };
}

function drawPlace(place, tokens, busy) {
  const dots = typeof tokens === "number" && DOTS[tokens]?.map(([cx, cy]) => ({ tag: "circle", cx, cy, r: 4.5, fill: INK }));
  const content = dots || textLines(String(tokens), { width: 34, lines: 1, size: 14, weight: 600 });
  const parts = [{ tag: "circle", r: RADIUS, class: "outline" }, ...content];
  return { ...frameOf(place, 2 * RADIUS, parts, [typeof place.tokens === "string" && place.tokens], busy), round: true };
}

function delayNote(transition, kinds, components) {
  const { delay, servers = 1, weight = 1, priority = 0 } = transition;
  const { sign, fields, label } = kinds[delay.kind];
  const values = fields.filter(([key]) => delay[key] != null).map(([key]) => (key === "rate" ? "λ=" : "") + shortNumber(delay[key]));
  const notes = [];
  if (sign) notes.push(`${sign}(${values.join(", ")})`);
  else if (delay.kind !== "immediate") notes.push(components.get(delay.component) ?? label);
  if (servers !== 1 && delay.kind !== "immediate") notes.push(`× ${servers === "infinite" ? "∞" : servers}`);
  if (weight !== 1) notes.push(fill(gettext("weight %(weight)s"), { weight: shortNumber(weight) }));
  else if (priority && delay.kind === "immediate") notes.push(fill(gettext("priority %(priority)s"), { priority }));
  return notes.join(" ");
}

/** The shape tells the timing: a thin bar, a dark box if certain, and a light one if random. */
function drawTransition(transition, kinds, components, busy) {
  const { kind } = transition.delay;
  const width = kind === "immediate" ? 8 : 20;
  const shade = { immediate: INK, fixed: "#94a3b8", calendar: "#94a3b8", exponential: "#fff", untimed: "#fff" }[kind] ?? "#e2e8f0";
  const box = { tag: "rect", x: -width / 2, y: -20, width, height: 40, class: "outline", fill: shade };
  const grip = { tag: "rect", x: -14, y: -20, width: 28, height: 40, fill: "transparent", class: "screen-only" };
  const parts = [grip, box, ...(kind === "untimed" ? textLines("?") : [])];
  const notes = [delayNote(transition, kinds, components), transition.guard && `[${transition.guard}]`];
  return frameOf(transition, width, parts, notes, busy);
}

/** Arcs between the same two nodes bow apart, unless they have been bent by hand. */
function drawArcs(net) {
  const positions = new Map(nodesOf(net).map((node) => [node.id, node.position ?? [0, 0]]));
  const pairs = new Map();
  const pairOf = (arc) => JSON.stringify([arc.place, arc.transition]);
  for (const arc of net.arcs) if (!arc.bends?.length) pairs.set(pairOf(arc), [...(pairs.get(pairOf(arc)) ?? []), arc]);

  function bow(arc) {
    const others = pairs.get(pairOf(arc));
    const [[x1, y1], [x2, y2]] = [positions.get(arc.place), positions.get(arc.transition)];
    const aside = ((others.indexOf(arc) - (others.length - 1) / 2) * 26) / (Math.hypot(x2 - x1, y2 - y1) || 1);
    return aside ? [[(x1 + x2) / 2 + (y1 - y2) * aside, (y1 + y2) / 2 + (x2 - x1) * aside]] : [];
  }

  return net.arcs.map((arc, index) => {
    const ends = [nodeKey(arc.place), nodeKey(arc.transition)];
    const [source, target] = arc.kind === "output" ? ends.reverse() : ends;
    const points = (arc.bends?.length ? arc.bends : bow(arc)).map(([x, y]) => ({ x, y }));
    const label = (arc.weight ?? 1) === 1 || arc.kind === "reset" ? "" : String(arc.weight);
    return { id: `arc:${index}`, source, target, points, label, ...ARC_ENDS[arc.kind] };
  });
}

/** `marking` replaces the initial tokens, and `components` maps a component's uid to its name. */
export function drawNet(net, { marking, components = new Map() } = {}) {
  if (nodesOf(net).length > MOST_DRAWN) return { nodes: [], edges: [] };
  const kinds = delays();
  const parameters = new Map(net.parameters.map(({ name, value }) => [name, value]));
  function tokensOf({ id, tokens = 0 }) {
    if (marking && Object.hasOwn(marking, id)) return marking[id];
    const value = typeof tokens === "string" ? parameters.get(tokens) : tokens;
    return typeof value === "number" ? value : "…";
  }
  const edges = drawArcs(net);
  const busy = busySides(net, edges);
  const places = net.places.map((place) => drawPlace(place, tokensOf(place), busy.get(nodeKey(place.id))));
  const transitions = net.transitions.map((each) => drawTransition(each, kinds, components, busy.get(nodeKey(each.id))));
  return { nodes: [...places, ...transitions], edges };
}
