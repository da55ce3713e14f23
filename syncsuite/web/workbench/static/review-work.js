// Working through the queue: opening an item, saving and undoing corrections, and running the study.

import { ask, complain, watchJob } from "./bench.js";
import { $, query } from "./review-dom.js";
import { checksOf, drafted, drop, isIdle, isOnEvent } from "./review-draft.js";
import { showItem, showReport, showValues } from "./review-panels.js";
import { hasUnrun, list, mark, nextWaiting, same, step } from "./review-queue.js";
import { reviewer } from "./review-reviewer.js";
import { show, view } from "./trial-view.js";

const report = { behind: false, running: !$("job").hidden };
/** The corrections made on this page, each with its item, for Ctrl-Z. */
const made = [];
let wanted = null;
let opening = null;

/** Whether an item is on its way, so that a correction might be meant for another. */
export const isBusy = () => $("item").ariaBusy === "true";
export const go = (steps) => open(step(wanted, steps));

export async function loadQueue() {
  const answer = await ask("/review/queue");
  if (!answer) return void ($("count").textContent = "The results could not be read");
  list(answer.items);
  mark(wanted);
  showReport(Object.assign(report, { behind: answer.behind, unrun: hasUnrun() }));
  if (!view.draft) await open(step(wanted ?? keyInAddress(), 0));
}

export function keyInAddress() {
  const said = new URLSearchParams(location.hash.slice(1));
  return ["participant", "visit", "file", "name"].map((part) => said.get(part) ?? "");
}

/** With a key held down, only the item at which it stops is fetched. */
export function open(key) {
  if (!key) return opening;
  wanted = key;
  mark(key);
  $("item").ariaBusy = "true";
  return (opening ??= fetchWanted());
}

async function fetchWanted() {
  let key, answer;
  while (key !== wanted) answer = await ask(`/review/item?${query((key = wanted))}`);
  opening = null;
  if (answer) {
    list(answer.items, key);
    showReport(Object.assign(report, { behind: answer.behind, unrun: hasUnrun() }));
    if (!answer.item) return open(answer.items[0]?.key ?? step(null, 0));
    display(answer.item);
  }
  wanted = view.item?.key;
  mark(wanted);
  $("item").ariaBusy = "false";
}

function display(item) {
  const afresh = same(item.key, view.item?.key);
  const [file, timed] = [item.key[2], item.trial?.span_s];
  const analysed = item.trial?.events.length;
  const offered = { accept: checksOf(item).length, test: timed, exclude: file, start: timed, trim: analysed, leave_out: analysed, add_event: analysed };
  for (const [action, possible] of Object.entries(offered)) $(`do-${action}`).hidden = !possible;
  $("do-seen").hidden = item.kind === "not run";
  $("do-run").hidden = !["not run", "skipped"].includes(item.kind);
  history.replaceState(null, "", `#${query(item.key)}`);
  showItem(item);
  show(item, afresh);
  drop();
}

export function refreshValues() {
  showValues(view.trial?.values, { blind: view.blind, correcting: isOnEvent() });
}

export async function saveDraft() {
  if (isIdle()) drop();
  else await correct(view.item.key, drafted());
}

export async function seen() {
  const { key, settled, concerns } = view.item;
  const next = nextWaiting(key);
  const about = key[2] ? {} : (concerns[0].check ?? { name: key[3] });
  if (settled || (await correct(key, { action: "seen", why: "", ...about }))) open(next);
}

/** The last correction made here, whichever item it was on; or else the open item's last. */
export async function undoLast() {
  const last = made.at(-1) ?? { key: view.item.key, number: view.item.corrections.findLast((row) => row.holds)?.toggle };
  if (last.number) await undo(last.number, last.key);
}

/** Undoing an undo brings a correction back, and is then itself the last that was made. */
export async function undo(number, key = view.item.key) {
  const index = made.findIndex((each) => each.number === number);
  const redoes = view.item.corrections.some((row) => row.toggle === number && !row.holds);
  const saved = await correct(key, { action: "undo", undoes: number, why: "" });
  if (saved && index >= 0) made.splice(index, 1);
  if (saved && redoes) made.push({ key, number: saved.number });
}

/** Store it, and show the item afresh. If it is refused, the draft stays. */
async function correct(key, row) {
  const by = await reviewer();
  if (!by || isBusy()) return null;
  complain();
  $("item").ariaBusy = "true";
  const [participant, visit, file] = key;
  const saved = await ask("/review/correct", { participant, visit, file, by, ...row });
  $("item").ariaBusy = "false";
  if (!saved) return null;
  if (row.action !== "undo") made.push({ key, number: saved.number });
  drop();
  await open(key);
  return saved;
}

export async function run() {
  complain();
  if (report.running || !(await ask("/review/update", {}))) return;
  showReport(Object.assign(report, { running: true }));
  watchJob();
}

document.addEventListener("jobended", () => {
  if (!report.running) return;
  report.running = false;
  loadQueue();
});
