/* The Report button: waits for what is still being computed, saves the report, and offers its bundle. */
(() => {
  const { el, api, address } = birddash;
  const POLL_MS = 700;

  birddash.action("report", async () => {
    const query = address.query();
    const link = (form, label, className) =>
      el("a", { href: `${birddash.config.root}api/report/${form}?${query}`, download: "", class: className }, label);
    const status = el("div", { role: "status" }, el("p", {}, "Answering every question that this study has the data for…"));
    const dialog = birddash.dialog("Report", status);
    try {
      for (;;) {
        const { ready, stage } = await api(`report/prepare?${query}`, { method: "POST" });
        if (!dialog.open) return;
        if (ready) break;
        status.replaceChildren(el("p", {}, stage || "Computing", "…"), el("progress", { "aria-label": "Progress" }));
        await new Promise((resume) => setTimeout(resume, POLL_MS));
      }
    } catch (problem) {
      return status.replaceChildren(birddash.refusal(problem.message, birddash.logIn(problem)));
    }
    const report = link("html", "Save the report again", "bd-button bd-quiet");
    status.replaceChildren(
      el("p", {}, "The report is being saved as one HTML file, with your present settings. Open it to read or print it."),
      el("p", {}, "Its bundle adds the data, every table, and a Python script that repeats every number."),
      el("p", { class: "bd-row" }, link("zip", "Save the bundle", "bd-button"), report),
    );
    report.click();
  });
})();
