/** A diagram's text. SVG neither wraps nor fits it by itself. */
export const FONT = 'system-ui, "Segoe UI", "Noto Sans", "Noto Sans CJK TC", "Microsoft JhengHei", "PingFang TC", sans-serif';
export const INK = "#1f2937";

const SMALLEST = 9;
const WIDE = "\\p{Script=Han}\\p{Script=Hiragana}\\p{Script=Katakana}\\p{Script=Hangul}";
const OPENING = "（「『《〈【";
const CLOSING = "，。、；：！？）」』》〉】…";
// Chinese may break between any two characters, but not after an opening mark or before a closing one.
const UNBREAKABLE = new RegExp(
  `[${OPENING}]*(?:[${WIDE}]|[^\\s\\-${WIDE}${OPENING}${CLOSING}]+-?|\\S)[${CLOSING}]*\\s*`,
  "gu",
);

const ruler = document.createElement("canvas").getContext("2d");
ruler.textRendering = "geometricPrecision";
const known = new Map();

// Every edit draws the whole scene again, and measuring text is most of that.
function remembered(key, workOut) {
  if (known.size > 100_000) known.clear();
  if (!known.has(key)) known.set(key, workOut());
  return known.get(key);
}

export function textWidth(text, size = 12, weight = 400) {
  return remembered(`${size} ${weight} ${text}`, () => {
    ruler.font = `${weight} ${size}px ${FONT}`;
    return ruler.measureText(text).width;
  });
}

/** The lines that `text` takes in `width`. A word longer than a line is broken. */
export function wrap(text, width, size = 12, weight = 400) {
  const fits = (line) => textWidth(line.trimEnd(), size, weight) <= width;
  const lines = [];
  for (const paragraph of text.split(/\r?\n/)) {
    let line = "";
    for (const word of paragraph.match(UNBREAKABLE) ?? []) {
      for (const piece of fits(word) ? [word] : [...word]) {
        if (line && !fits(line + piece)) {
          lines.push(line.trimEnd());
          line = "";
        }
        line += piece;
      }
    }
    if (line) lines.push(line.trimEnd());
  }
  return lines;
}

/**
 * Parts that show `text` in at most `lines` lines of `width`: smaller if need be, and at last cut with an ellipsis.
 * `y` is the middle of the block, or its top with `top: true`. Other options become attributes.
 */
export function textLines(text, options = {}) {
  return remembered(JSON.stringify([String(text), options]), () => fittedLines(text, options)).map((part) => ({ ...part }));
}

function fittedLines(text, options) {
  const { x = 0, y = 0, width = 120, lines = 2, size = 12, weight = 400, top = false, ...attributes } = options;
  let used = size;
  let rows = wrap(String(text), width, used, weight);
  const room = () => Math.floor((lines * size) / used);
  while (rows.length > room() && used > SMALLEST) rows = wrap(String(text), width, --used, weight);
  if (rows.length > room()) {
    rows = rows.slice(0, room());
    const last = [...rows.pop()];
    while (last.length && textWidth(`${last.join("")}…`, used, weight) > width) last.pop();
    rows.push(`${last.join("")}…`);
  }
  const step = used * 1.2;
  const first = top ? y + step / 2 : y - (step * (rows.length - 1)) / 2;
  return rows.map((row, index) => ({
    tag: "text",
    text: row,
    x,
    y: Math.round((first + index * step + used * 0.35) * 10) / 10,
    fill: INK,
    "font-size": used,
    "font-weight": weight,
    "text-anchor": "middle",
    ...attributes,
  }));
}

const plain = (text) => text.normalize("NFKC").toLowerCase();

/** Whether a search for `query` finds `text`, whatever their case and width. */
export const holds = (text, query) => query.trim() !== "" && plain(text).includes(plain(query.trim()));

/** A translated sentence with its named placeholders filled in. */
export const fill = (template, values) => interpolate(template, values, true);
