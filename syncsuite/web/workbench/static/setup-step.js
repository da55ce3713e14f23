// One step of the set-up: what the study file said when it was opened, and saving what differs.

import { ask, complain } from "./bench.js";
import { $ } from "./review-dom.js";
import { put, same, valueOf } from "./setup-fields.js";

export const state = JSON.parse($("state").textContent);
export const form = $("step");
const controls = [...form.querySelectorAll("[name]")];
let isUnsaved = false;

/** Fill each control that is named after a key. */
export function fill(values) {
  for (const control of controls) put(control, values[control.name]);
}

export const values = () => Object.fromEntries(controls.map((control) => [control.name, valueOf(control)]));

/**
 * The keys that the user has changed, and the guesses that they have left as they are.
 * A question that is still open keeps its mark, unless it `isMoot`.
 */
export function changes(before, now, table = state.table, isMoot = true) {
  return Object.keys(now).flatMap((name) => {
    const seen = state.keys[name] ?? null;
    const mark = state.marks[name];
    if (!same(before[name], now[name])) return [{ key: [...table, name], value: now[name], seen }];
    return mark && (!mark.open || isMoot) ? [{ key: [...table, name], value: seen, seen }] : [];
  });
}

/** Send it, and go on to the page that the server names, or else to the one that is given. */
export async function send(url, body, next) {
  complain();
  $("save").disabled = true;
  const answer = await ask(url, { address: state.address, ...body });
  $("save").disabled = false;
  if (!answer) return;
  isUnsaved = false;
  location.assign(next ?? answer.next);
}

export function onSave(save) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    save();
  });
  $("save").disabled = false;
}

form.addEventListener("input", (event) => (isUnsaved ||= event.target.id !== "file"));
addEventListener("beforeunload", (event) => isUnsaved && event.preventDefault());
// Enter in a field shows its effect. It must not confirm the other guesses unseen.
form.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || event.target.tagName !== "INPUT") return;
  event.preventDefault();
  event.target.blur();
  event.target.focus();
});
