/** The names of things in a tree, and its numbers as text. */
import { fill } from "../canvas/index.js";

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

export const kindMeanings = () => ({
  and: gettext("Happens when all its inputs have happened, as with redundant parts."),
  or: gettext("Happens when any one of its inputs has happened."),
  atleast: gettext("Happens when at least k of its inputs have happened."),
  not: gettext("Happens while its one input has not."),
  xor: gettext("Happens when an odd number of its inputs have happened."),
  inhibit: gettext("Happens when its input has happened and its conditioning event holds."),
  undeveloped: gettext("Counts as a basic event, though its causes could be traced further."),
  house: gettext("A switch that turns part of the tree on or off."),
  conditioning: gettext("The condition of an inhibit gate. It counts as a basic event."),
});

/** One failure that is drawn as two events would pass for redundancy. */
export function twinWarning(tree, { name, component }) {
  const twins = tree.events.filter((event) => component && event.component === component && event.name !== name);
  const words = gettext("This component also fails as %(names)s, independently of this event. For one and the same failure, reuse that node instead.");
  return twins.length > 0 && fill(words, { names: twins.slice(0, 5).map((twin) => twin.name).join(gettext(", ")) });
}

export const componentChoices = (components) => [...components.values()].map(({ uid, code, name }) => [uid, `${name} (${code})`]);

/** Four digits, and more where a probability short of 1 would otherwise read as a certainty. */
export function formatProbability(value) {
  if (value == null) return "";
  if (value === 0 || value === 1) return String(value);
  if (value < 1e-3) return value.toExponential(3).replace(/\.?0+e/, "e");
  return value < 0.9999 ? String(Number(value.toPrecision(4))) : `1−${(1 - value).toExponential(1)}`;
}
