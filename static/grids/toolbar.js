// The buttons above the grid, and the line below it that says what is saved and what is wrong.

import { element, fullText, remark } from "./cells.js";
import { fillDown } from "./ranges.js";

const count = (text, number) => interpolate(text, { count: number }, true);

export class Toolbar {
  constructor(grid) {
    this.grid = grid;
    this.part = (name) => grid.root.querySelector(`[data-part="${name}"]`);
    const actions = {
      add: () => grid.addRow(),
      insert: () => grid.addRow(grid.selection.active?.row),
      delete: () => grid.editing.deleteRows(grid.selection.rows),
      fill: () => fillDown(grid),
      undo: () => grid.replay("undo"),
      redo: () => grid.replay("redo"),
      retry: () => grid.saver.save(),
      next: () => grid.showNextUnsaved(),
      mine: () => grid.keepTyped(),
      discard: () => grid.discardTyped(),
      unfilter: () => this.unfilter(),
      dismiss: () => this.say(""),
      "add-column": () => this.#nameColumn(),
    };
    for (const [name, action] of Object.entries(actions)) {
      this.part(name)?.addEventListener("click", () => {
        grid.editor.focus();
        action();
      });
    }
    this.part("search").addEventListener("input", ({ target }) => grid.view.filter({ search: target.value }));
    this.part("group").addEventListener("change", ({ target }) => grid.view.group(target.value));
    const views = [...grid.root.querySelectorAll("[data-view]")];
    for (const button of views) {
      button.addEventListener("click", () => {
        for (const other of views) other.ariaPressed = String(other === button);
        grid.view.showOnlyColumns(button.dataset.view ? button.dataset.view.split(" ") : null);
        this.listColumns();
      });
    }
  }

  unfilter() {
    this.part("search").value = "";
    this.grid.view.clearFilters();
  }

  say(message) {
    this.part("message").textContent = message;
    this.part("alert").hidden = !message;
  }

  #nameColumn(column) {
    const name = window.prompt(gettext("Name of the column"), column?.label ?? "")?.trim();
    if (name && name !== column?.label) this.grid.changeOwnColumn({ old: column?.label ?? "", new: name });
  }

  #removeColumn(column) {
    const question = gettext("Delete the column “%(column)s” and everything in it?");
    if (window.confirm(interpolate(question, { column: column.label }, true))) {
      this.grid.changeOwnColumn({ old: column.label, new: "" });
    }
  }

  #columnChoice(column) {
    const { view, layout, canEdit } = this.grid;
    const tick = Object.assign(element("input", "form-check-input"), { type: "checkbox", checked: layout.shows(column) });
    tick.addEventListener("change", () => view.showColumn(column, tick.checked));
    const label = element("label", "");
    label.append(tick, column.label);
    const line = element("div", "grid-column-choice");
    line.append(label);
    const button = (text, onclick) => Object.assign(element("button", "btn btn-link btn-sm", text), { type: "button", onclick });
    if (column.own && canEdit) {
      line.append(button(gettext("Rename"), () => this.#nameColumn(column)));
      line.append(button(gettext("Delete"), () => this.#removeColumn(column)));
    }
    return line;
  }

  listColumns() {
    const { sheet, layout } = this.grid;
    this.part("columns").replaceChildren(...sheet.columns.map((column) => this.#columnChoice(column)));
    const group = this.part("group");
    group.replaceChildren(group.options[0], ...sheet.columns.map(({ label, name }) => new Option(label, name)));
    group.value = layout.group;
  }

  update() {
    const { sheet, view, editing, selection } = this.grid;
    const idle = { undo: !editing.done.length, redo: !editing.undone.length };
    for (const name of ["undo", "redo", "delete", "fill", "insert"]) {
      if (this.part(name)) this.part(name).disabled = idle[name] ?? !selection.active;
    }
    const [shown, total] = [view.table.getDataCount("active"), sheet.rows.length];
    this.part("count").textContent =
      shown === total
        ? count(ngettext("%(count)s row", "%(count)s rows", total), total)
        : interpolate(gettext("%(shown)s of %(total)s rows"), { shown, total }, true);
    this.part("unfilter").hidden = shown === total;
    this.part("empty").hidden = total > 0;
    this.#showSaving();
    this.#showActiveCell();
  }

  #showSaving() {
    const { saver, root, canEdit } = this.grid;
    const unsaved = this.grid.unsavedCells();
    const state = saver.busy ? "saving" : unsaved ? "unsaved" : "saved";
    const texts = {
      saving: gettext("Saving…"),
      unsaved: count(ngettext("%(count)s cell is not saved.", "%(count)s cells are not saved.", unsaved), unsaved),
      saved: gettext("All changes saved"),
    };
    root.dataset.state = state;
    const text = canEdit ? [texts[state], saver.failure?.message].filter(Boolean).join(" ") : gettext("Read-only");
    if (this.part("saving").textContent !== text) this.part("saving").textContent = text;
    this.part("retry").hidden = !saver.failure;
    this.part("next").hidden = state !== "unsaved" || Boolean(saver.failure);
  }

  #showActiveCell() {
    const { selection, editor, view, saver } = this.grid;
    const { row, column } = selection.active ?? {};
    const { state = "", text = "" } = (row && remark(row, column)) ?? {};
    const note = this.part("remark");
    note.dataset.state = state;
    const sentence = state === "unsaved" && saver.busy ? "" : text || row?.problem() || column?.help || "";
    if (note.textContent !== sentence) note.textContent = sentence;
    this.part("mine").hidden = state !== "conflict";
    this.part("discard").hidden = !row?.typed.has(column.name) || saver.busy;
    this.part("discard").textContent = state === "conflict" ? gettext("Keep theirs") : gettext("Discard what I typed");
    if (!row) return;
    const place = { row: view.numbers.get(row), column: column.label, value: fullText(column, row.shown(column.name)) };
    editor.input.ariaLabel = interpolate(gettext("Row %(row)s, %(column)s: %(value)s"), place, true);
    if (this.part("place").textContent !== editor.input.ariaLabel) this.part("place").textContent = editor.input.ariaLabel;
  }
}
