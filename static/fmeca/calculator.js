// Suggests a task's interval as its inputs are typed. The server does the sums.

import { api } from "../site/api.js";

const panel = document.getElementById("calculator");
const { elements } = panel.closest("form");
const [message, button] = panel.children;
const { unit } = panel.dataset;
const TIME_UNITS = JSON.parse(document.getElementById("time-units").textContent);
let latest = 0;
elements.pf_interval.closest(".field-group").append(panel);

// Rounded down, since a longer interval would not meet its target.
function roundDown(value) {
  const step = 10 ** (Math.floor(Math.log10(value)) - 3);
  return Number((Math.floor((value / step) * (1 + 1e-12)) * step).toPrecision(4));
}

const brief = (value) => Number(Number(value).toPrecision(3));

// A time may be typed with a unit of its own, as "3 wk".
function time(name) {
  const text = elements[name].value.trim();
  const [, number, word] = /^([-+.\de]+) *(\p{L}+)$/iu.exec(text) ?? [];
  const factor = TIME_UNITS[word?.toLowerCase()];
  return factor ? String(number * factor) : text;
}

function ask(url, values) {
  return api("GET", `${url}?${new URLSearchParams(Object.entries(values).filter(([, value]) => value))}`);
}

async function onCondition() {
  const [pf_interval, detection, accepted_miss] = [time("pf_interval"), elements.detection.value, elements.accepted_miss.value];
  if (!pf_interval) return { text: gettext("Give the P-F interval to have an interval suggested.") };
  const plan = await ask(panel.dataset.onCondition, { pf_interval, detection, accepted_miss });
  const facts = { interval: roundDown(plan.interval), unit, count: brief(plan.inspections), miss: brief(plan.miss_probability) };
  const sentences = [gettext("Inspect every %(interval)s %(unit)s: %(count)s times in a P-F interval.")];
  if (plan.miss_probability !== null) sentences.push(gettext("A coming failure is then missed with probability %(miss)s."));
  return { text: interpolate(sentences.join(" "), facts, true), interval: facts.interval };
}

async function failureFinding() {
  const [mtbf, unavailability] = [time("mtbf") || panel.dataset.mtbf, elements.unavailability.value];
  if (!mtbf) return { text: gettext("Give the MTBF and the allowed unavailability to have an interval suggested.") };
  if (!unavailability) return { text: gettext("Give the allowed unavailability to have an interval suggested.") };
  const interval = roundDown((await ask(panel.dataset.failureFinding, { mtbf, unavailability })).interval);
  const sentence = gettext("Test every %(interval)s %(unit)s: 2 × the unavailability × an MTBF of %(mtbf)s %(unit)s.");
  return { text: interpolate(sentence, { interval, unit, mtbf: roundDown(Number(mtbf)) }, true), interval };
}

async function update() {
  const calculate = { on_condition: onCondition, combination: onCondition, failure_finding: failureFinding }[elements.kind.value];
  const turn = ++latest;
  panel.hidden = !calculate;
  button.hidden = true;
  if (!calculate) return;
  const { text, interval } = await calculate().catch((error) => ({ text: error.message }));
  if (turn !== latest) return;
  message.textContent = text;
  button.hidden = !interval;
  button.value = interval;
}

for (const name of ["kind", "pf_interval", "detection", "accepted_miss", "mtbf", "unavailability"]) {
  elements[name].addEventListener("input", update);
}
button.addEventListener("click", () => {
  elements.interval.value = button.value;
  elements.interval.focus();
});
update();
