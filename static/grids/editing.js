// Every change that a user can make to the rows, each as one step to undo.

import { Row } from "./rows.js";

const STEPS_KEPT = 200;

export class Editing {
  done = [];
  undone = [];

  // `listener` has cellsChanged(), rowsChanged() and refused(message).
  constructor(sheet, saver, listener) {
    Object.assign(this, { sheet, saver, listener });
  }

  // `edits` are {row, name, value}; `added` are new rows among them, to go at `index`.
  change(edits, added = [], index = this.sheet.rows.length) {
    const cells = edits
      .filter(({ row, name, value }) => (row.value(name) ?? "") !== (value ?? "") || row.conflicts.has(name))
      .map(({ row, name, value }) => {
        const before = row.conflicts.has(name) ? row.saved[name] : row.value(name);
        return { row, name, before, after: value };
      });
    if (!cells.length && !added.length) return;
    const step = { cells, adds: true, places: added.map((row, offset) => [index + offset, row]) };
    this.#record(step);
    this.#restore(step.places);
    this.#type(cells, "after");
  }

  addRows(count, index) {
    const rows = Array.from({ length: count }, () => new Row());
    this.change([], rows, index);
    return rows;
  }

  async deleteRows(rows) {
    const places = await this.#delete(rows);
    if (places) this.#record({ cells: [], adds: false, places });
  }

  undo() {
    return this.#replay(this.done, this.undone, true);
  }

  redo() {
    return this.#replay(this.undone, this.done, false);
  }

  // Undoing must never overwrite what someone else has written since.
  forget(row, names) {
    if (!names.length) return;
    for (const step of [...this.done, ...this.undone]) {
      step.cells = step.cells.filter((cell) => cell.row !== row || !names.includes(cell.name));
    }
  }

  #record(step) {
    this.done = [...this.done.slice(1 - STEPS_KEPT), step];
    this.undone = [];
    this.listener.cellsChanged();
  }

  async #replay(from, to, backwards) {
    const step = from.pop();
    if (!step) return;
    const removes = step.places.length > 0 && step.adds === backwards;
    if (removes) {
      const places = await this.#delete(step.places.map(([, row]) => row));
      if (!places) return void from.push(step);
      step.places = places;
    } else {
      this.#restore(step.places);
    }
    to.push(step);
    this.#type(step.cells, backwards ? "before" : "after");
    return step.cells.find(({ row }) => !row.removed);
  }

  #type(cells, side) {
    for (const cell of cells) cell.row.type(cell.name, cell[side]);
    this.saver.save(cells.map(({ row }) => row));
    this.listener.cellsChanged();
  }

  #restore(places) {
    if (!places.length) return;
    this.sheet.insert(places);
    this.saver.save(places.map(([, row]) => row));
    this.listener.rowsChanged();
  }

  // Resolves to where the rows were, or to null if they stay.
  #delete(rows) {
    return this.saver.inTurn(async () => {
      const ids = rows.map((row) => row.id).filter((id) => id !== null);
      try {
        if (ids.length) {
          const { question } = await this.saver.request("delete-rows/", { ids });
          if (question && !window.confirm(question)) return null;
          if (question) await this.saver.request("delete-rows/", { ids, confirmed: true });
        }
      } catch (refusal) {
        this.listener.refused(refusal.message);
        return null;
      }
      for (const row of rows) row.detach(this.sheet.columns);
      const places = this.sheet.remove(rows);
      this.listener.rowsChanged({ deleted: ids.length > 0 });
      return places;
    });
  }
}
