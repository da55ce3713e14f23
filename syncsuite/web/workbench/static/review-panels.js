// What is said in words about the open item: its concerns, its values and its corrections.

import { $, make, toneOf } from "./review-dom.js";

const WHEN = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });
/** Up to this many systems are the table's columns. More are its rows. */
const SYSTEMS_ACROSS = 4;

export function showItem(item) {
  const [participant, visit, file] = item.key;
  const cues = Object.entries(item.trial?.cues ?? {}).filter(([, test]) => test);
  const facts = [[participant, visit].filter(Boolean).join(" / "), file, ...cues.map((cue) => cue.join(": "))];
  if (file && item.trial && !item.trial.places[0].settled) facts.push(`Not placed. Shown first: ${item.trial.places[0].why}`);
  $("seen-words").textContent = item.settled ? "Next to look at" : "Seen";
  $("title").textContent = item.title;
  $("about").textContent = facts.filter(Boolean).join(" · ");
  $("concerns").replaceChildren(
    ...item.concerns.map(({ kind, text }) =>
      make("li", { className: `notice ${toneOf(kind)}` }, make("b", {}, `${kind[0].toUpperCase()}${kind.slice(1)}. `), text),
    ),
  );
  $("corrections").replaceChildren(...item.corrections.map(correction).reverse());
  $("figure-pane").hidden = !item.trial?.has_markers;
  $("no-figure").hidden = !item.trial || item.trial.has_markers;
  $("no-figure").textContent = whyNoFigure(item);
  $("no-trial").hidden = Boolean(item.trial);
  $("plots").hidden = $("looking").hidden = !item.trial;
}

/** A `blind` reviewer sees no error of a device, and while `correcting` none of its values either. */
export function showValues(values, { blind, correcting }) {
  $("values-pane").hidden = !values?.rows.length;
  if (!values?.rows.length) return;
  const rows = blind && correcting ? values.rows.slice(0, 1) : values.rows;
  const heads = values.columns.map(([label, unit]) => make("th", {}, label, " ", make("small", {}, unit)));
  const measured = (row, n) => n === 0 || !row.problem; // the notes say why the others have no value
  const bySystem = [[make("th"), ...heads], ...rows.filter(measured).map((row) => valuesOf(row, blind))];
  const across = values.rows.filter(measured).length <= SYSTEMS_ACROSS;
  const [head, ...body] = (across ? bySystem[0].map((_, n) => bySystem.map((cells) => cells[n])) : bySystem).map((cells) => make("tr", {}, ...cells));
  $("values").replaceChildren(make("thead", {}, head), make("tbody", {}, ...body));
  const notes = [
    ...grouped(rows, (row) => row.cells.map((cell) => cell.doubt)).map((note) => `? ${note}`),
    ...grouped(rows, (row) => (row.problem ? [row.problem] : row.cells.map((cell) => cell.absent))).map((note) => `– ${note}`),
    ...(blind ? [] : grouped(rows, (row) => [row.contacts])),
  ];
  if (blind) notes.unshift(`The devices' ${correcting ? "values and events" : "events and errors"} are hidden, so that they cannot sway you. D shows them.`);
  $("values-notes").replaceChildren(...notes.map((note) => make("p", {}, note)));
}

/** Whether the report has all the corrections. */
export function showReport({ behind, running, unrun }) {
  const lacks = unrun ? "The results are out of date" : behind && "The report lacks the latest corrections";
  const words = lacks ? `${lacks} until the study is run.` : "The report has every correction.";
  $("report-state").hidden = false;
  $("report-state").className = `notice ${running ? "neutral" : lacks ? "doubtful" : "good"}`;
  $("report-words").textContent = running ? "The report is being brought up to date. You can go on." : words;
  $("update").hidden = running || !lacks;
  $("open-report").hidden = running || Boolean(lacks);
}

function valuesOf({ system, cells }, blind) {
  const shown = cells.map(({ value, error, doubt, absent }) =>
    make("td", { className: `${system === "reference" ? "reference" : "device"} ${doubt && "doubtful"}`, title: doubt || absent }, value, doubt && "?", !blind && error && make("small", { className: "error" }, error)),
  );
  return [make("th", { className: "system", title: system }, system.replaceAll("_", " ")), ...shown];
}

/** Each remark once, after the systems that it is about. */
function grouped(rows, remarksOf) {
  const systems = new Map();
  for (const row of rows) {
    for (const remark of new Set(remarksOf(row))) if (remark) systems.set(remark, [...(systems.get(remark) ?? []), row.system]);
  }
  return [...systems].map(([remark, names]) => `${names.join(", ")}: ${remark}`);
}

function correction(row) {
  const when = Number.isNaN(Date.parse(row.when)) ? row.when : WHEN.format(new Date(row.when));
  const words = make(
    "div",
    { className: "grow" },
    make("b", {}, row.words),
    row.why && make("span", {}, row.why),
    make("small", {}, [row.by, when].filter(Boolean).join(", ")),
    row.idle && make("span", { className: "notice doubtful" }, `It has no effect. ${row.idle}`),
    row.note && make("span", { className: "notice doubtful" }, row.note),
  );
  const button = make("button", { type: "button", value: row.toggle }, row.holds ? "Undo" : "Redo");
  return make("li", { className: row.holds ? "" : "undone" }, words, button);
}

function whyNoFigure({ key, trial }) {
  if (!key[2]) return "This trial has no reference file. The devices are shown around its pulse train or log entry.";
  if (trial?.has_signals) return "The reference has no markers, so there is no figure.";
  return trial?.span_s ? "The reference is a table, with no signals or markers to draw." : "The reference file could not be read.";
}
