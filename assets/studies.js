/* Renaming, deleting, restoring and copying studies, and the form for this season's count. */
(() => {
  const { el } = birddash;
  const { post, button, labelled, select, refusal, show } = birddash.dataPage;
  const details = (ref) => `?study=${ref}&tab=study`;
  const idOf = (ref) => ref.split(".")[0];

  /** A dialog whose form stays open, with the reason, if `act` fails. */
  function asking(title, fields, label, act) {
    const problem = el("div");
    const onsubmit = (event) => {
      event.preventDefault();
      act().then(() => dialog.close(), (fault) => problem.replaceChildren(refusal(fault.message)));
    };
    const form = el("form", { class: "bd-form", onsubmit }, fields, problem, el("button", { class: "bd-button" }, label));
    const dialog = birddash.dialog(title, form);
    form.querySelector("input")?.select();
    form.querySelector("input")?.focus();
  }

  const verbs = {
    rename({ ref, name, description }) {
      const title = el("input", { type: "text", value: name, required: "", maxlength: 200 });
      const about = el("textarea", { rows: 3, maxlength: 2000 }, description);
      asking("Rename the study", [labelled("Name", title), labelled("Description", about)], "Save", async () => {
        await post(`studies/${ref}/rename`, { name: title.value, description: about.value, was: [name, description ?? ""] });
        birddash.address.redraw();
      });
    },
    async delete({ ref, name }) {
      await post(`studies/${ref}/delete`);
      const shown = idOf(birddash.address.get("study") ?? "") === idOf(ref);
      show(shown ? "?study=&tab=" : "?tab=", `${name} is deleted. For 30 days you can restore it under “Recently deleted”.`);
    },
    async undelete({ ref, name }) {
      await post(`studies/${ref}/undelete`);
      show("?tab=", `${name} is restored.`);
    },
    erase({ ref, name }) {
      asking(`Erase ${name}?`, el("p", {}, "All its versions go, and cannot be brought back."), "Erase for good", async () => {
        await post(`studies/${ref}/erase`);
        show("?tab=", `${name} is erased.`);
      });
    },
    async restore({ ref, name }) {
      show(details((await post(`studies/${ref}/restore`)).ref), `${name} is restored, as the newest version.`);
    },
    async copy({ ref }) {
      show(details((await post(`studies/${ref}/copy`)).ref), "The copy is among your studies.");
    },
  };

  birddash.action("study", async (element) => {
    try {
      element.disabled = element.dataset.verb === "copy";
      await verbs[element.dataset.verb](element.dataset);
    } catch (problem) {
      element.disabled = false;
      birddash.dialog("That did not work", refusal(problem.message));
    }
  });

  const remembered = {}; // the last series and year, since counts are entered one after another

  async function countForm(box, { ref, kinds }, kind = kinds.includes(remembered.kind) ? remembered.kind : kinds.at(-1)) {
    const names = await birddash.api(`studies/${ref}/names/${kind}`);
    const fields = names.map(([name, values]) => {
      const value = values.includes(remembered[name]) ? remembered[name] : values[0];
      const field = labelled(name[0].toUpperCase() + name.slice(1), select(values.map((each) => [each, each]), value, { name }));
      field.hidden = values.length < 2 && names.length > 1;
      return field;
    });
    const year = el("input", { name: "year", inputmode: "numeric", required: "", value: remembered.year ?? new Date().getFullYear() });
    const count = el("input", { name: "count", inputmode: "decimal", required: "", autocomplete: "off" });
    const status = el("div");
    const submit = el("button", { class: "bd-button" }, "Save the count");

    async function save(replacing = null) {
      const entry = Object.fromEntries(new FormData(form));
      submit.disabled = true;
      try {
        // Sent to the newest version: the server asks before it overwrites a count.
        const answer = await post(`studies/${idOf(ref)}/count/${kind}`, { entry, replacing });
        Object.assign(remembered, entry, { kind });
        if (answer.ref) return show(details(answer.ref), `Saved. ${answer.said}.`);
        const replace = button(`Replace it with ${entry.count}`, () => save(answer.held));
        status.replaceChildren(refusal(`${entry.year} already has the count ${answer.held}. `, replace));
        replace.focus();
      } catch (problem) {
        const raced = "Someone saved at the same moment, so your count was not saved. Save it again.";
        status.replaceChildren(refusal(problem.status === 409 ? raced : problem.message));
      }
      submit.disabled = false;
    }

    const tables = [["counts", "The population's counts"], ["survey", "The survey"]];
    const onchange = (event) => countForm(box, { ref, kinds }, event.target.value).then(() => box.querySelector("select").focus());
    const form = el(
      "form",
      { class: "bd-form", onsubmit: (event) => (event.preventDefault(), save()), oninput: () => status.replaceChildren() },
      kinds.length > 1 && labelled("Add to", select(tables, kind, { onchange })),
      fields,
      el("div", { class: "bd-pair" }, labelled("Year", year), labelled("Count", count)),
      status,
      submit,
    );
    box.replaceChildren(el("h2", {}, "Add this season's count"), form);
  }

  birddash.on("view", (view) => {
    const box = view.querySelector("[data-count-form]");
    if (!box) return;
    box.setAttribute("aria-busy", "true");
    countForm(box, JSON.parse(box.dataset.countForm))
      .catch((problem) => box.replaceChildren(refusal(problem.message)))
      .finally(() => box.removeAttribute("aria-busy"));
  });
})();
