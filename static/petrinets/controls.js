/** The controls that the editor's panels share. */
import { element, textField } from "../canvas/index.js";

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

export const heading = (text) => element("h2", {}, text);
export const note = (text) => element("p", { class: "note mb-2" }, text);
export const pair = (...fields) => element("div", { class: "petri-pair" }, fields);

export function button(text, onclick, label) {
  return element("button", { type: "button", class: "btn btn-sm btn-outline-secondary", "aria-label": label, title: label, onclick }, text);
}

/** A number or an expression; a blank gives undefined, which leaves the field out of the net. The server checks it. */
export function amountField(label, value, set, options = {}) {
  function read(typed) {
    const text = typed.replace(/[！-～]/g, (wide) => wide.normalize("NFKC"));
    return set(NUMBER.test(text) && Math.abs(Number(text)) <= 1e300 ? Number(text) : text || undefined);
  }
  return textField(label, value, read, { maxLength: 50_000, ...options });
}

export const nameField = (label, value, set, options = {}) => textField(label, value, set, { maxLength: 200, ...options });
export const expressionField = (label, value, set, options = {}) => textField(label, value, set, { maxLength: 50_000, ...options });
