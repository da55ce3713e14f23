// The participants' table. Only the cells that were changed are sent.

import { $ } from "./review-dom.js";
import { form, onSave, send } from "./setup-step.js";

const cells = [...form.querySelectorAll("[data-field]")];

function changeOf(cell) {
  const { participant } = cell.closest("tr").dataset;
  return { participant, field: cell.dataset.field, value: cell.value, seen: cell.defaultValue };
}

/** Several cells of a spreadsheet go rightwards and down from the one that they are pasted in. */
function paste(event) {
  const lines = event.clipboardData.getData("text").replace(/\r?\n$/, "").split(/\r?\n/);
  if (lines.length === 1 && !lines[0].includes("\t")) return;
  event.preventDefault();
  const [top, left] = [event.target.closest("tr").rowIndex, event.target.closest("td").cellIndex];
  lines.forEach((line, down) => line.split("\t").forEach((text, across) => {
    const cell = $("sizes").rows[top + down]?.cells[left + across]?.firstElementChild;
    if (cell) cell.value = text.trim();
  }));
  form.dispatchEvent(new Event("input"));
}

for (const cell of cells) cell.addEventListener("paste", paste);
if ($("sizes")) onSave(() => send("/setup/sizes", { changes: cells.filter((cell) => cell.value !== cell.defaultValue).map(changeOf) }));
