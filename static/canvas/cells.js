/** A scene's nodes and edges as JointJS cells. */
import { INK } from "./text.js";

const LINE = "#475569";
const HEADS = {
  arrow: { type: "path", d: "M 10 -4.5 0 0 10 4.5 z", fill: LINE, stroke: "none" },
  double: { type: "path", d: "M 9 -4.5 0 0 9 4.5 z M 17 -4.5 8 0 17 4.5 z", fill: LINE, stroke: "none" },
  circle: { type: "circle", r: 4.5, cx: 4.5, fill: "#fff", stroke: LINE, "stroke-width": 1.5 },
  dot: { type: "circle", r: 4, cx: 4, fill: LINE, stroke: "none" },
};

const Node = joint.dia.Element.define("canvas.Node");
const Edge = joint.dia.Link.define("canvas.Edge");

function partMarkup({ tag, text, action, class: className = "", ...attributes }) {
  const outline = className.split(" ").includes("outline");
  return {
    tagName: tag,
    className,
    textContent: text,
    attributes: {
      ...(outline && { fill: "#fff", stroke: INK, "stroke-width": 1.5 }),
      ...(action && { "data-action": action }),
      ...attributes,
    },
  };
}

const tooltip = (title) => (title ? [{ tagName: "title", textContent: title }] : []);

export function nodeLook(node) {
  return {
    outline: { width: node.width, height: node.height, round: node.round },
    markup: [...tooltip(node.title), ...node.parts.map(partMarkup)],
  };
}

/** A node's model has no size, so that its position is its centre; `outline` says where edges end. */
export function nodeCell(id, node) {
  return new Node({ id, z: 2, position: { x: node.x, y: node.y }, size: { width: 0, height: 0 }, ...nodeLook(node) });
}

export function edgeCell(id, edge, source, target) {
  const end = (cell, offset) => ({ id: cell, offset });
  const label = {
    markup: [
      {
        tagName: "text",
        textContent: String(edge.label),
        attributes: { y: 4, fill: INK, stroke: "#fff", "stroke-width": 4, "paint-order": "stroke", "font-size": 12, "text-anchor": "middle" },
      },
    ],
    position: 0.5,
  };
  return new Edge({
    id,
    z: 1,
    source: end(source, edge.from),
    target: end(target, edge.to),
    vertices: edge.points ?? [],
    labels: edge.label ? [label] : [],
    markup: [
      ...tooltip(edge.title),
      ...(edge.inert ? [] : [{ tagName: "path", selector: "grip", className: "grip", attributes: { fill: "none", stroke: "transparent", "stroke-width": 12 } }]),
      { tagName: "path", selector: "line", className: "line", attributes: { fill: "none", stroke: LINE, "stroke-width": 1.5 } },
    ],
    attrs: {
      ...(!edge.inert && { grip: { connection: true } }),
      line: {
        connection: true,
        ...(edge.dashed && { strokeDasharray: "5 4" }),
        ...(HEADS[edge.tail] && { sourceMarker: HEADS[edge.tail] }),
        ...(HEADS[edge.head] && { targetMarker: HEADS[edge.head] }),
      },
    },
  });
}

// Ends come from the models alone: measuring the DOM for each would make large diagrams slow.
export function anchor(view, _magnet, _reference, _options, end, linkView) {
  const [dx, dy] = linkView.model.get(end).offset ?? [0, 0];
  return view.model.position().offset(dx, dy);
}

export function connectionPoint(line, view, _magnet, _options, end, linkView) {
  if (linkView.model.get(end).offset) return line.end;
  const { width, height, round } = view.model.get("outline");
  const box = new joint.g.Rect(line.end.x - width / 2, line.end.y - height / 2, width, height);
  const shape = round ? joint.g.Ellipse.fromRect(box) : box;
  return shape.intersectionWithLineFromCenterToPoint(line.start) ?? line.end;
}
