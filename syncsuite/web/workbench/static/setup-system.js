// The reference or one device: its keys beside its signal, which is read again as they change.

import { ask } from "./bench.js";
import { $, make } from "./review-dom.js";
import { latestOnly, offer } from "./setup-fields.js";
import { draw } from "./setup-plot.js";
import { Reading } from "./setup-reading.js";
import { changes, fill, form, onSave, send, state, values } from "./setup-step.js";

const isReference = state.name === "reference";
const reading = new Reading(form, state.keys);
const [askWhole, askCloser] = [latestOnly(ask), latestOnly(ask)];
let markers = [state.keys.markers ?? []].flat().map(String);

function keys() {
  const { files, ...others } = values();
  const patterns = (files ?? "").split("|").map((pattern) => pattern.trim()).filter(Boolean);
  const own = isReference ? {} : { markers: markers.length ? markers : null };
  return { files: patterns.length > 1 ? patterns : (patterns[0] ?? null), ...others, ...own, ...reading.values };
}

async function look() {
  const question = { name: state.name, values: keys(), file: $("file").value, day_first: state.dayFirst };
  $("sight").ariaBusy = true;
  const answer = await askWhole("/setup/look", question);
  if (!answer) return;
  if (reading.adopt(answer)) return look();
  offer($("offers"), answer.offers ?? []);
  $("file").replaceChildren();
  offer($("file"), answer.files ?? []);
  Object.assign($("file"), { value: answer.file ?? "", hidden: !answer.file });
  if (!isReference) showMarkers(answer.labels ?? []);
  const closer = (window_s) => askCloser("/setup/look", { ...question, file: answer.file, window_s });
  await reading.show(answer, !isReference || Boolean(question.values.site), closer);
  await showBeside(Object.values(answer.beside ?? {}));
  $("sight").ariaBusy = false;
}

/** Those that were chosen come first. A box stays where it is once it is shown. */
function showMarkers(labels) {
  const shown = new Set([...$("markers").querySelectorAll("input")].map((box) => box.value));
  for (const value of new Set([...markers, ...labels])) {
    const box = make("input", { type: "checkbox", value, checked: markers.includes(value) });
    box.onchange = () => (markers = box.checked ? [...markers, value] : markers.filter((other) => other !== value));
    if (!shown.has(value)) $("markers").append(make("label", {}, box, value));
  }
  $("marking").hidden = !$("markers").children.length;
}

function showBeside(comparisons) {
  const place = reading.part("beside");
  for (const plot of place.querySelectorAll(":scope > div")) Plotly.purge(plot);
  place.replaceChildren();
  return Promise.all(comparisons.map(({ words, doubtful, plots }) => {
    const plot = make("div");
    place.append(make("p", { className: `notice ${doubtful ? "doubtful" : "neutral"}` }, words), plot);
    return draw(plot, plots);
  }));
}

fill({ ...state.keys, files: [state.keys.files ?? []].flat().join(" | ") });
const before = keys();
let looking = look();
onSave(async () => {
  const [now, table] = [keys(), state.name ? state.table : ["devices", $("new-name").value.trim()]];
  await looking;
  if (reading.question && !confirm(`${reading.question}\n\nSave it all the same?`)) return;
  send("/setup/keys", { changes: changes(before, now, table, !reading.question) });
});
form.addEventListener("change", (event) => event.target.id !== "new-name" && (looking = look()));
$("new-name")?.addEventListener("input", ({ target }) => {
  const isTaken = ["", "feet", ...state.taken].includes(target.value.trim());
  target.setCustomValidity(isTaken ? "Give it a name of its own." : "");
});
$("remove")?.addEventListener("click", () => {
  const sure = confirm(`Remove “${state.name}” from the study? Its files stay where they are.`);
  if (sure) send("/setup/remove", { name: state.name, seen: state.keys });
});
