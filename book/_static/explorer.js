// Switch between an explorer's frames, which the build has drawn in advance.
"use strict";

function connectExplorer(explorer) {
  const frames = JSON.parse(explorer.dataset.frames);
  const picture = explorer.querySelector("img");
  const sliders = [...explorer.querySelectorAll("input")];

  function update() {
    let frame = 0; // the last slider varies fastest
    for (const slider of sliders) {
      const readouts = JSON.parse(slider.dataset.readouts);
      frame = frame * readouts.length + slider.valueAsNumber;
      slider.nextElementSibling.textContent = readouts[slider.valueAsNumber];
      slider.setAttribute("aria-valuetext", readouts[slider.valueAsNumber]);
    }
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
  watcher.observe(explorer);
  explorer.addEventListener("input", update);
  update();
}

document.addEventListener("DOMContentLoaded", () => {
  document.querySelectorAll(".hwsn-explorer").forEach(connectExplorer);
});
