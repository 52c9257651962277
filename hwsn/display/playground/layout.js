// Where the parts go, and the words round them. A reading is a place for view.js to write in.

import { box, element } from "./elements.js";

const HOW_TO_DRAG = matchMedia("(pointer: coarse)").matches
  ? "Hold and drag a head or the centre"
  : "Drag a numbered head, or the centre";
const reading = (name, tag = "b") => element(tag, { "data-reading": name });
const keyEntry = (name, ...text) => element("span", { class: `pg-entry pg-of-${name}` }, ...text);
const keyReading = (name, label) => keyEntry(name, `${label} `, reading(name));
const score = (name, label, note) =>
  box(`pg-score pg-score-${name}`, element("span", {}, label), reading(name), note);
const sendingScore = () => score("sending", "Sending", reading("clusters", "small"));

const mapWithKey = (map) =>
  box(
    "pg-map",
    box("pg-title", HOW_TO_DRAG),
    map,
    box(
      "pg-key",
      keyEntry("dots", "sensors"),
      keyEntry("link", "links to the centre"),
      element("span", {}, "Bigger spends more. Grey sends no readings."),
    ),
  );

export function layOutCompact({ map, controls, newNight, onwards }) {
  const note = element("small", {}, "without sensors: 1");
  return [
    box("pg-scores", score("tonight", "Mean squared error", note), sendingScore()),
    box("pg-budget", controls.budget_db.node, newNight),
    mapWithKey(map),
    box("pg-actions", onwards),
  ];
}

export function layOutFull({ map, spending, curves, controls, newNight, challenges, actions }) {
  // WebKit draws a fieldset's legend across its edge, whatever the style says.
  const group = (title, ...names) =>
    element(
      "div",
      { class: "pg-panel", role: "group", "aria-label": title },
      box("pg-title", title),
      ...names.map((name) => controls[name].node),
    );

  return [
    box(
      "pg-scores",
      score("tonight", "Tonight's MSE", reading("night", "small")),
      score("mean", "Mean MSE", reading("stderr", "small")),
      sendingScore(),
    ),
    challenges,
    box("pg-budget", controls.budget_db.node, newNight),
    mapWithKey(map),
    box(
      "pg-spending",
      box("pg-title", "Who spends the budget tonight"),
      spending,
      box(
        "pg-key",
        keyReading("pilot", "pilots"),
        keyReading("sensor", "sensors"),
        keyReading("head", "heads"),
      ),
    ),
    box(
      "pg-curves",
      box("pg-title", "Mean MSE against the budget"),
      curves,
      box(
        "pg-key",
        keyEntry("mse", "over ", reading("nights", "span"), " nights"),
        keyEntry("dot", "tonight"),
        keyReading("d1", "D₁, channel known"),
        keyReading("d2", "D₂, clean sensor links too"),
        keyReading("d3", "D₃, all readings in hand"),
      ),
    ),
    box(
      "pg-controls",
      group("Sensors", "clusters", "sensors", "observation_snr_db", "correlation"),
      group("Radio links (SNR)", "sensor_link_snr_db", "head_link_snr_db", "receiver"),
      group("Spending", "pilot_share", "scheme"),
    ),
    box("pg-actions", ...actions),
  ];
}
