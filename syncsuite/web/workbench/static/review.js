// The review page. Every button stands for a key, so the keyboard alone can do all of it.

import { $ } from "./review-dom.js";
import { begin, deletePicked, drop, nudge, pickNext, refine, setTimes } from "./review-draft.js";
import { go, isBusy, keyInAddress, loadQueue, open, refreshValues, run, saveDraft, seen, undo, undoLast } from "./review-work.js";
import { drawFigure } from "./trial-figure.js";
import { widenNext } from "./trial-lanes.js";
import { drawOverview, drawPlot } from "./trial-plot.js";
import { listenToPointer } from "./trial-pointer.js";
import { changed, fitStride, fitTrial, fitVisit, forget, moveCursor, trialSpan, view, zoom } from "./trial-view.js";

const ZOOM_STEP = 1.8;
const offered = (action) => () => $(`do-${action}`).hidden || (action === "seen" ? seen() : begin[action]());

const ALWAYS = {
  ArrowDown: () => go(1), j: () => go(1),
  ArrowUp: () => go(-1), k: () => go(-1),
  r: run,
  "?": () => $("keys").showModal(),
};
const ON_ITEM = {
  s: offered("seen"), c: offered("accept"), n: offered("test"), x: offered("exclude"),
  p: offered("start"), t: offered("trim"), l: offered("leave_out"), a: offered("add_event"),
  Escape: drop,
};
const ON_TRIAL = {
  ArrowLeft: (far) => nudge(far ? -10 : -1),
  ArrowRight: (far) => nudge(far ? 10 : 1),
  "+": () => zoom(1 / ZOOM_STEP, view.cursor_s), "=": () => zoom(1 / ZOOM_STEP, view.cursor_s),
  "-": () => zoom(ZOOM_STEP, view.cursor_s),
  v: fitVisit, f: fitTrial, 1: fitStride,
  ",": () => pickNext(-1), ".": () => pickNext(1),
  i: () => setTimes({ start_s: view.cursor_s }), o: () => setTimes({ end_s: view.cursor_s }),
  Delete: deletePicked, Backspace: deletePicked,
  e: refine,
  w: widenNext,
  " ": play,
  d() {
    view.blind = !view.blind;
    $("unblind").ariaPressed = String(!view.blind);
    refreshValues();
    changed();
  },
  g() {
    view.kind = view.kind === "acc" ? "gyr" : "acc";
    $("turning").ariaPressed = String(view.kind === "gyr");
    forget();
    changed();
  },
};

function commandOf(key) {
  if (!view.item || isBusy()) return ALWAYS[key];
  return ALWAYS[key] ?? ON_ITEM[key] ?? (view.trial ? ON_TRIAL[key] : undefined);
}

function onKey(event) {
  const { target, ctrlKey, metaKey, altKey, shiftKey } = event;
  const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
  const typing = target.matches("input, select");
  let command;
  if (document.querySelector("dialog[open]")) return;
  if (ctrlKey || metaKey || altKey) command = key === "z" && !altKey && !shiftKey && !typing && view.item && (view.draft ? drop : undoLast);
  else if (target.matches("button, a") && (key === "Enter" || key === " ")) return;
  else if (key === "Enter") command = view.draft && target !== $("why") && askWhy;
  else if (!typing || key === "Escape") command = commandOf(key);
  if (!command) return;
  event.preventDefault();
  command(shiftKey);
}

function askWhy() {
  $("why").focus();
  $("why").select();
}

/** In real time, from the cursor to the trial's end. */
function play() {
  const { item } = view;
  const [start_s, end_s] = trialSpan();
  const playing = (view.playing = view.playing ? null : { last_ms: performance.now() });
  const advance = (now_ms) => {
    if (view.playing === playing && (view.item !== item || view.cursor_s >= end_s)) view.playing = null;
    $("play").ariaPressed = String(Boolean(view.playing));
    if (!playing || view.playing !== playing) return;
    moveCursor(Math.min(view.cursor_s + Math.max(now_ms - playing.last_ms, 0) / 1000, end_s));
    playing.last_ms = now_ms;
    requestAnimationFrame(advance);
  };
  if (playing && (view.cursor_s < start_s || view.cursor_s >= end_s)) moveCursor(start_s);
  requestAnimationFrame(advance);
}

document.addEventListener("keydown", onKey);
document.addEventListener("click", ({ target, detail: byMouse }) => {
  const button = target.closest("[data-key]");
  if (!button) return;
  if (byMouse) button.blur(); // or Enter and Space would press it again
  commandOf(button.dataset.key)?.();
});
document.addEventListener("draftchanged", refreshValues);
document.addEventListener("viewchanged", () => view.trial && [drawPlot, drawOverview, drawFigure].forEach((draw) => draw()));
$("draft").addEventListener("submit", (event) => {
  event.preventDefault();
  saveDraft();
});
$("corrections").addEventListener("click", ({ target }) => target.matches("button") && undo(Number(target.value)));
window.addEventListener("hashchange", () => open(keyInAddress()));
new ResizeObserver(changed).observe($("plot"));
listenToPointer((file) => open([...view.item.key.slice(0, 2), file, ""]));
loadQueue();
