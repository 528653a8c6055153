/** Undo and redo, by whole documents. They are kept as JSON text, which is compact and cannot be changed by mistake. */
const MOST_STEPS = 200;

export class History {
  #past = [];
  #future = [];
  #present;

  constructor(document) {
    this.#present = JSON.stringify(document);
  }

  /** A fresh copy of the current document. */
  read() {
    return JSON.parse(this.#present);
  }

  /** False if `document` is no different from the current one. */
  record(document) {
    const text = JSON.stringify(document);
    if (text === this.#present) return false;
    this.#past = [...this.#past.slice(1 - MOST_STEPS), this.#present];
    this.#future = [];
    this.#present = text;
    return true;
  }

  get canUndo() {
    return this.#past.length > 0;
  }

  get canRedo() {
    return this.#future.length > 0;
  }

  undo() {
    return this.#step(this.#past, this.#future);
  }

  redo() {
    return this.#step(this.#future, this.#past);
  }

  #step(from, to) {
    if (!from.length) return false;
    to.push(this.#present);
    this.#present = from.pop();
    return true;
  }
}
