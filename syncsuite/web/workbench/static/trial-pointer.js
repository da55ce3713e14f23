// The mouse on the plot: zooming, panning, and dragging events, edges and devices.

import { $ } from "./review-dom.js";
import { isEditable, pick, setTimes, shiftDevices } from "./review-draft.js";
import { GUTTER_PX, lanesOf, rowOf, scaleOf } from "./trial-lanes.js";
import { centre, changed, moveCursor, pan, view, visitSpan, zoom } from "./trial-view.js";

const GRAB_PX = 7;
/** A press that moves less than this is a click. */
const STILL_PX = 3;
const ZOOM_PER_PX = 0.0025;

const plot = $("plot");
let held = null;

/** `open` is given the file of another trial that was double-clicked. */
export function listenToPointer(open) {
  plot.addEventListener("wheel", wheel, { passive: false });
  plot.addEventListener("pointerdown", press);
  plot.addEventListener("pointermove", move);
  plot.addEventListener("pointerup", ({ offsetX }) => {
    if (held && !held.moved && !held.grip) moveCursor(scaleOf(plot).time(offsetX));
    held = null;
  });
  plot.addEventListener("pointercancel", () => (held = null));

  const overview = $("overview");
  for (const type of ["pointerdown", "pointermove"]) {
    overview.addEventListener(type, ({ buttons, offsetX }) => buttons === 1 && centre(scaleOf(overview, visitSpan()).time(offsetX)));
  }
  for (const [canvas, spanOf] of [[plot, () => view.window_s], [overview, visitSpan]]) {
    canvas.addEventListener("dblclick", ({ offsetX }) => {
      const { x } = scaleOf(canvas, spanOf());
      const under = ({ span_s }) => x(span_s[0] + view.shift_s) - STILL_PX <= offsetX && offsetX <= x(span_s[1] + view.shift_s) + STILL_PX;
      const other = view.layout.trials.find(under);
      if (other && other.file !== view.item.key[2]) open(other.file);
    });
  }
}

function wheel(event) {
  event.preventDefault();
  const scale = scaleOf(plot);
  const perUnit = event.deltaMode ? 30 : 1; // some browsers count lines
  if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) pan(((event.deltaX || event.deltaY) * perUnit) / scale.perSecond);
  else zoom(Math.exp(event.deltaY * perUnit * ZOOM_PER_PX), scale.time(Math.max(event.offsetX, GUTTER_PX)));
}

function press({ button, offsetX, offsetY, pointerId }) {
  if (button) return;
  if (offsetX < GUTTER_PX) return widen(laneAt(offsetY)?.title);
  const grip = gripAt(offsetX, offsetY);
  if (grip?.event) pick(grip.event);
  held = { grip, x: offsetX, moved: false };
  plot.setPointerCapture(pointerId);
}

/** With nothing held, the cursor and so the figure follow the mouse. */
function move({ offsetX, offsetY }) {
  const scale = scaleOf(plot);
  if (!held) {
    plot.style.cursor = offsetX < GUTTER_PX ? "pointer" : gripAt(offsetX, offsetY) ? "ew-resize" : "crosshair";
    if (offsetX >= GUTTER_PX && !view.draft && !view.playing) view.cursor_s = scale.time(offsetX);
    return changed();
  }
  if (!held.moved && Math.abs(offsetX - held.x) < STILL_PX) return;
  const by_s = (offsetX - held.x) / scale.perSecond;
  Object.assign(held, { x: offsetX, moved: true });
  if (!held.grip || !view.draft) pan(-by_s);
  else if (held.grip.devices) shiftDevices(by_s);
  else setTimes({ [held.grip.edge]: scale.time(offsetX) });
}

function widen(title) {
  view.wide = view.wide === title ? undefined : title;
  changed();
}

const laneAt = (y) => lanesOf(plot.clientHeight).find(({ top, height }) => y >= top && y < top + height);

/** What a press here would take hold of: the devices, an edge of the draft, or an event. */
function gripAt(x, y) {
  const scale = scaleOf(plot);
  const lane = laneAt(y);
  if (view.draft?.action === "start") return lane && !lane.own ? { devices: true } : null;
  const gripsOf = (timed, more) =>
    ["start_s", "end_s"].filter((edge) => Number.isFinite(timed?.[edge])).map((edge) => ({ edge, off: Math.abs(scale.x(timed[edge]) - x), ...more }));
  const near = (grips) => grips.filter(({ off }) => off <= GRAB_PX);
  const [own] = near(gripsOf(view.draft)).sort((a, b) => a.off - b.off);
  if (own || !lane?.editable) return own;
  const distance = ({ off, event }) => Math.hypot(off, rowOf(event) * lane.height - y);
  return near(lane.events.filter(isEditable).flatMap((event) => gripsOf(event, { event }))).sort((a, b) => distance(a) - distance(b))[0];
}
