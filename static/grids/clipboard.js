// The text that spreadsheets put on the clipboard: tabs between cells, line ends between rows, and quotes around a
// cell that holds either.

const CELL_END = /[\t\r\n]/g;

// Returns null unless a closing quote ends the cell: spreadsheets leave a cell such as `"A" frame` unquoted.
function quotedCell(text, start) {
  let close = text.indexOf('"', start + 1);
  while (close >= 0 && text[close + 1] === '"') close = text.indexOf('"', close + 2);
  if (close < 0 || !/^[\t\r\n]?$/.test(text.charAt(close + 1))) return null;
  const inner = text.slice(start + 1, close);
  // Nothing in `"Safe"` needs quoting, so its quotes are the user's own.
  if (!/[\t\r\n"]/.test(inner)) return null;
  return { value: inner.replaceAll('""', '"').replace(/\r\n?/g, "\n"), end: close + 1 };
}

function plainCell(text, start) {
  CELL_END.lastIndex = start;
  const end = CELL_END.exec(text)?.index ?? text.length;
  return { value: text.slice(start, end), end };
}

export function parseBlock(text) {
  const rows = [[]];
  let at = 0;
  for (;;) {
    const { value, end } = (text[at] === '"' && quotedCell(text, at)) || plainCell(text, at);
    rows.at(-1).push(value);
    at = end + (text.startsWith("\r\n", end) ? 2 : 1);
    if (text[end] === "\t") continue;
    if (at >= text.length) return rows;
    rows.push([]);
  }
}

export function formatBlock(rows) {
  const quote = (cell) => (/[\t\r\n]|^".*"$/s.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
  return rows.map((row) => `${row.map(quote).join("\t")}\n`).join("");
}

// Spreadsheets prefer this flavour, in which a cell can be marked as text: `=A1` and `007` then arrive as they are.
export function formatHtml(rows, isText) {
  const table = document.createElement("table");
  for (const row of rows) {
    const line = table.insertRow();
    row.forEach((text, index) => {
      const cell = line.insertCell();
      if (isText[index]) cell.setAttribute("style", 'mso-number-format:"\\@"');
      text.split("\n").forEach((part, number) => {
        if (number) cell.appendChild(document.createElement("br")).setAttribute("style", "mso-data-placement:same-cell");
        cell.append(part);
      });
    });
  }
  return table.outerHTML;
}
