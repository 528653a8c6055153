// Runs on every page: brings charts and tables to life, also those that htmx loads later.
import { csrfToken } from "./api.js";
import { drawChart } from "./charts.js";
import { enhanceTable } from "./tables.js";
import "./refusals.js";

function enhance() {
  document.querySelectorAll("[data-chart]").forEach(drawChart);
  document.querySelectorAll("[data-table]").forEach(enhanceTable);
}

enhance();
document.addEventListener("htmx:afterSwap", enhance);
document.addEventListener("htmx:configRequest", (event) => {
  event.detail.headers["X-CSRFToken"] = csrfToken();
});

// When a job ends the page reloads to show its result, unless that would lose something typed. Then a link is left.
let hasTyped = false;
document.addEventListener("input", (event) => {
  hasTyped ||= event.target.type !== "search";
});
document.addEventListener("job-ended", () => {
  if (!hasTyped) location.reload();
});
