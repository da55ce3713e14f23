// Controls and the values that they stand for. An empty one is null, which leaves its key out.

import { make } from "./review-dom.js";

export function valueOf(control) {
  const text = control.tagName === "SELECT" ? control.value : control.value.trim();
  if (!text) return null;
  if (control.type === "number") return Number(text);
  return "json" in control.dataset ? JSON.parse(text) : text;
}

/** A list gets the value as a choice if it lacks it, so that nothing is changed unasked. */
export function put(control, value) {
  const text = "json" in control.dataset && value != null ? JSON.stringify(value) : String(value ?? "");
  if (control.tagName === "SELECT") offer(control, [text]);
  control.value = text;
}

/** Add those of these choices that a list lacks. */
export function offer(list, choices) {
  const present = new Set([...list.options].map((option) => option.value));
  for (const value of choices) if (!present.has(value)) list.append(make("option", { value }, value));
}

export const same = (one, other) => JSON.stringify(one ?? null) === JSON.stringify(other ?? null);

/** A way to ask whose answer is null once a later question has been put. */
export function latestOnly(ask) {
  let asked = 0;
  return async (...question) => {
    const turn = ++asked;
    const answer = await ask(...question);
    return turn === asked ? answer : null;
  };
}
