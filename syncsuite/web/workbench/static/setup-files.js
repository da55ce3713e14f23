// The people and files that the study finds, and the pattern by which it does.

import { $ } from "./review-dom.js";
import { changes, fill, onSave, send, state, values } from "./setup-step.js";

fill(state.keys);
const before = values();
onSave(() => {
  const now = values();
  // Another pattern finds other files, which the user has yet to see.
  send("/setup/keys", { changes: changes(before, now) }, now.visits === before.visits ? null : state.address);
});
$("search").addEventListener("click", () => {
  const changed = changes(before, values()).filter((change) => change.value !== change.seen);
  send("/setup/keys", { changes: changed }, state.address);
});
