/** The names of things in a tree, and its numbers as text. */
export const kindNames = () => ({
  and: gettext("AND gate"),
  or: gettext("OR gate"),
  atleast: gettext("k-of-n gate"),
  not: gettext("NOT gate"),
  xor: gettext("XOR gate"),
  inhibit: gettext("Inhibit gate"),
  basic: gettext("Basic event"),
  undeveloped: gettext("Undeveloped event"),
  house: gettext("House event"),
  conditioning: gettext("Conditioning event"),
  transfer: gettext("Transfer from another tree"),
  missing: gettext("Not defined"),
});

/** Four digits, and more where a probability short of 1 would otherwise read as a certainty. */
export function formatProbability(value) {
  if (value == null) return "";
  if (value === 0 || value === 1) return String(value);
  if (value < 1e-3) return value.toExponential(3).replace(/\.?0+e/, "e");
  return value < 0.9999 ? String(Number(value.toPrecision(4))) : `1−${(1 - value).toExponential(1)}`;
}
