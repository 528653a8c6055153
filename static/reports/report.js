// Draws the report's charts, and shrinks whatever is still too large for a page. Sets `data-ready` when done.
const TALLEST_CHART_PX = 880;
const CHART_SHRINK = 0.8;
const MOST_BRIEF_ROWS = 12;

function fitTable(table) {
  table.closest(".result-table").classList.toggle("brief", table.tBodies[0].rows.length <= MOST_BRIEF_ROWS);
  const room = table.parentElement.clientWidth;
  if (table.offsetWidth > room) table.style.zoom = room / table.offsetWidth;
}

/** A figure laid out for a wide screen may crowd its labels along the bottom. */
function thinTicks(chart) {
  let end = -Infinity;
  const ticks = [...chart.querySelectorAll(".xtick text")].map((tick) => [tick, tick.getBoundingClientRect()]);
  for (const [tick, box] of ticks) {
    if (/\p{L}{2}/u.test(tick.textContent)) continue; // A name cannot be inferred from its neighbours.
    if (box.left < end) tick.remove();
    else end = box.right + 3;
  }
}

/** Within a sentence, a line may otherwise break at the minus of 1.5e-6. */
function keepNumbersWhole(cell) {
  cell.textContent = cell.textContent.replace(/(\de)-(\d)/g, "$1−$2");
}

async function drawCharts() {
  for (const element of document.querySelectorAll("[data-chart]")) {
    const { data, layout } = JSON.parse(element.dataset.chart);
    const height = Math.min(CHART_SHRINK * (layout.height ?? 380) + 20, TALLEST_CHART_PX);
    layout.template.layout.font.size = 10;
    element.style.minHeight = "";
    await Plotly.newPlot(element, data, { ...layout, height, width: element.clientWidth }, { staticPlot: true });
    thinTicks(element);
  }
}

document.querySelectorAll("td.long").forEach(keepNumbersWhole);
document.querySelectorAll(".result-table table").forEach(fitTable);
drawCharts().then(() => (document.body.dataset.ready = ""));
