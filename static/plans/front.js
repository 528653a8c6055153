// A click on the front of cost against risk opens that point's plan.

document.addEventListener("chart-click", ({ detail: { customdata } }) => {
  if (customdata !== undefined) location.search = customdata === "best" ? "" : `?point=${customdata}`;
});
