// One text box, which holds the focus whenever the grid has it and lies unseen over the active cell. The first key
// of an edit therefore lands in a real input, as input methods for Chinese and the clipboard's events need.

import { element, fullText } from "./cells.js";

const OPTIONS_SHOWN = 50;

export class Editor {
  place = null; // The cell being edited.
  #options = [];
  #chosen = -1;

  // `onCommit(place, value)` takes the text, or the value of the option chosen.
  constructor(frame, view, onCommit) {
    Object.assign(this, { frame, view, onCommit });
    this.box = frame.querySelector(".grid-editor");
    this.input = this.box.querySelector("textarea");
    this.list = this.box.querySelector("[role=listbox]");
    this.calendar = this.box.querySelector("input[type=date]");
    this.input.addEventListener("input", () => this.place && this.#update(true));
    this.box.addEventListener("focusout", (event) => {
      if (!this.box.contains(event.relatedTarget) && document.hasFocus()) this.commit();
    });
    this.list.addEventListener("mousedown", (event) => {
      event.preventDefault();
      this.#chosen = [...this.list.children].indexOf(event.target);
      if (this.#chosen >= 0) this.commit();
    });
    this.calendar.addEventListener("change", () => {
      this.input.value = this.calendar.value;
      this.focus();
    });
  }

  focus() {
    this.input.focus({ preventScroll: true });
  }

  // With `replacing`, the key that is being typed starts the new value, and the arrow keys leave the cell.
  open(place, replacing) {
    const { row, column } = place;
    Object.assign(this, { place, replacing });
    row.editing = column.name;
    this.box.classList.add("grid-editing");
    this.calendar.hidden = column.kind !== "date";
    this.opening = fullText(column, row.value(column.name));
    if (!replacing) this.input.value = this.opening;
    if (column.kind === "date") this.calendar.value = row.saved[column.name] ?? "";
    this.focus();
    this.#update(replacing);
  }

  commit() {
    if (!this.place) return;
    const { place, opening } = this;
    const option = this.#options[this.#chosen];
    const text = this.input.value;
    if (option || text !== opening) this.onCommit(place, option ? option[0] : text);
    this.close();
  }

  close() {
    const { row, column } = this.place;
    row.editing = null;
    if (!row.typed.has(column.name)) row.seen.delete(column.name);
    this.place = null;
    this.input.value = "";
    this.input.style.height = "";
    this.box.classList.remove("grid-editing");
    this.#offer([], -1);
  }

  breakLine() {
    this.input.setRangeText("\n", this.input.selectionStart, this.input.selectionEnd, "end");
    this.#update(true);
  }

  // Returns false where there is no list to move in.
  choose(step) {
    if (!this.#options.length) return false;
    this.#offer(this.#options, Math.max(0, Math.min(this.#chosen + step, this.#options.length - 1)));
    return true;
  }

  layOver(place) {
    const cell = place && this.view.cellElement(place);
    if (!cell) return;
    const [box, frame] = [cell, this.frame].map((part) => part.getBoundingClientRect());
    const top = Math.max(0, Math.min(box.top - frame.top, frame.height - box.height));
    const left = Math.max(0, Math.min(box.left - frame.left, frame.width - box.width));
    Object.assign(this.box.style, { top: `${top}px`, left: `${left}px`, width: `${box.width}px` });
    this.input.style.minHeight = `${box.height}px`;
    this.box.classList.toggle("grid-upwards", box.bottom > window.innerHeight - 240);
  }

  #update(typed) {
    this.input.style.height = "0";
    this.input.style.height = `${this.input.scrollHeight + 4}px`;
    const query = typed ? this.input.value.trim().toLowerCase() : "";
    const rank = ([value, label]) => {
      const text = label.toLowerCase();
      const isCode = this.place.column.kind === "choice" && String(value).toLowerCase() === query;
      return [text === query || isCode, text.startsWith(query), text.includes(query)].indexOf(true);
    };
    const { row, column } = this.place;
    const scope = column.within && row.value(column.within);
    const fits = (option) => typeof scope !== "number" || option[2] === scope;
    const found = (column.options ?? []).filter((option) => fits(option) && rank(option) >= 0);
    if (query) found.sort((a, b) => rank(a) - rank(b));
    // Enter takes an option unasked only where the typing can mean no other: "1" must not become "10".
    const certain = query && found.length && (rank(found[0]) === 0 || (found.length === 1 && !/\d$/.test(query)));
    this.#offer(found.slice(0, OPTIONS_SHOWN), certain && !["text", "long_text"].includes(column.kind) ? 0 : -1);
  }

  #offer(options, chosen) {
    this.#options = options;
    this.#chosen = chosen;
    const items = options.map(([, label], index) => {
      const item = Object.assign(element("li", "", label), { id: `${this.list.id}-${index}`, role: "option" });
      item.ariaSelected = String(index === chosen);
      return item;
    });
    this.list.replaceChildren(...items);
    this.list.hidden = !items.length;
    items[chosen]?.scrollIntoView({ block: "nearest" });
    if (items[chosen]) this.input.setAttribute("aria-activedescendant", items[chosen].id);
    else this.input.removeAttribute("aria-activedescendant");
  }
}
