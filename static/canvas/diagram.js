/** Shows a scene, and holds its selection and marks. index.js describes scenes and events. */
import { anchor, connectionPoint, edgeCell, nodeCell, nodeLook } from "./cells.js";
import { element, Emitter } from "./elements.js";
import { listenForGestures } from "./gestures.js";
import { Overview } from "./overview.js";
import { FONT, holds } from "./text.js";
import { Viewport } from "./viewport.js";

const LARGE_FROM = 150;
const LABEL_REACH = 100;

export class Diagram extends Emitter {
  nodes = new Map();
  edges = new Map();
  tool = "select";
  /** From afar a large diagram is this, and has no cells. */
  overview = null;
  #drawn = new Map();
  #marks = new Map();
  #serial = 0;
  #scene = 0;
  #due = false;

  constructor(frame, { name = "", drag = "none", readOnly = false } = {}) {
    super();
    Object.assign(this, { frame, readOnly, drag: readOnly ? "none" : drag });
    frame.classList.add("canvas-frame");
    frame.tabIndex = 0;
    frame.setAttribute("role", "application");
    frame.setAttribute("aria-label", name);
    this.graph = new joint.dia.Graph();
    this.paper = new joint.dia.Paper({
      el: frame.appendChild(element("div")),
      model: this.graph,
      width: "100%",
      height: "100%",
      interactive: false,
      guard: () => true,
      preventContextMenu: false,
      defaultAnchor: anchor,
      defaultConnectionPoint: connectionPoint,
    });
    this.paper.undelegateEvents();
    this.paper.svg.setAttribute("font-family", FONT);
    this.viewport = new Viewport(this.paper, frame, { moved: () => this.isLarge && this.#drawSoon(), bounds: () => this.#bounds() });
    listenForGestures(this);
  }

  show({ nodes, edges }) {
    this.nodes = new Map(nodes.map((node) => [node.id, node]));
    this.edges = new Map(edges.filter((edge) => this.nodes.has(edge.source) && this.nodes.has(edge.target)).map((edge) => [edge.id, edge]));
    this.#scene++;
    this.#dropOverview();
    if (this.isLarge) this.#drawSoon();
    else this.#draw();
    this.select(this.selection);
  }

  /** Of a large diagram only what is in view is in the page, since a browser lays out even hidden SVG groups. */
  get isLarge() {
    return this.nodes.size > LARGE_FROM;
  }

  /** Gives what `read()` finds while every node and edge is in the page. */
  whileWhole(read) {
    this.#draw(true);
    const found = read();
    this.#draw();
    return found;
  }

  // One edit may change the scene and then pan twice. Only where it ends up is drawn.
  #drawSoon() {
    if (this.#due) return;
    this.#due = true;
    queueMicrotask(() => {
      this.#due = false;
      this.#draw();
    });
  }

  #draw(whole = !this.isLarge) {
    const isOverview = !whole && this.viewport.isDistant;
    if (isOverview) (this.overview ??= new Overview(this, this.#marks, this.#bounds())).follow(this.viewport);
    else this.#dropOverview();
    const shows = (points, reach) => whole || (!isOverview && this.viewport.shows(points, reach));
    const ends = ({ source, target }) => [this.nodes.get(source), this.nodes.get(target)];
    const edges = [...this.edges.values()].filter((edge) => shows([...ends(edge), ...(edge.points ?? [])], LABEL_REACH));
    const seen = new Set([...this.nodes.values()].filter((node) => shows([node], Math.max(node.width, node.height) / 2 + LABEL_REACH)));
    const nodes = new Set([...seen, ...edges.flatMap(ends)]);
    const wanted = new Set([...nodes, ...edges].map(({ id }) => id));
    this.paper.freeze();
    for (const [id, { cell }] of this.#drawn) {
      if (!wanted.has(id) || !(cell.isLink() ? this.edges : this.nodes).has(id)) this.#erase(id);
    }
    const added = [...[...nodes].flatMap((node) => this.#drawNode(node, seen.has(node))), ...edges.flatMap((edge) => this.#drawEdge(edge))];
    this.graph.addCells(added);
    this.paper.unfreeze();
    for (const cell of added) {
      const { el } = cell.findView(this.paper);
      el.dataset.id = cell.get("sceneId");
      for (const [name, ids] of this.#marks) if (ids.has(el.dataset.id)) el.classList.add(name);
    }
  }

  #dropOverview() {
    this.overview?.group.remove();
    this.overview = null;
  }

  /** Gives the cell in a list if it is new. One that is not seen has no parts, and only holds an edge's end. */
  #drawNode(node, isSeen) {
    const drawn = this.#drawn.get(node.id);
    if (drawn?.scene === this.#scene && (drawn.isSeen || !isSeen)) return [];
    const shown = isSeen ? node : { ...node, parts: [] };
    const look = JSON.stringify([shown.parts, shown.title, node.width, node.height, node.round]);
    const cell = drawn?.cell ?? nodeCell(this.#newKey(), shown).set("sceneId", node.id);
    this.#drawn.set(node.id, { cell, look, isSeen, scene: this.#scene });
    if (!drawn) return [cell];
    if (drawn.look !== look) cell.set(nodeLook(shown));
    cell.position(node.x, node.y);
    return [];
  }

  #drawEdge(edge) {
    const drawn = this.#drawn.get(edge.id);
    if (drawn?.scene === this.#scene) return [];
    const [source, target] = [this.cell(edge.source).id, this.cell(edge.target).id];
    const look = JSON.stringify([{ ...edge, points: null }, source, target]);
    const kept = drawn?.look === look;
    if (!kept) this.#erase(edge.id);
    const cell = kept ? drawn.cell.vertices(edge.points ?? []) : edgeCell(this.#newKey(), edge, source, target).set("sceneId", edge.id);
    this.#drawn.set(edge.id, { cell, look, scene: this.#scene });
    return kept ? [] : [cell];
  }

  // JointJS keys plain objects by id, so it gets serial numbers in place of users' names.
  #newKey() {
    return `c${this.#serial++}`;
  }

  #erase(id) {
    this.cell(id)?.remove();
    this.#drawn.delete(id);
  }

  /** The box around the whole diagram. For a large one it comes from the scene, with some room for labels. */
  #bounds() {
    if (!this.isLarge) return this.paper.layers.getBBox();
    const boxes = [...this.nodes.values()].map(({ x, y, width, height }) => new joint.g.Rect(x - width / 2, y - height / 2, width, height));
    return boxes.reduce((all, box) => all.union(box)).inflate(LABEL_REACH / 2);
  }

  cell(id) {
    return this.#drawn.get(id)?.cell;
  }

  /** The id of the node or edge that an SVG element belongs to, or null. */
  idOf(target) {
    const id = this.frame.contains(target) ? target.closest(".joint-cell")?.dataset.id : null;
    return id === undefined || this.edges.get(id)?.inert ? null : id;
  }

  mark(name, ids) {
    const toggle = (id, on) => this.cell(id)?.findView(this.paper).el.classList.toggle(name, on);
    const marked = new Set(ids);
    const before = this.#marks.get(name) ?? new Set();
    for (const id of before) if (!marked.has(id)) toggle(id, false);
    for (const id of marked) toggle(id, true);
    this.#marks.set(name, marked);
    this.frame.classList.toggle(`has-${name}`, marked.size > 0);
    if (!this.overview || !(before.size || marked.size)) return;
    this.#dropOverview();
    this.#drawSoon();
  }

  get selection() {
    return [...(this.#marks.get("selected") ?? [])];
  }

  select(ids) {
    const before = JSON.stringify(this.selection);
    this.mark("selected", ids.filter((id) => this.nodes.has(id) || this.edges.has(id)));
    if (JSON.stringify(this.selection) !== before) this.emit("select", { ids: this.selection });
  }

  /** Selects a node and brings it into view, large enough to read. */
  reveal(id) {
    const node = this.nodes.get(id);
    if (!node) return;
    this.select([id]);
    if (this.viewport.scale < 0.4) this.viewport.centreOn(node, 0.8);
    else this.viewport.include(node);
  }

  /** The ids of the nodes whose text holds `query`. */
  find(query) {
    return [...this.nodes.values()].filter((node) => holds(node.search ?? node.title ?? "", query)).map((node) => node.id);
  }
}
