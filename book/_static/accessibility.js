// Mend what the theme and its extensions leave out for keyboards, screen readers and printers.
"use strict";

// Fade the edge of a box while there is more to scroll to, lest it look complete.
function markCutOff(box) {
  const hidden = box.scrollWidth - box.clientWidth;
  box.classList.toggle("hwsn-scrolls", hidden > 3);
  box.classList.toggle("hwsn-cut-off", hidden - box.scrollLeft > 3);
  if (hidden > 0) box.tabIndex = 0; // or a keyboard could not scroll it
}

// The mark adds a line, and an observer may not resize what it observes.
const scrollWatcher = new ResizeObserver((entries) =>
  requestAnimationFrame(() => entries.forEach(({ target }) => markCutOff(target)))
);

window.addEventListener("load", async () => {
  document.querySelectorAll(".citation-list").forEach((list) => list.removeAttribute("role"));
  // This label would replace "Show the code" with "Toggle hidden content".
  document.querySelectorAll(".cell summary").forEach((fold) => fold.removeAttribute("aria-label"));
  await window.MathJax?.startup?.promise;
  const boxes = "pre, div.math mjx-container, .pst-scrollable-table-container, .output";
  for (const box of document.querySelectorAll(`article :is(${boxes})`)) {
    scrollWatcher.observe(box);
    box.addEventListener("scroll", () => markCutOff(box));
  }
});

// Browsers print no backgrounds, so the dark theme would put pale text on white paper.
let screenTheme;
function usePaperTheme(printing) {
  const page = document.documentElement.dataset;
  screenTheme ??= page.theme;
  page.theme = printing ? "light" : screenTheme;
  if (!printing) screenTheme = undefined;
}
window.addEventListener("beforeprint", () => usePaperTheme(true));
window.addEventListener("afterprint", () => usePaperTheme(false));
matchMedia("print").addEventListener("change", (event) => usePaperTheme(event.matches));

// Paper cannot be unfolded.
window.addEventListener("beforeprint", () => {
  const folds = document.querySelectorAll("article .dropdown > details:not([open])");
  const setOpen = (open) => folds.forEach((fold) => (fold.open = open));
  setOpen(true);
  window.addEventListener("afterprint", () => setOpen(false), { once: true });
});
