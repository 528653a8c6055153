/** Taking a branch out of a tree's document, and adding it to a draft. */
import { attach, freshName, namesInUse } from "./edits.js";
import { namesUnder, nodesByName } from "./tree.js";

/** A node and all below it, with the common-cause groups that it has members of. */
export function branchOf(tree, top) {
  const names = namesUnder(nodesByName(tree), [top]);
  const inside = ({ name }) => names.has(name);
  const groups = (tree.groups ?? []).filter(({ members }) => members.some((name) => names.has(name)));
  return { top, gates: tree.gates.filter(inside), events: tree.events.filter(inside), groups, parameters: tree.parameters ?? [] };
}

/** The parameters that these items' formulas need, directly or through others. */
function parametersUnder(items, parameters) {
  const defined = new Map(parameters.map((parameter) => [parameter.name, parameter]));
  const found = new Set();
  const pending = [...items];
  for (const item of pending) {
    if (item?.operator === "parameter" && defined.has(item.name) && !found.has(defined.get(item.name))) {
      found.add(defined.get(item.name));
      pending.push(defined.get(item.name));
    } else if (item && typeof item === "object") pending.push(...Object.values(item));
  }
  return [...found];
}

/** Brings a branch's parameters from another tree, under new names where this one has others of theirs. */
function bringParameters(tree, branch) {
  const own = new Map((tree.parameters ?? []).map((parameter) => [parameter.name, JSON.stringify(parameter)]));
  const needed = parametersUnder([branch.events, branch.groups], branch.parameters ?? []);
  if (needed.every((parameter) => own.get(parameter.name) === JSON.stringify(parameter))) return;
  const taken = new Set([...own.keys(), ...needed.map(({ name }) => name)]);
  const names = new Map(needed.map(({ name }) => [name, own.has(name) ? freshName(taken, name) : name]));
  const pending = [branch.events, branch.groups, needed];
  for (const item of pending) {
    if (item?.operator === "parameter") item.name = names.get(item.name) ?? item.name;
    else if (item && typeof item === "object") pending.push(...Object.values(item));
  }
  (tree.parameters ??= []).push(...needed.map((parameter) => ({ ...parameter, name: names.get(parameter.name) })));
}

/** A copy takes the groups that lie wholly inside it. A member of any other keeps just the group's failure model. */
function leaveOuterGroups(branch) {
  const events = new Map(branch.events.map((event) => [event.name, event]));
  const outer = branch.groups.filter(({ members }) => !members.every((name) => events.has(name)));
  for (const { members, failure } of outer) {
    for (const name of members) if (failure && events.has(name)) events.get(name).failure = structuredClone(failure);
  }
  branch.groups = branch.groups.filter((group) => !outer.includes(group));
}

/** Events that were cut left their groups, and return to them. */
function rejoinGroups(tree, groups, returning) {
  for (const group of groups) {
    const members = group.members.flatMap((name) => returning.get(name) ?? []);
    const present = tree.groups?.find(({ name }) => name === group.name);
    if (present) present.members.push(...members);
    else if (members.length) (tree.groups ??= []).push({ ...group, name: namesInUse(tree).has(group.name) ? freshName(namesInUse(tree), "CC") : group.name, members });
  }
}

/**
 * Adds a branch under a gate, and returns its top's name. A copy's nodes are new and independent, and get new names
 * where theirs are taken. With `same`, a node that the tree already has is used again, unless it is among the names
 * that were `removed` by a cut, and another node has been given the name since.
 */
export function paste(tree, gateName, original, { same = false, removed = [], foreign = false } = {}) {
  const branch = structuredClone(original);
  if (!same) leaveOuterGroups(branch);
  if (foreign) bringParameters(tree, branch);
  const existing = namesInUse(tree);
  const [nodes, own] = [nodesByName(tree), nodesByName(branch)];
  const taken = new Set([...existing, ...namesInUse(branch)]);
  const replaced = (name) => JSON.stringify(nodes.get(name)) !== JSON.stringify(own.get(name));
  const clashes = (same ? removed.filter(replaced) : [...namesInUse(branch)]).filter((name) => existing.has(name));
  const names = new Map(clashes.map((name) => [name, freshName(taken, name.replace(/\d+$/, ""))]));
  const renamed = (name) => names.get(name) ?? name;
  const returning = new Map(branch.events.map(({ name }) => [name, renamed(name)]).filter(([, name]) => !existing.has(name)));
  for (const key of ["gates", "events", ...(same ? [] : ["groups"])]) {
    for (const item of branch[key]) {
      item.name = renamed(item.name);
      item.inputs &&= item.inputs.map(renamed);
      item.members &&= item.members.map(renamed);
      if (!existing.has(item.name)) (tree[key] ??= []).push(item);
    }
  }
  if (same) rejoinGroups(tree, branch.groups, returning);
  attach(tree, gateName, renamed(branch.top));
  return renamed(branch.top);
}
