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

document.addEventListener("change", ({ target }) => {
  if (target.dataset.most) {
    const tooLarge = [...target.files].some((file) => file.size > target.dataset.most);
    target.setCustomValidity(tooLarge ? target.dataset.tooLarge : "");
  }
  if (target.matches("[data-instant] :is(select, [type=checkbox], [type=file])")) target.form.requestSubmit();
});

function showFieldsOfKind(form) {
  const flow = form.querySelector("[name=flow]")?.value ?? form.dataset.flow ?? "";
  for (const group of form.querySelectorAll("[data-kinds]")) {
    const applies = group.dataset.kinds.split(" ").includes(flow.split(":")[0]);
    group.hidden = !applies && !group.querySelector(".is-invalid");
  }
}

document.addEventListener("change", ({ target }) => target.name === "flow" && showFieldsOfKind(target.form));
htmx.onLoad((root) => (root.matches("form") ? [root] : root.querySelectorAll("form")).forEach(showFieldsOfKind));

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
