// One test: recordings are dropped in, each is shown as it is read, and the report follows.

import { ask, complain, watchJob } from "./bench.js";
import { $ } from "./review-dom.js";
import { latestOnly, valueOf } from "./setup-fields.js";
import { Reading } from "./setup-reading.js";

const OF_LAB = ["markers", "force_plate"];
const recordings = new Set();
/** The job that is awaited. */
let started = null;

async function add(file) {
  const card = $("recording").content.firstElementChild.cloneNode(true);
  const reading = new Reading(card);
  const site = reading.part("site");
  const recording = { reading, site };
  const [askWhole, askCloser] = [latestOnly(ask), latestOnly(ask)];

  async function look() {
    const { day_first, ...options } = reading.values;
    const isWorn = !OF_LAB.includes(site.value);
    const question = { file: recording.file, day_first, values: { ...options, site: (isWorn && site.value) || null } };
    reading.part("sight").ariaBusy = true;
    const answer = await askWhole("/single/look", question);
    if (!answer) return;
    if (reading.adopt(answer)) return look();
    await reading.show(answer, isWorn, (window_s) => askCloser("/single/look", { ...question, window_s }));
    reading.part("sight").ariaBusy = false;
  }

  function remove() {
    card.remove();
    recordings.delete(recording);
    $("about").hidden = !recordings.size;
    outdate();
  }

  reading.part("name").textContent = file.name;
  $("recordings").append(card);
  const body = new FormData();
  body.append("file", file);
  const kept = await ask("/single/upload", body);
  if (!kept) return remove();
  recording.file = kept.file;
  site.value ||= kept.site ?? "";
  recordings.add(recording);
  $("about").hidden = false;
  reading.part("remove").addEventListener("click", remove);
  card.addEventListener("change", () => (recording.looking = look()));
  await (recording.looking = look());
}

async function addAll(files) {
  complain();
  outdate();
  for (const file of files) await add(file);
}

/** A report stands only beside the choices that made it. */
function outdate() {
  started = null;
  $("outcome").hidden = true;
}

async function analyse(event) {
  event.preventDefault();
  complain();
  outdate();
  await Promise.all([...recordings].map(({ looking }) => looking));
  const unread = [...recordings].find(({ reading }) => reading.question)?.reading;
  if (unread) return complain(`${unread.part("name").textContent}: ${unread.question}`);
  const about = [...$("about").querySelectorAll("[name]")].map((control) => [control.name, valueOf(control)]);
  started = await ask("/single/start", {
    test: $("test").value,
    recordings: [...recordings].map(({ file, site, reading }) => ({ file, site: site.value, values: reading.values })),
    about: Object.fromEntries(about.filter(([, value]) => value !== null)),
  });
  $("analyse").disabled = Boolean(started);
  watchJob();
}

function showOutcome({ detail: job }) {
  $("analyse").disabled = false;
  if (job.title !== started?.title) return;
  if (job.state !== "done") return complain(job.error);
  $("report").src = $("whole").href = `${started.folder}/report.html`;
  $("pdf").href = `${started.folder}/report.pdf`;
  $("values").href = `${started.folder}/values.csv`;
  $("outcome").hidden = false;
  $("outcome").scrollIntoView();
}

$("files").addEventListener("change", ({ target }) => {
  addAll([...target.files]);
  target.value = "";
});
// A file that is dropped beside the box would replace the page.
for (const kind of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(kind, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    $("drop").classList.toggle("over", kind === "dragover");
    if (kind !== "drop") return;
    const hasFolder = [...event.dataTransfer.items].some((item) => item.webkitGetAsEntry()?.isDirectory);
    if (hasFolder) complain("That is a folder. Zip it first, or drop the files that are in it.");
    else addAll([...event.dataTransfer.files]);
  });
}
$("single").addEventListener("input", outdate);
$("single").addEventListener("submit", analyse);
document.addEventListener("jobended", showOutcome);
