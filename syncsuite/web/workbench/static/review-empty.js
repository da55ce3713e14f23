// With no results yet, the page waits for the run that will make them.

document.addEventListener("jobended", ({ detail: job }) => {
  if (job.seen && job.state === "done") location.reload();
});
