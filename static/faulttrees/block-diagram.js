/** The editor of a functional block diagram: blocks, and what flows between them. */
import { choiceField, fillPanel, layered, note, textField, textLines, Workbench } from "../canvas/index.js";
import { componentChoices } from "./words.js";

const WIDTH = 140;
const HEIGHT = 60;

const page = JSON.parse(document.getElementById("diagram-page").textContent);
const components = new Map(page.components.map((component) => [component.uid, component]));
const blockKinds = { block: gettext("Part of the system"), outside: gettext("Outside the system") };
const flowKinds = { material: gettext("Material or force"), energy: gettext("Energy"), signal: gettext("Signal") };

function draw({ blocks, flows }) {
  const node = ({ id, x, y, kind, label, component }) => {
    const text = label || components.get(component)?.name || "";
    const look = kind === "outside" ? { rx: HEIGHT / 2, "stroke-dasharray": "5 3" } : { rx: 3, fill: "#dbeafe" };
    const box = { tag: "rect", x: -WIDTH / 2, y: -HEIGHT / 2, width: WIDTH, height: HEIGHT, class: "outline", ...look };
    return { id, x, y, width: WIDTH, height: HEIGHT, title: text, parts: [box, ...textLines(text, { width: WIDTH - 20, lines: 3, size: 13 })] };
  };
  const edge = ({ kind, ...flow }) => ({ ...flow, dashed: kind === "signal", head: kind === "energy" ? "double" : "arrow", title: flowKinds[kind] });
  return { nodes: blocks.map(node), edges: flows.map(edge) };
}

const itemsOf = ({ blocks, flows }) => [...blocks, ...flows];
const itemIn = (diagram, id) => itemsOf(diagram).find((item) => item.id === id);

function add(list, item) {
  let number = 1;
  while (itemIn(bench.document, `n${number}`)) number++;
  const id = `n${number}`;
  bench.edit((draft) => draft[list].push({ id, label: "", ...item }));
  bench.diagram.select([id]);
  return id;
}

function addBlock(kind, point = freeSpot()) {
  bench.diagram.reveal(add("blocks", { kind, ...point }));
  bench.panel.querySelector("input").focus();
}

function freeSpot() {
  const last = bench.diagram.nodes.get(bench.diagram.selection[0]) ?? bench.document.blocks.at(-1);
  const spot = last ? { x: last.x + WIDTH + 100, y: last.y } : { x: -240, y: 0 };
  while (bench.document.blocks.some(({ x, y }) => Math.abs(x - spot.x) < WIDTH && Math.abs(y - spot.y) < HEIGHT)) spot.y += HEIGHT + 30;
  return spot;
}

function remove() {
  const gone = new Set(bench.diagram.selection);
  bench.edit((draft) => {
    draft.blocks = draft.blocks.filter(({ id }) => !gone.has(id));
    draft.flows = draft.flows.filter(({ id, source, target }) => ![id, source, target].some((each) => gone.has(each)));
  });
}

function arrange() {
  const { positions, points } = layered(draw(bench.document), { layerGap: 110 });
  bench.edit((draft) => {
    for (const block of draft.blocks) Object.assign(block, positions[block.id]);
    for (const flow of draft.flows) flow.points = points[flow.id];
  });
  bench.diagram.viewport.fit();
}

const connecting = () => bench.diagram.tool === "connect";
const bench = new Workbench(document.getElementById("block-diagram"), {
  name: page.name,
  document: page.document,
  readOnly: page.readOnly,
  saving: { url: page.url, version: page.version },
  drag: "move",
  draw,
  commands: [
    { label: gettext("Add a block"), keys: ["b"], group: "add", run: () => addBlock("block") },
    { label: gettext("Add an input or output"), keys: ["i"], group: "add", run: () => addBlock("outside") },
    { label: gettext("Connect"), keys: ["c"], pressed: connecting, run: () => (bench.diagram.tool = connecting() ? "select" : "connect") },
    { label: gettext("Delete"), keys: ["Delete", "Backspace"], enabled: () => bench.diagram.selection.length > 0, run: remove },
    { label: gettext("Lay out"), keys: ["l"], enabled: () => bench.document.blocks.length > 0, run: arrange },
  ].map((command) => ({ ...command, edits: true })),
});

let typing = false;

function showPanel() {
  const [id, another] = bench.diagram.selection;
  const item = another ? null : itemIn(bench.document, id);
  if (!item) {
    const advice = gettext("Add a block for each part that serves the function. Then press Connect, and drag from one block to the next.");
    const key = gettext("A plain arrow carries material or force, a double arrow energy, and a dashed one a signal.");
    return bench.panel.replaceChildren(...(bench.readOnly ? [key] : [advice, key]).map(note));
  }
  const set = (key) => (value) => {
    typing = true;
    bench.edit((draft) => (itemIn(draft, id)[key] = value));
    typing = false;
  };
  const isFlow = "source" in item;
  const choices = [["", gettext("None")], ...componentChoices(components)];
  fillPanel(
    bench,
    bench.panel,
    textField(gettext("Label"), item.label, set("label")),
    choiceField(gettext("Kind"), item.kind, Object.entries(isFlow ? flowKinds : blockKinds), set("kind")),
    !isFlow && components.size > 0 && choiceField(gettext("Component"), item.component, choices, set("component")),
  );
}

const { diagram } = bench;
diagram.on("select", showPanel);
diagram.on("open", ({ id, point }) => (id || bench.readOnly ? bench.panel.querySelector("input")?.select() : addBlock("block", point)));
diagram.on("move", ({ positions }) => bench.edit((draft) => draft.blocks.forEach((block) => Object.assign(block, positions[block.id]))));
diagram.on("bend", ({ id, points }) => bench.edit((draft) => (itemIn(draft, id).points = points)));
diagram.on("connect", ({ source, target }) => target && add("flows", { source, target, kind: "material" }));
bench.on("change", () => typing || showPanel());
showPanel();
