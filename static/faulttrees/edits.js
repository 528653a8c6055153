/** Changes to a tree's document. Each alters the draft that it is given. */
import { inputsOf, isGate, kindOf, namesUnder, nodesByName, rootsOf } from "./tree.js";

export const GATE_KINDS = ["and", "or", "atleast", "not", "xor", "inhibit"];
export const EVENT_KINDS = ["basic", "undeveloped", "house", "conditioning", "transfer"];
const PREFIXES = { basic: "X", undeveloped: "X", house: "H", conditioning: "C", transfer: "T" };

export const nodeNamed = (tree, name) => nodesByName(tree).get(name);

export function namesInUse(tree) {
  return new Set([...nodesByName(tree).keys(), ...tree.gates.flatMap(inputsOf), ...(tree.groups ?? []).map(({ name }) => name)]);
}

export function freshName(taken, prefix) {
  let number = 1;
  while (taken.has(`${prefix}${number}`)) number++;
  taken.add(`${prefix}${number}`);
  return `${prefix}${number}`;
}

/** Makes `name` a node of this kind, keeping whatever of the old node still applies. */
export function setKind(tree, name, kind) {
  const old = nodeNamed(tree, name);
  const node = { name, label: old?.label, mef: old?.mef };
  if (GATE_KINDS.includes(kind)) Object.assign(node, { kind, inputs: inputsOf(old) }, kind === "atleast" && { minimum: 2 });
  else if (kind === "house") node.failure = { kind: "house", state: true };
  else if (kind === "transfer") node.transfer = "";
  else Object.assign(node, ["basic", "undeveloped", "conditioning"].includes(kindOf(old)) && old, { symbol: kind });
  tree.gates = tree.gates.filter((gate) => gate.name !== name);
  tree.events = tree.events.filter((event) => event.name !== name);
  (isGate(node) ? tree.gates : tree.events).push(node);
  if (!node.symbol) leaveGroups(tree, new Set([name]));
}

export function attach(tree, gateName, name) {
  const gate = nodeNamed(tree, gateName);
  gate.inputs = [...inputsOf(gate), name];
}

export function add(tree, gateName, kind) {
  const name = freshName(namesInUse(tree), PREFIXES[kind] ?? "G");
  setKind(tree, name, kind);
  if (gateName) attach(tree, gateName, name);
  return name;
}

export function insertGateAbove(tree, { name, parent, index }) {
  const gate = add(tree, null, "or");
  attach(tree, gate, name);
  if (parent) nodeNamed(tree, parent.name).inputs[index] = gate;
  else if (tree.top === name) tree.top = gate;
  return gate;
}

function leaveGroups(tree, names) {
  for (const group of tree.groups ?? []) group.members = group.members.filter((member) => !names.has(member));
}

/** Takes nodes from their gates, and drops whatever of their branches nothing else uses. */
export function remove(tree, places) {
  const nodes = nodesByName(tree);
  const loose = new Set(places.filter(({ parent }) => !parent).map(({ name }) => name));
  const roots = rootsOf(tree, nodes).filter((name) => name === tree.top || !loose.has(name));
  for (const { parent, index } of [...places].sort((a, b) => b.index - a.index)) {
    if (parent) nodes.get(parent.name).inputs.splice(index, 1);
  }
  const kept = namesUnder(nodes, roots);
  tree.gates = tree.gates.filter(({ name }) => kept.has(name));
  tree.events = tree.events.filter(({ name }) => kept.has(name));
  leaveGroups(tree, new Set([...nodes.keys()].filter((name) => !kept.has(name))));
}

export function reparent(tree, { name, parent, index }, gateName) {
  if (parent) nodeNamed(tree, parent.name).inputs.splice(index, 1);
  attach(tree, gateName, name);
}

export function reorder(tree, { parent, index }, step) {
  const { inputs } = nodeNamed(tree, parent.name);
  inputs.splice(index + step, 0, ...inputs.splice(index, 1));
}

export function rename(tree, old, name) {
  const renamed = (each) => (each === old ? name : each);
  for (const node of [...tree.gates, ...tree.events]) node.name = renamed(node.name);
  for (const gate of tree.gates) gate.inputs = inputsOf(gate).map(renamed);
  for (const group of tree.groups ?? []) group.members = group.members.map(renamed);
  tree.top = renamed(tree.top);
}
