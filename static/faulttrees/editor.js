/** The fault-tree editor's page: the drawing, what is selected and folded, and the figures from the server. */
import { holds, Workbench } from "../canvas/index.js";
import { ask } from "../site/api.js";
import { commandsFor, drop } from "./commands.js";
import { drawTree, labelOf } from "./drawing.js";
import { Panel } from "./panel.js";
import { drawReliabilityBlocks, hasNegation } from "./reliability-blocks.js";
import { foldedToFit, gatesAbove, nodesByName, pathOf, placesOf } from "./tree.js";

const MOST_SHOWN_AT_FIRST = 600;
const READABLE_SCALE = 0.45;
const PAUSE = 150;
const PATIENCE = 1500;

class Editor {
  view = "tree";
  places = new Map();
  evaluation = null;
  cutSet = null;
  #timer = 0;
  #evaluating = false;

  constructor(root, page) {
    const byUid = (records) => new Map(records.map((record) => [record.uid, record]));
    this.page = page;
    this.context = { symbols: page.symbols, components: byUid(page.components), trees: byUid(page.trees), probabilities: new Map(), problems: new Map() };
    this.folded = foldedToFit(page.document, MOST_SHOWN_AT_FIRST);
    this.compact = page.document.events.length > 8;
    this.bench = new Workbench(root, {
      name: page.name,
      document: page.document,
      readOnly: page.readOnly,
      drag: "drop",
      saving: { url: page.url, version: page.version },
      draw: (tree) => this.#draw(tree),
      commands: commandsFor(this),
      find: (query) => this.#find(query),
      reveal: (name) => this.reveal(name),
    });
    this.panel = new Panel(this);
    const { bench } = this;
    bench.on("ready", () => this.#open());
    bench.on("change", () => this.#changed());
    bench.diagram.on("drop", (gesture) => drop(this, gesture));
    bench.diagram.on("click", ({ id, action }) => action === "fold" && this.toggleFold(id));
    bench.diagram.on("open", ({ id }) => this.places.has(id) && this.panel.editLabel());
    this.#evaluate();
  }

  get tree() {
    return this.bench.document;
  }

  get selected() {
    return this.bench.diagram.selection.map((id) => this.places.get(id)).filter(Boolean);
  }

  /** The selected place, if there is just one. */
  get place() {
    return this.selected.length === 1 ? this.selected[0] : null;
  }

  #draw(tree) {
    if (hasNegation(tree)) this.view = "tree";
    this.places = placesOf(tree, this.folded);
    this.context.groups = new Map((tree.groups ?? []).flatMap(({ name, members }) => members.map((member) => [member, name])));
    return (this.view === "tree" ? drawTree : drawReliabilityBlocks)(this.places, this.context, { compact: this.compact });
  }

  #open() {
    const { diagram } = this.bench;
    const top = diagram.nodes.get(this.tree.top);
    const { viewport } = diagram;
    if (viewport.scale < READABLE_SCALE) viewport.centreOn(top, READABLE_SCALE);
    viewport.place(viewport.x, 24 + (top.height / 2 - top.y) * viewport.scale);
    const asked = new URLSearchParams(location.search);
    if (asked.has("event")) this.light(asked.getAll("event"));
    else if (asked.has("node")) this.reveal(asked.get("node"));
    else if (this.places.size === 1) diagram.select([this.tree.top]);
    if (!this.bench.readOnly) diagram.frame.focus({ preventScroll: true });
  }

  /** Redraws, keeping the node `id` where it is on the screen while the layout shifts around it. */
  holding(id, change) {
    const { diagram } = this.bench;
    const before = diagram.nodes.get(id);
    change();
    const after = diagram.nodes.get(id);
    const { scale } = diagram.viewport;
    if (before && after) diagram.viewport.panBy((before.x - after.x) * scale, (before.y - after.y) * scale);
  }

  toggleFold(name) {
    if (!this.folded.delete(name)) this.folded.add(name);
    this.holding(name, () => this.bench.redraw());
  }

  /** Changes how the tree is drawn, by `view`, `compact` or `folded`. */
  show(settings) {
    Object.assign(this, settings);
    this.bench.redraw();
    this.light(this.cutSet);
    this.bench.diagram.viewport.fit();
  }

  #unfoldTo(names) {
    const hidden = names.filter((name) => !this.places.has(name));
    for (const name of hidden) for (const gate of gatesAbove(this.tree, name)) this.folded.delete(gate);
    if (hidden.length) this.bench.redraw();
  }

  reveal(name) {
    this.#unfoldTo([name]);
    this.bench.diagram.reveal(name);
  }

  #find(query) {
    const matches = (node) => holds(`${node.name}\n${labelOf({ node, name: "" }, this.context)}`, query);
    return [...nodesByName(this.tree).values()].filter(matches).map(({ name }) => name);
  }

  /** Lights the path from these events to the top; null puts it out. */
  light(events) {
    this.cutSet = events;
    const lit = [];
    if (events) {
      this.#unfoldTo(events);
      const path = pathOf(this.tree, new Set(events));
      for (const { id, name, parent } of this.places.values()) {
        if (path.has(name)) lit.push(id, ...(path.has(parent?.name) ? [`:${id}`] : []));
      }
    }
    this.bench.diagram.mark("lit", lit);
  }

  #changed() {
    this.light(null);
    this.bench.root.classList.add("outdated");
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#evaluate(), PAUSE);
  }

  // One request at a time, or quick edits of a large tree would take up all the server's threads.
  async #evaluate() {
    if (this.#evaluating) return;
    const { tree } = this;
    this.#evaluating = true;
    const slow = setTimeout(() => this.panel.showWaiting(), PATIENCE);
    const reply = await ask(`${this.page.url}evaluate/`, { document: tree }).catch(() => null);
    clearTimeout(slow);
    this.#evaluating = false;
    if (tree !== this.tree) return this.#evaluate();
    this.evaluation = reply ?? { probabilities: {}, problems: [], formulas: {}, failed: true };
    this.context.probabilities = new Map(Object.entries(this.evaluation.probabilities));
    this.context.problems = new Map();
    for (const { where, message } of this.evaluation.problems) {
      this.context.problems.set(where, [...(this.context.problems.get(where) ?? []), message]);
    }
    this.bench.root.classList.remove("outdated");
    this.bench.redraw();
    this.panel.showFigures();
  }
}

new Editor(document.getElementById("tree-editor"), JSON.parse(document.getElementById("tree-page").textContent));
