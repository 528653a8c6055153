// Draws the report's charts, and shrinks whatever is still too large for a page. Sets `data-ready` when done.
const TALLEST_CHART_PX = 880;
const MOST_BRIEF_ROWS = 12;

function fitTable(table) {
  table.closest(".result-table").classList.toggle("brief", table.tBodies[0].rows.length <= MOST_BRIEF_ROWS);
  const room = table.parentElement.clientWidth;
  if (table.offsetWidth > room) table.style.zoom = room / table.offsetWidth;
}

async function drawCharts() {
  for (const element of document.querySelectorAll("[data-chart]")) {
    const { data, layout } = JSON.parse(element.dataset.chart);
    const height = Math.min(layout.height ?? 380, TALLEST_CHART_PX);
    layout.template.layout.font.size = 10;
    element.style.minHeight = "";
    await Plotly.newPlot(element, data, { ...layout, height, width: element.clientWidth }, { staticPlot: true });
  }
}

document.querySelectorAll(".result-table table").forEach(fitTable);
drawCharts().then(() => (document.body.dataset.ready = ""));
