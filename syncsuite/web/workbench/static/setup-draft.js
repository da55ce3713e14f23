// A folder with no study is looked through at once, and the page follows when that ends.

import { watchJob } from "./bench.js";

document.getElementById("at-once")?.submit();
if (document.getElementById("waiting")) {
  document.addEventListener("jobended", () => location.replace("/setup"));
  watchJob();
}
