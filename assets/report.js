/* The Report button: waits for what is still being computed, saves the report, and offers its bundle. */
(() => {
  const { el, api, address } = birddash;
  const POLL_MS = 700;

  /** The sites' positions go out only on a click, whatever the address says. */
  async function save(status, coordinates) {
    const query = new URLSearchParams(address.query());
    query.set("coordinates", coordinates);
    const link = (form, label, className) =>
      el("a", { href: `${birddash.config.root}api/report/${form}?${query}`, download: "", class: className }, label);
    status.replaceChildren(el("p", {}, "Answering every question that this study has the data for…"));
    let reply;
    try {
      while (!(reply = await api(`report/prepare?${query}`, { method: "POST" })).ready && status.isConnected) {
        status.replaceChildren(el("p", {}, reply.stage || "Computing", "…"), el("progress", { "aria-label": "Progress" }));
        await new Promise((resume) => setTimeout(resume, POLL_MS));
      }
    } catch (problem) {
      return status.replaceChildren(birddash.refusal(problem.message, birddash.logIn(problem)));
    }
    if (!status.isConnected) return;
    const report = link("html", "Save the report again", "bd-button bd-quiet");
    const positions = coordinates
      ? ["Both now hold the exact position of every site."]
      : ["Neither holds the sites' positions. ", birddash.button("Include positions and maps", () => save(status, true), "bd-text-button")];
    status.replaceChildren(
      el("p", {}, "The report is being saved as one HTML file, with your present settings. Open it to read or print it."),
      el("p", {}, "Its bundle adds the data, every table, and a Python script that repeats the numbers."),
      reply.has_sites ? el("p", {}, positions) : "",
      el("p", { class: "bd-row" }, link("zip", "Save the bundle", "bd-button"), report),
    );
    report.click();
  }

  birddash.action("report", () => {
    const status = el("div", { role: "status" });
    birddash.dialog("Report", status);
    save(status, false);
  });
})();
