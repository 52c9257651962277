// The map: who stands where and who sends tonight, with handles for the heads and the centre.

import design from "./design.json" with { type: "json" };
import { clamp, element, layer, paint, percent } from "./elements.js";
import { spreadLabels } from "./labels.js";
import { distance, sensorPositions, times } from "./vineyard.js";

const [FIELD_WIDTH, FIELD_HEIGHT] = design.size;
const HOLD_MS = 300;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

// North is up on the map, and down in SVG.
const at = ([x, y]) => ({ cx: x, cy: FIELD_HEIGHT - y });
const between = (a, b) => ({ x1: at(a).cx, y1: at(a).cy, x2: at(b).cx, y2: at(b).cy });

/** A button that follows a pointer or the arrow keys, and reports where it should be. */
function createHandle(field, kind, text, moved) {
  const button = element("button", { type: "button", class: `pg-handle ${kind}` }, text);
  let point, grip;
  const move = ([x, y]) =>
    moved([clamp(Math.round(x), 0, FIELD_WIDTH), clamp(Math.round(y), 0, FIELD_HEIGHT)]);

  button.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    button.setPointerCapture(event.pointerId);
    const { pageX: x, pageY: y, timeStamp: time } = event;
    grip = { point, x, y, time, drags: event.pointerType !== "touch" };
  });
  button.addEventListener("pointermove", (event) => {
    if (!button.hasPointerCapture(event.pointerId) || !grip) return;
    const east = event.pageX - grip.x, north = grip.y - event.pageY;
    // A finger that sets off up or down at once is scrolling the page.
    grip.drags ||= event.timeStamp - grip.time > HOLD_MS ||
      Math.abs(east) > Math.max(Math.abs(north), 8);
    const metres = FIELD_WIDTH / field.clientWidth, [x, y] = grip.point;
    if (grip.drags) move([x + east * metres, y + north * metres]);
  });
  button.addEventListener("touchmove", (event) => {
    if (grip?.drags) event.preventDefault();
  }, { passive: false });
  button.addEventListener("contextmenu", (event) => event.preventDefault()); // a long hold opens it
  button.addEventListener("keydown", (event) => {
    if (!ARROWS[event.key] || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    const step = event.shiftKey ? 10 : 2;
    move(point.map((value, axis) => value + step * ARROWS[event.key][axis]));
  });

  function place(position, name, news = "") {
    const [x, y] = point = position;
    button.ariaLabel = `${name}, ${x} m east and ${y} m north. ${news}Arrow keys move it.`;
  }
  return { button, place };
}

function drawField(setting, night) {
  const { heads, centre } = setting;
  const state = (l) => night.active[l] ? "" : "pg-silent";
  const loudness = (power) => Math.sqrt(power / night.dataPower);
  const eachSensor = (draw) =>
    heads.flatMap((_, l) => sensorPositions(l, setting.sensors).map((sensor) => draw(sensor, l)));
  const links = (width) =>
    heads.map((head, l) => ({
      ...between(head, centre),
      class: state(l),
      "stroke-width": night.active[l] ? width(loudness(night.headPower[l])) : 0.35,
    }));

  return [
    layer("pg-ranges", "circle", times(8, (ring) => ({ ...at(centre), r: 25 * (ring + 1) }))),
    layer(
      "pg-sites",
      "circle",
      heads.map((_, l) => ({ ...at(design.sites[l]), r: design.ring + 3.5, class: state(l) })),
    ),
    layer(
      "pg-spokes",
      "line",
      eachSensor((sensor, l) => ({ ...between(sensor, heads[l]), class: state(l) })),
    ),
    layer("pg-links", "line", links((loud) => 0.4 + 6 * loud)),
    layer("pg-pulses", "line", links((loud) => 0.2 + 2.2 * loud)),
    layer(
      "pg-sensors",
      "circle",
      eachSensor((sensor, l) => ({
        ...at(sensor),
        class: state(l),
        r: 1.1 + 5 * loudness(night.sensorPower[l] / setting.sensors),
      })),
    ),
    layer("pg-scale", "path", [{ d: `M4 ${FIELD_HEIGHT - 4.5}v1.5h25v-1.5` }]),
    layer("pg-scale-text", "text", [{ x: 16.5, y: FIELD_HEIGHT - 4.7, text: "25 m" }]),
  ];
}

/** Stand each button on its point, or beside it with a pin if that would hide something. */
function arrangeButtons(field, pins, buttons, points) {
  if (!field.clientWidth) return; // out of sight
  const metres = FIELD_WIDTH / field.clientWidth;
  const sizes = buttons.map((
    button,
  ) => [button.offsetWidth * metres, button.offsetHeight * metres]);
  const places = spreadLabels(points, sizes, design.size);
  places.forEach(([x, y], index) => {
    buttons[index].style.left = `${100 * x / FIELD_WIDTH}%`;
    buttons[index].style.top = `${100 - 100 * y / FIELD_HEIGHT}%`;
  });
  const moved = points.map((point, index) => [point, places[index]])
    .filter(([point, place]) => distance(point, place) > 0);
  paint(pins, [
    layer("pg-pins", "line", moved.map((ends) => between(...ends))),
    layer("pg-pins", "circle", moved.map(([point]) => ({ ...at(point), r: 1 }))),
  ]);
}

/** Return { node, draw, arrange }. `change` gets the part of the setting that a move changes. */
export function createMap(change) {
  const picture = element("svg", {
    viewBox: `0 0 ${FIELD_WIDTH} ${FIELD_HEIGHT}`,
    "aria-hidden": true,
  });
  paint(picture, [["g", {}], ["g", {}]]);
  const [ground, pins] = picture.children;
  const field = element("div", { class: "pg-field", role: "group", "aria-label": "Map" }, picture);
  const centre = createHandle(field, "pg-centre", "Centre", (point) => change({ centre: point }));
  const handles = [];
  let heads, points;
  field.append(centre.button);
  const arrange = () =>
    arrangeButtons(field, pins, [...handles, centre].map(({ button }) => button), points);

  function draw(setting, night) {
    heads = setting.heads;
    points = [...heads, setting.centre];
    while (handles.length > heads.length) handles.pop().button.remove();
    for (let l = handles.length; l < heads.length; l++) {
      const moved = (point) => change({ heads: heads.with(l, point) });
      handles.push(createHandle(field, "pg-head", l + 1, moved));
      field.append(handles[l].button);
    }
    centre.place(setting.centre, "Centre");
    handles.forEach(({ button, place }, l) => {
      const [pilot, sensors, head] = [night.pilotPower, night.sensorPower, night.headPower]
        .map((power) => percent(power[l] / night.totalPower));
      const news = `Spends ${pilot} on its pilot, ${sensors} on its sensors, ${head} on data. `;
      place(heads[l], `Head ${l + 1}`, night.active[l] ? news : "Inactive tonight. ");
      button.title = night.active[l] ? news : "Inactive tonight.";
      button.classList.toggle("pg-silent", !night.active[l]);
    });
    paint(ground, drawField(setting, night));
    arrange();
  }
  return { node: field, draw, arrange };
}
