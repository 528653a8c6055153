/** A large scene from afar, as a few paths. Cells of their own would be slow to make, and too small to see. */
import { LEGIBLE } from "./viewport.js";

const TINT = "#93c5fd";
// A later one is drawn over an earlier.
const MARKS = { found: "#a16207", ready: "#15803d", faulty: "#b91c1c", lit: "#c2410c", selected: "#2563eb" };

const box = ({ x, y, width, height }) => `M${x - width / 2} ${y - height / 2}h${width}v${height}h${-width}z`;

function paths(nodes, edges, marks) {
  const end = (id, [dx, dy] = [0, 0]) => ({ x: nodes.get(id).x + dx, y: nodes.get(id).y + dy });
  const wire = ({ source, target, from, to, points = [] }) => `M${[end(source, from), ...points, end(target, to)].map(({ x, y }) => `${x} ${y}`).join("L")}`;
  const path = (shapes, look) => V("path", { d: shapes.join(""), "vector-effect": "non-scaling-stroke", ...look });
  const tints = new Set([...nodes.values()].map(({ tint = TINT }) => tint));
  const tinted = (colour) => [...nodes.values()].filter(({ tint = TINT }) => tint === colour);
  const marked = (name) => [...(marks.get(name) ?? [])].flatMap((id) => nodes.get(id) ?? []);
  return V("g", { class: "canvas-overview" }, [
    path([...edges.values()].map(wire), { fill: "none", stroke: "#475569" }),
    ...[...tints].map((tint) => path(tinted(tint).map(box), { fill: tint, stroke: "#334155", "stroke-width": 0.5 })),
    ...Object.entries(MARKS).map(([name, colour]) => path(marked(name).map(box), { fill: colour, stroke: colour, "stroke-width": 4 })),
  ]);
}

export class Overview {
  #stretch = 1;

  constructor({ nodes, edges, paper }, marks, bounds) {
    this.bounds = bounds;
    this.group = paths(nodes, edges, marks).appendTo(paper.layers);
  }

  /** A wide tree would shrink to a line, so it keeps the height that it had when its text was last legible. */
  follow({ scale, size }) {
    const { y } = this.bounds.center();
    this.#stretch = Math.max(1, Math.min(LEGIBLE, (0.8 * size.height) / this.bounds.height) / scale);
    this.group.attr("transform", `matrix(1 0 0 ${this.#stretch} 0 ${y * (1 - this.#stretch)})`);
  }

  /** The scene's point that is shown here, or else the nearest. */
  pointUnder({ x, y }) {
    const { bounds } = this;
    const point = { x, y: bounds.center().y + (y - bounds.center().y) / this.#stretch };
    return bounds.containsPoint(point) ? point : bounds.pointNearestToPoint(point);
  }
}
