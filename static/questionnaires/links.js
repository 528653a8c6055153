// A survey's Links tab: copies the open link, and offers the personal ones once there is somebody to send them to.

const link = document.getElementById("open-link");
const button = document.getElementById("copy-link");

button?.addEventListener("click", async () => {
  link.select();
  // Browsers give the clipboard only to secure pages, and a plant's own server is often not one.
  const copied = navigator.clipboard ? await navigator.clipboard.writeText(link.value).then(() => true, () => false) : false;
  if (copied || document.execCommand("copy")) button.textContent = gettext("Copied");
});

document.addEventListener("grid:saved", () => document.getElementById("hand-out")?.classList.remove("d-none"));
