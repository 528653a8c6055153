// Draws the figures that the server built. Plotly is large, so only a page with a chart loads it.
//
// A chart's element gets `data-drawn` once it is drawn, and sends a bubbling "chart-click" event, with Plotly's
// point as its detail, when a point is clicked.

let loading;

function loadPlotly() {
  loading ??= new Promise((resolve, reject) => {
    if (window.Plotly) return resolve();
    const src = new URL("../plotly/plotly.min.js", import.meta.url);
    document.head.append(Object.assign(document.createElement("script"), { src, onload: resolve, onerror: reject }));
  });
  return loading;
}

const CONFIG = {
  responsive: true,
  displaylogo: false,
  modeBarButtons: [["toImage", "zoom2d", "pan2d", "resetScale2d"]],
  toImageButtonOptions: { scale: 2 },
};

export async function drawChart(element) {
  const { data, layout } = JSON.parse(element.dataset.chart);
  delete element.dataset.chart;
  await loadPlotly();
  await Plotly.newPlot(element, data, layout, CONFIG);
  element.on("plotly_click", ({ points }) => {
    element.dispatchEvent(new CustomEvent("chart-click", { bubbles: true, detail: points[0] }));
  });
  // A chart in a closed tab or fold has no width until it is shown.
  new ResizeObserver(() => element.offsetWidth && Plotly.Plots.resize(element)).observe(element);
  element.dataset.drawn = "";
}
