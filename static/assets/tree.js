// Opens, closes and searches the tree of assets: a flat table in which each row is followed by those under it.

const rows = [...document.querySelectorAll("#tree tbody tr")].map((line) => ({
  line,
  depth: Number(line.dataset.depth),
  toggle: line.querySelector("button"),
  text: `${line.querySelector("a").textContent}\n${line.cells[1].textContent}`.toLowerCase(),
}));
const search = document.getElementById("tree-search");
const MOST_SHOWN_AT_FIRST = 200;

function showOpenBranches() {
  let closedAt = Infinity;
  for (const { line, depth, toggle } of rows) {
    line.hidden = depth > closedAt;
    if (!line.hidden) closedAt = toggle?.ariaExpanded === "false" ? depth : Infinity;
  }
}

// A match is shown with its ancestors. Read from the bottom, those are the next rows that are less deep.
function showMatches(query) {
  let wantedAbove = 0;
  for (const { line, depth, text } of rows.toReversed()) {
    line.hidden = !(text.includes(query) || depth < wantedAbove);
    if (!line.hidden) wantedAbove = depth;
  }
}

function show() {
  const query = search.value.trim().toLowerCase();
  if (query) showMatches(query);
  else showOpenBranches();
  document.getElementById("tree-nothing").hidden = rows.some(({ line }) => !line.hidden);
}

function openTo(level) {
  for (const { toggle, depth } of rows) if (toggle) toggle.ariaExpanded = String(depth < level);
  search.value = "";
  show();
}

// A lone system stays open, since closing it would leave one line.
const firstLevel = rows.filter(({ depth }) => depth === 0).length === 1 ? 1 : 0;

search.addEventListener("input", show);
document.getElementById("tree-open").addEventListener("click", () => openTo(Infinity));
document.getElementById("tree-close").addEventListener("click", () => openTo(firstLevel));
document.getElementById("tree").addEventListener("click", ({ target }) => {
  if (!target.matches("button")) return;
  target.ariaExpanded = String(target.ariaExpanded === "false");
  show();
});
if (rows.length > MOST_SHOWN_AT_FIRST) openTo(firstLevel);
