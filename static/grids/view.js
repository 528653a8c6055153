// Tabulator draws the rows in sight, and sorts, filters and groups them. The values stay in the sheet.

import { TabulatorFull as Tabulator } from "../vendor/tabulator/tabulator_esm.min.js";
import { compare, drawCell, element, fullText, isBlank, isNumeric, matches } from "./cells.js";

const WIDTHS = { long_text: 260, text: 170, reference: 170, choice: 140, date: 115, datetime: 165, boolean: 105 };
const NUMBER_WIDTH = 120;

const rowOf = (component) => component.getData().row;

// While Bootstrap's `legend + *` is in force, Chromium restyles every cell whenever a row scrolls out of the page.
for (const sheet of document.styleSheets) {
  for (const rule of sheet.href?.startsWith(`${window.location.origin}/`) ? sheet.cssRules : []) {
    if (rule.selectorText === "legend + *") rule.selectorText = "fieldset > :not(legend)";
  }
}

export class View {
  rows = []; // As shown: sorted, filtered, and without closed groups.
  columns = [];
  #drawn = new WeakMap();
  #search = "";
  #only = null;

  // `onChange` is called whenever other rows or columns come into sight.
  constructor(host, sheet, layout, onChange) {
    Object.assign(this, { sheet, layout, onChange });
    this.table = new Tabulator(host, {
      index: "ref",
      height: "100%",
      columns: [{ title: gettext("Row"), headerSort: false }], // A header without a cell is no row to a screen reader.
      layout: "fitColumns",
      keybindings: false,
      headerSortTristate: true,
      // A handle beside every cell, rather than in the header alone, adds half again to what the browser must draw.
      columnDefaults: { headerSortTristate: true, headerWordWrap: true, resizable: "header" },
      headerFilterLiveFilterDelay: 150,
      groupToggleElement: "header",
      groupHeader: (value, count, _rows, group) => {
        group.getElement().role = "row";
        const heading = element("span", "grid-group", `${value || gettext("(blank)")} (${count})`);
        return Object.assign(heading, { role: "rowheader" });
      },
      rowFormatter: (component) => this.#drawn.set(component.getElement(), { component, look: this.#look(rowOf(component)) }),
    });
    this.ready = new Promise((resolve) => this.table.on("tableBuilt", resolve)).then(() => this.#listen(host));
  }

  #listen(host) {
    this.holder = host.querySelector(".tabulator-tableholder");
    this.#mendRoles(host);
    this.table.setFilter(({ row }) => row.id === null || this.#passes(row));
    for (const event of ["renderComplete", "groupVisibilityChanged"]) this.table.on(event, () => this.#list());
    this.table.on("columnResized", (column) => {
      this.layout.setWidth(this.#columnOf(column).name, column.getWidth());
      this.onChange();
    });
    this.table.on("scrollVertical", () => requestAnimationFrame(() => this.redraw()));
    this.table.on("scrollHorizontal", () => this.onChange());
  }

  // Tabulator's scrolling box has no role, though it can take the focus, and its rows of groups lack cells.
  #mendRoles(host) {
    host.removeAttribute("aria-owns");
    host.ariaLabel = host.closest(".grid").ariaLabel;
    this.holder.role = "rowgroup";
    this.holder.querySelector(".tabulator-table").role = "presentation";
  }

  // Users name their own columns, and Tabulator reads dots and markup in a field's name.
  #field(column) {
    return `c${this.sheet.columns.indexOf(column)}`;
  }

  #columnOf(component) {
    return this.sheet.columns[Number(component.getField().slice(1))];
  }

  #define(column) {
    const width = this.layout.width(column.name);
    const usual = column.width ?? WIDTHS[column.kind] ?? NUMBER_WIDTH;
    const grows = !width && ["text", "long_text"].includes(column.kind) && !column.frozen;
    return {
      field: this.#field(column),
      titleFormatter: () => Object.assign(element("span", "", column.label), { title: column.help }),
      ...(grows ? { minWidth: usual, widthGrow: usual / 100 } : { width: width ?? usual }),
      frozen: column.frozen,
      visible: this.layout.shows(column),
      cssClass: `grid-kind-${column.kind}${column.editable ? "" : " grid-fixed"}`,
      hozAlign: isNumeric(column) ? "right" : "left",
      formatter: (cell) => drawCell(cell.getElement(), rowOf(cell), column),
      sorter: (_a, _b, first, second, _column, direction) => {
        const [a, b] = [first, second].map((component) => rowOf(component).shown(column.name));
        if (isBlank(a) || isBlank(b)) return (isBlank(a) - isBlank(b)) * (direction === "asc" ? 1 : -1);
        return compare(column, a, b);
      },
      headerFilter: "input",
      headerFilterPlaceholder: gettext("Filter"),
      headerFilterParams: {
        elementAttributes: { "aria-label": interpolate(gettext("Filter by %(column)s"), { column: column.label }, true) },
      },
      headerFilterFunc: (query, _value, { row }) => row.id === null || matches(column, row.shown(column.name), query),
    };
  }

  #rowHeader(cell) {
    const row = rowOf(cell);
    const state = row.problem() || row.conflicts.size ? "error" : row.id === null ? "new" : "";
    Object.assign(cell.getElement(), { title: row.problem() }).dataset.state = state;
    const header = element("span", "grid-row-number", this.numbers.get(row));
    if (row.url) {
      const link = Object.assign(element("a", "grid-open", "↗"), { href: row.url, title: gettext("Open"), tabIndex: -1 });
      link.setAttribute("aria-label", gettext("Open"));
      header.append(link);
    }
    return header;
  }

  setColumns() {
    const header = {
      titleFormatter: () => element("span", "visually-hidden", gettext("Row")),
      formatter: (cell) => this.#rowHeader(cell),
      cssClass: "grid-row-header",
      width: 72,
      frozen: true,
      resizable: false,
      headerSort: false,
    };
    this.table.clearHeaderFilter();
    this.table.clearSort();
    this.table.setColumns([header, ...this.sheet.columns.map((column) => this.#define(column))]);
    this.group(this.layout.group);
  }

  setRows() {
    this.numbers = new Map(this.sheet.rows.map((row, index) => [row, index + 1]));
    const { scrollTop, scrollLeft } = this.holder;
    this.table.replaceData(this.sheet.rows.map((row) => ({ ref: row.ref, row })));
    Object.assign(this.holder, { scrollTop, scrollLeft });
    this.#list();
  }

  showColumn(column, visible) {
    this.layout.show(column, visible);
    this.table[visible ? "showColumn" : "hideColumn"](this.#field(column));
    this.table.redraw(true);
  }

  // With null, all but those that the user has hidden.
  showOnlyColumns(names) {
    this.layout.only = names && new Set(names);
    this.table.blockRedraw();
    for (const column of this.sheet.columns) {
      this.table[this.layout.shows(column) ? "showColumn" : "hideColumn"](this.#field(column));
    }
    this.table.restoreRedraw();
    this.table.redraw(true);
  }

  group(name) {
    const column = this.sheet.column(name);
    this.layout.group = column ? name : "";
    this.table.setGroupBy(column ? ({ row }) => fullText(column, row.shown(name)) : false);
    this.#list();
  }

  filter({ search = this.#search, only = this.#only }) {
    this.#search = search.trim().toLowerCase();
    this.#only = only;
    this.table.refreshFilter();
  }

  clearFilters() {
    this.table.clearHeaderFilter();
    this.filter({ search: "", only: null });
  }

  #passes(row) {
    if (this.#only && !this.#only.has(row.id)) return false;
    const holds = (column) => fullText(column, row.shown(column.name)).toLowerCase().includes(this.#search);
    return !this.#search || this.columns.some(holds);
  }

  #list() {
    const open = () => this.table.getGroups().filter((group) => group.isVisible());
    this.components = this.layout.group ? open().flatMap((group) => group.getRows()) : this.table.getRows("active");
    this.rows = this.components.map(rowOf);
    this.indexes = new Map(this.rows.map((row, index) => [row, index]));
    this.columns = this.sheet.columns.filter((column) => this.layout.shows(column));
    this.onChange();
  }

  // Differs whenever the row would be drawn differently.
  #look(row) {
    const texts = this.sheet.columns.map((column) => fullText(column, row.shown(column.name)));
    const { id, saved, linked, links, warnings, errors, typed, conflicts } = row;
    return JSON.stringify([texts, id, saved, linked, links, warnings, errors, [...typed.keys()], [...conflicts]]);
  }

  // [row, element] for the rows in the page. Tabulator keeps the others' elements, to be redrawn when they return.
  *inSight() {
    for (const line of this.holder.querySelectorAll(".tabulator-row")) {
      if (this.#drawn.has(line)) yield [rowOf(this.#drawn.get(line).component), line];
    }
  }

  rowsInPage() {
    const lines = [...this.inSight()].map(([, line]) => line.offsetHeight);
    const height = lines.reduce((sum, each) => sum + each, 0) / lines.length;
    return Math.max(1, Math.floor(this.holder.clientHeight / height) || 1);
  }

  redraw() {
    for (const [row, line] of [...this.inSight()]) {
      const { component, look } = this.#drawn.get(line);
      if (look !== this.#look(row)) component.reformat();
    }
    this.onChange();
  }

  // The row and column under an element; the column is undefined in a row's header.
  locate(target) {
    const drawn = this.#drawn.get(target.closest(".tabulator-row"));
    const cell = target.closest(".tabulator-cell");
    return drawn && cell ? { row: rowOf(drawn.component), column: this.sheet.column(cell.dataset.column) } : null;
  }

  cellElement({ row, column }) {
    const line = this.components[this.indexes.get(row)]?.getElement();
    return line?.isConnected ? [...line.children].find((cell) => cell.dataset.column === column.name) : undefined;
  }

  reveal(place) {
    if (!this.cellElement(place)) this.components[this.indexes.get(place.row)]?.scrollTo("top", true).catch(() => {});
    const cell = this.cellElement(place);
    if (!cell) return;
    const box = cell.getBoundingClientRect();
    const frame = this.holder.getBoundingClientRect();
    const frozen = [...cell.parentElement.querySelectorAll(".tabulator-frozen")].at(-1).getBoundingClientRect();
    const shift = (start, end, low, high) => (start < low ? start - low : Math.max(0, Math.min(end - high, start - low)));
    this.holder.scrollTop += shift(box.top, box.bottom, frame.top, frame.top + this.holder.clientHeight);
    if (place.column.frozen) return;
    this.holder.scrollLeft += shift(box.left, box.right, frozen.right, frame.left + this.holder.clientWidth);
  }
}
