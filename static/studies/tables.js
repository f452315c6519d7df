// Filling in a table from the keyboard, and the factor picker.

const firstToFill = (row) =>
  row.querySelector(".is-invalid") ??
  [...row.querySelectorAll("[name=name], [name=amount]")].find((field) => !field.value) ??
  row.querySelector("[name=amount]");

// Leaving a changed form saves it, as leaving a cell does in a spreadsheet.
document.addEventListener("focusout", ({ target, relatedTarget }) => {
  const form = target.closest?.("form[data-autosave][data-dirty]");
  if (!form || form.contains(relatedTarget) || form.matches(":active, .htmx-request") || !document.hasFocus()) return;
  if (form.dataset.autosave === "row" && !form.elements.amount.value && !form.elements["usage.power_kw"]?.value) return;
  form.dataset.left = "";
  htmx.trigger(form, "submit");
});

document.addEventListener("change", ({ target }) => {
  if (target.name === "basis" && target.value === "unit") htmx.trigger(target.form, "submit");
});

document.addEventListener("htmx:configRequest", ({ detail }) => {
  if ("left" in detail.elt.dataset) detail.parameters.left = "1";
  delete detail.elt.dataset.left;
});

// After a swap, the cursor goes where typing continues, unless the user has already moved on.
document.addEventListener("htmx:beforeSwap", ({ detail: { target, requestConfig } }) => {
  if (!target.closest(".rows")) return;
  const wasHere = target.contains(document.activeElement) || requestConfig.verb === "get";
  const above = target.previousElementSibling;
  setTimeout(() => {
    const arrived = above.nextElementSibling;
    if (!wasHere || requestConfig.parameters.left) return;
    const isBelow = (row) => above.compareDocumentPosition(row) & Node.DOCUMENT_POSITION_FOLLOWING;
    const next = [...document.querySelectorAll(".open-row")].find(isBelow);
    const goesOn = next && (next === arrived || (requestConfig.verb === "post" && !next.elements.amount.value));
    (goesOn ? firstToFill(next) : arrived.querySelector("[data-edit]"))?.focus();
  });
});

document.addEventListener("click", ({ target }) => {
  const more = target.closest("[data-more]");
  if (more) {
    const panel = more.form.querySelector(".more");
    panel.hidden = !panel.hidden;
    more.setAttribute("aria-expanded", !panel.hidden);
  }
  if (!target.closest("button, a") && getSelection().isCollapsed) {
    target.closest(".saved-row")?.querySelector("[data-edit]")?.click();
  }
});

document.addEventListener("keydown", ({ key, target, isComposing }) => {
  const row = key === "Escape" && !isComposing && target.closest(".open-row");
  if (row) row.querySelector("[data-cancel]")?.click();
});

document.addEventListener("htmx:afterSwap", ({ target }) => {
  if (target.id === "picker" && !target.open) target.showModal();
});
document.addEventListener("picked", () => document.getElementById("picker").close());

// Several cells pasted anywhere in a table's page go to the import's preview.
document.addEventListener("paste", (event) => {
  const form = document.getElementById("paste");
  const text = event.clipboardData.getData("text/plain");
  if (!form || !text.trim().includes("\t") || event.target.matches?.("textarea")) return;
  event.preventDefault();
  form.elements.cells.value = text;
  form.submit();
});
