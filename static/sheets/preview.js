// The preview of an import: a click on a cell starts its correction, and the page keeps its place after each answer.

const form = document.getElementById("preview");
const sheet = form.querySelector(".sheet");

sheet.addEventListener("click", ({ target }) => {
  if (!target.dataset.cell) return;
  form.elements.address.value = target.dataset.cell;
  form.elements.content.value = target.textContent;
  form.elements.content.select();
});

form.addEventListener("submit", () => {
  const place = { path: location.pathname, page: scrollY, top: sheet.scrollTop, left: sheet.scrollLeft };
  sessionStorage.setItem("preview", JSON.stringify(place));
});

const place = JSON.parse(sessionStorage.getItem("preview"));
sessionStorage.removeItem("preview");
if (place?.path === location.pathname && !document.querySelector(".alert-danger")) {
  scrollTo({ top: place.page, behavior: "instant" });
  sheet.scrollTo(place.left, place.top);
}
