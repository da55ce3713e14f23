// Drawing every system on one axis of time.

import { $, COLOURS, box, clamp, line, surface, write } from "./review-dom.js";
import { AXIS_PX, GUTTER_PX, lanesOf, rowOf, scaleOf } from "./trial-lanes.js";
import { referenceEvents, view, visitSpan, widthOf } from "./trial-view.js";

const TICKS_S = [0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 60, 120, 300, 600, 1200, 3600, 21600, 86400];
const TICK_ROOM_PX = 64;
/** Below this many pixels for a second, lines through the signals would hide them. */
const EVENT_LINES_PX = 25;
const PHASES = { turn: "#e69f00", sit_to_stand: "#009e73", stand_to_sit: "#cc79a7", freeze: "#9a1f0b" };
const VEIL = "#55616e38";

export function drawPlot() {
  const pen = surface($("plot"));
  const scale = scaleOf($("plot"));
  const lanes = lanesOf(pen.height);
  const bottom = pen.height - AXIS_PX;
  clipped(pen, [GUTTER_PX, pen.width], 0, pen.height, () => {
    drawAxis(pen, scale, bottom);
    drawTrials(pen, scale, bottom);
    drawEventLines(pen, scale, lanes);
    for (const lane of lanes) clipped(pen, [GUTTER_PX, pen.width], lane.top, lane.height, () => drawLane(pen, scale, lane));
    drawSpans(pen, scale, bottom);
    drawCursor(pen, scale, bottom);
  });
  for (const lane of lanes) drawName(pen, lane);
  write(pen, "Reference's clock", 0, bottom + 11, COLOURS.soft);
}

export function drawOverview() {
  const pen = surface($("overview"));
  const span_s = visitSpan();
  const { x } = scaleOf($("overview"), span_s);
  const moved = (own_s) => own_s.map((time_s) => x(time_s + view.shift_s));
  const length = widthOf(span_s) > 300 ? `${Math.round(widthOf(span_s) / 60)} min` : `${Math.round(widthOf(span_s))} s`;
  write(pen, `Whole visit, ${length}`, 0, 12, COLOURS.soft);
  for (const own_s of view.layout.recorded_s) box(pen, ...moved(own_s), 10, 4, COLOURS.rule);
  for (const other of view.layout.trials) box(pen, ...moved(other.span_s), 7, 10, COLOURS[other.status]);
  const [left, right] = view.window_s.map((time_s) => clamp(x(time_s), GUTTER_PX + 1, pen.width - 1));
  box(pen, left, right, 2, 20, "#005a8e22");
  pen.strokeStyle = COLOURS.ink;
  pen.lineWidth = 1;
  pen.strokeRect(left - 0.5, 2.5, right - left + 1, 19);
}

function drawAxis(pen, { x, perSecond }, bottom) {
  const step_s = TICKS_S.find((each) => each * perSecond >= TICK_ROOM_PX) ?? TICK_ROOM_PX / perSecond;
  for (let n = Math.ceil(view.window_s[0] / step_s); n * step_s <= view.window_s[1]; n++) {
    const at = Math.round(x(n * step_s)) + 0.5;
    const label = step_s >= 60 ? `${Math.round((n * step_s) / 60)} min` : `${+(n * step_s).toFixed(2)} s`;
    const clear = Math.abs(at - x(view.cursor_s)) > 48 && at > GUTTER_PX + 16 && at < pen.width - 16;
    line(pen, at, 0, at, bottom + 3, "#eceff2");
    if (clear) write(pen, label.replace("-", "−"), at, bottom + 11, COLOURS.soft, "center");
  }
}

/** Beyond the trial the ground is grey, and the other trials are named on it. */
function drawTrials(pen, { x }, bottom) {
  const [start, end] = (view.trial.span_s ?? [0, 0]).map(x);
  box(pen, -Infinity, start, 0, bottom, "#55616e12");
  box(pen, end, Infinity, 0, bottom, "#55616e12");
  for (const other of view.layout.trials.filter(({ file }) => file !== view.item.key[2])) {
    const [left, right] = other.span_s.map((time_s) => x(time_s + view.shift_s));
    const from = Math.max(left, GUTTER_PX) + 2;
    box(pen, left, right, 0, bottom, `${COLOURS[other.status]}22`);
    if (right > GUTTER_PX) write(pen, right - from > 60 ? other.title : other.title.split(" ")[0], from, 8, COLOURS[other.status], "left", Math.max(right - from, 30));
  }
}

/** Through the reference's own lanes; and through the devices' too once their events are shown. */
function drawEventLines(pen, { x, perSecond }, lanes) {
  const last = view.blind ? lanes.findLast((lane) => lane.own) : lanes.at(-1);
  for (const event of last ? referenceEvents() : []) {
    const [at, bottom] = [x(event.start_s), last.top + last.height];
    if (event.kind in PHASES) box(pen, at, x(event.end_s ?? event.start_s), 0, bottom, `${PHASES[event.kind]}1c`);
    if (event.end_s !== null || perSecond < EVENT_LINES_PX || at < 0 || at > pen.width) continue;
    pen.setLineDash(event.kind === "initial_contact" ? [] : [2, 3]);
    line(pen, at, lanes[0].height * rowOf(event), at, bottom, `${COLOURS[event.side] ?? COLOURS.soft}66`);
  }
  pen.setLineDash([]);
}

function drawLane(pen, scale, lane) {
  if (lane.curves && view.detail) drawSignals(pen, scale, lane);
  for (const train of lane.trains ?? []) drawTrain(pen, scale, lane, train);
  for (const event of lane.events ?? []) {
    const share = lane.editable ? rowOf(event) : event.end_s === null ? 0 : 1;
    const y = lane.top + clamp(share * lane.height, 6, lane.height - 6);
    const picked = lane.editable && event === view.draft?.event;
    pen.globalAlpha = picked ? 0.35 : 1;
    drawEvent(pen, scale, event, y, lane.editable ? 0 : view.shift_s, !lane.editable && lane.height);
    pen.globalAlpha = 1;
  }
  const { draft } = view;
  if (lane.editable && ["add_event", "move_event"].includes(draft?.action)) {
    drawEvent(pen, scale, { ...draft, kind: draft.name }, rowOf(draft) * lane.height, 0, 0, COLOURS.draft);
  }
}

/** An initial contact points down, a final contact up, and a phase is a bar. A device's has a `stem` of its lane's height. */
function drawEvent(pen, { x, perSecond }, event, y, shift_s, stem, colour) {
  const at = x(event.start_s + shift_s);
  if (event.end_s !== null) {
    const [from, end] = [Math.max(at, GUTTER_PX), x(event.end_s + shift_s)];
    const tone = colour ?? PHASES[event.kind];
    if (stem) return box(pen, at, end, y + 1, 4, tone ?? "#55616e44");
    box(pen, at, end, y - 5, 11, tone ? `${tone}77` : "#55616e22");
    write(pen, event.kind.replaceAll("_", " "), from + 3, y + 1, COLOURS.ink, "left", end - from - 4);
    return;
  }
  if (at < 0 || at > pen.width + 5) return;
  const size = clamp(perSecond / 5, 1.5, stem ? 3.5 : 5);
  const down = event.kind === "final_contact" ? -size : size;
  pen.fillStyle = pen.strokeStyle = colour ?? COLOURS[event.side] ?? COLOURS.ink;
  if (stem && perSecond >= 3 * EVENT_LINES_PX) line(pen, at, y, at, y + stem, pen.fillStyle);
  pen.lineWidth = 1;
  const shape = new Path2D(`M${at - size} ${y - down}h${2 * size}L${at} ${y + down}z`);
  if (down > 0) pen.fill(shape);
  else pen.stroke(shape);
}

function drawTrain(pen, { x, perSecond }, lane, { onset_s, slots, slot_s, words }) {
  const [start, slot] = [x(onset_s + view.shift_s), slot_s * perSecond];
  [...slots].forEach((bit, n) => {
    box(pen, start + n * slot, start + (n + 0.9) * slot, lane.top + 3, lane.height - 6, bit === "1" ? COLOURS.signal : COLOURS.rule);
    if (slot > 10) write(pen, bit, start + (n + 0.45) * slot, lane.top + 11, bit === "1" ? "#fff" : COLOURS.ink, "center");
  });
  if (perSecond > 3) write(pen, words, start + slots.length * slot + 4, lane.top + 11, COLOURS.soft);
}

/** The detail where it reaches, and the whole visit's coarser signals on either side of it. */
function drawSignals(pen, scale, lane) {
  const { detail, whole } = view;
  const moved_s = lane.own ? 0 : view.shift_s - detail.shift_s;
  const [left, right] = detail.window_s.map((time_s) => clamp(scale.x(time_s + moved_s), GUTTER_PX, pen.width));
  const parts = [[lane.curves(detail), [left, right]]];
  if (whole && left > GUTTER_PX) parts.push([lane.curves(whole), [GUTTER_PX, left]]);
  if (whole && right < pen.width) parts.push([lane.curves(whole), [right, pen.width]]);
  const range = rangeOf(parts.flatMap(([curves]) => curves));
  if (range && lane.unit === "N") range[0] = Math.min(range[0], 0); // or a steady load would show only its noise
  if (!range) return write(pen, "Nothing recorded or placed here", GUTTER_PX + 8, lane.top + lane.height / 2, COLOURS.soft);
  const y = (value) => lane.top + lane.height - 3 - ((value - range[0]) / (range[1] - range[0])) * (lane.height - 6);
  for (const [curves, reach] of parts) {
    clipped(pen, reach, lane.top, lane.height, () => curves.forEach((curve) => drawCurve(pen, scale, y, curve)));
  }
  lane.range = range;
  let end = pen.width - 4;
  for (const [name, colour] of lane.legend.toReversed()) {
    const width = pen.measureText(name).width;
    box(pen, end - width - 4, end + 4, lane.top + 1, 13, "#ffffffd0");
    write(pen, name, end, lane.top + 8, colour, "right");
    end -= width + 8;
  }
}

function drawCurve(pen, { x }, y, { points: { time_s, low, high }, colour, shift_s, overlay }) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: overlay ? 1.5 : 1, lineJoin: "bevel" });
  pen.beginPath();
  low.forEach((value, n) => {
    if (value === null) return;
    const at = x(time_s[n] + shift_s);
    const ends = high ? [value, high[n]] : [value];
    if (high && value < low[n - 1]) ends.reverse();
    pen[n && low[n - 1] !== null ? "lineTo" : "moveTo"](at, y(ends[0]));
    if (high) pen.lineTo(at, y(ends[1]));
  });
  pen.stroke();
}

/** The least and the greatest value in the window. A marker's jumps do not scale a device's lane. */
function rangeOf(curves) {
  let [least, most] = [Infinity, -Infinity];
  for (const { points: { time_s, low, high }, shift_s } of curves.filter((curve) => !curve.overlay)) {
    low.forEach((value, n) => {
      const at_s = time_s[n] + shift_s;
      if (value === null || at_s < view.window_s[0] || at_s > view.window_s[1]) return;
      [least, most] = [Math.min(least, value), Math.max(most, (high ?? low)[n])];
    });
  }
  return least <= most ? [least, Math.max(most, least + 1e-3)] : null;
}

/** What corrections have cut away is veiled, and so is what the draft would. */
function drawSpans(pen, { x }, bottom) {
  const { draft, item } = view;
  const trim = draft?.action === "trim" ? draft : item.corrections.findLast((row) => row.holds && row.action === "trim");
  const gaps = [...item.corrections.filter((row) => row.holds), draft].filter((row) => row?.action === "leave_out");
  if (trim) gaps.push({ start_s: -Infinity, end_s: trim.start_s }, { start_s: trim.end_s, end_s: Infinity });
  for (const gap of gaps) box(pen, x(gap.start_s), x(gap.end_s), 0, bottom, VEIL);
  for (const edge_s of [draft?.start_s, draft?.end_s].filter(Number.isFinite)) {
    line(pen, x(edge_s), 0, x(edge_s), bottom, COLOURS.draft, 2);
  }
}

function drawCursor(pen, { x }, bottom) {
  const at = x(view.cursor_s);
  if (at < GUTTER_PX || at > pen.width) return;
  const middle = clamp(at, GUTTER_PX + 30, pen.width - 30);
  line(pen, at, 0, at, bottom + 2, COLOURS.ink);
  box(pen, middle - 30, middle + 30, bottom + 2, 17, COLOURS.ink);
  write(pen, `${view.cursor_s.toFixed(Math.abs(view.cursor_s) < 1000 ? 3 : 1)} s`, middle, bottom + 11, "#fff", "center");
}

function drawName(pen, { title, unit, range, top, height, editable }) {
  const bottom = Math.round(top + height) - 0.5;
  const below = editable ? "▼ contact  △ toe-off" : range && `${range.map((end) => +end.toPrecision(3)).join(" to ").replaceAll("-", "−")} ${unit}`;
  const twoLines = below && height >= 25;
  line(pen, 0, bottom, pen.width, bottom, COLOURS.rule);
  write(pen, title, 0, top + height / 2 - (twoLines ? 6 : 0), COLOURS.ink, "left", GUTTER_PX - 4);
  if (twoLines) write(pen, below, 0, top + height / 2 + 6, "#76828f", "left", GUTTER_PX - 2);
}

function clipped(pen, [left, right], top, height, draw) {
  pen.save();
  pen.beginPath();
  pen.rect(left, top, right - left, height);
  pen.clip();
  draw();
  pen.restore();
}
