/* A study's tables, a page at a time. Edits are kept by row until they are saved as one new version. */
(() => {
  const { el, post, button, refusal, show } = birddash;
  const { counted, plot } = birddash.dataPage;
  // Unsaved edits by study and table. They outlive a visit to another page, but not the tab.
  const drafts = new Map();
  let lastKind = null;

  /** `edits` maps a row's id to {was, now}. Each change leaves a copy of it to go back to. */
  class Draft {
    edits = new Map();
    past = [];
    future = [];
    added = 0;

    change(changes) {
      this.past.push(new Map(this.edits));
      this.future = [];
      for (const [id, was, now] of changes) {
        JSON.stringify(was) === JSON.stringify(now) ? this.edits.delete(id) : this.edits.set(id, { was, now });
      }
    }

    step(from, to) {
      if (!from.length) return;
      to.push(this.edits);
      this.edits = from.pop();
    }
  }

  class Grid {
    asked = 0;

    constructor(panel, about, kind, label) {
      Object.assign(this, { panel, kind, label, ref: about.ref, editable: about.editable && kind !== "tree" });
      this.draftKey = `${about.ref.split(".")[0]} ${kind}`;
      this.draft = (this.editable && drafts.get(this.draftKey)) || new Draft();
      if (this.editable) drafts.set(this.draftKey, this.draft);
      const search = () => (clearTimeout(this.typing), (this.typing = setTimeout(() => this.load(0), 250)));
      this.find = el("input", { type: "search", placeholder: "Find a name or year", "aria-label": "Find a name or year", oninput: search });
      this.scroller = el("div", { class: "bd-scroll bd-grid", tabindex: !this.editable && 0, role: "group", "aria-label": label });
      this.scroller.addEventListener("change", (event) => this.typed(event.target));
      this.scroller.addEventListener("input", () => this.drawState(true));
      this.scroller.addEventListener("keydown", (event) => this.key(event));
      this.scroller.addEventListener("paste", (event) => this.paste(event));
      [this.pager, this.problem, this.figure] = [el("div", { class: "bd-row bd-muted" }), el("div"), el("div")];
      this.undo = button("Undo", () => this.travel(this.draft.past, this.draft.future));
      this.redo = button("Redo", () => this.travel(this.draft.future, this.draft.past));
      this.saver = button("Save changes", () => this.save(this.ref), "bd-button");
      this.note = el("input", { type: "text", placeholder: "Why? (optional)", "aria-label": "Reason for the change", maxlength: 200 });
      const href = `${birddash.config.root}api/studies/${this.ref}/download/${kind}`;
      const download = el("a", { class: "bd-text-button", href, download: "" }, kind === "tree" ? "Download" : "Download CSV");
      const remove = about.editable && about.tables.length > 1 && button("Remove table", () => this.remove(), "bd-text-button");
      const tools = el("div", { class: "bd-row" }, this.find, el("span", { class: "bd-spacer" }), download, remove);
      const editing = [button("Add a row", () => this.addRow()), this.undo, this.redo, el("span", { class: "bd-spacer" }), this.note, this.saver];
      const parts = [this.figure, tools, this.scroller, this.pager, this.editable && el("div", { class: "bd-row" }, editing), this.problem];
      panel.replaceChildren(...parts.filter(Boolean));
      this.drawState();
    }

    async open() {
      const drawn = birddash.api(`studies/${this.ref}/plot/${this.kind}`).then((found) => this.figure.append(plot(found) ?? ""));
      await Promise.all([this.load(0), drawn.catch(() => {})]); // the table says what went wrong
    }

    async load(page) {
      const asked = ++this.asked;
      try {
        const found = await birddash.api(`studies/${this.ref}/rows/${this.kind}?${new URLSearchParams({ page, find: this.find.value })}`);
        if (asked !== this.asked) return;
        this.page = found;
        this.draw();
        this.drawPager();
        this.scroller.scrollTop = 0;
      } catch (problem) {
        this.problem.replaceChildren(refusal(problem.message));
      }
    }

    /** The rows of this page as they now stand, then the new ones. */
    rows() {
      const { columns, key, rows } = this.page;
      const held = rows.map((cells) => {
        const was = Object.fromEntries(columns.map(({ name }, at) => [name, cells[at]]));
        const id = JSON.stringify(key.map((name) => was[name]));
        return { id, was, now: was, held: was, ...this.draft.edits.get(id) };
      });
      return [...held, ...[...this.draft.edits].filter(([, { was }]) => !was).map(([id, edit]) => ({ id, ...edit }))];
    }

    draw() {
      const { columns, key } = this.page;
      const align = (column) => (column.text ? null : "bd-number");
      const line = ({ id, was, now, held }, row) => {
        const name = key.map((each) => (was ?? now)[each]).join(", ");
        const cell = (column, at) => {
          const value = (now ?? was)[column.name];
          if (!this.editable) return el("td", { class: align(column) }, value.slice(0, 2000));
          const facts = { value, "data-row": row, "data-column": at, "aria-label": `${column.name} of ${name}`, readonly: !now && "" };
          const input = el("input", { ...facts, autocomplete: "off" });
          input.style.width = `calc(${Math.min(Math.max(value.length, 5), 44)}ch + 22px)`;
          input.classList.toggle("bd-changed", value !== was?.[column.name]);
          return el("td", { class: align(column) }, input);
        };
        const toggle = () => {
          this.draft.change([[id, was, now ? null : was]]);
          this.draw();
          this.scroller.querySelectorAll("tbody .bd-text-button")[Math.min(row, this.rows().length - 1)]?.focus();
        };
        const remover = button(now ? "×" : "↺", toggle, "bd-text-button");
        remover.setAttribute("aria-label", `${now ? "Remove" : "Keep"} the row of ${name}`);
        const outdated = held && JSON.stringify(held) !== JSON.stringify(was);
        const theirs = outdated && columns.filter(({ name }) => held[name] !== was[name]).map(({ name }) => held[name] || "blank");
        const settle = (kept) => () => (this.draft.change([[id, held, kept]]), this.draw());
        const choices = outdated && [button(`Take theirs: ${theirs.join(", ")}`, settle(held)), button("Keep mine", settle(now))];
        return el("tr", { class: now ? null : "bd-removed" }, columns.map(cell), this.editable && el("td", {}, choices, remover));
      };
      const head = columns.map((column) => el("th", { scope: "col", class: align(column) }, column.name));
      const top = el("thead", {}, el("tr", {}, head, this.editable && el("td")));
      this.scroller.replaceChildren(el("table", {}, top, el("tbody", {}, this.rows().map(line))));
      this.drawState();
    }

    drawPager() {
      const { page, pages, first, rows, found } = this.page;
      const focused = this.pager.contains(document.activeElement) && document.activeElement.textContent;
      const moves = [["First", 0], ["Previous", Math.max(page - 1, 0)], ["Next", Math.min(page + 1, pages - 1)], ["Last", -1]];
      const buttons = pages > 1 ? moves.map(([label, to]) => button(label, () => this.load(to), "bd-text-button")) : [];
      const extent = `${pages > 1 ? `${first + 1}–${first + rows.length} of ` : ""}${counted(found, "row")}`;
      this.pager.replaceChildren(el("span", { role: "status" }, extent), ...buttons);
      buttons.find((each) => each.textContent === focused)?.focus();
    }

    drawState(typing = false) {
      const { edits, past, future } = this.draft;
      this.undo.disabled = !past.length && !typing;
      this.redo.disabled = !future.length;
      this.saver.disabled = this.note.disabled = !edits.size && !typing;
    }

    cell(row, column) {
      return this.scroller.querySelector(`[data-row="${row}"][data-column="${column}"]`);
    }

    focus(row, column) {
      this.cell(row, column)?.focus();
      this.cell(row, column)?.select();
    }

    typed(input) {
      const { id, was, now } = this.rows()[input.dataset.row];
      const { name } = this.page.columns[input.dataset.column];
      if (!now || now[name] === input.value) return this.drawState();
      this.draft.change([[id, was, { ...now, [name]: input.value }]]);
      input.classList.toggle("bd-changed", input.value !== was?.[name]);
      this.drawState();
    }

    key(event) {
      const { target, key } = event;
      if (!target.dataset.row) return;
      const [row, column] = [Number(target.dataset.row), Number(target.dataset.column)];
      const step = { ArrowUp: -1, ArrowDown: 1, Enter: event.shiftKey ? -1 : 1 }[key];
      if (step) {
        this.typed(target);
        this.focus(row + step, column);
      } else if (key === "Escape") {
        this.panel.querySelector(".bd-grid ~ .bd-row .bd-button").focus();
      } else if ((event.ctrlKey || event.metaKey) && /^[zy]$/i.test(key)) {
        this.typed(target);
        target.blur();
        const { past, future } = this.draft;
        key.toLowerCase() === "y" || event.shiftKey ? this.travel(future, past) : this.travel(past, future);
        this.focus(Math.min(row, this.rows().length - 1), column);
      } else return;
      event.preventDefault();
    }

    travel(from, to) {
      this.draft.step(from, to);
      this.draw();
    }

    /** The names of the row above, in the following year. */
    following(above) {
      const next = ({ name, text }) => {
        if (!above || !(text || this.page.key.includes(name))) return "";
        if ("month" in above && name === "month") return String((above.month % 12) + 1);
        if (/year$/.test(name)) return String(Number(above[name]) + Number(!("month" in above) || above.month === "12") || "");
        return this.page.key.length > 1 ? above[name] : "";
      };
      return Object.fromEntries(this.page.columns.map((column) => [column.name, next(column)]));
    }

    async addRow() {
      if (this.page.page < this.page.pages - 1) await this.load(-1);
      const above = this.rows().at(-1);
      const now = this.following(above?.now ?? above?.was);
      this.draft.change([[`new ${this.draft.added++}`, null, now]]);
      this.draw();
      this.focus(this.rows().length - 1, Math.max(0, this.page.columns.findIndex(({ name, text }) => !now[name] && (!text || this.page.key.includes(name)))));
    }

    /** A block of cells from a spreadsheet fills the grid from the cursor, and adds rows where it must. */
    paste(event) {
      const text = event.clipboardData.getData("text/plain").replace(/\r?\n$/, "");
      if (!event.target.dataset.row || !/[\t\n]/.test(text)) return;
      event.preventDefault();
      const [first, left] = [Number(event.target.dataset.row), Number(event.target.dataset.column)];
      event.target.blur();
      const rows = this.rows();
      let above = null;
      const changes = text.split(/\r?\n/).slice(0, 2000).map((line, at) => {
        const { id, was, now } = rows[first + at] ?? { id: `new ${this.draft.added++}`, was: null, now: this.following(above) };
        const cells = line.split("\t").slice(0, this.page.columns.length - left);
        above = { ...(now ?? was), ...Object.fromEntries(cells.map((cell, step) => [this.page.columns[left + step].name, cell])) };
        return [id, was, above];
      });
      this.draft.change(changes);
      this.draw();
      this.focus(first, left);
    }

    async save(ref) {
      this.saver.disabled = true;
      try {
        const saved = await post(`studies/${ref}/rows/${this.kind}`, { edits: [...this.draft.edits.values()], note: this.note.value });
        drafts.delete(this.draftKey);
        show(`?study=${saved.ref}&tab=study`, `Saved as version ${saved.ref.split(".")[1]}.`);
      } catch (problem) {
        const newest = this.ref.split(".")[0];
        const merge = ref !== newest && button("Apply my changes to the newest", () => this.save(newest));
        const look = button("Show the newest, with my changes", () => show(`?study=${newest}&tab=study`));
        const forget = button("Discard my changes", () => (drafts.delete(this.draftKey), show(`?study=${newest}&tab=study`)));
        const offers = problem.status === 409 && el("span", { class: "bd-row" }, merge, look, forget);
        this.problem.replaceChildren(refusal(problem.message, offers));
        this.problem.scrollIntoView({ block: "nearest" });
        this.drawState();
      }
    }

    async remove() {
      try {
        const { ref } = await post(`studies/${this.ref}/remove/${this.kind}`);
        drafts.delete(this.draftKey);
        show(`?study=${ref}&tab=study`, `${this.label}: removed. The history can restore it.`);
      } catch (problem) {
        this.problem.replaceChildren(refusal(problem.message));
      }
    }
  }

  birddash.on("view", (view) => {
    const box = view.querySelector("[data-tables]");
    if (!box) return;
    const about = JSON.parse(box.dataset.tables);
    const panel = el("div", { class: "bd-table-panel" });
    const choose = async ([kind, label]) => {
      lastKind = kind;
      tabs.forEach((tab, at) => tab.setAttribute("aria-pressed", String(about.tables[at][0] === kind)));
      box.setAttribute("aria-busy", "true");
      await new Grid(panel, about, kind, label).open();
      box.removeAttribute("aria-busy");
    };
    const tabs = about.tables.map((table) => button(table[1], () => choose(table), null));
    box.replaceChildren(el("div", { class: "bd-chips", role: "group", "aria-label": "Tables" }, tabs), panel);
    choose(about.tables.find(([kind]) => kind === lastKind) ?? about.tables[0]);
  });

  window.addEventListener("beforeunload", (event) => {
    if ([...drafts.values()].some((draft) => draft.edits.size)) event.preventDefault();
  });
})();
