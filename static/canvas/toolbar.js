/** Buttons, menus, the search box and the list of shortcuts, all made from one list of commands. */
import { element } from "./elements.js";
import { spell } from "./shortcuts.js";

const BUTTON = "btn btn-sm btn-outline-secondary";

export class Toolbar {
  #buttons = new Map();

  constructor(commands, run) {
    this.element = element("div", { class: "canvas-toolbar" });
    let holder = null;
    let previous = null;
    for (const command of commands.filter(({ hidden }) => !hidden)) {
      const group = command.menu ?? command.group;
      if (!group || group !== previous) holder = this.#addGroup(command.menu);
      previous = group;
      const keys = command.keys?.length ? spell(command.keys[0]) : "";
      const attributes = { type: "button", "aria-label": command.label, onclick: () => run(command) };
      const button = command.menu
        ? element("button", { ...attributes, class: "dropdown-item" }, command.label, keys && element("kbd", {}, keys))
        : element("button", { ...attributes, class: BUTTON, title: keys ? `${command.label} (${keys})` : command.label }, command.sign ?? command.label);
      holder.append(button);
      this.#buttons.set(command, button);
    }
  }

  #addGroup(menu) {
    const group = this.element.appendChild(element("div", { class: "btn-group" }));
    if (!menu) return group;
    group.append(element("button", { type: "button", class: `${BUTTON} dropdown-toggle`, "data-bs-toggle": "dropdown", "aria-expanded": "false" }, menu));
    return group.appendChild(element("div", { class: "dropdown-menu" }));
  }

  refresh() {
    for (const [{ enabled, pressed }, button] of this.#buttons) {
      button.disabled = enabled ? !enabled() : false;
      if (pressed) button.setAttribute("aria-pressed", button.classList.toggle("active", Boolean(pressed())));
    }
  }
}

/** Enter goes to the next match and Shift+Enter to the one before. */
export function searchBox(diagram, find, reveal) {
  const count = element("span", { class: "canvas-matches", "aria-live": "polite" });
  const input = element("input", { type: "search", class: "form-control form-control-sm", placeholder: gettext("Search"), "aria-label": gettext("Search the diagram") });
  let index = 0;
  function go(step) {
    const found = input.value.trim() ? find(input.value) : [];
    index = step && found.length ? (index + step + found.length) % found.length : 0;
    if (found.length) reveal(found[index]);
    diagram.mark("found", diagram.find(input.value));
    if (found.length) count.textContent = `${index + 1} / ${found.length}`;
    else count.textContent = input.value.trim() ? gettext("No match") : "";
  }
  input.addEventListener("input", () => go(0));
  input.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && !event.isComposing) go(event.shiftKey ? -1 : 1);
    if (event.key === "Escape") diagram.frame.focus();
  });
  return { input, element: element("div", { class: "canvas-search" }, input, count) };
}

export function shortcutList(commands) {
  const row = ({ label, keys }) => element("div", {}, element("span", {}, label), element("span", {}, keys.map((key) => element("kbd", {}, spell(key)))));
  const title = gettext("Keyboard shortcuts");
  return element(
    "dialog",
    { class: "canvas-shortcuts", "aria-label": title },
    element("h2", { class: "h5" }, title),
    element("p", { class: "text-secondary" }, gettext("Drag the background to pan, and turn the wheel to zoom. Hold Shift to select several nodes.")),
    element("div", { class: "canvas-keys" }, commands.filter(({ keys }) => keys?.length).map(row)),
    element("form", { method: "dialog", class: "text-end mt-3" }, element("button", { class: BUTTON }, gettext("Close"))),
  );
}
