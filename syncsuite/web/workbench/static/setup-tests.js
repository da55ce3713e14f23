// The protocol, the master beside its signal, and the timer log beside its rows.

import { ask } from "./bench.js";
import { $ } from "./review-dom.js";
import { latestOnly, offer } from "./setup-fields.js";
import { draw } from "./setup-plot.js";
import { changes, fill, form, onSave, send, state, values } from "./setup-step.js";

const [askMaster, askLog] = [latestOnly(ask), latestOnly(ask)];

async function showMaster() {
  const { master: name, day_first } = values();
  const look = (window_s) => askMaster("/setup/look", { name, day_first, window_s });
  $("master").hidden = !name;
  const answer = name && (await look());
  if (!answer) return;
  $("master").querySelector("span").textContent = [answer.file, answer.summary, answer.question].filter(Boolean).join(" · ");
  draw($("master").querySelector("div"), answer.plots?.slice(0, 1) ?? [], look);
}

async function showLog() {
  const { log, day_first } = values();
  const answer = await askLog("/setup/log", { file: log ?? "", day_first });
  if (!answer) return;
  offer($("offers"), answer.offers ?? []);
  const [, words, rows] = $("timer").children;
  $("timer").hidden = !log;
  Object.assign(words, { textContent: answer.words, className: answer.is_read ? "" : "notice doubtful" });
  Object.assign(rows, { textContent: answer.rows.join("\n"), hidden: !answer.rows.length });
}

function show() {
  const { master, log } = values();
  $("untimed").hidden = Boolean(master || log);
  showMaster();
  showLog();
}

fill({ protocol: "gaitlab", ...state.keys });
const before = values();
onSave(() => {
  const now = values();
  // Another protocol has other tests to choose from.
  send("/setup/keys", { changes: changes(before, now) }, now.protocol === before.protocol ? null : state.address);
});
form.addEventListener("change", show);
show();
