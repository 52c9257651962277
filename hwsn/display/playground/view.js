// The playground itself: make the parts, and keep them all showing one setting.

import { changed } from "./address.js";
import { startAveraging } from "./averaging.js";
import { createChallenges } from "./challenge.js";
import { drawCurves, drawSpending } from "./charts.js";
import { createButton, createControls } from "./controls.js";
import design from "./design.json" with { type: "json" };
import { digits, element, percent } from "./elements.js";
import { layOutCompact, layOutFull } from "./layout.js";
import { createMap } from "./map.js";
import { mseCentralised, sum } from "./mathematics.js";
import { createSharing } from "./sharing.js";
import { buildNetwork, runNight } from "./vineyard.js";

/**
 * Put a playground in `host`, and return { show, stop }. Every option may be left out.
 * `onChange` hears of each setting that the reader makes, and `link` returns its address.
 * The challenges start from `defaults`, and go on from `progress`.
 * `compact` keeps only the map, the budget and the score.
 */
export function mountPlayground(host, start, options) {
  const { onChange, link, defaults = start, progress, compact } = options;
  let setting, night, d3, points = [], chartFrame, announcement;

  function change(changes) {
    show(changed(setting, changes));
    onChange?.(setting);
  }
  const controls = createControls(change);
  const map = createMap(change);
  const challenges = createChallenges(defaults, change, progress);
  const sharing = createSharing(link);
  const spending = element("svg", { role: "img" });
  const curves = element("svg", {
    role: "img",
    "aria-label": "The mean MSE falls as the budget grows, and stays above its three bounds.",
  });
  const nextNight = () => change({ night: setting.night % design.controls.night.max + 1 });
  const newNight = createButton("New night", nextNight, "pg-primary");
  newNight.title = "Draw the strength of every head's link again";
  const reset = createButton("Reset", () => {
    challenges.close();
    change(start);
  });
  const onwards = element("a", {}, "Open the full playground");
  onwards.hidden = !link;
  const spoken = element("span", { role: "status", class: "pg-unseen" });

  const parts = (compact ? layOutCompact : layOutFull)({
    map: map.node,
    spending,
    curves,
    controls,
    newNight,
    onwards,
    challenges: challenges.node,
    actions: [reset, ...sharing.nodes],
  });
  // A form keeps its radio buttons apart from those of another playground on the page.
  const form = element("form", { class: "pg-layout", autocomplete: "off" }, ...parts, spoken);
  form.classList.add(compact ? "pg-compact" : "pg-full");
  form.addEventListener("submit", (event) => event.preventDefault());
  const root = element("div", {
    class: "hwsn-playground",
    role: "group",
    "aria-label": "Playground",
    "data-lm-suppress-shortcuts": true,
  }, form);
  // JupyterLab takes the focus away at any key that reaches it.
  root.addEventListener("keydown", (event) => event.stopPropagation());
  host.replaceChildren(root);

  function write(texts) {
    for (const [name, text] of Object.entries(texts)) {
      root.querySelector(`[data-reading=${name}]`)?.replaceChildren(text);
    }
  }

  function drawCharts() {
    cancelAnimationFrame(chartFrame);
    chartFrame = requestAnimationFrame(() => {
      if (!curves.clientWidth) return; // out of sight; the observer calls again
      drawSpending(spending, night);
      drawCurves(curves, { points, d3, budgetDb: setting.budget_db, tonight: night.mse });
    });
  }
  const resizing = new ResizeObserver(() => {
    map.arrange();
    drawCharts();
  });
  resizing.observe(root);

  /** Until the mean is `final`, it is dimmed and no challenge is judged by it. */
  function settle(final) {
    root.dataset.settled = Boolean(final);
    const stderr = final?.stderr.toLocaleString("en", { maximumSignificantDigits: 1 });
    write({ stderr: final ? `± ${stderr}` : "updating…" });
    const scores = { sending: sum(night.active), clusters: setting.clusters, mean: final?.mean };
    challenges.show(setting, night, scores);
  }

  const averaging = startAveraging((latest, isFinal) => {
    points = latest;
    drawCharts();
    const here = points.find((point) => point.budgetDb === setting.budget_db);
    if (!here) return;
    write({
      mean: digits(here.mse.mean),
      nights: Math.min(...points.map((point) => point.nights)),
      d1: digits(here.d1.mean),
      d2: digits(here.d2.mean),
    });
    if (isFinal) settle(here.mse);
  });

  function show(next) {
    root.classList.toggle("pg-new-night", next.night !== (setting ?? next).night);
    setting = next;
    const network = buildNetwork(setting);
    night = runNight(network, setting);
    d3 = mseCentralised(network);
    map.draw(setting, night);
    const sending = `${sum(night.active)} of ${setting.clusters}`;
    write({
      tonight: digits(night.mse),
      night: `night ${setting.night}`,
      sending,
      clusters: setting.clusters > 1 ? "clusters" : "cluster",
      pilot: percent(night.share),
      sensor: percent(sum(night.sensorPower) / night.totalPower),
      head: percent(sum(night.headPower) / night.totalPower),
      d3: digits(d3),
    });
    for (const control of [...Object.values(controls), sharing]) control.show(setting, night);
    if (link) onwards.href = link(setting);
    if (!compact) {
      drawCharts();
      settle(undefined);
      averaging.follow(network, setting);
    }
    // A screen reader hears the outcome of a move, and not every step of it.
    clearTimeout(announcement);
    const news = `Tonight's MSE is ${digits(night.mse)}, with ${sending} clusters sending.`;
    announcement = setTimeout(() => spoken.textContent = news, 600);
  }

  show(start);
  return {
    show,
    stop() {
      averaging.stop();
      resizing.disconnect();
    },
  };
}
