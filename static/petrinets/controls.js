/** The text boxes that the editor's panels share. */
import { readNumber, textField } from "../canvas/index.js";

/** A number or an expression; a blank gives undefined, which leaves the field out of the net. The server checks it. */
export function amountField(label, value, set, options = {}) {
  function read(typed) {
    const text = typed.replace(/[！-～]/g, (wide) => wide.normalize("NFKC"));
    return set(Math.abs(readNumber(text)) <= 1e300 ? readNumber(text) : text || undefined);
  }
  return expressionField(label, value, read, options);
}

export const nameField = (label, value, set, options = {}) => textField(label, value, set, { maxLength: 200, ...options });
export const expressionField = (label, value, set, options = {}) => textField(label, value, set, { maxLength: 50_000, ...options });
