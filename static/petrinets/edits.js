/** Changes to a draft of the net. Those that add something return the keys to select. */
import { arcIndex, nodeId, nodeKey, nodesOf } from "./scene.js";

const NAME = String.raw`[\p{L}_][\p{L}\p{N}_]*`;
// A place, a number (whose exponent is no name), or a bare name that is not a function's.
const REFERENCE = new RegExp(String.raw`#"((?:[^"]|"")+)"|#\(([^()]+)\)|#([\p{L}\p{N}_]+)|[\d.]+(?:[eE][-+]?\d+)?|(${NAME})(\s*\()?`, "gu");

export const findNode = (net, id) => nodesOf(net).find((node) => node.id === id);
export const isPlace = (net, id) => net.places.some((place) => place.id === id);
export const isName = (text) => new RegExp(`^${NAME}$`, "u").test(text);
export const placeReference = (name) => (/^[\p{L}\p{N}_]+$/u.test(name) ? `#${name}` : `#"${name.replaceAll('"', '""')}"`);

/** Gives names that the net mentions nowhere, so that an expression about a deleted place never finds a new one. */
export function namer(net) {
  const taken = new Set(JSON.stringify(net).match(/[\p{L}\p{N}_]+/gu));
  return (stem) => {
    let number = 1;
    while (taken.has(`${stem}${number}`)) number++;
    taken.add(`${stem}${number}`);
    return `${stem}${number}`;
  };
}

export function addPlace(net, { x, y }) {
  net.places.push({ id: namer(net)("P"), position: [x, y] });
  return [nodeKey(net.places.at(-1).id)];
}

export function addTransition(net, { x, y }) {
  net.transitions.push({ id: namer(net)("T"), delay: { kind: "exponential", mean: 100 }, position: [x, y] });
  return [nodeKey(net.transitions.at(-1).id)];
}

/** An arc to nothing makes the node that it needs, and one between two of a kind gets the other kind in between. */
export function connect(net, source, target, point) {
  const fromPlace = isPlace(net, source);
  if (target === null || isPlace(net, target) === fromPlace) {
    const [[x1, y1], [x2, y2]] = [source, target ?? source].map((id) => findNode(net, id).position);
    const aside = 50 / (Math.hypot(x2 - x1, y2 - y1) || 1);
    const between = { x: Math.round((x1 + x2) / 2 + (y2 - y1) * aside), y: Math.round((y1 + y2) / 2 + (x1 - x2) * aside) };
    const added = (fromPlace ? addTransition : addPlace)(net, target === null ? point : between);
    connect(net, source, nodeId(added[0]));
    if (target !== null) connect(net, nodeId(added[0]), target);
    return added;
  }
  const arc = fromPlace ? { place: source, transition: target, kind: "input" } : { place: target, transition: source, kind: "output" };
  const index = net.arcs.findIndex((other) => Object.keys(arc).every((key) => other[key] === arc[key]));
  return [`arc:${index < 0 ? net.arcs.push(arc) - 1 : index}`];
}

export function remove(net, keys) {
  const [ids, arcs] = [new Set(keys.map(nodeId)), new Set(keys.map(arcIndex))];
  net.places = net.places.filter(({ id }) => !ids.has(id));
  net.transitions = net.transitions.filter(({ id }) => !ids.has(id));
  net.arcs = net.arcs.filter((arc, index) => !arcs.has(index) && !ids.has(arc.place) && !ids.has(arc.transition));
  for (const measure of net.measures) measure.per_firing &&= measure.per_firing.filter(([id]) => !ids.has(id));
  return [];
}

/** An arc's bends go along if both its ends move, and are dropped if only one does. */
export function move(net, positions) {
  const shifts = new Map();
  for (const node of nodesOf(net)) {
    const to = positions[nodeKey(node.id)];
    if (!to) continue;
    shifts.set(node.id, [to.x - node.position[0], to.y - node.position[1]]);
    node.position = [to.x, to.y];
  }
  for (const arc of net.arcs.filter(({ bends }) => bends)) {
    const [one, other] = [shifts.get(arc.place), shifts.get(arc.transition)];
    if (one && other) arc.bends = arc.bends.map(([x, y]) => [x + one[0], y + one[1]]);
    else if (one || other) delete arc.bends;
  }
}

/** Copied transitions keep their costs and their arcs to places left out, so that a second machine shares the crew. */
export function duplicate(net, keys) {
  const ids = new Set(keys.map(nodeId));
  const chosen = nodesOf(net).filter(({ id }) => ids.has(id));
  const heights = chosen.map(({ position }) => position[1]);
  const drop = Math.max(...heights) - Math.min(...heights) + 120;
  const fresh = namer(net);
  const copies = new Map();
  for (const node of chosen) {
    const copy = { ...structuredClone(node), id: fresh(isPlace(net, node.id) ? "P" : "T"), position: [node.position[0], node.position[1] + drop] };
    if (node.name) copy.name = `${node.name.slice(0, 180)} (${copy.id})`;
    (isPlace(net, node.id) ? net.places : net.transitions).push(copy);
    copies.set(node.id, copy);
  }
  const copiedPlace = (name) => copies.get(net.places.find((place) => place.id === name || place.name === name)?.id);
  for (const copy of copies.values()) copy.guard &&= rewrite(net, copy.guard, (name, place) => place && copiedPlace(name)?.id);
  for (const { bends, ...arc } of net.arcs.filter(({ transition }) => copies.has(transition))) {
    net.arcs.push({ ...arc, transition: copies.get(arc.transition).id, place: copies.get(arc.place)?.id ?? arc.place });
  }
  for (const { per_firing: costs } of net.measures) {
    costs?.push(...costs.filter(([id]) => copies.has(id)).map(([id, amount]) => [copies.get(id).id, amount]));
  }
  return [...copies.values()].map(({ id }) => nodeKey(id));
}

/** `renamed(name, isPlace)` gives a reference's new name, or nothing to leave it. */
function rewrite(net, text, renamed) {
  return text.replace(REFERENCE, (whole, quoted, bracketed, plain, bare, call) => {
    const name = quoted?.replaceAll('""', '"') ?? bracketed?.trim() ?? plain ?? (!call && bare);
    const place = !bare || !net.parameters.some((parameter) => parameter.name === bare);
    const now = name && renamed(name, place);
    if (!now) return whole;
    return place ? placeReference(now) : now;
  });
}

function rewriteAll(net, renamed) {
  const slots = [
    ...net.places.map((place) => [place, "tokens"]),
    ...net.transitions.flatMap((each) => ["guard", "weight", "servers"].map((key) => [each, key])),
    ...net.transitions.flatMap(({ delay }) => Object.keys(delay).filter((key) => !["kind", "component", "phase"].includes(key)).map((key) => [delay, key])),
    ...net.arcs.map((arc) => [arc, "weight"]),
    ...net.parameters.map((parameter) => [parameter, "value"]),
    ...net.measures.flatMap((each) => [[each, "expression"], [each, "discount_rate"], ...(each.per_firing ?? []).map((cost) => [cost, 1])]),
  ];
  for (const [owner, key] of slots) if (typeof owner[key] === "string") owner[key] = rewrite(net, owner[key], renamed);
}

export function renamePlace(net, id, name) {
  const place = findNode(net, id);
  if (place.name && place.name !== id) rewriteAll(net, (old, isPlaceName) => isPlaceName && old === place.name && (name || id));
  place.name = name;
}

export function renameParameter(net, index, name) {
  const parameter = net.parameters[index];
  rewriteAll(net, (old, isPlaceName) => !isPlaceName && old === parameter.name && name);
  parameter.name = name;
}
