/* Sends dropped, chosen or pasted files to the server, and keeps their preview in step with the user's answers. */
(() => {
  const { el, post, button, refusal } = birddash;
  const { labelled, select, counted } = birddash.dataPage;
  const POLL_MS = 400;
  let session = null;

  class Session {
    files = []; // {name, id, sent, size, error}
    answers = {};
    asked = 0; // numbers the previews, so that only the latest is shown

    constructor(section) {
      this.section = section;
      this.about = JSON.parse(section.dataset.upload);
      this.into = this.about.adding ? this.about.shown : "";
      this.list = el("ul", { class: "bd-files", "aria-label": "Files" });
      this.shown = el("div", { class: "bd-reading" });
      this.bar = el("form", { class: "bd-save-bar", hidden: "", onsubmit: (event) => this.save(event) });
      this.picker = el("input", { type: "file", multiple: "", hidden: "", onchange: () => this.picked() });
      section.querySelector(".bd-preview").replaceChildren(this.picker, this.list, this.shown, this.bar);
    }

    get ids() {
      return this.files.map((file) => file.id).filter(Boolean);
    }

    picked() {
      this.add([...this.picker.files]);
      this.picker.value = ""; // or the same file could not be chosen again
    }

    async add(blobs) {
      if (!blobs.length) return;
      const added = blobs.map((blob) => ({ name: blob.name, size: blob.size, blob, sent: 0 }));
      // A file that is dropped again has usually been corrected.
      this.drop(this.files.filter((file) => added.some(({ name }) => name === file.name)), this.name);
      this.files.push(...added);
      this.busy("Sending…");
      this.list.scrollIntoView({ block: "nearest" });
      for (const file of added) if (this.files.includes(file)) await this.send(file);
      await this.preview(true);
    }

    send(file) {
      if (file.size > this.about.largest * 1e6) {
        file.error = `It is larger than ${this.about.largest} MB, the most that one file may be.`;
        return this.drawFiles();
      }
      return new Promise((resolve) => {
        const request = (file.request = new XMLHttpRequest());
        request.open("POST", `${birddash.config.root}api/uploads?name=${encodeURIComponent(file.name)}`);
        request.setRequestHeader("Content-Type", "application/octet-stream");
        request.responseType = "json";
        request.upload.onprogress = ({ loaded }) => (file.progress.value = file.sent = loaded);
        request.onloadend = () => {
          // A host allows only so many files a minute.
          const tooMany = request.status === 429 && /too many/i.test(request.response?.error);
          if (tooMany && this.files.includes(file)) return setTimeout(() => resolve(this.send(file)), 10_000);
          file.id = request.response?.id;
          if (!file.id) file.error = request.response?.error || "It could not be sent. Check the connection and try again.";
          this.drawFiles();
          resolve();
        };
        request.send(file.blob);
      });
    }

    drop(unwanted, name) {
      this.files = this.files.filter((file) => !unwanted.includes(file));
      unwanted.forEach((file) => file.request?.abort());
      const ids = unwanted.map((file) => file.id).filter(Boolean);
      if (ids.length) post("uploads/discard", { ids }).catch(() => {}); // they expire anyway
      if (!this.files.length) Object.assign(this, { answers: {}, name });
    }

    remove(unwanted) {
      this.drop(unwanted);
      this.section.querySelector('[data-action="choose-files"]').focus();
      this.preview();
    }

    drawFiles() {
      const item = (file) => {
        file.progress = el("progress", { max: file.size || 1, value: file.sent, "aria-label": `Sending ${file.name}` });
        const size = file.size > 1e6 ? `${(file.size / 1e6).toFixed(1)} MB` : `${Math.ceil(file.size / 1e3)} kB`;
        const remove = button("×", () => this.remove([file]), "bd-text-button");
        remove.setAttribute("aria-label", `Remove ${file.name}`);
        const state = file.error ? el("span", { role: "alert" }, file.error) : file.id ? el("span", {}, size) : file.progress;
        return el("li", { class: file.error ? "bd-failed" : null }, el("strong", {}, file.name), state, remove);
      };
      this.list.replaceChildren(...this.files.map(item));
      this.section.classList.toggle("bd-started", this.files.length > 0);
    }

    busy(doing) {
      this.asked++;
      this.drawFiles();
      this.section.setAttribute("aria-busy", "true");
      if (!this.shown.children.length) this.shown.append(el("p", { class: "bd-empty", role: "status" }));
      this.shown.querySelector(":scope > .bd-empty")?.replaceChildren(doing);
      this.bar.querySelector("[type=submit]")?.setAttribute("aria-disabled", "true");
    }

    /** The reply of a route that reads the files, or null once it is not wanted. A job reads large ones. */
    async read(route, body) {
      const { asked } = this;
      const [stage, bar] = [el("span", { role: "status" }), el("progress", { max: 1, "aria-label": "Reading the files" })];
      const progress = el("div", { class: "bd-progress" }, stage, bar);
      try {
        while (asked === this.asked && this.section.isConnected) {
          const reply = await post(`uploads/${route}`, body);
          if (!reply.job) return reply;
          if (stage.textContent !== reply.job.stage) stage.textContent = reply.job.stage;
          bar.value = reply.job.done;
          this.shown.querySelector(":scope > .bd-empty")?.remove();
          if (!progress.isConnected) (this.bar.hidden ? this.shown : this.bar).prepend(progress);
          await new Promise((resolve) => setTimeout(resolve, POLL_MS));
        }
        return null;
      } finally {
        progress.remove();
      }
    }

    async preview(fresh = false) {
      if (this.files.some((file) => !file.id && !file.error)) return this.drawFiles();
      this.busy("Reading…");
      const asked = this.asked;
      let content = [];
      let reading = null;
      try {
        if (this.ids.length) reading = await this.read("preview", { ids: this.ids, answers: this.answers, into: this.into, name: this.name });
      } catch (problem) {
        content = [refusal(problem.message, birddash.logIn(problem), " ", button("Try again", () => this.preview()))];
      }
      if (asked !== this.asked) return;
      // Climate, sites or traits alone are meant for the study that is open.
      const companion = reading?.kinds.length && !reading.kinds.some((kind) => ["counts", "survey"].includes(kind));
      const suggested = this.about.adding || companion ? this.about.shown : "";
      if (reading && !this.chosen && this.into !== suggested) return Object.assign(this, { into: suggested }).preview(fresh);
      this.reading = reading;
      const focused = document.activeElement?.dataset.key;
      const typed = document.activeElement?.type === "text" ? document.activeElement.value : null;
      const opened = new Set([...this.shown.querySelectorAll("details[open]")].map((fold) => fold.dataset.fold));
      const scrolled = [...this.shown.querySelectorAll(".bd-scroll")].map((box) => box.scrollLeft);
      if (reading) content = birddash.dataPage.drawReading(reading, opened, (key, value) => this.answer(key, value));
      this.shown.replaceChildren(...content);
      this.shown.querySelectorAll(".bd-scroll").forEach((box, at) => (box.scrollLeft = scrolled[at] ?? 0));
      this.drawBar();
      this.section.removeAttribute("aria-busy");
      const again = focused && [...this.section.querySelectorAll("[data-key]")].find((each) => each.dataset.key === focused);
      if (again && typed !== null) again.value = typed;
      if (fresh && reading) this.list.scrollIntoView({ block: "start" });
      const next = this.shown.querySelector(".bd-open-question input") ?? this.bar.querySelector("[type=submit]");
      (again || (fresh && next))?.focus?.({ preventScroll: true });
      if (this.saving) this.save();
    }

    answer(key, value) {
      this.answers[key] = value;
      this.preview();
    }

    drawBar() {
      const { reading } = this;
      this.bar.hidden = !reading;
      if (!reading) return;
      const targets = [["", "A new study"], ...this.about.studies];
      const retarget = (event) => Object.assign(this, { into: event.target.value, chosen: true }).preview();
      const target = select(targets, this.into, { onchange: retarget, "data-key": "into" });
      const oninput = (event) => (this.name = event.target.value);
      const name = el("input", { type: "text", value: this.name ?? reading.name, maxlength: 200, "data-key": "name", oninput });
      const waiting = reading.open
        ? `${counted(reading.open, "question")} to answer first.`
        : reading.faulty
          ? "Correct the table, or leave it out."
          : "There is nothing to save.";
      this.status = el("span", { class: "bd-muted", role: "status" }, reading.ready ? "" : waiting);
      const label = this.into ? "Add and plot" : "Save and plot";
      const save = el("button", { type: "submit", class: "bd-button", "data-key": "save", "aria-disabled": String(!reading.ready) }, label);
      const fields = [targets.length > 1 && labelled("Save to", target), !this.into && labelled("Name of the study", name)];
      this.bar.replaceChildren(...fields.filter(Boolean), this.status, button("Cancel", () => this.remove(this.files)), save);
    }

    async save(event) {
      event?.preventDefault();
      // A click that also ends the typing of an answer waits for that answer's preview.
      this.saving = this.section.hasAttribute("aria-busy") && !this.sending;
      if (this.saving || this.sending || !this.reading) return;
      if (!this.reading.ready) return this.shown.querySelector(".bd-open-question input, .bd-faulty select")?.focus();
      this.sending = true;
      this.busy("Saving…");
      this.status.textContent = "Saving…";
      try {
        const { ids, answers, reading } = this;
        const saved = await this.read("save", { ids, answers, into: reading.into, name: this.name });
        if (!saved) return Object.assign(this, { sending: false });
        this.files = [];
        birddash.show(saved.link, reading.into ? "Saved as a new version of the study." : "Saved among your studies.");
      } catch (problem) {
        await this.preview();
        this.sending = false;
        const again = "Someone has just changed this study, so nothing was saved. Look over the preview, and add again.";
        this.bar.prepend(refusal(problem.status === 409 ? again : problem.message, birddash.logIn(problem)));
      }
    }

    paste(text) {
      const number = this.files.filter((file) => file.name.startsWith("Pasted")).length;
      if (text.trim()) this.add([new File([text], number ? `Pasted cells ${number + 1}` : "Pasted cells")]);
    }
  }

  birddash.on("view", (view) => {
    session?.drop(session.files);
    const section = view.querySelector("[data-upload]");
    session = section && new Session(section);
  });

  birddash.action("choose-files", () => session.picker.click());

  birddash.action("paste-cells", () => {
    const cells = el("textarea", { rows: 10, wrap: "off", placeholder: "year\tcount\n2021\t48\n2022\t55" });
    const read = () => (dialog.close(), session.paste(cells.value));
    const field = labelled("Copy the cells in your spreadsheet, with their headings, and paste them here.", cells);
    const dialog = birddash.dialog("Paste cells", el("div", { class: "bd-form" }, field, button("Read them", read, "bd-button")));
    cells.focus();
  });

  document.addEventListener("paste", (event) => {
    if (!session || event.target.closest?.("input, textarea, .bd-grid")) return;
    const text = event.clipboardData.getData("text/plain");
    /[\t\n]/.test(text.trim()) ? session.paste(text) : session.add([...event.clipboardData.files]);
  });

  for (const type of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(type, (event) => {
      if (!session || !event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      session.section.classList.toggle("bd-dragging", type === "dragover");
      if (type !== "drop") return;
      dropped(event.dataTransfer).then(
        ({ files, folder }) => session && Object.assign(session, { name: session.name ?? folder }).add(files),
        () => session?.shown.replaceChildren(refusal("The folder could not be read. Choose its files instead.")),
      );
    });
  }

  /** The files of a drop, and all those inside its folders. */
  async function dropped(transfer) {
    const folders = [...transfer.items].map((item) => item.webkitGetAsEntry?.()).filter((entry) => entry?.isDirectory);
    const files = [...transfer.files].filter((file) => !folders.some((entry) => entry.name === file.name));
    const folder = folders.length === 1 && !files.length ? folders[0].name : undefined;
    for (const reader of folders.map((entry) => entry.createReader())) await gather(reader, files);
    return { files, folder };
  }

  async function gather(reader, files) {
    // A reader gives some of its entries at each call, and none when it has finished.
    const entries = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    for (const entry of entries.filter(({ name }) => !name.startsWith("."))) {
      if (entry.isDirectory) await gather(entry.createReader(), files);
      else files.push(await new Promise((resolve, reject) => entry.file(resolve, reject)));
    }
    if (entries.length) await gather(reader, files);
  }
})();
