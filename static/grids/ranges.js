// What is done to the selected range: copy, paste, fill down and clear.

import { fullText, isBlank, isText } from "./cells.js";
import { formatBlock, formatHtml, parseBlock } from "./clipboard.js";
import { Row } from "./rows.js";

const MOST_ROWS_PASTED = 10000;

// Pasting or filling in the very value that a link gives must not cut the link.
function keepsLink(row, column, value) {
  return isBlank(row.value(column.name)) && fullText(column, value) === fullText(column, row.linked[column.name]);
}

function edits(rows, columns, valueAt) {
  return rows.flatMap((row, down) =>
    columns
      .map((column, across) => ({ row, name: column.name, value: column.editable ? valueAt(down, across) : undefined }))
      .filter(({ value }, across) => value !== undefined && !keepsLink(row, columns[across], value)),
  );
}

export function copy({ selection }, clipboard) {
  const { rows, columns } = selection;
  const block = rows.map((row) => columns.map((column) => fullText(column, row.shown(column.name))));
  clipboard.setData("text/plain", formatBlock(block));
  clipboard.setData("text/html", formatHtml(block, columns.map(isText)));
}

export function clear({ selection, editing }) {
  editing.change(edits(selection.rows, selection.columns, () => null));
}

// One selected row is filled from the row above it.
export function fillDown({ selection, editing, view }) {
  const { columns } = selection;
  const [source, ...rows] = selection.rows.length > 1 ? selection.rows : [view.rows[selection.bounds.top - 1], ...selection.rows];
  if (source) editing.change(edits(rows, columns, (_, across) => source.shown(columns[across].name)));
}

export function paste(grid, text) {
  const { selection, editing, view } = grid;
  const block = parseBlock(text);
  if (block.length > MOST_ROWS_PASTED) {
    const message = gettext("At most %(limit)s rows can be pasted at once. Use Import for more.");
    return grid.refused(interpolate(message, { limit: MOST_ROWS_PASTED }, true));
  }
  const { top, left, bottom, right } = selection.bounds;
  const blockWidth = Math.max(...block.map((row) => row.length));
  // As in a spreadsheet, a block repeats over a selection that it divides.
  const span = (selected, size) => (selected > 0 && selected % size === 0 ? selected : size);
  const height = span(bottom - top + 1, block.length);
  const columns = view.columns.slice(left, left + span(right - left + 1, blockWidth));
  if (block.some((row) => row.slice(columns.length).some(Boolean))) {
    const message = gettext("Nothing was pasted: the block is %(width)s columns wide, and there is room for %(room)s.");
    return grid.refused(interpolate(message, { width: blockWidth, room: columns.length }, true));
  }
  const rows = view.rows.slice(top, top + height);
  const added = Array.from({ length: height - rows.length }, () => new Row());
  if (added.length && !grid.canAdd) {
    return grid.refused(gettext("Nothing was pasted: the block runs past the last row, and rows cannot be added here."));
  }
  const all = [...rows, ...added];
  editing.change(edits(all, columns, (down, across) => block[down % block.length][across % blockWidth]), added);
  selection.set({ row: all[0], column: columns[0] }, { row: all.at(-1), column: columns.at(-1) });
  grid.show();
}
