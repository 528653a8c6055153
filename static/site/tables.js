// Makes a result table sort, filter and export. Cells carry their numbers at full precision in `data-numbers`.
import { saveFile, send } from "./api.js";

const FEWEST_ROWS_TO_FILTER = 8;
const collator = new Intl.Collator(undefined, { numeric: true });
const numbersOf = (cell) => cell.dataset.numbers?.split(" ").map(Number) ?? [];
const create = (tag, properties) => Object.assign(document.createElement(tag), properties);

/** Numbers come before text in either direction, so that blanks stay at the end. */
function compare(a, b, direction) {
  if ((a.number === undefined) !== (b.number === undefined)) return a.number === undefined ? 1 : -1;
  if (a.number === undefined) return direction * collator.compare(a.text, b.text);
  return a.number === b.number ? 0 : direction * (a.number < b.number ? -1 : 1);
}

function sortBy(table, heading) {
  const direction = heading.ariaSort === "ascending" ? -1 : 1;
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.ariaSort = direction === 1 ? "ascending" : "descending";
  const keyed = [...table.tBodies[0].rows].map((row) => {
    const cell = row.cells[heading.cellIndex];
    return { row, number: numbersOf(cell)[0], text: cell.textContent };
  });
  for (const { row } of keyed.sort((a, b) => compare(a, b, direction))) table.tBodies[0].append(row);
}

function filter(table, query) {
  const words = query.toLowerCase().split(/\s+/);
  for (const row of table.tBodies[0].rows) {
    const text = [...row.cells].map((cell) => cell.textContent.toLowerCase()).join(" ");
    row.hidden = !words.every((word) => text.includes(word));
  }
}

/** Text, a number, null, or an estimate as [value, low, high]. */
function valueOf(cell) {
  const numbers = numbersOf(cell).map((x) => (Math.abs(x) === Infinity ? String(x) : x));
  if (numbers.length) return numbers.length === 1 ? numbers[0] : numbers;
  return cell.classList.contains("missing") ? null : cell.textContent;
}

/** The visible rows under their headings. */
const contents = (table) => [...table.rows].filter((row) => !row.hidden).map((row) => [...row.cells].map(valueOf));

/** A table that would scroll sideways, and cut a number in two, first gives up its spare room and its empty columns. */
function tightenIfWide(table) {
  const frame = table.parentElement;
  const rows = [...table.tBodies[0].rows];
  for (const heading of table.tHead.rows[0].cells) {
    const cells = rows.map((row) => row.cells[heading.cellIndex]);
    const isEmpty = (cell) => cell.classList.contains("missing") || !cell.textContent;
    if (cells.length && cells.every(isEmpty)) for (const cell of [heading, ...cells]) cell.classList.add("unused");
  }
  let width = 0;
  const refit = () => {
    table.classList.remove("tight");
    table.classList.toggle("tight", frame.scrollWidth > frame.clientWidth);
  };
  new ResizeObserver(() => {
    if (frame.offsetWidth !== width) requestAnimationFrame(refit);
    width = frame.offsetWidth;
  }).observe(frame);
}

export function enhanceTable(element) {
  const table = element.querySelector("table");
  tightenIfWide(table);
  const title = element.dataset.table;
  delete element.dataset.table;
  for (const heading of table.tHead.rows[0].cells) {
    if (!heading.textContent) continue;
    const button = create("button", { type: "button", onclick: () => sortBy(table, heading) });
    button.append(...heading.childNodes);
    heading.append(button);
  }

  const message = create("span", { className: "text-danger", role: "alert" });
  const tools = create("div", { className: "table-tools" });
  tools.append(message);
  if (table.tBodies[0].rows.length >= FEWEST_ROWS_TO_FILTER) {
    const label = gettext("Filter");
    const oninput = (event) => filter(table, event.target.value);
    tools.append(create("input", { type: "search", className: "form-control", placeholder: label, ariaLabel: label, oninput }));
  }
  for (const format of ["csv", "xlsx"]) {
    const onclick = async () => {
      try {
        const response = await send("POST", "/export-table/", { title, format, rows: contents(table) });
        saveFile(await response.blob(), `${title || "table"}.${format}`);
        message.textContent = "";
      } catch (error) {
        message.textContent = error.message;
      }
    };
    const className = "btn btn-sm btn-outline-secondary";
    tools.append(create("button", { type: "button", className, textContent: format.toUpperCase(), onclick }));
  }
  element.querySelector(".table-bar").append(tools);
}
