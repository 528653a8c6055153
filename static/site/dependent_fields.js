// Shows only the fields that apply to the choice in one select. A field with an error always shows,
// and with `data-keeps-filled` so does one with a value.

const marker = document.querySelector("[data-fields-depend-on]");
const { elements } = marker.closest("form");
const select = elements[marker.dataset.fieldsDependOn];
const shownFor = JSON.parse(marker.querySelector("script").textContent);

function update() {
  for (const name of new Set(Object.values(shownFor).flat())) {
    const field = elements[name]?.closest(".field");
    if (!field) continue;
    const stays = field.querySelector(".invalid-feedback") || ("keepsFilled" in marker.dataset && elements[name].value);
    field.hidden = !shownFor[select.value]?.includes(name) && !stays;
  }
  for (const group of select.form.querySelectorAll(".field-group")) {
    group.hidden = !group.querySelector(".field:not([hidden])");
  }
}

select.addEventListener("change", update);
update();
