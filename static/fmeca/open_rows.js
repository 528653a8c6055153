// A click on a cell of the matrix, or on a bar, opens its rows in the worksheet.

const region = document.querySelector("[data-opens-rows]");
region?.addEventListener("chart-click", ({ detail }) => {
  if (detail.customdata) window.location.assign(`${region.dataset.opensRows}?rows=${detail.customdata}`);
});
