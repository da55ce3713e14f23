// Who makes the corrections. A cookie keeps the name, since the workbench's port changes with each start.

import { $ } from "./review-dom.js";

const COOKIE = "syncsuite_reviewer";
const KEPT_S = 365 * 24 * 3600;

let name = new URLSearchParams(document.cookie.replaceAll("; ", "&")).get(COOKIE);

/** Their name, which is asked for once. Null if they would not give it. */
export const reviewer = async () => name || askName();

async function askName() {
  $("who").returnValue = "";
  $("who").showModal();
  $("who-name").select();
  await new Promise((resume) => $("who").addEventListener("close", resume, { once: true }));
  if (!$("who").returnValue) return null;
  name = $("reviewer").textContent = $("who-name").value.trim();
  document.cookie = `${new URLSearchParams({ [COOKIE]: name })}; max-age=${KEPT_S}; path=/review; samesite=strict`;
  return name;
}

if (name) $("who-name").value = name;
$("reviewer").textContent = $("who-name").value || "nobody yet";
$("reviewer").addEventListener("click", askName);
