/** Automatic layout. Both functions change the net that they are given. */
import { layered } from "../canvas/index.js";
import { drawNet, MOST_DRAWN, nodeKey, nodesOf } from "./scene.js";

// Layering takes time that grows much faster than the net.
const MOST_LAYERED = 500;

export function arrange(net) {
  const nodes = nodesOf(net);
  if (nodes.length > MOST_DRAWN) return;
  for (const arc of net.arcs) delete arc.bends;
  if (nodes.length + net.arcs.length > MOST_LAYERED) return inRows(net);
  const scene = drawNet(net);
  // Layers begin where the tokens are, so the arcs that bring tokens back are laid out in reverse.
  const marked = new Set(net.places.filter(({ tokens }) => tokens).map(({ id }) => nodeKey(id)));
  const returning = new Set(scene.edges.filter(({ target }) => marked.has(target)));
  for (const edge of returning) [edge.source, edge.target] = [edge.target, edge.source];
  const { positions, points } = layered(scene, { direction: "LR", gap: 24, layerGap: 30 });
  for (const node of nodes) node.position = [positions[nodeKey(node.id)].x, positions[nodeKey(node.id)].y];
  net.arcs.forEach((arc, index) => {
    // One point is only the middle of an arc between neighbouring layers.
    const bends = points[`arc:${index}`].map(({ x, y }) => [x, y]);
    if (returning.has(scene.edges[index])) bends.reverse();
    if (bends.length > 1) arc.bends = bends.filter(([, y], at) => y !== bends[at - 1]?.[1] || y !== bends[at + 1]?.[1]);
  });
}

/** Depth first along the arcs, so that neighbours mostly end up side by side. */
function inRows(net) {
  const nodes = new Map(nodesOf(net).map((node) => [node.id, node]));
  const onward = new Map([...nodes.keys()].map((id) => [id, []]));
  for (const { place, transition, kind } of net.arcs) {
    if (kind === "output") onward.get(transition).push(place);
    else onward.get(place).push(transition);
  }
  const columns = 2 * Math.ceil(Math.sqrt(nodes.size) / 2);
  const waiting = [...nodes.keys()].reverse();
  for (let count = 0; waiting.length; ) {
    const id = waiting.pop();
    if (!nodes.has(id)) continue;
    nodes.get(id).position = [130 * (count % columns), 120 * Math.floor(count++ / columns)];
    nodes.delete(id);
    if (onward.get(id).length < 5) waiting.push(...onward.get(id));
  }
}

/** Lays out a net that came without positions, or with all of them on one spot. */
export function withPositions(net) {
  const nodes = nodesOf(net);
  const spots = new Set(nodes.map(({ position }) => String(position)));
  if (spots.has("undefined") || (nodes.length > 1 && spots.size === 1)) arrange(net);
  return net;
}
