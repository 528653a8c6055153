/** Turns the mouse, pen and touch into a diagram's events. A drag is an object with `move` and `end`. */
const GRID = 10;
const CLICK_SLACK = 4;
const CLOSE_UP = 0.7;

const snap = ({ x, y }) => ({ x: Math.round(x / GRID) * GRID, y: Math.round(y / GRID) * GRID });

function nodeUnder(diagram, event) {
  const id = diagram.idOf(document.elementFromPoint(event.clientX, event.clientY));
  return diagram.nodes.has(id) ? id : null;
}

function sketch(diagram, tag) {
  return V(tag).addClass("canvas-sketch").appendTo(diagram.paper.layers);
}

function pan({ viewport }, start) {
  const { x, y } = viewport;
  return { move: (event) => viewport.place(x + event.clientX - start.clientX, y + event.clientY - start.clientY) };
}

function lasso(diagram, origin) {
  const outline = sketch(diagram, "rect");
  const box = (point) => joint.g.Rect.fromPointUnion(origin, point);
  return {
    outline,
    move: (_, point) => outline.attr(box(point).toJSON()),
    end(_, point) {
      const inside = [...diagram.nodes.values()].filter((node) => box(point).containsPoint(node));
      diagram.select([...diagram.selection, ...inside.map((node) => node.id)]);
    },
  };
}

function moveNodes(diagram, id, origin) {
  if (!diagram.selection.includes(id)) diagram.select([id]);
  const nodes = diagram.selection.map((each) => diagram.nodes.get(each)).filter(Boolean);
  const places = (point) => nodes.map((node) => [node.id, snap({ x: node.x + point.x - origin.x, y: node.y + point.y - origin.y })]);
  return {
    move: (_, point) => places(point).forEach(([each, { x, y }]) => diagram.cell(each)?.position(x, y)),
    end: (_, point) => diagram.emit("move", { positions: Object.fromEntries(places(point)) }),
  };
}

/** Drags the bend under the pointer, or makes one. A bend that is pulled straight disappears. */
function bendEdge(diagram, id, origin) {
  const edge = diagram.edges.get(id);
  const points = [...(edge.points ?? [])];
  let index = points.findIndex((point) => Math.hypot(point.x - origin.x, point.y - origin.y) < 12);
  if (index < 0) {
    index = diagram.cell(id).findView(diagram.paper).getVertexIndex(origin.x, origin.y);
    points.splice(index, 0, origin);
  }
  return {
    move(_, point) {
      points[index] = snap(point);
      diagram.cell(id)?.vertices(points.map((each) => ({ ...each })));
    },
    end() {
      const straight = new joint.g.Line(points[index - 1] ?? diagram.nodes.get(edge.source), points[index + 1] ?? diagram.nodes.get(edge.target));
      if (straight.closestPoint(points[index]).distance(points[index]) < 8) points.splice(index, 1);
      diagram.emit("bend", { id, points });
    },
  };
}

function reach(diagram, id, finish) {
  const { x, y } = diagram.nodes.get(id);
  const outline = sketch(diagram, "line").attr({ x1: x, y1: y, x2: x, y2: y });
  return {
    outline,
    move(event, point) {
      outline.attr({ x2: point.x, y2: point.y });
      diagram.mark("target", [nodeUnder(diagram, event)].filter((target) => target !== null && target !== id));
    },
    end(event, point) {
      const target = nodeUnder(diagram, event);
      if (target !== id) finish(target, snap(point), event);
    },
  };
}

function beginDrag(diagram, start, id) {
  const origin = diagram.viewport.pointAt(start);
  if (start.button === 0 && diagram.nodes.has(id) && !diagram.readOnly) {
    if (diagram.drag === "move" && (diagram.tool === "connect" || start.altKey)) {
      return reach(diagram, id, (target, point) => diagram.emit("connect", { source: id, target, point }));
    }
    if (diagram.drag === "move") return moveNodes(diagram, id, origin);
    if (diagram.drag === "drop") {
      return reach(diagram, id, (target, _, event) => {
        if (target !== null) diagram.emit("drop", { id, target, copy: event.ctrlKey || event.altKey });
      });
    }
  }
  if (start.button === 0 && diagram.edges.has(id) && diagram.drag === "move") return bendEdge(diagram, id, origin);
  return start.shiftKey && !diagram.overview ? lasso(diagram, origin) : pan(diagram, start);
}

function click(diagram, event, id, action) {
  if (diagram.overview) return diagram.viewport.centreOn(diagram.overview.pointUnder(diagram.viewport.pointAt(event)), CLOSE_UP);
  const { selection } = diagram;
  if (event.shiftKey || event.ctrlKey || event.metaKey) {
    diagram.select(selection.includes(id) ? selection.filter((each) => each !== id) : [...selection, id]);
  } else diagram.select([id]);
  diagram.emit("click", { id, action, point: snap(diagram.viewport.pointAt(event)) });
}

export function listenForGestures(diagram) {
  const { frame, viewport } = diagram;
  let press = null;

  function release() {
    press?.drag?.outline?.remove();
    diagram.mark("target", []);
    press = null;
  }

  frame.addEventListener("pointerdown", (start) => {
    if (start.button > 1 || !start.isPrimary) return;
    const action = start.target.closest("[data-action]")?.dataset.action;
    press = { start, action, id: diagram.idOf(start.target), drag: null };
    frame.focus({ preventScroll: true });
    frame.setPointerCapture(start.pointerId);
  });
  frame.addEventListener("pointermove", (event) => {
    if (!press || !event.isPrimary) return;
    const { start, id } = press;
    if (!press.drag && Math.hypot(event.clientX - start.clientX, event.clientY - start.clientY) < CLICK_SLACK) return;
    press.drag ??= beginDrag(diagram, start, id);
    press.drag.move(event, viewport.pointAt(event));
  });
  frame.addEventListener("pointerup", (event) => {
    if (!press || !event.isPrimary) return;
    const { drag, id, action } = press;
    release();
    if (drag) drag.end?.(event, viewport.pointAt(event));
    else if (event.button === 0) click(diagram, event, id, action);
    if (drag?.end && !drag.outline) restore(diagram);
  });
  frame.addEventListener("pointercancel", () => {
    release();
    restore(diagram);
  });
  frame.addEventListener("dblclick", (event) => {
    const id = diagram.idOf(document.elementFromPoint(event.clientX, event.clientY));
    diagram.emit("open", { id, point: snap(viewport.pointAt(event)) });
  });
  // Until the canvas is clicked, the wheel goes on scrolling the page.
  const zoom = (event) => {
    if (!event.ctrlKey && document.activeElement !== frame) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(pixels)) viewport.panBy(-(event.deltaX || pixels), 0);
    else viewport.zoomBy(Math.exp(-pixels / 500), viewport.pointAt(event));
  };
  frame.addEventListener("wheel", zoom, { passive: false });
}

/** Puts back whatever a drag moved and the app did not take up. */
function restore(diagram) {
  diagram.show({ nodes: [...diagram.nodes.values()], edges: [...diagram.edges.values()] });
}
