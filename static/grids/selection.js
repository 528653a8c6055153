// The selected rectangle. Its corners are rows and columns, not positions, so they survive sorting and filtering.
// Tabulator's own range module counts positions, and does not support frozen columns.

const clamp = (value, length) => Math.max(0, Math.min(value, length - 1));

export class Selection {
  active = null; // {row, column}: where typing goes.
  #corner = null;
  #last = [0, 0];
  #painted = new WeakSet(); // The rows' elements that may still have selected cells.

  constructor(view) {
    this.view = view;
  }

  #position({ row, column }) {
    return [this.view.indexes.get(row) ?? -1, this.view.columns.findIndex(({ name }) => name === column.name)];
  }

  #place(top, left) {
    const { rows, columns } = this.view;
    if (!rows.length || !columns.length) return null;
    return { row: rows[clamp(top, rows.length)], column: columns[clamp(left, columns.length)] };
  }

  set(active, corner = active) {
    this.active = active;
    this.#corner = corner;
    if (active) this.#last = this.#position(active);
  }

  extend(corner) {
    this.set(this.active ?? corner, corner);
  }

  all() {
    this.set(this.#place(0, 0), this.#place(Infinity, Infinity));
  }

  // Returns the cell moved to.
  move(down, right, extend = false) {
    const [top, left] = this.#position(extend ? this.#corner : this.active);
    const place = this.#place(top + down, left + right);
    if (extend) this.extend(place);
    else this.set(place);
    return place;
  }

  // To the next or previous cell in reading order. Returns null at either end.
  step(direction) {
    const [top, left] = this.#position(this.active);
    const width = this.view.columns.length;
    const next = top * width + left + direction;
    if (next < 0 || next >= width * this.view.rows.length) return null;
    this.set(this.#place(Math.floor(next / width), next % width));
    return this.active;
  }

  // After the view has changed: a corner that is no longer shown gives way to the cell now in its place.
  mend() {
    const shown = (place) => place && !this.#position(place).includes(-1);
    const current = (place) => this.#place(...this.#position(place));
    if (!shown(this.active)) this.set(this.#place(...this.#last));
    else this.set(current(this.active), current(shown(this.#corner) ? this.#corner : this.active));
  }

  get bounds() {
    if (!this.active) return { top: 0, left: 0, bottom: -1, right: -1 };
    const [[a, b], [c, d]] = [this.#position(this.active), this.#position(this.#corner)];
    return { top: Math.min(a, c), left: Math.min(b, d), bottom: Math.max(a, c), right: Math.max(b, d) };
  }

  get rows() {
    return this.view.rows.slice(this.bounds.top, this.bounds.bottom + 1);
  }

  get columns() {
    return this.view.columns.slice(this.bounds.left, this.bounds.right + 1);
  }

  paint() {
    const { top, bottom } = this.bounds;
    const names = new Set(this.columns.map(({ name }) => name));
    for (const [row, line] of this.view.inSight()) {
      const index = this.view.indexes.get(row);
      const inside = index >= top && index <= bottom;
      if (inside) this.#painted.add(line);
      else if (!this.#painted.delete(line)) continue;
      for (const cell of line.children) {
        const name = cell.dataset.column;
        cell.classList.toggle("grid-selected", inside && names.has(name));
        cell.classList.toggle("grid-active", row === this.active?.row && name === this.active.column.name);
      }
    }
  }
}
