// Let a figure fill the window, with its controls, and save it as a PNG file.
"use strict";

function figureButton(text, action) {
  const button = document.createElement("button");
  return Object.assign(button, { type: "button", textContent: text, onclick: action });
}

// As in "Fig-8.2-cluster-split.png", and with an explorer's settings after that.
function figureFileName(figure) {
  const number = figure.querySelector(".caption-number").textContent.replace(".", "");
  const name = figure.id.match(/^fig-(.+)/)?.[1] ?? figure.closest("section").id;
  const settings = figure.querySelectorAll(".hwsn-readout, .hwsn-options label:has(:checked)");
  const words = [number, name, ...[...settings].map((setting) => setting.textContent)].join(" ");
  return `${words.match(/[\p{L}\p{N}.−]+/gu).join("-")}.png`;
}

// A page from disk may not read a picture's pixels, so a script beside the picture hands them over.
function readableAddress(picture) {
  if (location.protocol !== "file:") return picture.src;
  return new Promise((resolve, reject) => {
    window.takePicture = resolve;
    const script = document.createElement("script");
    document.head.append(Object.assign(script, { src: `${picture.src}.js`, onerror: reject }));
  });
}

async function saveFigure(figure) {
  const link = Object.assign(document.createElement("a"), { download: figureFileName(figure) });
  const picture = new Image();
  picture.src = await readableAddress(figure.querySelector("img"));
  await picture.decode();
  const canvas = document.createElement("canvas");
  Object.assign(canvas, { width: picture.width, height: picture.height });
  canvas.getContext("2d").drawImage(picture, 0, 0);
  link.href = canvas.toDataURL();
  link.click();
}

function enlargeFigure(figure) {
  const dialog = document.createElement("dialog");
  dialog.ariaLabel = figure.querySelector(".caption-number").textContent;
  const problem = Object.assign(document.createElement("span"), { role: "alert" });
  const report = () => (problem.textContent = "The picture could not be fetched.");
  const bar = Object.assign(document.createElement("div"), { className: "hwsn-bar" });
  bar.append(
    problem,
    figureButton("Save", () => saveFigure(figure).then(() => problem.replaceChildren(), report)),
    figureButton("Close", () => dialog.close()),
  );
  // The figure keeps its height, so that the page behind stays where it is.
  const contents = [...figure.children];
  figure.style.height = `${figure.getBoundingClientRect().height}px`;
  dialog.append(...contents, bar);
  figure.append(dialog);
  dialog.showModal();
  // The theme would take the arrow keys to another chapter.
  dialog.addEventListener("keydown", (event) => event.stopPropagation());
  dialog.addEventListener("close", () => {
    figure.replaceChildren(...contents);
    figure.style.height = "";
    figure.querySelector(".hwsn-enlarge").focus({ preventScroll: true });
  });
}

document.addEventListener("DOMContentLoaded", () => {
  for (const figure of document.querySelectorAll(".hwsn-figure:not(:has(#hwsn-playground))")) {
    const toggle = () => {
      const dialog = figure.querySelector("dialog");
      if (dialog) dialog.close();
      else enlargeFigure(figure);
    };
    const button = Object.assign(figureButton("Enlarge", toggle), { className: "hwsn-enlarge" });
    figure.querySelector(".caption-text").after(" ", button);
    figure.querySelector("img").addEventListener("click", toggle);
  }
});
