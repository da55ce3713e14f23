// What the plot shows of the open trial: the window, the cursor, and the signals fetched for them.

import { ask } from "./bench.js";
import { $, clamp, query } from "./review-dom.js";

const MIN_WINDOW_S = 0.2;
const STRIDE_S = 1.6;
/** What is fetched reaches this share of the window beyond each edge, so that panning shows no blank. */
const AHEAD = 0.3;

/**
 * Times are on the reference's clock. The devices lie at the trial's `place`, moved by `shift_s`.
 * `detail` has the signals of about this window, and `whole` those of the visit, which fill in
 * until the next detail has come. `draft` is the correction that is being made, and `wide`
 * the title of the lane that has been given more height.
 */
export const view = { item: null, trial: null, blind: true, kind: "acc", draft: null, window_s: [0, 1], cursor_s: 0 };

let drawing = false;
let fetching = false;
let asked = "";

/** Draw at the next frame, and fetch what the window lacks. */
export function changed() {
  if (drawing) return;
  drawing = true;
  requestAnimationFrame(() => {
    drawing = false;
    document.dispatchEvent(new Event("viewchanged"));
    fetchSignals();
  });
}

/** A trial that is shown afresh keeps its window. */
export function show(item, afresh) {
  const { trial } = item;
  const moved = JSON.stringify(trial?.places[0]) !== JSON.stringify(view.trial?.places[view.place]);
  Object.assign(view, { item, trial, layout: trial?.layout, place: 0, shift_s: 0 });
  if (!afresh || moved) forget();
  if (trial && !afresh) {
    fitTrial();
    view.cursor_s = referenceEvents()[0]?.start_s ?? (trial.span_s ? (trial.span_s[0] + trial.span_s[1]) / 2 : 0);
  }
  asked = "";
  changed();
}

export async function placeAt(place) {
  const { trial, item } = view;
  if (place !== view.place) {
    const layout = place ? await ask(`/review/layout?${query(item.key, { place })}`) : trial.layout;
    if (!layout || view.trial !== trial) return;
    Object.assign(view, { layout, place });
    forget();
  }
  view.shift_s = 0;
  changed();
}

export function forget() {
  view.detail = view.whole = null;
  asked = "";
}

export const isPlacing = () => view.draft?.action === "start" || (view.trial.has_signals && !view.trial.places[0].settled);
export const referenceEvents = () => view.trial.events.find(([system]) => system === "reference")?.[1] ?? [];
export const trialSpan = () => view.trial.span_s ?? [-5, 30];
export const widthOf = ([start_s, end_s]) => end_s - start_s;

export function visitSpan() {
  const times_s = [...trialSpan(), ...view.layout.recorded_s.flat().map((time_s) => time_s + view.shift_s)];
  return padded([Math.min(...times_s), Math.max(...times_s)], 0.01);
}

export const fitTrial = () => look(padded(trialSpan(), 0.04));
export const fitVisit = () => look(visitSpan());
export const fitStride = () => centre(view.cursor_s, STRIDE_S);
export const centre = (at_s, width_s = widthOf(view.window_s)) => look([at_s - width_s / 2, at_s + width_s / 2]);
export const pan = (by_s) => look(view.window_s.map((edge_s) => edge_s + by_s));

export function zoom(factor, at_s) {
  factor = Math.max(factor, MIN_WINDOW_S / widthOf(view.window_s));
  look(view.window_s.map((edge_s) => at_s + (edge_s - at_s) * factor));
}

/** The window follows a cursor that leaves it. */
export function moveCursor(time_s) {
  view.cursor_s = clamp(time_s, ...padded(visitSpan(), 0.05));
  const [start_s, end_s] = view.window_s;
  if (view.cursor_s < start_s || view.cursor_s > end_s) centre(view.cursor_s);
  changed();
}

function look(window_s) {
  const most_s = padded(visitSpan(), 0.05);
  const width_s = Math.min(widthOf(window_s), widthOf(most_s));
  const start_s = clamp(window_s[0], most_s[0], most_s[1] - width_s);
  view.window_s = [start_s, start_s + width_s];
  changed();
}

function padded(span_s, share) {
  const margin_s = Math.max(widthOf(span_s), 1) * share;
  return [span_s[0] - margin_s, span_s[1] + margin_s];
}

/** One request at a time: whatever was passed over meanwhile is never fetched. */
async function fetchSignals() {
  if (fetching || !view.trial) return;
  const { trial, place, kind, shift_s } = view;
  const width = $("plot").clientWidth;
  const urlOf = ([start_s, end_s], columns, placing) =>
    `/review/signals?${query(view.item.key, { start_s, end_s, columns, place, kind, shift_s, placing: placing || "" })}`;
  const window_s = padded(view.window_s, AHEAD);
  const url = urlOf(window_s, Math.round(width * (1 + 2 * AHEAD)), isPlacing());
  const part = url !== asked ? "detail" : view.whole === null ? "whole" : null;
  $("plot").ariaBusy = String(part === "detail");
  if (!part) return;
  [fetching, asked] = [part === "detail", url];
  if (part === "whole") view.whole = undefined; // it takes longest, and holds no zoom up
  const signals = await ask(part === "detail" ? url : urlOf(visitSpan(), width));
  if (part === "detail") fetching = false;
  const current = view.trial === trial && view.place === place && view.kind === kind;
  if (signals && current) view[part] = { ...signals, window_s, shift_s };
  changed();
}
