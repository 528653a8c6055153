// One person's arrangement of one grid, remembered by their browser.

export class Layout {
  #kept = { shown: {}, widths: {}, group: "" };
  only = null; // The names in the chosen view, which lasts as long as the page.

  constructor(address) {
    this.key = `grid:${address}`;
    try {
      Object.assign(this.#kept, JSON.parse(localStorage.getItem(this.key)));
    } catch {
      // Storage is switched off or damaged: the usual layout will do.
    }
  }

  #keep(changes) {
    Object.assign(this.#kept, changes);
    try {
      localStorage.setItem(this.key, JSON.stringify(this.#kept));
    } catch {
      // The layout then lasts as long as the page.
    }
  }

  shows(column) {
    if (this.only && !this.only.has(column.name)) return false;
    return this.#kept.shown[column.name] ?? !column.hidden;
  }

  show(column, visible) {
    if (visible) this.only?.add(column.name);
    this.#keep({ shown: { ...this.#kept.shown, [column.name]: visible } });
  }

  width(name) {
    return this.#kept.widths[name];
  }

  setWidth(name, width) {
    this.#keep({ widths: { ...this.#kept.widths, [name]: width } });
  }

  get group() {
    return this.#kept.group;
  }

  set group(group) {
    this.#keep({ group });
  }
}
