// The controls for a file's columns, units and rate, and the file as they read it.

import { make } from "./review-dom.js";
import { offer, put, valueOf } from "./setup-fields.js";
import { draw } from "./setup-plot.js";

const axes = (start, ends = "xyz") => [...ends].map((axis) => start + axis);
/** For each quantity, its label and our names of its columns. */
const QUANTITIES = {
  time: ["Time", ["time"]],
  acc: ["Acceleration", axes("acc_")],
  gyr: ["Gyroscope", axes("gyr_")],
  marker: ["Markers", []],
  force: ["Force", axes("F")],
  moment: ["Moment", axes("M")],
  cop: ["Centre of pressure", axes("COP", "xy")],
  length: ["Steps", ["initial_contact", "side", "step_length"]],
};
const WORN = ["time", "acc", "gyr"];
const OF_LAB = ["time", "marker", "force", "moment", "cop", "length"];
/** A converter's counts are written as in g/4096. */
const COUNTS = /^(.+)\/\s*(\d[\d.]*)$/;
/** Columns with longer names are listed one under the other. */
const LETTERS_IN_A_THIRD = 8;

const orNull = (table) => (Object.keys(table).length ? table : null);
const asTable = (value) => (value?.constructor === Object ? { ...value } : {});

export class Reading {
  #root; #options; #columns; #units;
  #proposed = new Set();
  #built = "";
  /** Why the file could not be read when it was last shown. Empty if it could. */
  question = "";

  constructor(root, values = {}) {
    this.#root = root;
    this.#options = Object.fromEntries([...root.querySelectorAll("[data-option]")].map((c) => [c.dataset.option, c]));
    for (const [name, control] of Object.entries(this.#options)) put(control, values[name]);
    [this.#columns, this.#units] = [asTable(values.columns), asTable(values.units)];
    this.part("reading").open = Boolean(this.part("reading").querySelector(".guess:not([hidden])"));
  }

  part(name) {
    return this.#root.querySelector(`[data-part="${name}"]`);
  }

  get values() {
    const options = Object.entries(this.#options).map(([name, control]) => [name, valueOf(control)]);
    return { ...Object.fromEntries(options), columns: orNull({ ...this.#columns }), units: orNull({ ...this.#units }) };
  }

  /** Take up, once, what the reader proposes for empty controls. True if the file should be read again. */
  adopt({ proposal, question }) {
    const before = this.#proposed.size;
    const isNew = (name) => !this.#proposed.has(name) && this.#proposed.add(name);
    for (const [option, table] of [["columns", this.#columns], ["units", this.#units]]) {
      for (const [name, value] of Object.entries(proposal?.[option] ?? {})) {
        if (!(name in table) && isNew(`${option}.${name}`)) table[name] = value;
      }
    }
    if (proposal?.rate_hz && !this.#options.rate_hz.value && isNew("rate_hz")) put(this.#options.rate_hz, proposal.rate_hz);
    if (this.#proposed.size === before) return false;
    this.#built = "";
    this.part("reading").open = true;
    const words = { columns: "the columns", units: "the units", rate_hz: "the rate" };
    const names = [...new Set([...this.#proposed].map((name) => words[name.split(".")[0]]))];
    Object.assign(this.part("proposed"), { hidden: false, title: question, textContent: `Filled in from its values: ${names.join(" and ")}. Check them against the plot.` });
    return true;
  }

  /** Show the server's answer. `closer` is as for `draw`. */
  show(answer, isWorn, closer) {
    const { question = "", rows = [], notes = [], plots = [], parts = [], summary = "" } = answer;
    this.question = question;
    this.part("summary").textContent = summary + (plots.length ? " · drag to zoom, double-click for all" : "");
    Object.assign(this.part("question"), { textContent: question, hidden: !question });
    this.part("notes").replaceChildren(...notes.map((note) => make("li", {}, note)));
    Object.assign(this.part("rows"), { hidden: !rows.length, open: !plots.length });
    this.part("rows").querySelector("pre").textContent = rows.join("\n");
    offer(this.#options.part, parts);
    this.#options.part.parentElement.hidden = this.#options.part.length < 2;
    if (answer.units) this.#showControls(answer, isWorn);
    if (question && answer.units) this.part("reading").open = true;
    return draw(this.part("plots"), plots, closer);
  }

  #showControls({ headers, units, proposal, inferred = {} }, isWorn) {
    const asked = (option) => proposal.unknown.filter((name) => name.startsWith(option)).map((name) => name.slice(option.length));
    const quantities = [...new Set([...(isWorn ? WORN : OF_LAB), ...Object.keys(this.#units), ...asked("units.")])].filter((q) => q in QUANTITIES);
    const usual = quantities.flatMap((quantity) => QUANTITIES[quantity][1]);
    const others = [...new Set([...Object.keys(this.#columns), ...asked("columns.")])].filter((name) => !usual.includes(name));
    const shape = JSON.stringify([headers, quantities, others]);
    if (shape !== this.#built) {  // or a control would be replaced under the user's hands
      this.#built = shape;
      this.part("quantities").replaceChildren(...[
        ...quantities.flatMap((quantity) => [
          row(QUANTITIES[quantity][0], this.#unit(quantity, units[quantity]), "first"),
          row("", QUANTITIES[quantity][1].map((name) => this.#column(name, headers))),
        ]),
        ...others.map((name) => row(name, [this.#column(name, headers)])),
      ].filter(Boolean));
    }
    for (const control of this.#root.querySelectorAll("[data-option]")) {
      const [option, name] = control.dataset.option.split(".");
      control.classList.toggle("asked", proposal.unknown.includes(control.dataset.option));
      if (option === "units") control.options[0].text = inferred[name] ? `found: ${inferred[name]}` : "unit…";
    }
  }

  #unit(quantity, known) {
    const said = String(this.#units[quantity] ?? "");
    const [, name, number] = said.match(COUNTS) ?? [, said, ""];
    const unit = make("select", { title: `Unit of ${quantity}` }, make("option", { value: "" }));
    const counts = make("input", { type: "number", step: "any", min: 0, value: number, placeholder: "counts in one", title: "If the file has raw counts: how many make one unit" });
    unit.dataset.option = `units.${quantity}`;
    offer(unit, known);
    put(unit, name);
    unit.onchange = counts.onchange = () => keep(this.#units, quantity, unit.value && unit.value + (counts.value && `/${counts.value}`));
    return quantity === "time" ? [unit] : [unit, counts];
  }

  /** A file that is no table has channels or arrays, whose names are typed. */
  #column(name, headers) {
    const hint = `${name.replace(/^(acc|gyr)_/, "").replace("_", " ")} from…`;
    const control = headers.length ? make("select", {}, make("option", { value: "" }, hint)) : make("input", { placeholder: hint });
    if (headers.length) offer(control, headers);
    put(control, this.#columns[name]);
    control.dataset.option = `columns.${name}`;
    return Object.assign(control, { title: `The column of ${name}`, onchange: () => keep(this.#columns, name, control.value) });
  }
}

function row(label, controls, kind = "") {
  const isLong = !kind && controls.some((control) => control.value.length > LETTERS_IN_A_THIRD);
  return controls.length && make("div", { className: `grid ${isLong ? "stacked" : kind}` }, make("span", {}, label), ...controls);
}

function keep(table, name, value) {
  if (value) table[name] = value;
  else delete table[name];
}
