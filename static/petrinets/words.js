/** What the kinds of delay, arc and measure are called. */

export function shortNumber(value, digits = 5) {
  if (typeof value !== "number") return String(value ?? "?");
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return size && (size < 1e-3 || size >= 1e9) ? rounded.toExponential() : String(size >= 10 ** digits ? Math.round(value) : rounded);
}

const TIME = true;
const offset = () => ["offset", gettext("Offset"), TIME];

/** Each kind's name, its sign in the drawing, and its fields as [key, label, is a time, first value]. */
export const delays = () => ({
  immediate: { label: gettext("Immediate"), fields: [] },
  fixed: { label: gettext("Fixed"), sign: gettext("Fixed"), fields: [["time", gettext("Time"), TIME, 1]] },
  exponential: { label: gettext("Exponential"), sign: "Exp", fields: [["mean", gettext("Mean"), TIME, 100], ["rate", gettext("Or rate")]] },
  weibull: { label: gettext("Weibull"), sign: "Weib", fields: [["scale", gettext("Scale"), TIME, 100], ["shape", gettext("Shape"), !TIME, 2], offset()] },
  lognormal: { label: gettext("Lognormal"), sign: "LogN", fields: [["median", gettext("Median"), TIME, 10], ["sigma", gettext("Sigma of the logarithm"), !TIME, 0.5], offset()] },
  uniform: { label: gettext("Uniform"), sign: "Unif", fields: [["low", gettext("Lowest"), TIME, 1], ["high", gettext("Highest"), TIME, 2]] },
  triangular: { label: gettext("Triangular"), sign: "Tri", fields: [["low", gettext("Lowest"), TIME, 1], ["mode", gettext("Likeliest"), TIME, 2], ["high", gettext("Highest"), TIME, 4]] },
  normal: { label: gettext("Normal, cut at zero"), sign: "Norm", fields: [["mean", gettext("Mean"), TIME, 10], ["sigma", gettext("Deviation"), TIME, 1]] },
  gamma: { label: gettext("Gamma"), sign: "Gamma", fields: [["scale", gettext("Scale"), TIME, 10], ["shape", gettext("Shape"), !TIME, 2], offset()] },
  calendar: { label: gettext("On a calendar"), sign: gettext("Every"), fields: [["period", gettext("Period"), TIME, 24], ["offset", gettext("First date"), TIME]] },
  component: { label: gettext("From a component"), fields: [] },
  untimed: { label: gettext("No timing yet"), fields: [] },
});

export const arcKinds = () => [
  ["input", gettext("Input: takes tokens")],
  ["output", gettext("Output: gives tokens")],
  ["test", gettext("Test: needs tokens, and leaves them")],
  ["inhibitor", gettext("Inhibitor: needs fewer tokens")],
  ["reset", gettext("Reset: empties the place")],
];

export const measureKinds = () => [
  ["probability", gettext("Probability of a condition")],
  ["mean", gettext("Mean of an expression")],
  ["cost", gettext("Cost")],
];
