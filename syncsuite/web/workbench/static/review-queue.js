// The list of items: those to look at, the worst first; then the settled; then all other trials.

import { $, make, query, toneOf } from "./review-dom.js";

const GROUPS = [
  ["waiting", "To look at", (item) => !item.settled && !isFine(item)],
  ["settled", "Settled", (item) => item.settled],
  ["other", "Other trials", (item) => !item.settled && isFine(item)],
];
const isFine = (item) => item.kind === "ok" || item.kind === "accepted";
const byName = new Intl.Collator("en", { numeric: true }).compare;
const nameOf = (item) => `${item.key[0]} ${item.key[1]} ${item.title}`;

export const same = (one, other) => JSON.stringify(one) === JSON.stringify(other);

let items = [];

/** Take the server's items: all of them, or those of the visit that this key is of. */
export function list(fresh, key) {
  const kept = key ? items.filter((item) => !same(item.key.slice(0, 2), key.slice(0, 2))) : [];
  items = [...kept, ...fresh].sort((a, b) => a.rank - b.rank || byName(nameOf(a), nameOf(b)));
  items = GROUPS.flatMap(([, , holds]) => items.filter(holds));
  const groups = GROUPS.map(([name, title, holds]) => [name, title, items.filter(holds)]);
  const [waiting, settled] = groups.map(([, , own]) => own.length);
  $("queue").replaceChildren(...groups.filter(([, , own]) => own.length).map(group));
  $("count").textContent = waiting + settled ? `${settled} of ${waiting + settled} settled` : "Nothing needs a look";
  Object.assign($("settled"), { max: waiting + settled || 1, value: waiting ? settled : settled || 1 });
}

export const hasUnrun = () => items.some((item) => item.kind === "not run");

export function mark(key) {
  for (const link of $("queue").querySelectorAll("a")) {
    link.ariaCurrent = same(link.key, key) ? "true" : null;
    if (link.ariaCurrent) link.scrollIntoView({ block: "nearest" });
  }
}

/** The key of the item that lies so many steps on, or of the first if this one is not listed. */
export function step(key, steps) {
  const index = items.findIndex((item) => same(item.key, key));
  return items[index < 0 ? 0 : index + steps]?.key;
}

/** The key of the worst item that still waits, looking first below this one. */
export function nextWaiting(key) {
  const waiting = items.filter(GROUPS[0][2]);
  const index = waiting.findIndex((item) => same(item.key, key));
  return [...waiting.slice(index + 1), ...waiting].find((item) => !same(item.key, key))?.key;
}

function group([name, title, own]) {
  return make("section", { id: `queue-${name}` }, make("h2", {}, `${title} (${own.length})`), ...own.map(row));
}

function row(item) {
  const place = item.key.slice(0, 2).filter(Boolean).join(" / ") || "The study";
  return make(
    "a",
    { href: `#${query(item.key)}`, key: item.key, title: item.summary, tabIndex: -1 },
    make("small", {}, place),
    make("span", { className: `badge ${toneOf(item.kind)}` }, item.kind),
    make("b", {}, item.title),
    !item.settled && item.summary && make("small", {}, item.summary),
  );
}
