// A correction while it is being made: shown on the plot and in words, until it is saved or dropped.

import { ask } from "./bench.js";
import { $, clamp, make, query } from "./review-dom.js";
import { changed, moveCursor, placeAt, referenceEvents, view, widthOf } from "./trial-view.js";

/** How long a new phase or a span to leave out is, until its edges are moved. */
const NEW_SPAN_S = 1;
const SHORTEST_S = 0.01;
const EDGES = "Drag an edge, or move the cursor and press I or O.";
const HINTS = {
  start: "Drag the devices or use ← →. P takes the next candidate.",
  add_event: "Drag it or use ← →. A changes the side.",
  move_event: "Drag it or use ← →.",
};
const KINDS = new Map([...$("kind").options].map((option) => [option.value, "phase" in option.dataset]));
/** The last reason for each action, which the next one often shares. */
const reasons = {};

export const isEditable = (event) => KINDS.has(event.kind);
export const checksOf = (item) => item.concerns.filter(({ kind }) => kind === "check");
export const isOnEvent = () => view.draft?.action.endsWith("_event") ?? false;

/** How each action's draft begins. */
export const begin = {
  exclude: () => open({ action: "exclude" }, "why"),
  test() {
    const { test, tests } = view.trial;
    $("test").value = test ?? tests.find(Boolean) ?? $("test").options[0].value;
    open({ action: "test" }, "test");
  },
  accept() {
    const checks = new Map(checksOf(view.item).map(({ check }) => [JSON.stringify(check), [check.name.replaceAll("_", " "), check.system]]));
    $("check").replaceChildren(...[...checks].map(([value, words]) => make("option", { value }, words.filter(Boolean).join(" of "))));
    open({ action: "accept" }, checks.size > 1 ? "check" : "why");
  },
  start() {
    if (view.draft?.action === "start") return choosePlace((view.place + 1) % view.trial.places.length);
    $("place").replaceChildren(...view.trial.places.map(({ why }) => make("option", {}, why)));
    open({ action: "start" });
  },
  trim() {
    const last = view.item.corrections.findLast((row) => row.holds && row.action === "trim");
    const [start_s, end_s] = last ? [last.start_s, last.end_s] : view.trial.span_s;
    open({ action: "trim", start_s, end_s });
  },
  leave_out() {
    const start_s = clamp(view.cursor_s, view.trial.span_s[0], view.trial.span_s[1] - NEW_SPAN_S);
    open({ action: "leave_out", start_s, end_s: start_s + NEW_SPAN_S });
  },
  add_event() {
    const again = view.draft?.action === "add_event";
    const before = referenceEvents().findLast((event) => event.kind === $("kind").value && event.start_s < view.cursor_s);
    const sideless = !again && before && !before.side;
    $("side").value = sideless ? "" : (again ? $("side").value : before?.side) === "left" ? "right" : "left";
    if (!again) open({ action: "add_event", start_s: clamp(view.cursor_s, ...view.trial.span_s), end_s: null });
    readEvent();
  },
};

export function pick(event) {
  const { kind, side, start_s, end_s } = event;
  open({ action: "move_event", event, name: kind, side, from_s: start_s, start_s, end_s });
  moveCursor(start_s);
}

/** Pick the reference's next event, or with -1 the one before. */
export function pickNext(direction) {
  const events = referenceEvents().filter(isEditable).sort((a, b) => a.start_s - b.start_s);
  const index = events.indexOf(view.draft?.event);
  const beyond = (event) => direction * (event.start_s - view.cursor_s) >= 0;
  const event = index >= 0 ? events[index + direction] : direction > 0 ? events.find(beyond) : events.findLast(beyond);
  if (event) pick(event);
}

export function deletePicked() {
  const { event, name, side, from_s } = view.draft ?? {};
  if (event) open({ action: "delete_event", event, name, side, from_s }, "why");
}

/** Move the draft's start or end, within the trial and never past the other. */
export function setTimes(times) {
  const { draft, trial } = view;
  if (!Number.isFinite(draft?.start_s) || ("end_s" in times && draft.end_s === null)) return;
  const [first_s, last_s] = trial.span_s;
  const room_s = draft.end_s === null ? 0 : SHORTEST_S;
  if ("start_s" in times) draft.start_s = clamp(times.start_s, first_s, last_s - room_s);
  if ("end_s" in times) draft.end_s = clamp(times.end_s, first_s + room_s, last_s);
  if (room_s && draft.end_s < draft.start_s + room_s) {
    if ("start_s" in times) draft.end_s = Math.min(draft.start_s + NEW_SPAN_S, last_s);
    else draft.start_s = Math.max(draft.end_s - NEW_SPAN_S, first_s);
  }
  moveCursor("start_s" in times ? draft.start_s : draft.end_s);
  reword();
}

export function shiftDevices(by_s) {
  view.shift_s += by_s;
  view.draft.refined = "";
  reword();
}

/** An arrow key moves the devices, or an instant by a camera's frame, or else the cursor. */
export function nudge(steps) {
  const step_s = widthOf(view.window_s) / 200;
  if (view.draft?.action === "start") shiftDevices(steps * step_s);
  else if (view.draft?.end_s === null) setTimes({ start_s: view.draft.start_s + steps * Math.min(step_s, SHORTEST_S) });
  else moveCursor(view.cursor_s + steps * step_s);
}

export async function refine() {
  const { draft, shift_s } = view;
  if (draft?.action !== "start") return;
  const { start_s, name } = placed();
  draft.refined = "Refining…";
  reword();
  const peak = await ask(`/review/refine?${query(view.item.key, { start_s, recording: name })}`);
  if (view.draft !== draft || view.shift_s !== shift_s) return;
  const found = Number.isFinite(peak?.start_s);
  if (found) view.shift_s -= peak.start_s - start_s;
  draft.refined = found ? `Refined to the peak of ${peak.device}, r = ${peak.correlation.toFixed(2)}.` : peak?.reason;
  reword();
}

/** The draft as a row of the table of corrections. */
export function drafted() {
  const { event, refined, ...row } = view.draft;
  const why = (reasons[row.action] = $("why").value);
  for (const edge of ["start_s", "end_s"]) if (row[edge]) row[edge] = +row[edge].toFixed(4);
  if (row.action === "test") row.name = $("test").value;
  if (row.action === "accept") Object.assign(row, JSON.parse($("check").value));
  return { ...row, ...(row.action === "start" && placed()), why };
}

/** Whether saving it would change nothing: an event that was only picked. */
export function isIdle() {
  const { action, event, start_s, end_s } = view.draft;
  return action === "move_event" && start_s === event.start_s && end_s === event.end_s;
}

export function drop() {
  if (view.draft?.action === "start") placeAt(0);
  view.draft = null;
  $("draft").hidden = true;
  $("plot").focus();
  announce();
}

function open(draft, focus = "plot") {
  if (view.draft?.action === "start") placeAt(0);
  view.draft = draft;
  $("draft").hidden = false;
  $("why").value = reasons[draft.action] ?? "";
  for (const field of $("draft").querySelectorAll("[data-for]")) field.hidden = field.dataset.for !== draft.action;
  $(focus).focus();
  if (focus === "why") $("why").select();
  reword();
  announce();
}

function announce() {
  document.dispatchEvent(new Event("draftchanged"));
  changed();
}

/** The devices are drawn later by the shift, so the trial starts that much earlier on their clock. */
function placed() {
  const { start_s, recording } = view.trial.places[view.place];
  return { start_s: start_s - view.shift_s, name: recording ?? "" };
}

async function choosePlace(place) {
  $("place").selectedIndex = place;
  view.draft.refined = "";
  await placeAt(place);
  reword();
}

function readEvent() {
  const { draft } = view;
  const end_s = KINDS.get($("kind").value) ? (draft.end_s ?? draft.start_s + NEW_SPAN_S) : null;
  Object.assign(draft, { name: $("kind").value, side: $("side").value || null, end_s });
  reword();
}

function reword() {
  const { draft } = view;
  if (!draft) return;
  const event = [draft.side, draft.name?.replaceAll("_", " ")].filter(Boolean).join(" ");
  const time = `${[draft.start_s, draft.end_s].filter(Number.isFinite).map((time_s) => time_s.toFixed(3)).join(" to ")} s`;
  const signed = (by, decimals) => `${by < 0 ? "−" : "+"}${Math.abs(by).toFixed(decimals)}`;
  $("draft-words").textContent = {
    exclude: "Exclude this trial from every statistic.",
    test: "Name the test.",
    accept: "Accept the check, and use the values as they are.",
    start: `Place the devices${Math.abs(view.shift_s) >= 0.0005 ? ` ${signed(view.shift_s, 3)} s from there` : ""}.`,
    trim: `Keep only ${time}.`,
    leave_out: `Leave out ${time}.`,
    add_event: `Add the ${event} at ${time}.`,
    move_event: `Move the ${event} to ${time} (${signed(1000 * (draft.start_s - draft.from_s), 0)} ms).`,
    delete_event: `Delete the ${event} at ${draft.from_s?.toFixed(3)} s.`,
  }[draft.action];
  $("draft-hint").textContent = draft.refined || (Number.isFinite(draft.end_s) ? EDGES : (HINTS[draft.action] ?? ""));
  changed();
}

$("place").addEventListener("change", () => choosePlace($("place").selectedIndex));
for (const id of ["kind", "side"]) $(id).addEventListener("change", readEvent);
