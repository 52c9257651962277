// Start a deck, once its mathematics is typeset and each slide has been made to fit.
"use strict";

// In pixels of a slide 720 high. The back row can still read the last.
const SIZES = [36, 34, 32, 30, 28, 26];
const CUTS = ":is(li, .proof > div > p, .choice):not(.notes *, li *, div.math + p)";

const overflows = (box) => box.scrollHeight > box.clientHeight || box.scrollWidth > box.clientWidth;

// Take the largest size that fits. Failing that, move the lower half to a slide of its own.
function fit(slide) {
  const body = slide.querySelector(".body");
  const fitsAt = (size) => {
    body.style.fontSize = `${size}px`;
    return !overflows(body);
  };
  // A wall of small text is worse than two slides, but a question or a theorem should stay whole.
  if (SIZES.slice(0, slide.matches(".text") ? 3 : undefined).some(fitsAt)) return;

  const top = (block) => block.getBoundingClientRect().top - body.getBoundingClientRect().top;
  const offCentre = (block) => Math.abs(top(block) - body.scrollHeight / 2);
  const blocks = body.querySelectorAll(body.children.length > 1 ? ".item" : CUTS);
  const cuts = [...blocks].filter((block) => block.previousElementSibling);
  const [cut] = cuts.sort((a, b) => offCentre(a) - offCentre(b));
  if (!cut) return SIZES.some(fitsAt);

  const steps = cut.closest("ol");
  const rest = new Range();
  rest.setStartBefore(cut);
  rest.setEndAfter(body);
  const next = slide.cloneNode();
  next.append(slide.firstElementChild.cloneNode(true), rest.extractContents());
  if (steps) next.querySelector("ol").start = steps.start + steps.children.length;
  slide.after(next);
  fit(slide);
  fit(next);
}

// A control keeps the arrow keys, and gives up those of a clicker, which turn the page.
document.addEventListener("keydown", (event) => {
  if (event.target.matches("input") && !/^(Arrow|Home|End|Tab|Shift)/.test(event.key)) {
    event.target.blur();
  }
}, { capture: true });

window.MathJax = {
  chtml: { matchFontHeight: false, scale: 1.1 },
  options: { ignoreHtmlClass: "notes", menuOptions: { settings: { inTabOrder: false } } },
  startup: {
    async pageReady() {
      // The speaker's window has no MathJax, so the notes get the browser's own mathematics.
      for (const formula of document.querySelectorAll(".notes .math")) {
        const tex = formula.lastChild.data.trim().slice(2, -2), display = formula.matches("div");
        formula.innerHTML = await MathJax.tex2mmlPromise(tex, { display });
      }
      await MathJax.startup.defaultPageReady();
      for (const controls of document.querySelectorAll(".hwsn-controls")) {
        controls.dataset.preventSwipe = "";
      }
      document.querySelectorAll("section:not(.figure)").forEach(fit);
      await Reveal.initialize({
        width: 1280,
        height: 720,
        margin: 0,
        maxScale: 6,
        center: false,
        display: "flex",
        transition: "none",
        hash: true,
        slideNumber: "c/t",
        scrollActivationWidth: null,
        plugins: [RevealNotes],
      });
    },
  },
};
