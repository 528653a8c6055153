/** Automatic layout. Both functions return centres, and leave what they are given alone. */

/**
 * Any directed graph, in layers, by dagre. Returns { positions: { node: { x, y } }, points: { edge: [{ x, y }] } }.
 * A node's `room: [width, height]` reserves space for labels outside its outline.
 */
export function layered({ nodes, edges }, { direction = "LR", gap = 40, layerGap = 60 } = {}) {
  const graph = new dagre.graphlib.Graph({ multigraph: true });
  graph.setGraph({ rankdir: direction, nodesep: gap, ranksep: layerGap, edgesep: 20 });
  // dagre keys plain objects by id, so it gets numbers in place of users' names.
  const number = new Map(nodes.map((node, index) => [node.id, `n${index}`]));
  for (const node of nodes) {
    const [width, height] = node.room ?? [node.width, node.height];
    graph.setNode(number.get(node.id), { width, height });
  }
  const ends = (edge, index) => ({ v: number.get(edge.source), w: number.get(edge.target), name: `e${index}` });
  edges.forEach((edge, index) => graph.setEdge(ends(edge, index), {}));
  dagre.layout(graph);
  const rounded = ({ x, y }) => ({ x: Math.round(x), y: Math.round(y) });
  return {
    positions: Object.fromEntries(nodes.map((node) => [node.id, rounded(graph.node(number.get(node.id)))])),
    points: Object.fromEntries(
      edges.map((edge, index) => [edge.id, graph.edge(ends(edge, index)).points.slice(1, -1).map(rounded)]),
    ),
  };
}

/**
 * A tree from the top down, keeping the order of children, in time that allows a new layout on every edit.
 * `nodes` is [{ id, parent, left, right }], parents first; `left` and `right` are a node's reach from its centre.
 * Several roots stand side by side. Returns a Map of id to { x, depth }.
 */
export function tidyTree(nodes, { gap = 16 } = {}) {
  const children = new Map([[null, []], ...nodes.map(({ id }) => [id, []])]);
  for (const node of nodes) children.get(node.parent ?? null).push(node);
  const contours = new Map();
  const offsets = new Map();

  // A contour is a subtree's [left, right] reach at each depth. Each sibling stands as near to the others as they allow.
  function pack(siblings) {
    const merged = [];
    const shifts = siblings.map(({ id }) => {
      const contour = contours.get(id);
      contours.delete(id);
      let shift = merged.length ? -Infinity : 0;
      for (let depth = 0; depth < Math.min(merged.length, contour.length); depth++) {
        shift = Math.max(shift, merged[depth][1] + gap - contour[depth][0]);
      }
      contour.forEach(([left, right], depth) => {
        merged[depth] = [merged[depth]?.[0] ?? left + shift, right + shift];
      });
      return shift;
    });
    const middle = (shifts.at(-1) ?? 0) / 2;
    siblings.forEach(({ id }, index) => offsets.set(id, shifts[index] - middle));
    return merged.map(([left, right]) => [left - middle, right - middle]);
  }

  for (const node of [...nodes].reverse()) {
    contours.set(node.id, [[-node.left, node.right], ...pack(children.get(node.id))]);
  }
  pack(children.get(null));
  const places = new Map();
  for (const { id, parent } of nodes) {
    const above = places.get(parent) ?? { x: 0, depth: -1 };
    places.set(id, { x: above.x + offsets.get(id), depth: above.depth + 1 });
  }
  return places;
}
