// Switch between an explorer's frames, which the build has drawn in advance.
"use strict";

// Return a control's position and how many it has, and bring its readout up to date.
function readControl(control) {
  const inputs = [...control.querySelectorAll("input")];
  if (control.matches(".hwsn-choice")) {
    return [inputs.findIndex((button) => button.checked), inputs.length];
  }
  const [slider] = inputs;
  const readouts = JSON.parse(slider.dataset.readouts);
  slider.nextElementSibling.textContent = readouts[slider.valueAsNumber];
  slider.setAttribute("aria-valuetext", readouts[slider.valueAsNumber]);
  return [slider.valueAsNumber, readouts.length];
}

// A finger moves a slider as it lands. If the browser then takes it for a scroll, undo that.
function undoWhenScrolled(slider) {
  let before;
  slider.addEventListener("pointerdown", () => before = slider.value);
  slider.addEventListener("pointercancel", () => {
    slider.value = before;
    slider.dispatchEvent(new Event("input", { bubbles: true }));
  });
}

function connectExplorer(explorer) {
  const frames = JSON.parse(explorer.dataset.frames);
  const picture = explorer.querySelector("img");
  const controls = [...explorer.querySelector(".hwsn-controls").children];
  const problem = Object.assign(document.createElement("div"), { role: "alert" });
  picture.before(problem);

  // A browser shows the old frame until the new one arrives, under values that are not its own.
  function showProgress() {
    const failed = picture.complete && !picture.naturalWidth;
    picture.ariaBusy = !picture.complete;
    picture.style.opacity = picture.complete && !failed ? "" : 0.3;
    problem.textContent = failed
      ? "This picture could not be loaded. Check the connection, and move a control again."
      : "";
  }

  function update() {
    let frame = 0; // the last control varies fastest
    for (const [position, count] of controls.map(readControl)) frame = frame * count + position;
    picture.setAttribute("src", frames[frame]);
  }

  // Fetch the other frames once the explorer is near, so that dragging is smooth.
  const watcher = new IntersectionObserver(
    (entries) => {
      if (!entries.some((entry) => entry.isIntersecting)) return;
      watcher.disconnect();
      explorer.preloaded = frames.map((src) => Object.assign(new Image(), { src }));
    },
    { rootMargin: "400px" },
  );
  window.addEventListener("load", () => watcher.observe(explorer)); // mathematics first
  picture.addEventListener("load", showProgress);
  picture.addEventListener("error", showProgress);
  explorer.querySelectorAll("[type=range]").forEach(undoWhenScrolled);
  explorer.addEventListener("input", update);
  explorer.addEventListener("input", showProgress);
  update();
}

document.addEventListener("DOMContentLoaded", () => {
  document.querySelectorAll(".hwsn-explorer").forEach(connectExplorer);
});
