// Mend what the theme and its extensions leave out for keyboards and screen readers.
"use strict";

// A box that scrolls sideways must take the focus, or a keyboard cannot scroll it.
const scrollWatcher = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    if (target.scrollWidth > target.clientWidth) target.tabIndex = 0;
  }
});

window.addEventListener("load", async () => {
  document.querySelectorAll(".citation-list").forEach((list) => list.removeAttribute("role"));
  await window.MathJax?.startup?.promise;
  document
    .querySelectorAll("article :is(pre, div.math, .pst-scrollable-table-container, .output)")
    .forEach((box) => scrollWatcher.observe(box));
});
