/** Reading a tree's document. Nothing here recurses, since a tree may be thousands of gates deep. */

export const isGate = (node) => Boolean(node?.kind);
export const inputsOf = (node) => node?.inputs ?? [];

export function nodesByName(tree) {
  return new Map([...tree.events, ...tree.gates].map((node) => [node.name, node]));
}

/** One of the gate kinds, or basic, undeveloped, conditioning, house, transfer or missing. */
export function kindOf(node) {
  if (!node) return "missing";
  if (isGate(node)) return node.kind;
  if ("transfer" in node) return "transfer";
  return node.failure?.kind === "house" ? "house" : (node.symbol ?? "basic");
}

/** These names and all below them, the nearest first. */
export function namesUnder(nodes, starts, found = new Set()) {
  const queue = starts.filter((name) => !found.has(name) && found.add(name));
  for (const name of queue) {
    for (const input of inputsOf(nodes.get(name))) if (!found.has(input) && found.add(input)) queue.push(input);
  }
  return found;
}

/** The top, then whatever hangs from nothing, then one gate of each loose cycle. */
export function rootsOf(tree, nodes = nodesByName(tree)) {
  const used = new Set(tree.gates.flatMap(inputsOf));
  const reached = new Set();
  const candidates = [tree.top, ...[...nodes.keys()].filter((name) => !used.has(name)), ...nodes.keys()];
  return candidates.filter((name) => !reached.has(name) && namesUnder(nodes, [name], reached));
}

/**
 * Every place where a node is drawn, parents first: { id, name, node, parent, index, children, repeat, folded }.
 * A gate that is used again is drawn in full only the first time. The first place of a node has its name for id.
 */
export function placesOf(tree, folded) {
  const nodes = nodesByName(tree);
  const places = new Map();
  const pending = rootsOf(tree, nodes).reverse().map((name) => ({ name, parent: null, index: 0 }));
  while (pending.length) {
    const { name, parent, index } = pending.pop();
    const node = nodes.get(name);
    const repeat = places.has(name);
    const id = repeat ? `${name}:${parent?.name}:${index}` : name;
    const place = { id, name, node, parent, index, repeat, children: [], folded: !repeat && folded.has(name) && inputsOf(node).length > 0 };
    places.set(id, place);
    parent?.children.push(place);
    if (repeat || place.folded) continue;
    for (let at = inputsOf(node).length - 1; at >= 0; at--) pending.push({ name: node.inputs[at], parent: place, index: at });
  }
  return places;
}

/** The gates to fold so that about `most` nodes show, those nearest the top. */
export function foldedToFit(tree, most) {
  const nodes = nodesByName(tree);
  const folded = new Set();
  let shown = 0;
  for (const name of namesUnder(nodes, rootsOf(tree, nodes))) {
    shown += inputsOf(nodes.get(name)).length;
    if (shown > most && name !== tree.top && isGate(nodes.get(name))) folded.add(name);
  }
  return folded;
}

/** The gates that lead from a root down to `name`. */
export function gatesAbove(tree, name) {
  const gates = [];
  for (let place = placesOf(tree, new Set()).get(name)?.parent; place; place = place.parent) gates.push(place.name);
  return gates;
}

/** The nodes through which these failed events, and no others, bring about the top event. */
export function pathOf(tree, failed) {
  const nodes = nodesByName(tree);
  const state = new Map();
  const pending = [tree.top];
  while (pending.length) {
    const name = pending.at(-1);
    const node = nodes.get(name);
    if (!state.has(name)) {
      state.set(name, null);
      for (const input of inputsOf(node)) if (!state.has(input)) pending.push(input);
      continue;
    }
    pending.pop();
    const total = inputsOf(node).length;
    const count = inputsOf(node).filter((input) => state.get(input)).length;
    const rules = { or: count > 0, atleast: count >= node?.minimum, not: count === 0, xor: count % 2 === 1, and: count === total, inhibit: count === total };
    state.set(name, isGate(node) ? rules[node.kind] : failed.has(name) || node?.failure?.state === true);
  }
  const path = new Set([tree.top]);
  for (const name of path) for (const input of inputsOf(nodes.get(name))) if (state.get(input)) path.add(input);
  return new Set([...path, ...failed]);
}
