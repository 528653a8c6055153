/** What the editor's toolbar, keys and drags do. */
import * as edits from "./edits.js";
import { branchOf, paste as pasteBranch } from "./pasting.js";
import { hasNegation } from "./reliability-blocks.js";
import { foldedToFit, inputsOf, isGate, namesUnder, nodesByName } from "./tree.js";
import { kindNames } from "./words.js";

const CLIPBOARD = "faulttrees.clipboard";
const KEYS = { and: "a", or: "o", atleast: "k", not: "n", xor: "x", inhibit: "i", basic: "e", undeveloped: "u", house: "h", conditioning: "c", transfer: "t" };

/** The gate that gets a new input: the selected one, or the one above the selected event. */
function receiver(editor) {
  const place = editor.place ?? editor.places.get(editor.tree.top);
  return isGate(place.node) ? place.name : place.parent?.name;
}

/** Runs an edit that gives a gate a new last input, and selects that. */
function addInput(editor, gate, change) {
  if (!gate) return editor.bench.say(gettext("Select a gate first."));
  editor.folded.delete(gate);
  editor.holding(gate, () => editor.bench.edit(change));
  editor.bench.diagram.reveal(editor.places.get(gate)?.children.at(-1)?.id);
}

/** Whoever adds a node with the mouse types its description next, and those letters must not run as shortcuts. */
export function addNode(editor, kind, { clicked }) {
  const gate = receiver(editor);
  addInput(editor, gate, (tree) => edits.add(tree, gate, kind));
  if (gate && clicked) editor.panel.editLabel();
}

function makesCycle(editor, names, gate) {
  const cycle = namesUnder(nodesByName(editor.tree), names).has(gate);
  if (cycle) editor.bench.say(gettext("A gate cannot be an input of its own branch."));
  return cycle;
}

export function drop(editor, { id, target, copy }) {
  const [place, onto] = [editor.places.get(id), editor.places.get(target)];
  if (!place || !onto) return;
  if (!isGate(onto.node) && place.parent && onto.parent === place.parent && !copy) {
    editor.bench.edit((tree) => edits.reorder(tree, place, onto.index - place.index));
  } else if (!isGate(onto.node)) editor.bench.say(gettext("Drop it on a gate."));
  else if (!makesCycle(editor, [place.name], onto.name)) {
    addInput(editor, onto.name, (tree) => (copy ? edits.attach(tree, onto.name, place.name) : edits.reparent(tree, place, onto.name)));
  }
}

function remove(editor) {
  const parent = editor.selected[0].parent?.id;
  editor.holding(parent, () => editor.bench.edit((tree) => edits.remove(tree, editor.selected)));
  editor.bench.diagram.select([parent]);
}

function copy(editor, { cut = false } = {}) {
  const clip = { from: editor.page.url, cut, branch: branchOf(editor.tree, editor.place.name) };
  // Stored first, so that nothing is cut if the browser has no room for it.
  localStorage.setItem(CLIPBOARD, JSON.stringify(clip));
  if (!cut) return editor.bench.say(gettext("Copied. Select a gate, in this tree or another, and paste."));
  remove(editor);
  const left = nodesByName(editor.tree);
  const removed = [...nodesByName(clip.branch).keys()].filter((name) => !left.has(name));
  localStorage.setItem(CLIPBOARD, JSON.stringify({ ...clip, removed }));
}

function paste(editor, { same }) {
  const { from, cut, branch, removed = [] } = JSON.parse(localStorage.getItem(CLIPBOARD));
  const here = from === editor.page.url;
  if (same && !here) return editor.bench.say(gettext("Names belong to one tree. To share events between trees, add a transfer."));
  // A branch that is only being moved must go on sharing its events with the rest of the tree.
  const reuse = same || (cut && here);
  const gate = receiver(editor);
  const kept = [...nodesByName(branch).keys()].filter((name) => !removed.includes(name));
  if (reuse && makesCycle(editor, kept, gate)) return;
  for (const event of branch.events) {
    if (!editor.context.components.has(event.component)) delete event.component;
    if (event.transfer && !editor.context.trees.has(event.transfer)) event.transfer = "";
  }
  addInput(editor, gate, (tree) => pasteBranch(tree, gate, branch, { same: reuse, removed, foreign: !here }));
  localStorage.setItem(CLIPBOARD, JSON.stringify({ from, cut: false, branch }));
  if (!reuse) editor.bench.say(gettext("The pasted events are new, and fail independently of the originals."));
}

function reorder(editor, step) {
  const { parent, index } = editor.place;
  editor.bench.edit((tree) => edits.reorder(tree, editor.place, step));
  editor.bench.diagram.reveal(editor.places.get(parent.id).children[index + step].id);
}

function insertGate(editor, { clicked }) {
  let name;
  editor.bench.edit((tree) => (name = edits.insertGateAbove(tree, editor.place)));
  editor.reveal(name);
  if (clicked) editor.panel.editLabel();
}

function editingCommands(editor) {
  const one = () => Boolean(editor.place);
  const removable = () => editor.selected.length > 0 && editor.selected.every(({ id }) => id !== editor.tree.top);
  const pastable = () => localStorage.getItem(CLIPBOARD) !== null;
  const movable = (step) => () => Boolean(editor.place?.parent?.children[editor.place.index + step]);
  const adding = (menu) => (kind) => ({
    label: kindNames()[kind],
    menu,
    keys: [KEYS[kind]],
    run: (how) => addNode(editor, kind, how),
  });
  const makeTop = () => editor.bench.edit((tree) => (tree.top = editor.place.name));
  const menu = gettext("Edit");
  return [
    ...edits.GATE_KINDS.map(adding(gettext("Add gate"))),
    ...edits.EVENT_KINDS.map(adding(gettext("Add event"))),
    { menu, label: gettext("Change the description"), keys: ["Enter", "F2"], enabled: one, run: () => editor.panel.editLabel() },
    { menu, label: gettext("Copy the branch"), keys: ["Mod+C"], edits: false, enabled: one, run: () => copy(editor) },
    { menu, label: gettext("Cut the branch"), keys: ["Mod+X"], enabled: () => one() && removable(), run: () => copy(editor, { cut: true }) },
    { menu, label: gettext("Paste"), keys: ["Mod+V"], enabled: pastable, run: () => paste(editor, { same: false }) },
    { menu, label: gettext("Paste as the same event"), keys: ["Mod+Shift+V"], enabled: pastable, run: () => paste(editor, { same: true }) },
    { menu, label: gettext("Insert a gate above"), keys: ["g"], enabled: one, run: (how) => insertGate(editor, how) },
    { menu, label: gettext("Move left"), keys: ["Shift+ArrowLeft"], enabled: movable(-1), run: () => reorder(editor, -1) },
    { menu, label: gettext("Move right"), keys: ["Shift+ArrowRight"], enabled: movable(1), run: () => reorder(editor, 1) },
    { menu, label: gettext("Make it the top event"), enabled: () => isGate(editor.place?.node) && editor.place.name !== editor.tree.top, run: makeTop },
    { menu, label: gettext("Delete"), keys: ["Delete", "Backspace"], enabled: removable, run: () => remove(editor) },
  ].map((command) => ({ edits: true, ...command }));
}

function viewingCommands(editor) {
  const menu = gettext("View");
  const go = (label, key, next) => ({
    label,
    keys: [key],
    hidden: true,
    run: () => editor.bench.diagram.reveal(editor.place ? next(editor.place)?.id : editor.tree.top),
  });
  const showBlocks = () => {
    if (hasNegation(editor.tree)) editor.bench.say(gettext("A tree with NOT or XOR gates has no reliability block diagram."));
    else editor.show({ view: editor.view === "blocks" ? "tree" : "blocks" });
  };
  return [
    { menu, label: gettext("Reliability block diagram"), keys: ["b"], pressed: () => editor.view === "blocks", run: showBlocks },
    { menu, label: gettext("Stack events in columns"), keys: ["s"], pressed: () => editor.compact, run: () => editor.show({ compact: !editor.compact }) },
    { menu, label: gettext("Collapse or expand the gate"), keys: [" "], enabled: () => inputsOf(editor.place?.node).length > 0, run: () => editor.toggleFold(editor.place.name) },
    { menu, label: gettext("Collapse all"), run: () => editor.show({ folded: foldedToFit(editor.tree, 0) }) },
    { menu, label: gettext("Expand all"), run: () => editor.show({ folded: new Set() }) },
    go(gettext("Go to the gate above"), "ArrowUp", ({ parent }) => parent),
    go(gettext("Go to the first input"), "ArrowDown", ({ children }) => children[0]),
    go(gettext("Go to the input before"), "ArrowLeft", ({ parent, index }) => parent?.children[index - 1]),
    go(gettext("Go to the next input"), "ArrowRight", ({ parent, index }) => parent?.children[index + 1]),
  ];
}

export const commandsFor = (editor) => [...editingCommands(editor), ...viewingCommands(editor)];
