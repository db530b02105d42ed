/* Joins AG Grid to one of a study's tables. Edits are kept by row until they are saved as one new version. */
(() => {
  const { el, api, post, button, refusal, attempt } = birddash;
  const { counted, plot } = birddash.dataPage;
  // By "STUDY KIND": the edits, as a map from a row's id to {was, now}, and those before and after each change.
  // They outlive a visit to another page, but not the tab.
  const drafts = new Map();
  const unsaved = (start) => [...drafts].filter(([key, { edits }]) => key.startsWith(start) && edits.size).map(([key]) => key);
  const forget = (start) => unsaved(start).map((key) => drafts.delete(key));
  let library = null;
  let added = 0;

  class Table {
    constructor(box, { ref, kind, editable }, grid) {
      Object.assign(this, { box, ref, kind, editable, grid, study: ref.split(".")[0] });
      this.name = `${this.study} ${kind}`;
      this.draft = (editable && drafts.get(this.name)) || { edits: new Map(), past: [], future: [] };
      if (editable) drafts.set(this.name, this.draft);
      const { past, future } = this.draft;
      const verbs = { "Add a row": () => this.addRow(), Undo: () => this.step(past, future), Redo: () => this.step(future, past), Save: () => this.save(ref) };
      box.addEventListener("click", ({ target }) => target.dataset.edit && (grid.stopEditing(), verbs[target.dataset.edit]()));
      box.querySelector("[name=find]").addEventListener("input", ({ target }) => {
        clearTimeout(this.typing);
        this.typing = setTimeout(() => this.load(target.value).catch((problem) => (this.status.textContent = problem.message)), 250);
      });
      this.status = box.querySelector("[role=status]");
      grid.setGridOption("singleClickEdit", matchMedia("(pointer: coarse)").matches);
      box.addEventListener("paste", (event) => this.paste(event), true);
      grid.addEventListener("cellEditingStarted", () => (this.control("Save").disabled = false));
      grid.addEventListener("cellKeyDown", ({ event, column, data }) => {
        if (grid.getEditingCells().length || !editable) return;
        if (event.key === "Escape") this.control("Add a row").focus();
        if (event.key === "Enter" && column.getColId() === "remove") this.toggle(data);
        if ((event.ctrlKey || event.metaKey) && /^[zy]$/i.test(event.key)) verbs[event.key === "z" && !event.shiftKey ? "Undo" : "Redo"]();
      });
    }

    control(name) {
      return this.box.querySelector(`[data-edit="${name}"]`) ?? {};
    }

    /** A table too long for the browser shows its first rows, and a search reaches the others. */
    async load(find = "") {
      const request = (this.request = api(`studies/${this.ref}/rows/${this.kind}?${new URLSearchParams({ find, long: 1 })}`));
      const { columns, key, rows, found } = await request;
      if (request !== this.request || !this.box.isConnected) return;
      if (!this.columns) this.grid.setGridOption("columnDefs", this.definitions(columns));
      Object.assign(this, { columns, key });
      this.held = rows.map((cells) => {
        const was = Object.fromEntries(columns.map(({ name }, at) => [name, cells[at]]));
        return { id: JSON.stringify(key.map((name) => was[name])), was, now: was };
      });
      const extent = rows.length < found ? `The first ${rows.length.toLocaleString("en")} of ` : "";
      this.status.textContent = extent + counted(found, "row");
      this.draw();
    }

    definitions(columns) {
      const cell = ({ name, text }, at) => ({
        colId: String(at),
        headerName: name,
        type: text ? undefined : "rightAligned",
        flex: text ? 3 : 2,
        minWidth: text ? 100 : Math.max(70, 8 * Math.min(name.length, 24) + 24),
        cellDataType: false,
        valueGetter: ({ data }) => (data.now ?? data.was)[name],
        valueSetter: ({ data, newValue }) => this.change([{ ...data, now: { ...data.now, [name]: newValue ?? "" } }]),
        comparator: text ? undefined : (a, b) => a - b,
        editable: ({ data }) => this.editable && Boolean(data.now),
        cellClassRules: { "bd-removed": ({ data }) => !data.now, "bd-changed": ({ data }) => data.now && data.now[name] !== data.was?.[name] },
      });
      const remover = {
        colId: "remove",
        headerName: "Row",
        width: 80,
        sortable: false,
        cellClass: "bd-remover",
        valueGetter: ({ data }) => (data.now ? "Remove" : "Keep"),
        onCellClicked: ({ data }) => this.toggle(data),
      };
      return [...columns.map(cell), ...(this.editable ? [remover] : [])];
    }

    draw() {
      const { edits, past, future } = this.draft;
      const rows = [...this.held.map((row) => edits.get(row.id) ?? row), ...[...edits.values()].filter(({ was }) => !was)];
      this.grid.setGridOption("rowData", rows);
      this.grid.refreshCells({ force: true });
      this.box.style.setProperty("--bd-rows", rows.length);
      this.control("Undo").disabled = !past.length;
      this.control("Redo").disabled = !future.length;
      this.control("Save").disabled = !edits.size;
      for (const chip of this.box.querySelectorAll("[data-kind]")) {
        chip.classList.toggle("bd-unsaved", unsaved(`${this.study} `).includes(`${this.study} ${chip.dataset.kind}`));
      }
    }

    change(rows) {
      const { edits, past, future } = this.draft;
      past.push(new Map(edits));
      future.length = 0;
      for (const row of rows) JSON.stringify(row.was) === JSON.stringify(row.now) ? edits.delete(row.id) : edits.set(row.id, row);
      this.draw();
    }

    toggle(row) {
      this.change([{ ...row, now: row.now ? null : row.was }]);
    }

    step(from, to) {
      if (!from.length) return;
      to.push(this.draft.edits);
      this.draft.edits = from.pop();
      this.draw();
    }

    /** A new row with the names of the one above, in the following year. */
    following(row) {
      const above = row?.now ?? row?.was;
      const next = ({ name, text }) => {
        if (!above || !(text || this.key.includes(name))) return "";
        if ("month" in above && name === "month") return String((above.month % 12) + 1);
        if (/year$/.test(name)) return String(Number(above[name]) + Number(!("month" in above) || above.month === "12") || "");
        return this.key.length > 1 ? above[name] : "";
      };
      return { id: `new ${added++}`, was: null, now: Object.fromEntries(this.columns.map((column) => [column.name, next(column)])) };
    }

    addRow() {
      const row = this.following(this.grid.getDisplayedRowAtIndex(this.grid.getDisplayedRowCount() - 1)?.data);
      this.change([row]);
      const { rowIndex } = this.grid.getRowNode(row.id);
      const blank = this.columns.findIndex(({ name, text }) => !row.now[name] && (!text || this.key.includes(name)));
      const column = String(Math.max(blank, 0));
      this.grid.ensureIndexVisible(rowIndex);
      this.grid.ensureColumnVisible(column);
      // A cell that was out of sight is drawn some frames later, and cannot take the focus before that.
      const focus = (frames) => {
        this.grid.setFocusedCell(rowIndex, column);
        const arrived = document.activeElement.closest(".ag-row")?.getAttribute("row-id") === row.id;
        if (!arrived && frames && this.box.isConnected) requestAnimationFrame(() => focus(frames - 1));
      };
      focus(120);
    }

    /** A block of cells from a spreadsheet fills the grid from the cursor, and adds rows where it must. */
    paste(event) {
      const text = event.clipboardData.getData("text/plain").replace(/\r?\n$/, "");
      const cursor = this.editable && document.activeElement.closest(".ag-cell") && this.grid.getFocusedCell();
      const left = cursor && Number(cursor.column.getColId());
      if (!cursor || Number.isNaN(left) || (this.grid.getEditingCells().length && !/[\t\n]/.test(text))) return;
      event.preventDefault();
      event.stopPropagation();
      this.grid.stopEditing(true);
      let above = null;
      const filled = (line, at) => {
        const row = this.grid.getDisplayedRowAtIndex(cursor.rowIndex + at)?.data ?? this.following(above);
        const cells = line.split("\t").slice(0, this.columns.length - left).map((cell, step) => [this.columns[left + step].name, cell]);
        above = { ...row, now: { ...(row.now ?? row.was), ...Object.fromEntries(cells) } };
        return above;
      };
      this.change(text.split(/\r?\n/).map(filled));
    }

    save(ref, agreed = {}) {
      const again = (label, more, to = this.study) => button(label, () => this.save(to, { ...agreed, ...more }));
      const leave = (to, said) => (drafts.delete(this.name), birddash.show(`?study=${to}&tab=study`, said));
      const body = { edits: [...this.draft.edits.values()], note: this.box.querySelector("[name=note]").value, ...agreed };
      attempt(this.box, async () => {
        const reply = await post(`studies/${ref}/rows/${this.kind}`, body).catch((problem) => {
          if (problem.status !== 409) throw problem;
          return { conflict: problem.message };
        });
        if (reply.question) return birddash.question(reply, () => this.save(ref, { ...agreed, ...reply.agreed }));
        if (!reply.conflict) return leave(reply.ref, reply.message);
        const choices = [again("Keep mine", { keep: "mine" }), again("Keep theirs, and save the rest", { keep: "theirs" })];
        const offers = ref === this.study ? choices : [again("Apply my changes to the newest")];
        return refusal(reply.conflict, el("span", { class: "bd-row" }, offers, button("Discard my changes", () => leave(this.study))));
      });
    }
  }

  birddash.on("view", (view) => {
    const box = view.querySelector("[data-table]");
    if (!box) return;
    const about = JSON.parse(box.dataset.table);
    const drawn = api(`studies/${about.ref}/plot/${about.kind}`).then((found) => box.querySelector(".bd-table-plot").append(plot(found) ?? ""));
    attempt(box, async () => {
      await Promise.all([(library ??= birddash.load(about.script, "table")), drawn]);
      if (!box.isConnected) return;
      const id = `grid-${added++}`; // the last page's grid may not have left yet
      dash_clientside.set_props("grid-holder", { children: { ...about.component, props: { ...about.component.props, id } } });
      await new Table(box, about, await dash_ag_grid.getApiAsync(id)).load();
    });
  });

  birddash.unsavedEdits = (start) => unsaved(start).length > 0 && "You have edits that are not saved. Discard them?";
  birddash.on("sent", ({ discards }) => discards && forget(discards));
  window.addEventListener("beforeunload", (event) => unsaved("").length && event.preventDefault());
})();
