// The keyboard, the mouse and the clipboard, as a spreadsheet's user expects them.

import { clear, copy, fillDown, paste } from "./ranges.js";

const ARROWS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const JUMPS = { PageUp: [-1, 0], PageDown: [1, 0], Home: [0, -Infinity], End: [0, Infinity] };

// Each of these returns false to leave the key to the browser.
function keyWhileEditing(grid, event) {
  const { editor, selection } = grid;
  const { key } = event;
  if (key === "Escape") return editor.close();
  if (key === "Enter" && (event.altKey || event.ctrlKey || event.metaKey)) return editor.breakLine();
  if ((key === "ArrowUp" || key === "ArrowDown") && editor.choose(ARROWS[key][0])) return true;
  if (key !== "Enter" && key !== "Tab" && !(ARROWS[key] && editor.replacing)) return false;
  editor.commit();
  const direction = event.shiftKey ? -1 : 1;
  grid.show(key === "Tab" ? selection.step(direction) : selection.move(...(ARROWS[key] ?? [direction, 0])));
}

function shortcut(grid, event) {
  const actions = {
    a: () => grid.show(grid.selection.all()),
    enter: () => grid.openRow(),
    ...(grid.canEdit && {
      d: () => fillDown(grid),
      z: () => grid.replay(event.shiftKey ? "redo" : "undo"),
      y: () => grid.replay("redo"),
    }),
  };
  const action = actions[event.key.toLowerCase()];
  return action ? void action() : false;
}

function keyWhileMoving(grid, event) {
  const { selection } = grid;
  const { key, shiftKey } = event;
  const command = (event.ctrlKey || event.metaKey) && !event.altKey;
  if (command && shortcut(grid, event) !== false) return true;
  if (!selection.active) return false;
  if (key === "Escape") return grid.leave();
  if (key === "Tab") return selection.step(shiftKey ? -1 : 1) ? grid.show(selection.active) : false;
  if (key === "Enter" || key === "F2" || (event.altKey && key === "ArrowDown")) return void grid.edit(false);
  if ((key === "Delete" || key === "Backspace") && grid.canEdit) return clear(grid);
  if (key === " " && shiftKey) return grid.selectRows(selection.active.row, false);
  const move = ARROWS[key] ?? JUMPS[key];
  if (!move || event.altKey) return false;
  const far = (step) => step && step * Infinity;
  const [down, right] = !command ? move : ARROWS[key] ? move.map(far) : [move[1], move[1]];
  const rows = key.startsWith("Page") ? grid.view.rowsInPage() : 1;
  grid.show(selection.move(down * rows, right, shiftKey));
}

function listenToKeys(grid) {
  const { editor } = grid;
  editor.input.addEventListener("keydown", (event) => {
    if (event.isComposing) return;
    if ((editor.place ? keyWhileEditing : keyWhileMoving)(grid, event) !== false) event.preventDefault();
  });
  // Tab stops at the scrolling box, which hands the keys on to the editor. Going backwards, it is passed over.
  const { holder } = grid.view;
  holder.addEventListener("focus", () => editor.focus());
  editor.input.addEventListener("keydown", ({ key }) => {
    if (key !== "Tab") return;
    holder.tabIndex = -1;
    setTimeout(() => (holder.tabIndex = 0));
  });
  for (const type of ["beforeinput", "compositionstart"]) {
    editor.input.addEventListener(type, (event) => {
      if (!editor.place && !grid.edit(true) && event.cancelable) event.preventDefault();
    });
  }
}

function listenToClipboard(grid) {
  const on = (type, action) =>
    grid.editor.input.addEventListener(type, (event) => {
      if (grid.editor.place) return;
      event.preventDefault();
      action(event.clipboardData);
    });
  on("copy", (clipboard) => copy(grid, clipboard));
  on("cut", (clipboard) => {
    copy(grid, clipboard);
    if (grid.canEdit) clear(grid);
  });
  on("paste", (clipboard) => {
    const text = clipboard.getData("text/plain");
    if (grid.canEdit && text) paste(grid, text);
  });
}

function listenToMouse(grid) {
  const { view, selection, editor } = grid;
  let dragging = false;
  const select = ({ row, column }, extend) => {
    if (!column) return grid.selectRows(row, extend);
    selection[extend ? "extend" : "set"]({ row, column });
    grid.show();
  };
  view.holder.addEventListener("mousedown", (event) => {
    if (event.button !== 0 || event.target.closest("a, .tabulator-col-resize-handle")) return;
    const place = view.locate(event.target);
    if (!place && event.target === view.holder && event.offsetX >= view.holder.clientWidth) return;
    event.preventDefault();
    editor.commit();
    editor.focus();
    dragging = Boolean(place);
    if (place) select(place, event.shiftKey);
  });
  view.holder.addEventListener("mouseover", (event) => {
    const place = dragging && event.buttons === 1 && view.locate(event.target);
    if (!place) return;
    select(place, true);
    if (place.column) view.reveal(place);
  });
  document.addEventListener("mouseup", () => (dragging = false));
  view.holder.addEventListener("dblclick", (event) => view.locate(event.target)?.column && grid.edit(false));
}

export function listen(grid) {
  listenToKeys(grid);
  listenToClipboard(grid);
  listenToMouse(grid);
}
