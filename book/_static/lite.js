// From disk, say why "Run in your browser" cannot work, in place of a page that never loads.
"use strict";

document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href*='lite/notebooks/']");
  if (!link || location.protocol !== "file:") return;
  event.preventDefault();
  const note = document.createElement("span");
  note.role = "alert";
  note.textContent = "A browser will not start Python for a page opened from disk. " +
    "Use the book's web address, or serve it with: python run.py book";
  link.replaceWith(note);
});
