/* Fills one card's frame. All text from the server is set as text. */
(() => {
  const { el, address } = birddash;
  const OFF_SCREEN_DELAY_MS = 200;

  const glossed = (text) => birddash.glossary?.glossed(text) ?? [text];
  function point({ label, sentence, card, link }) {
    const lead = address.opens(link) ? el("a", { href: link, onclick: () => birddash.seek(card) }, label) : el("strong", {}, label);
    return el("span", { class: "bd-point" }, lead, el("span", {}, glossed(sentence)));
  }
  const pointList = (points) => el("span", { class: "bd-points" }, points.map(point));

  /** A caveat that several cards lead with stands once, on the first of them. */
  function markRepeatedCaveats() {
    const said = new Set();
    for (const caveat of document.querySelectorAll(".bd-card:not([hidden]) .bd-notes > .bd-caveats")) {
      caveat.classList.toggle("bd-repeated", said.has(caveat.textContent));
      said.add(caveat.textContent);
    }
  }

  birddash.CardView = class {
    constructor(root) {
      this.root = root;
      this.id = root.dataset.card;
      this.question = root.querySelector("h2").textContent;
      this.figure = this.part("figure");
      this.table = this.part("table") ?? this.fold("table", "bd-table");
      this.part("card-foot").append(
        this.foldButton("method", "How this is computed"),
        ...(this.figure ? [this.foldButton("table", "Table", () => this.loadTable())] : []),
        this.foldButton("terms", "Terms", () => this.defineTerms()),
        this.foldButton("download", "Download", () => this.offerDownloads()),
        el("button", { class: "bd-text-button", "data-action": "present" }, "Present"),
      );
      this.terms = this.fold("terms", "");
      this.downloads = this.fold("download", "bd-downloads");
    }

    part(name) {
      return this.root.querySelector(`.bd-${name}`);
    }

    fold(name, className) {
      return this.root.appendChild(el("div", { class: `bd-fold ${className}`, "data-fold": name, hidden: "" }));
    }

    foldButton(name, label, onOpen) {
      const toggle = () => {
        const fold = this.root.querySelector(`[data-fold="${name}"]`);
        fold.hidden = !fold.hidden;
        button.setAttribute("aria-expanded", !fold.hidden);
        if (!fold.hidden) onOpen?.();
      };
      const button = el("button", { class: "bd-text-button", "aria-expanded": "false", onclick: toggle }, label);
      return button;
    }

    /** `status` is "ready" for a final result and "preview" for a first look. */
    async show(shown, status) {
      this.shown = shown;
      this.part("answer").replaceChildren(...(shown.points?.length ? [pointList(shown.points)] : glossed(shown.answer)));
      // A :has() rule would be checked again for every shape that Plotly draws.
      this.root.classList.toggle("bd-with-points", Boolean(shown.points?.length));
      this.showNotes(shown);
      this.offer(shown.actions);
      if (status === "ready") this.say();
      if (this.root.dataset.status !== status) this.root.dataset.status = "drawing";
      const table = this.table.hidden ? null : this.loadTable();
      if (this.figure) await this.drawFigure(shown);
      await table;
      if (this.shown === shown) this.root.dataset.status = status;
    }

    /** While a slider is dragged, the figures in sight come first. */
    async drawFigure(shown) {
      await null; // the feed's other cards set their words first, so that the page is laid out once
      const { top, bottom } = this.figure.getBoundingClientRect();
      if (top > innerHeight || bottom < 0) await new Promise((resume) => setTimeout(resume, OFF_SCREEN_DELAY_MS));
      if (this.shown !== shown) return;
      this.figure.setAttribute("role", "img");
      this.figure.setAttribute("aria-label", `Figure. ${shown.answer} The Table button gives its numbers.`);
      await birddash.figures.draw(this.figure, shown.figure);
    }

    showNotes({ caveats, used, links }) {
      const signature = JSON.stringify([caveats, used, links]);
      if (signature === this.notes) return;
      this.notes = signature;
      const list = (items) => el("ul", { class: "bd-caveats" }, items.map((caveat) => el("li", {}, caveat)));
      const rest = caveats.slice(1);
      const wasOpen = this.part("notes").querySelector("details")?.open ? "" : null;
      const buttons = Object.entries(links)
        .filter(([, href]) => address.opens(href))
        .map(([label, href]) => el("a", { href, class: "bd-button bd-quiet" }, label));
      const parts = [
        buttons.length && el("div", { class: "bd-row" }, buttons),
        caveats.length && list(caveats.slice(0, 1)),
        rest.length && el("details", { open: wasOpen }, el("summary", {}, `${rest.length} more to bear in mind`), list(rest)),
        used && el("p", { class: "bd-used" }, used),
      ];
      this.part("notes").replaceChildren(...parts.filter(Boolean));
      markRepeatedCaveats();
    }

    /** Remove the last result, so that it cannot be taken for the answer to the present settings. */
    clear(status) {
      this.root.dataset.status = status;
      this.shown = this.notes = this.tableRequest = null;
      this.part("answer").textContent = "";
      this.root.classList.remove("bd-with-points");
      this.part("notes").replaceChildren();
      markRepeatedCaveats();
      this.table.replaceChildren();
      this.offer([]);
      if (this.figure) birddash.figures.forget(this.figure);
    }

    offer(numbers) {
      for (const [number, action] of this.root.querySelectorAll(".bd-action").entries()) action.hidden = !numbers.includes(number);
    }

    say(...content) {
      this.part("status").replaceChildren(...content);
    }

    async loadTable() {
      if (!this.shown) return;
      const draft = birddash.figures.isHeld() && this.root.dataset.settings.split(" ").includes("draft") ? "&draft=1" : "";
      const request = (this.tableRequest = birddash.api(`tables/${this.id}?${birddash.address.query()}${draft}`));
      const table = await request.catch((problem) => ({ problem }));
      if (request !== this.tableRequest) return;
      if (table.problem) this.table.replaceChildren(el("p", {}, table.problem.message, birddash.logIn(table.problem)));
      else birddash.drawTable(this.table, table, this.question);
    }

    /** Every term in the card's words, figure, controls and equations. */
    defineTerms() {
      const parts = this.root.querySelectorAll(".bd-answer, svg text, th, label, .bd-caveats li, [data-fold=method] p:not(.bd-source)");
      const text = [...parts].map((part) => part.textContent).join("\n");
      this.terms.replaceChildren(birddash.glossary?.definitions(text) ?? "", el("a", { href: "glossary" }, "The whole glossary"));
    }

    offerDownloads() {
      const width = el("input", { type: "number", min: 300, max: 4000, value: 800, required: "" });
      const { credit } = this.root.dataset;
      const note = [this.part("badge") && "Simulated data.", credit && `Data: ${credit}`].filter(Boolean).join(" ");
      const button = (label, save) => el("button", { class: "bd-button bd-quiet", onclick: () => this.shown && save() }, label);
      const image = (format) =>
        button(format.toUpperCase(), () => {
          const options = { format, width: Number(width.value), name: this.id, note };
          if (width.reportValidity()) birddash.figures.download(this.shown.figure, options);
        });
      const csv = (label, index) =>
        button(label, () => {
          const href = `${birddash.config.root}api/csv/${this.id}/${index}?${birddash.address.query()}`;
          el("a", { href, download: "" }).click();
        });
      const extras = this.root.dataset.downloads.split("\n").filter(Boolean);
      this.downloads.replaceChildren(
        ...(this.figure ? [el("label", {}, "Width in px ", width), image("svg"), image("png")] : []),
        ...(this.root.closest('[data-shared="no-downloads"]')
          ? [el("span", { class: "bd-muted" }, "This link includes no data files.")]
          : ["CSV", ...extras.map((label) => `${label} (CSV)`)].map(csv)),
      );
    }
  };
})();
