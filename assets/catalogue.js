/* A click in the catalogue: the server fetches and saves the data set, and the page moves on to its plots. */
birddash.action("catalogue", async (button) => {
  const entry = button.closest("[data-entry]");
  if (entry.hasAttribute("aria-busy")) return;
  const status = entry.querySelector('[role="status"]');
  const say = (text, className = "") => Object.assign(status, { textContent: text, className });
  const query = new URLSearchParams({ into: button.dataset.into });
  entry.setAttribute("aria-busy", "true");
  say("Fetching…");
  try {
    const answer = await birddash.api(`catalogue/${entry.dataset.entry}?${query}`, { method: "POST" });
    if (answer.refusal) say(answer.refusal, "bd-refusal");
    // Someone who has moved on meanwhile stays where they are, and finds the study in their list.
    else if (entry.isConnected) birddash.address.go(answer.link);
  } catch (problem) {
    say(problem.message, "bd-refusal");
  } finally {
    entry.removeAttribute("aria-busy");
  }
});
