// Sliders and choices. Each is { node, show }, where `show` takes the values of a setting.

import design from "./design.json" with { type: "json" };
import { element, percent } from "./elements.js";

export function readout(value, { unit, step }) {
  if (unit === "%") return percent(value);
  if (unit) return `${value} ${unit}`.replace("-", "−");
  return step === 1 ? `${value}` : value.toFixed(2);
}

/** A finger moves a slider as it lands, but may have come to scroll. Wait to see which. */
function listenToSlider(input, report) {
  let finger;
  function accept() {
    if (input.value !== finger.value) report();
    finger = undefined;
  }
  input.addEventListener("input", () => {
    if (!finger) report();
  });
  input.addEventListener("pointerdown", ({ pointerType, clientX: x, clientY: y }) => {
    finger = pointerType === "touch" ? { x, y, value: input.value } : undefined;
  });
  input.addEventListener("pointermove", ({ clientX: x, clientY: y }) => {
    if (finger && Math.abs(x - finger.x) > Math.max(Math.abs(y - finger.y), 8)) accept();
  });
  input.addEventListener("pointerup", () => {
    if (finger) accept();
  });
  input.addEventListener("pointercancel", () => {
    if (finger) input.value = finger.value;
    finger = undefined;
  });
}

export function createSlider(name, change) {
  const control = design.controls[name], { label, min, max, step } = control;
  const input = element("input", { type: "range", name, min, max, step, "aria-label": label });
  const text = element("b", { "aria-hidden": true });
  listenToSlider(input, () => change({ [name]: input.valueAsNumber }));
  return {
    node: element("label", { class: "pg-slider" }, element("span", {}, label), text, input),
    show({ [name]: value }) {
      input.value = value;
      input.ariaValueText = text.textContent = readout(value, control);
      input.style.setProperty("--pg-filled", percent((value - min) / (max - min)));
    },
  };
}

function createChoice(name, change) {
  const { label, options } = design.controls[name];
  const inputs = Object.keys(options).map((value) =>
    element("input", { type: "radio", name, value })
  );
  const labels = inputs.map((input) => element("label", {}, input, options[input.value]));
  const node = element(
    "div",
    { class: "pg-choice", role: "radiogroup", "aria-label": label },
    element("span", {}, label),
    element("div", {}, ...labels),
  );
  node.addEventListener("input", (event) => change({ [name]: event.target.value }));
  return {
    node,
    show: (values) => inputs.forEach((input) => input.checked = input.value === values[name]),
  };
}

/** The pilots' share follows Algorithm 2 until the reader takes hold of it. */
function createPilotShare(change) {
  const slider = createSlider("pilot_share", change);
  const tick = element("input", { type: "checkbox" });
  const taken = () => slider.node.querySelector("input").valueAsNumber;
  tick.addEventListener("input", () => change({ pilot_share: tick.checked ? null : taken() }));
  return {
    node: element(
      "div",
      {},
      slider.node,
      element("label", { class: "pg-tick" }, tick, "Let Algorithm 2 choose"),
    ),
    show(values, night) {
      tick.checked = values.pilot_share === null;
      slider.show({ pilot_share: night.share });
    },
  };
}

/** Return a control for each part of a setting that has one, by name. */
export function createControls(change) {
  const controls = {};
  for (const [name, { options }] of Object.entries(design.controls)) {
    if (name === "pilot_share") controls[name] = createPilotShare(change);
    else if (name !== "night") {
      controls[name] = (options ? createChoice : createSlider)(name, change);
    }
  }
  return controls;
}

export function createButton(text, pressed, kind = "") {
  const button = element("button", { type: "button", class: `pg-button ${kind}` }, text);
  button.addEventListener("click", pressed);
  return button;
}
