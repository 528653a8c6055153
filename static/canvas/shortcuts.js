/** Keyboard shortcuts, written "Delete", "p", "Shift+A" or "Mod+Z". Mod is Ctrl, or Cmd on a Mac. */
const MOD = /Mac|iPhone|iPad/.test(navigator.platform) ? "⌘" : "Ctrl";
const SIGNS = { ArrowUp: "↑", ArrowDown: "↓", ArrowLeft: "←", ArrowRight: "→", " ": "Space" };

function parse(shortcut) {
  const [, modifiers, key] = shortcut.match(/^((?:\w+\+)*)(.+)$/);
  return { key, modifiers: modifiers.split("+").filter(Boolean) };
}

export function matches(shortcut, event) {
  const { key, modifiers } = parse(shortcut);
  // With a Chinese input method on, `key` is "Process" and only `code` tells the letter.
  const typed = event.key === "Process" ? event.code.replace(/^Key|^Digit/, "") : event.key;
  // Whether a sign needs Shift depends on the keyboard.
  const isSign = /^[^a-z ]$/i.test(key);
  return (
    typed?.toLowerCase() === key.toLowerCase() &&
    modifiers.includes("Mod") === (event.ctrlKey || event.metaKey) &&
    modifiers.includes("Alt") === event.altKey &&
    (isSign || modifiers.includes("Shift") === event.shiftKey)
  );
}

export function spell(shortcut) {
  const { key, modifiers } = parse(shortcut);
  const name = SIGNS[key] ?? (key.length === 1 ? key.toUpperCase() : key);
  return [...modifiers.map((modifier) => (modifier === "Mod" ? MOD : modifier)), name].join("+");
}
