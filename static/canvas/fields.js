/**
 * Labelled controls for a properties panel. Each calls `set(value)` when the user has finished with it; if that
 * returns a sentence (or a promise of one), the sentence shows under the control and what was typed stays.
 */
import { element } from "./elements.js";
import { fill } from "./text.js";

let serial = 0;

export const heading = (text) => element("h2", {}, text);
export const note = (text) => element("p", { class: "note mb-2" }, text);
export const pair = (...fields) => element("div", { class: "canvas-pair" }, fields);

/** `label` is for a button whose text does not say enough. */
export function button(text, onclick, label) {
  return element("button", { type: "button", class: "btn btn-sm btn-outline-secondary", "aria-label": label, title: label, onclick }, text);
}

/** NaN for anything but one plain number. A comma may be a decimal mark or group thousands, so it is refused. */
export function readNumber(text) {
  // Only wide characters are narrowed: normalising all would read 10³ as 103.
  const plain = text.replace(/[！-～]/g, (wide) => wide.normalize("NFKC")).replaceAll("−", "-");
  return /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(plain) ? Number(plain) : NaN;
}

function field(label, control, read, set, { help, unit } = {}) {
  const id = `canvas-field-${serial++}`;
  const error = element("div", { class: "invalid-feedback", id: `${id}-error`, role: "alert" });
  Object.assign(control, { id, name: label });
  control.setAttribute("aria-describedby", error.id);
  const show = (objection) => {
    error.textContent = typeof objection === "string" ? objection : "";
    control.setAttribute("aria-invalid", control.classList.toggle("is-invalid", Boolean(error.textContent)));
  };
  control.addEventListener("change", async () => show(await set(read(control))));
  const caption = element("label", { for: id, class: "form-label mb-0" }, unit ? `${label} (${unit})` : label);
  return element("div", { class: "mb-2" }, caption, control, error, Boolean(help) && element("div", { class: "form-text mt-0" }, help));
}

export function textField(label, value, set, options = {}) {
  const attributes = { class: "form-control form-control-sm", autocomplete: "off", maxlength: options.maxLength ?? 500, placeholder: options.placeholder };
  const input = element("input", { ...attributes, value: value ?? "" });
  return field(label, input, (control) => control.value.trim(), set, options);
}

/** A blank gives null where `optional`. The bounds are `least`, `most` and `above`; `whole` asks for an integer. */
export function numberField(label, value, set, options = {}) {
  const { optional, whole, least = -Infinity, most = Infinity, above = -Infinity } = options;
  function check(text) {
    if (!text && optional) return set(null);
    const number = readNumber(text);
    if (!Number.isFinite(number)) return gettext("Enter a number such as 0.25 or 1e-6, without commas.");
    if (whole && !Number.isInteger(number)) return gettext("Enter a whole number.");
    if (number <= above) return fill(gettext("Enter a number above %(above)s."), { above });
    if (number < least) return fill(gettext("Enter %(least)s or more."), { least });
    if (number > most) return fill(gettext("Enter %(most)s or less."), { most });
    return set(number);
  }
  const isTiny = typeof value === "number" && value !== 0 && Math.abs(value) < 1e-3;
  return textField(label, isTiny ? value.toExponential() : value, check, options);
}

/** `choices` is a list of [value, text]. */
export function choiceField(label, value, choices, set, options = {}) {
  const select = element("select", { class: "form-select form-select-sm" }, choices.map(([key, text]) => element("option", { value: key }, text)));
  select.value = value ?? "";
  return field(label, select, (control) => control.value, set, options);
}

/** Replaces a panel's content. Focus stays on the control with the same label, and Enter or Escape returns it to the canvas. */
export function fillPanel(bench, holder, ...content) {
  const focused = holder.contains(document.activeElement) ? document.activeElement.name : null;
  const form = element("fieldset", { disabled: bench.readOnly }, ...content);
  form.addEventListener("keydown", (event) => {
    if (!["Enter", "Escape"].includes(event.key) || event.isComposing || !event.target.matches("input")) return;
    event.stopPropagation();
    bench.diagram.frame.focus();
  });
  holder.replaceChildren(form);
  if (focused !== null) ([...form.elements].find(({ name }) => name === focused) ?? bench.diagram.frame).focus();
}
