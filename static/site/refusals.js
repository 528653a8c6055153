// The server names the cause for a smaller file. One of this size it cuts off before a browser shows any reply.
const CUT_OFF_BYTES = 40 * 2 ** 20;

function sayAfter(element, text) {
  if (element.nextElementSibling?.matches("[data-refusal]")) element.nextElementSibling.remove();
  if (!text) return;
  const alert = Object.assign(document.createElement("div"), { className: "alert alert-danger mt-2", textContent: text });
  alert.setAttribute("role", "alert");
  alert.dataset.refusal = "";
  element.after(alert);
}

document.addEventListener(
  "change",
  (event) => {
    const input = event.target;
    if (input.type !== "file") return;
    const isTooLarge = [...input.files].reduce((sum, file) => sum + file.size, 0) > CUT_OFF_BYTES;
    sayAfter(input, isTooLarge && gettext("The file is larger than 20 MB."));
    if (!isTooLarge) return;
    input.value = "";
    event.stopPropagation();
  },
  { capture: true },
);
