// What every page of the workbench shares: asking the server, and showing the job under way.

const POLL_MS = 400;
const bar = document.getElementById("job");

/** Show a message above the page, or with none take it away. */
export function complain(message) {
  const box = document.getElementById("error");
  box.textContent = message ?? "";
  box.hidden = !message;
}

/** GET the JSON at an address, or POST a body to it. A failure is shown, and gives null. */
export async function ask(url, body) {
  const headers = { Accept: "application/json" };
  const sent = body instanceof FormData ? body : JSON.stringify(body);
  try {
    const response = await fetch(url, body ? { method: "POST", body: sent, headers } : { headers });
    const isJson = response.headers.get("Content-Type") === "application/json";
    const answer = isJson ? await response.json() : { error: await response.text() };
    if (response.ok && isJson) return answer;
    complain(answer.error);
  } catch {
    complain("The workbench does not answer. Start it again with: syncsuite app");
  }
  return null;
}

let watching = false;

/** Show the job until it ends. The document then gets the event "jobended", with the job. */
export async function watchJob() {
  if (watching) return;
  watching = true;
  let job, seen = !bar.hidden;
  while ((job = await ask("/job"))?.busy) {
    seen = true;
    show(job);
    await new Promise((resume) => setTimeout(resume, POLL_MS));
  }
  watching = false;
  bar.hidden = true;
  if (!job?.state) return;
  if (seen && job.state === "failed") complain(job.error);
  document.dispatchEvent(new CustomEvent("jobended", { detail: { ...job, seen } }));
  // A page that shows the job's outcome follows it. Any other is in use, and is left alone.
  const waits = location.pathname === job.then || (location.pathname === "/" && job.state === "done");
  if (seen && job.then && waits) location.assign(job.then);
  else if (location.pathname === "/" && document.getElementById("waiting")) location.reload();
}

function show(job) {
  const [title, progress, line] = bar.children;
  bar.hidden = false;
  title.textContent = job.title;
  line.textContent = job.lines.at(-1) ?? "";
  if (job.done && job.done < job.total) progress.value = job.done / job.total;
  else progress.removeAttribute("value");
  const log = document.getElementById("log");
  if (log) Object.assign(log, { textContent: job.lines.join("\n"), hidden: !job.lines.length });
}

const address = new URL(location);
if (address.searchParams.has("token")) {
  address.searchParams.delete("token");
  history.replaceState(null, "", address);
}
for (const link of document.querySelectorAll("header nav a")) {
  const here = link.pathname === "/" ? location.pathname === "/" : location.pathname.startsWith(link.pathname);
  if (here) link.setAttribute("aria-current", "page");
}
bar.querySelector("button").addEventListener("click", () => ask("/job/cancel", {}));
document.querySelector("[data-back]")?.addEventListener("click", () => history.back());
watchJob();
