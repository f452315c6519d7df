// What every page needs: small controls, word of failed requests, and fields that show only when they apply.

document.addEventListener("click", (event) => {
  const question = event.target.closest("[data-confirm]")?.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();

  const copy = event.target.closest("[data-copy]");
  if (copy) {
    document.getElementById(copy.dataset.copy).select();
    // The Clipboard API is missing on a plain-HTTP intranet.
    if (document.execCommand("copy")) copy.textContent = copy.dataset.done;
  }

  const spare = event.target.closest("[data-reveal]")?.parentElement.querySelector(":scope > .spare");
  spare?.classList.remove("spare");
  spare?.querySelector("input, select").focus();
});

// Logging in again in another tab changes the token, so the page's own copy may be old.
document.addEventListener("htmx:configRequest", ({ detail }) => {
  detail.headers["X-CSRFToken"] = document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1];
});

document.addEventListener("htmx:afterRequest", ({ detail }) => {
  const trouble = document.getElementById("trouble");
  if (detail.successful && detail.requestConfig.verb === "post") trouble.hidden = true;
});

for (const failure of ["htmx:responseError", "htmx:sendError"]) {
  document.addEventListener(failure, ({ detail }) => {
    const trouble = document.getElementById("trouble");
    trouble.textContent = trouble.dataset[detail.xhr.status] ?? trouble.dataset.other;
    trouble.hidden = false;
  });
}

// The server would refuse them too, but only once they had all been sent.
function sizeRefusal(field) {
  const sizes = [...field.files].map((file) => file.size);
  if (sizes.some((size) => size > field.dataset.most)) return field.dataset.tooLarge;
  const site = document.getElementById("trouble").dataset;
  const total = sizes.reduce((sum, size) => sum + size, 0);
  return total >= site.mostMb * 2 ** 20 ? site[413] : "";
}

document.addEventListener("change", ({ target }) => {
  if (target.type === "file") {
    target.setCustomValidity(sizeRefusal(target));
    if (target.validity.customError) target.reportValidity();
  }
  if (target.matches("[data-instant] :is(select, [type=checkbox], [type=file])")) target.form.requestSubmit();
});

// A share that only the server can read, such as ３０, may leave a rest.
function mixMayLeaveARest(form) {
  const shares = [...form.querySelectorAll('[name^="mix."][name$=".share"]')].filter((field) => field.value.trim());
  const sum = shares.reduce((total, field) => total + parseFloat(field.value), 0);
  return shares.length > 0 && !(sum >= 100 - 1e-7);
}

function unitIsAMass(form, { masses, massRules }) {
  const unit = form.elements["functional_unit.unit"].value.trim().toLowerCase();
  return unit ? masses.split(" ").includes(unit) : JSON.parse(massRules).includes(form.elements.rule?.value);
}

function showFieldsThatApply(form) {
  const flow = form.querySelector("[name=flow]")?.value ?? form.dataset.flow ?? "";
  const conditions = {
    "[data-kinds]": ({ kinds }) => kinds.split(" ").some((kind) => kind === flow || kind === flow.split(":")[0]),
    "[data-if]": (data) => JSON.parse(data.is).includes(form.elements[data.if].value),
    "[data-rest]": () => mixMayLeaveARest(form),
    "[data-masses]": (data) => !unitIsAMass(form, data),
  };
  for (const [groups, applies] of Object.entries(conditions)) {
    for (const group of form.querySelectorAll(groups)) {
      group.hidden = !applies(group.dataset) && !group.querySelector(".is-invalid");
    }
  }
  for (const option of form.querySelectorAll("option[data-supplier]")) {
    option.hidden = option.disabled = option.dataset.supplier !== form.elements.from.value;
  }
}

// Two suppliers may each have a co-product of one name, and the server marks the first.
function selectSuppliersOwnProduct(form) {
  const select = form.querySelector("select:has([data-supplier])");
  const own = [...(select?.options ?? [])].find((option) => option.value === select.value && !option.hidden);
  if (own) own.selected = true;
}

for (const edit of ["input", "change"]) {
  document.addEventListener(edit, ({ target }) => {
    if (target.name === "from" && target.form.elements.product) target.form.elements.product.value = "";
    if (target.form) showFieldsThatApply(target.form);
  });
}

htmx.onLoad((root) => {
  for (const form of root.matches("form") ? [root] : root.querySelectorAll("form")) {
    showFieldsThatApply(form);
    selectSuppliersOwnProduct(form);
  }
});

// A file that was asked for is made, and then downloaded, with no further click.
htmx.onLoad((root) => {
  const wanted = root.querySelector("[data-wanted]");
  if (!wanted) return;
  history.replaceState(null, "", location.pathname);
  wanted.click();
});

// On a phone the menus scroll sideways.
function showCurrentLinks() {
  for (const link of document.querySelectorAll(":is(.side, .tabs) [aria-current]")) {
    link.parentElement.scrollLeft = link.offsetLeft - (innerWidth - link.offsetWidth) / 2;
  }
}
showCurrentLinks();
matchMedia("(orientation: portrait)").addEventListener("change", showCurrentLinks);

// See .stacks in site.css.
htmx.onLoad((root) => {
  for (const table of root.querySelectorAll(".data table:has(thead tr > :nth-child(4))")) {
    const titles = [...table.tHead.lastElementChild.cells].map((cell) => cell.textContent.trim());
    table.classList.add("stacks");
    for (const cell of table.querySelectorAll("tbody td:not(:first-child, [colspan])")) {
      if (titles[cell.cellIndex]) cell.dataset.title = titles[cell.cellIndex];
    }
  }
});
