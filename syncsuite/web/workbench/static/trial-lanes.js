// The rows of the plot, from the top: where each lies, and what it holds.

import { COLOURS } from "./review-dom.js";
import { changed, isPlacing, view, widthOf } from "./trial-view.js";

export const GUTTER_PX = 118;
export const AXIS_PX = 20;
const EVENTS_PX = 44;
const STRIP_PX = 20;
const UNITS = { acc: "m/s²", gyr: "deg/s" };
const CURVES = ["#00795a", "#a0527e", "#8a6d00", "#3a8fb7", "#55616e"];

/** From a time to its place on a canvas, and back. */
export function scaleOf(canvas, window_s = view.window_s) {
  const perSecond = (canvas.clientWidth - GUTTER_PX) / widthOf(window_s);
  return {
    perSecond,
    x: (time_s) => GUTTER_PX + (time_s - window_s[0]) * perSecond,
    time: (x) => window_s[0] + (x - GUTTER_PX) / perSecond,
  };
}

/** Each has a `top` and a `height`. Those with `curves` share the room that the others leave. */
export function lanesOf(height) {
  const { trial, layout } = view;
  const events = new Map(view.blind ? trial.events.slice(0, 1) : trial.events);
  const combined = [...events.keys()].filter((system) => system !== "reference" && events.get(system).length && !trial.devices.includes(system));
  const lanes = [
    events.has("reference") && { title: "Reference's events", own: true, editable: true, events: events.get("reference"), height: EVENTS_PX },
    ...trial.lanes.map(referenceLane),
    layout.trains.length && { title: "Pulse code", trains: layout.trains, height: STRIP_PX },
    ...trial.devices.map((name, index) => ({ ...deviceLane(name, index), events: events.get(name) })),
    ...combined.map((system) => ({ title: system, events: events.get(system), height: STRIP_PX })),
  ].filter(Boolean);
  const sum = (of) => lanes.reduce((total, lane) => total + (lane[of] ?? 0), 0);
  const wide = lanes.find((lane) => lane.curves && lane.title === view.wide);
  if (wide) wide.weight = Math.max(sum("weight") * 0.7, wide.weight * 2);
  const share = (height - AXIS_PX - sum("height")) / sum("weight");
  let top = 0;
  for (const lane of lanes) {
    Object.assign(lane, { top, height: lane.height ?? lane.weight * share });
    top += lane.height;
  }
  return lanes;
}

/** Give the next lane of signals much of the height. After the last, they are all alike again. */
export function widenNext(backwards) {
  const titles = [undefined, ...lanesOf(0).filter((lane) => lane.curves).map((lane) => lane.title)];
  view.wide = titles.at((Math.max(titles.indexOf(view.wide), 0) + (backwards ? -1 : 1)) % titles.length);
  changed();
}

function referenceLane({ title, unit, curves: names }, index) {
  const colours = names.map((name, n) => (["left", "right"].includes(name) ? COLOURS[name] : names.length > 1 ? CURVES[n % CURVES.length] : COLOURS.ink));
  const curves = (signals) => signals.reference[index].map((points, n) => ({ points, colour: colours[n], shift_s: 0 }));
  const legend = names.map((name, n) => [name, colours[n]]).filter(([name]) => name);
  return { title, unit, own: true, weight: 1.4, curves, legend };
}

function deviceLane(title, index) {
  const curves = (signals) => {
    const own = signals.devices[index].map((points) => ({ points, colour: COLOURS.signal, shift_s: view.shift_s }));
    const expected = isPlacing() && signals.expected?.[index];
    return expected ? [...own, { points: expected, colour: COLOURS.left, shift_s: 0, overlay: true }] : own;
  };
  const legend = isPlacing() && view.detail?.expected?.[index] ? [["as the reference saw it", COLOURS.left]] : [];
  return { title, unit: UNITS[view.kind], weight: legend.length ? 2 : 1, curves, legend };
}

/** The row of a lane of events in which one is drawn, as a share of its height: left, right, then phases. */
export function rowOf(event) {
  if (event.end_s !== null) return 0.84;
  return { left: 0.18, right: 0.5 }[event.side] ?? 0.34;
}
