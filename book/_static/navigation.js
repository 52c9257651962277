// Make links do what a reader expects of them.
"use strict";

// Open each fold round the link's target, or the target itself if it is one.
function revealTarget() {
  const target = document.querySelector(":target");
  const folds = [...document.querySelectorAll("article details:not([open])")].filter(
    (fold) => fold.contains(target) || target?.matches(".dropdown") && fold.parentNode === target,
  );
  for (const fold of folds) fold.open = true;
  if (folds.length) target.scrollIntoView();
}

// Keep the open folds for as long as the tab lasts. Other sites on this host have other paths.
document.addEventListener("DOMContentLoaded", () => {
  const key = `hwsn-folds ${location.pathname}`;
  const folds = [...document.querySelectorAll("article details")];
  // With its words in its name, a fold is not mistaken for another once the page is rewritten.
  const names = new Map(folds.map((fold, at) => [fold, `${at} ${fold.textContent.slice(0, 80)}`]));
  const kept = JSON.parse(sessionStorage.getItem(key)) ?? [];
  for (const fold of folds) {
    fold.open ||= kept.includes(names.get(fold));
    fold.addEventListener("toggle", () => {
      const open = folds.filter((other) => other.open).map((other) => names.get(other));
      sessionStorage.setItem(key, JSON.stringify(open));
    });
  }
});

window.addEventListener("hashchange", revealTarget);
window.addEventListener("load", revealTarget);

document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href]");
  if (!link) return;
  // On a phone the contents are a dialog, which would go on covering the page.
  link.closest("dialog")?.close();
  if (link.href === location.href) revealTarget(); // no hashchange follows
});

// From 960px the list of chapters is on the page, but up to 992px the theme opens it as a dialog.
document.addEventListener("click", (event) => {
  if (!event.target.closest(".primary-toggle") || !matchMedia("(width >= 960px)").matches) return;
  event.stopPropagation();
  document.querySelector("#pst-primary-sidebar").classList.toggle("pst-sidebar-hidden");
}, { capture: true });

// The theme keeps the list of chapters where it was, which may leave the open one out of sight.
function showOpenChapter() {
  const link = document.querySelector(".bd-docs-nav a.current");
  const list = link?.closest(".bd-sidebar-primary");
  if (!list) return;
  const top = link.getBoundingClientRect().top - list.getBoundingClientRect().top;
  if (top < 0 || top + link.offsetHeight > list.clientHeight) {
    list.scrollTop += top - list.clientHeight / 2;
  }
}

const contents = () => [...document.querySelectorAll(".toc-entry > a[href^='#']")];
const sectionOf = (link) => document.getElementById(decodeURIComponent(link.hash.slice(1)));

// The theme lights a section as its heading comes into view, which is wrong on the way up.
function lightSection() {
  const top = (link) => sectionOf(link).getBoundingClientRect().top;
  const begun = contents().filter((link) => top(link) < 0.3 * innerHeight);
  // After a jump to a short section, the next one has begun too.
  const current = begun.find((link) => link.hash === location.hash && top(link) >= 0) ??
    begun.at(-1);
  for (const link of contents()) {
    link.classList.toggle("active", link === current);
    link.parentElement.classList.toggle("active", link.parentElement.contains(current ?? null));
    link.ariaCurrent = link === current ? "true" : null;
  }
}

window.addEventListener("scroll", lightSection);
window.addEventListener("load", () => {
  showOpenChapter();
  // On a phone the list has no height until its button opens it.
  for (const button of document.querySelectorAll(".primary-toggle")) {
    button.addEventListener("click", () => requestAnimationFrame(showOpenChapter));
  }
  for (const link of contents()) {
    link.classList.toggle("hwsn-optional", !!sectionOf(link).querySelector(":scope > .optional"));
  }
});

// From disk, a browser ignores `download` and shows a notebook as JSON. So a script beside the
// notebook hands its text to this function.
window.saveFile = (name, text) => {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  link.download = name;
  link.click();
};

function saveFromDisk(event) {
  event.preventDefault();
  const script = document.createElement("script");
  script.src = `${event.currentTarget.href}.js`;
  document.head.append(script);
}

document.addEventListener("DOMContentLoaded", () => {
  // The theme opens downloads in a new tab, where a notebook may show as JSON.
  for (const link of document.querySelectorAll(".dropdown-download-buttons a")) {
    link.removeAttribute("target");
    link.download = "";
    if (location.protocol === "file:" && link.href.endsWith(".ipynb")) {
      link.addEventListener("click", saveFromDisk);
    }
  }
});
