// The challenges: a button sets one up, and its card holds the task, its sliders and the verdict.

import { changed } from "./address.js";
import challenges from "./challenges.json" with { type: "json" };
import { createButton, createSlider, readout } from "./controls.js";
import design from "./design.json" with { type: "json" };
import { box, element } from "./elements.js";

const differs = (a, b) => String(a) !== String(b);

/** Say how to undo the change to one part of a setting, as in "“Clusters” back to 10". */
function wayBack(name, start) {
  if (name === "centre") return "the centre back where it was";
  const control = design.controls[name], value = start[name];
  if (value === null) return "the tick back on “Let Algorithm 2 choose”";
  return `“${control.label}” back to ${control.options?.[value] ?? readout(value, control)}`;
}

/** Return what the reader must undo before the challenge can be judged, if anything. */
function objection({ free, alone }, start, setting) {
  const moved = Object.keys(start)
    .filter((name) => name !== "night" && name !== "heads" && differs(setting[name], start[name]));
  const undo = moved.filter((name) => !free.includes(name)).map((name) => wayBack(name, start));
  setting.heads.forEach((head, l) => {
    if (differs(head, design.sites[l])) undo.push(`head ${l + 1} back where it was`);
  });
  if (undo.length) {
    return `You changed something else. Put ${undo.join(" and ")}, ` +
      "or press the challenge's button to start again.";
  }
  if (alone && moved.length > 1) {
    return `Move one alone. Put ${moved.map((name) => wayBack(name, start)).join(", or ")}.`;
  }
  if (moved.includes("pilot_share") && setting.pilot_share === null) {
    return "That is Algorithm 2's share. Move the slider to find your own.";
  }
}

/** `scores` has no mean until that is final. */
function judge(challenge, start, setting, scores) {
  const { at_most: limits, lesson } = challenge, fault = objection(challenge, start, setting);
  if (fault) return ["off", fault];
  if (Object.keys(limits).some((name) => scores[name] === undefined)) return ["open", "Checking…"];
  const within = Object.entries(limits).every(([name, most]) => scores[name] <= most);
  return within ? ["met", `✓ Met. ${lesson}`] : ["open", "Not met yet."];
}

/**
 * Return { node, show, close }. `show` takes the setting, its night and its scores.
 * `progress` has the titles of the `open` challenge and of those `met`. Its `save` takes new ones.
 */
export function createChallenges(defaults, change, progress = {}) {
  let current, sliders = [];
  const met = new Set(progress.met);
  const save = () => progress.save?.({ open: current?.title, met: [...met] });
  const startOf = (challenge) => changed(defaults, challenge.start);
  const task = element("div"), tools = box("pg-tools");
  const verdict = element("div", { class: "pg-verdict", role: "status" });
  const card = box("pg-card", task, tools, verdict);

  function choose(challenge) {
    current = challenge;
    card.hidden = leave.hidden = !challenge;
    buttons.forEach((button, index) => button.ariaPressed = challenges[index] === challenge);
    if (!challenge) return;
    task.replaceChildren(element("b", {}, `${challenge.title}. `), challenge.task);
    sliders = challenge.free.filter((name) => name !== "centre")
      .map((name) => createSlider(name, change));
    tools.replaceChildren(...sliders.map((slider) => slider.node));
  }

  function begin(challenge) {
    choose(challenge);
    save();
    change(startOf(challenge));
    // Bring the scores, the card and the map into sight together.
    node.parentElement.scrollIntoView();
  }

  const buttons = challenges.map((challenge, index) => {
    const button = createButton(index + 1, () => begin(challenge));
    button.append(element("span", {}, ` ${challenge.title}`));
    button.ariaLabel = `Challenge ${index + 1} ${challenge.title}`;
    button.classList.toggle("pg-met", met.has(challenge.title));
    return button;
  });
  function close() {
    choose(undefined);
    save();
  }
  const leave = createButton("×", close);
  leave.ariaLabel = "Close the challenge";
  const row = box("pg-choose", element("b", {}, "Challenges"), ...buttons, leave);
  const node = box("pg-challenges", row, card);
  choose(challenges.find(({ title }) => title === progress.open));

  function show(setting, night, scores) {
    if (!current) return;
    for (const slider of sliders) slider.show({ ...setting, pilot_share: night.share });
    const [state, text] = judge(current, startOf(current), setting, scores);
    card.dataset.state = state;
    if (verdict.textContent !== text) verdict.textContent = text;
    if (state === "met" && !met.has(current.title)) {
      met.add(current.title);
      buttons[challenges.indexOf(current)].classList.add("pg-met");
      save();
    }
  }
  return { node, show, close };
}
