// Nothing typed is lost. This runs before the page is shown, since a long one can be typed in while it arrives.

// Until htmx has taken a form over, the browser would send it as a query, and reload the page empty.
{
  const early = new Map();
  const hold = (event) => {
    if (!event.target.matches("[hx-post]")) return;
    event.preventDefault();
    early.set(event.target, event.submitter);
  };
  document.addEventListener("submit", hold);
  document.addEventListener("DOMContentLoaded", () => {
    document.removeEventListener("submit", hold);
    setTimeout(() => early.forEach((button, form) => form.requestSubmit(button))); // After htmx's own listener.
  });
}

document.addEventListener("input", ({ target }) => target.closest("form[data-guard]")?.setAttribute("data-dirty", ""));

// A form that is sent as a whole page is no longer at risk. htmx forms are replaced by their answer.
// A double click sends it once, or it could create a study twice.
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (event.defaultPrevented) return;
  if (event.timeStamp - form.dataset.sentAt < 1000) return event.preventDefault();
  form.dataset.sentAt = event.timeStamp;
  form.removeAttribute("data-dirty");
});

addEventListener("beforeunload", (event) => {
  if (document.querySelector("[data-dirty]")) event.preventDefault();
});

// Leaving a row saves it. A click that would leave the page waits for that, in case the row is refused.
document.addEventListener(
  "click",
  (event) => {
    const way = event.target.closest("a[href], form[method=post] button");
    const saving = () => document.querySelector("[data-guard].htmx-request");
    if (!way || !saving()) return;
    event.preventDefault();
    const timer = setInterval(() => {
      if (saving()) return;
      clearInterval(timer);
      const refused = document.querySelector("[data-dirty] :is(.is-invalid, .conflict)");
      if (refused) refused.focus();
      else (way.isConnected ? way : document.getElementById(way.id))?.click();
    }, 50);
  },
  true,
);

document.addEventListener("calculated", () => {
  if (!document.querySelector("[data-dirty]")) location.reload();
});
