/** Shows a scene, and holds its selection and marks. index.js describes scenes and events. */
import { anchor, connectionPoint, edgeCell, nodeCell } from "./cells.js";
import { element, Emitter } from "./elements.js";
import { listenForGestures } from "./gestures.js";
import { FONT } from "./text.js";
import { Viewport } from "./viewport.js";

const CULL_FROM = 150;
const LABEL_REACH = 100;

export class Diagram extends Emitter {
  nodes = new Map();
  edges = new Map();
  tool = "select";
  #drawn = new Map();
  #marks = new Map();
  #serial = 0;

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
    this.viewport = new Viewport(this.paper, frame, () => this.#cull());
    listenForGestures(this);
  }

  show({ nodes, edges }) {
    this.nodes = new Map(nodes.map((node) => [node.id, node]));
    this.edges = new Map(edges.filter((edge) => this.nodes.has(edge.source) && this.nodes.has(edge.target)).map((edge) => [edge.id, edge]));
    this.paper.freeze();
    for (const [id, { cell }] of this.#drawn) {
      if (!(cell.isLink() ? this.edges : this.nodes).has(id)) this.#erase(id);
    }
    const added = [];
    for (const node of this.nodes.values()) {
      const look = JSON.stringify([node.parts, node.title, node.width, node.height, node.round]);
      const drawn = this.#drawn.get(node.id);
      if (!drawn) added.push(this.#remember(node.id, look, (key) => nodeCell(key, node)));
      else if (drawn.look === look) drawn.cell.position(node.x, node.y);
      else {
        const { markup, outline, position } = nodeCell("", node).attributes;
        drawn.cell.set({ markup, outline, position });
        drawn.look = look;
      }
    }
    for (const edge of this.edges.values()) {
      const [source, target] = [this.cell(edge.source).id, this.cell(edge.target).id];
      const look = JSON.stringify([{ ...edge, points: null }, source, target]);
      if (this.#drawn.get(edge.id)?.look === look) this.cell(edge.id).vertices(edge.points ?? []);
      else {
        this.#erase(edge.id);
        added.push(this.#remember(edge.id, look, (key) => edgeCell(key, edge, source, target)));
      }
    }
    this.graph.addCells(added);
    this.paper.unfreeze();
    for (const cell of added) cell.findView(this.paper).el.dataset.id = cell.get("sceneId");
    for (const [name, ids] of this.#marks) if (name !== "selected") this.mark(name, ids);
    this.#cull();
    this.select(this.selection);
  }

  // In a large diagram, what is out of view is spared the browser's style, layout and paint.
  #cull() {
    if (!this.frame.classList.toggle("culled", this.nodes.size > CULL_FROM)) return;
    const place = (id, points, reach) => {
      const drawn = this.#drawn.get(id);
      const away = !this.viewport.shows(points, reach);
      if (drawn.away !== away) drawn.cell.findView(this.paper).el.classList.toggle("away", away);
      drawn.away = away;
    };
    for (const node of this.nodes.values()) place(node.id, [node], Math.max(node.width, node.height) / 2 + LABEL_REACH);
    for (const { id, source, target, points } of this.edges.values()) {
      place(id, [this.nodes.get(source), this.nodes.get(target), ...(points ?? [])], LABEL_REACH);
    }
  }

  // JointJS keys plain objects by id, so it gets serial numbers in place of users' names.
  #remember(id, look, build) {
    const cell = build(`c${this.#serial++}`).set("sceneId", id);
    this.#drawn.set(id, { cell, look });
    return cell;
  }

  #erase(id) {
    const cell = this.cell(id);
    if (!cell) return;
    cell.remove();
    this.#drawn.delete(id);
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
    for (const id of this.#marks.get(name) ?? []) if (!marked.has(id)) toggle(id, false);
    for (const id of marked) toggle(id, true);
    this.#marks.set(name, [...marked]);
    this.frame.classList.toggle(`has-${name}`, marked.size > 0);
  }

  get selection() {
    return [...(this.#marks.get("selected") ?? [])];
  }

  select(ids) {
    const before = JSON.stringify(this.selection);
    this.mark("selected", ids.filter((id) => this.#drawn.has(id)));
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

  /** The ids of the nodes whose text holds `query`, whatever its case and width. */
  find(query) {
    const plain = (text) => text.normalize("NFKC").toLowerCase();
    const wanted = plain(query.trim());
    const matches = (node) => plain(node.search ?? node.title ?? "").includes(wanted);
    return wanted ? [...this.nodes.values()].filter(matches).map((node) => node.id) : [];
  }
}
