// Acceptance limits: a row for each feature, with a field for each criterion.

import { $, make } from "./review-dom.js";
import { onSave, send, state } from "./setup-step.js";

const NUMBER = String.raw`\s*[\-−+]?\d*[.,]?\d+(e-?\d+)?\s*`;
const RANGE = { pattern: `${NUMBER}(to${NUMBER})?`, title: "A number such as 0.1, or a range such as -0.1 to 0.2" };
const CRITERIA = { loa: RANGE, bias: RANGE, loa_pct: RANGE, icc: { pattern: String.raw`\s*0?[.,]\d+\s*`, title: "A number between 0 and 1" } };
const rows = [];

function addRow({ feature, test, written }) {
  const [label, unit, title] = state.features[feature] ?? [feature, "", ""];
  const criteria = written?.constructor === Object ? written : { loa: written };
  const fields = Object.entries(CRITERIA).map(([name, form]) => {
    const field = make("input", { ...form, defaultValue: [criteria[name] ?? []].flat().join(" to "), ariaLabel: `${name} of ${label}` });
    field.dataset.criterion = name;
    return field;
  });
  const words = [make("th", { title }, label), make("td", {}, unit), make("td", { className: "soft" }, state.tests[test] ?? (test || "All"))];
  const element = make("tr", {}, ...words, ...fields.map((field) => make("td", {}, field)));
  Object.assign(element.dataset, { feature, test });
  rows.push({ feature, test, written, fields, element });
  return rows.at(-1);
}

function numbersIn(text) {
  const numbers = text.split("to").map((end) => Number(end.replace(",", ".").replace("−", "-")));
  return numbers.length > 1 ? numbers : numbers[0];
}

/** Limits of agreement alone are written as a bare number or range. */
function changeOf({ feature, test, written, fields }) {
  const given = fields.filter((field) => field.value).map((field) => [field.dataset.criterion, numbersIn(field.value)]);
  const criteria = Object.fromEntries(given);
  const value = given.some(([name]) => name !== "loa") ? criteria : (criteria.loa ?? null);
  return { key: [...(test ? ["tests", test] : []), "acceptance", feature], value, seen: written ?? null };
}

$("limits").append(...state.limits.map((limit) => addRow(limit).element));
$("add-limit").addEventListener("click", () => {
  const [feature, test] = [$("feature").value, $("test").value];
  if (!feature) return $("feature").focus();
  const row = rows.find((other) => other.feature === feature && other.test === test) ?? addRow({ feature, test });
  $("limits").prepend(row.element);
  row.fields[0].focus();
});
onSave(() => {
  const changed = rows.filter(({ fields }) => fields.some((field) => field.value !== field.defaultValue));
  send("/setup/keys", { changes: changed.map(changeOf) });
});
