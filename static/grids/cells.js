// How a cell's value reads, sorts, filters and is drawn. Users' text reaches the page only as text nodes.

const collator = new Intl.Collator(document.documentElement.lang || undefined, { numeric: true, sensitivity: "base" });
const grouped = new Intl.NumberFormat("en-US", { maximumFractionDigits: 20, useGrouping: "min2" });

export const isBlank = (value) => value === null || value === undefined || value === "";
export const isNumeric = (column) => column.kind === "number" || column.kind === "integer";
export const isText = (column) => !isNumeric(column) && !["date", "datetime", "boolean"].includes(column.kind);

export function element(tag, className, text) {
  return Object.assign(document.createElement(tag), { className, textContent: text ?? "" });
}

// With every digit: what is edited and copied.
export function fullText(column, value) {
  if (isBlank(value)) return "";
  return column.labels?.get(value) ?? String(value);
}

export function shownText(column, value) {
  if (column.kind !== "number" || typeof value !== "number" || value === 0) return fullText(column, value);
  const size = Math.abs(value);
  const rounded = Number(value.toPrecision(column.digits));
  if (size < 1e-3 || size >= 1e12) return rounded.toExponential();
  return grouped.format(size >= 10 ** column.digits ? Math.round(value) : rounded);
}

export function compare(column, a, b) {
  if (typeof a === "number" && typeof b === "number" && isNumeric(column)) return a - b;
  if (column.kind === "choice") return (column.ranks.get(a) ?? -1) - (column.ranks.get(b) ?? -1);
  return collator.compare(fullText(column, a), fullText(column, b));
}

// Text matches anywhere in the cell. `=`, `<`, `<=`, `>` and `>=` compare, and `=` alone finds blank cells.
export function matches(column, value, query) {
  const [, operator, operand] = /^\s*(<=|>=|<|>|=)?\s*(.*?)\s*$/s.exec(query);
  if (!operator) return fullText(column, value).toLowerCase().includes(operand.toLowerCase());
  if (!operand) return operator !== "=" || isBlank(value);
  if (isBlank(value)) return false;
  const order = isNumeric(column)
    ? value - Number(operand.replace(",", "."))
    : collator.compare(fullText(column, value), operand);
  return (order === 0 && operator.includes("=")) || (order < 0 && operator[0] === "<") || (order > 0 && operator[0] === ">");
}

// What there is to say about a cell besides its value: a state, which is also its style, and a sentence.
export function remark(row, column) {
  const { name } = column;
  if (row.conflicts.has(name)) {
    const message = gettext("Someone else changed this cell to “%(theirs)s”. Yours is not saved.");
    return { state: "conflict", text: interpolate(message, { theirs: fullText(column, row.saved[name]) }, true) };
  }
  if (row.errors[name]) return { state: "error", text: row.errors[name] };
  if (row.typed.has(name)) return { state: "unsaved", text: row.problem() || gettext("Not saved yet.") };
  if (row.warnings[name]) return { state: "warning", text: row.warnings[name] };
  if (isBlank(row.linked[name])) return null;
  if (isBlank(row.saved[name])) return { state: "linked", text: gettext("Linked. Type a value to override it.") };
  const message = gettext("Overrides the linked value, %(linked)s. Clear the cell to use the link again.");
  return { state: "overridden", text: interpolate(message, { linked: shownText(column, row.linked[name]) }, true) };
}

export function drawCell(cell, row, column) {
  const { state = "", text = "" } = remark(row, column) ?? {};
  Object.assign(cell.dataset, { column: column.name, state });
  const link = row.links[column.name];
  const shown = shownText(column, row.shown(column.name));
  cell.title = text || fullText(column, row.shown(column.name));
  if (!shown) return ""; // Most cells of a wide table, which are then half the work to draw.
  const content = element(link ? "a" : "span", "grid-text", shown);
  if (link) Object.assign(content, { href: link, tabIndex: -1 });
  if (state !== "overridden") return content;
  const both = element("span", "grid-override");
  both.append(element("del", "", shownText(column, row.linked[column.name])), content);
  return both;
}
