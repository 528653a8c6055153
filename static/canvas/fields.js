/**
 * Labelled controls for a properties panel. Each calls `set(value)` when the user has finished with it; if that
 * returns a sentence (or a promise of one), the sentence shows under the control and what was typed stays.
 */
import { element } from "./elements.js";

let serial = 0;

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
  return element("div", { class: "mb-2" }, caption, control, error, help && element("div", { class: "form-text mt-0" }, help));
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
    const plain = text.normalize("NFKC").replace("−", "-");
    const number = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(plain) ? Number(plain) : NaN;
    if (!Number.isFinite(number)) return gettext("Enter a number such as 0.25 or 1e-6, without commas.");
    if (whole && !Number.isInteger(number)) return gettext("Enter a whole number.");
    if (number <= above) return interpolate(gettext("Enter a number above %(above)s."), { above }, true);
    if (number < least) return interpolate(gettext("Enter %(least)s or more."), { least }, true);
    if (number > most) return interpolate(gettext("Enter %(most)s or less."), { most }, true);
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

/** Replaces a panel's content. Focus stays on the control with the same label, and Enter returns it to the canvas. */
export function fillPanel(bench, holder, ...content) {
  const focused = holder.contains(document.activeElement) ? document.activeElement.name : null;
  const form = element("fieldset", { disabled: bench.readOnly }, ...content);
  form.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.isComposing || !event.target.matches("input")) return;
    event.stopPropagation();
    bench.diagram.frame.focus();
  });
  holder.replaceChildren(form);
  if (focused !== null) ([...form.elements].find(({ name }) => name === focused) ?? bench.diagram.frame).focus();
}
