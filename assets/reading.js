/* Draws the preview of an upload: each table as read, its plot, its questions and every other decision. */
(() => {
  const { el, refusal } = birddash;
  const { labelled, select, counted, plot } = birddash.dataPage;

  birddash.dataPage.drawReading = (reading, opened, answer) => {
    const changing = (key) => ({ "data-key": key, onchange: (event) => answer(key, event.target.value) });

    const worded = ({ wording, recalled }) => (recalled ? `${wording} (Answered as last time.)` : wording);

    function setting(decision) {
      const { key, options, value } = decision;
      const wording = worded(decision);
      if (!options.length) return labelled(wording, el("input", { type: "text", value, maxlength: 2000, ...changing(key) }));
      const known = options.some(([option]) => option === value);
      return labelled(wording, select(known ? options : [[value, "Choose…"], ...options], value, changing(key)));
    }

    function question(decision) {
      const { key, id, options, value } = decision;
      const style = value ? "bd-question" : "bd-question bd-open-question";
      if (!options.length || options.length > 12) return el("div", { class: style, "data-question": id }, setting(decision));
      const choice = ([option, label]) => {
        const facts = { type: "radio", name: key, value: option, checked: option === value && "" };
        return el("label", {}, el("input", { ...facts, ...changing(key), "data-key": `${key}=${option}` }), label);
      };
      return el("fieldset", { class: style, "data-question": id }, el("legend", {}, worded(decision)), options.map(choice));
    }

    function grid(head, rows, label, unused = () => false) {
      const cell = (text, at) => el("td", { class: unused(at) ? "bd-unused" : null, title: text.length > 24 && text }, text);
      const body = el("tbody", {}, rows.map((cells) => el("tr", {}, cells.map(cell))));
      const table = el("table", {}, el("thead", {}, el("tr", {}, head)), body);
      return el("div", { class: "bd-scroll", tabindex: 0, role: "group", "aria-label": label }, table);
    }

    function source({ columns, rows, roles, size, more_columns: more }, name) {
      const heading = ({ heading, role, key, why }) => {
        const control = key && select(roles, role, { "aria-label": `Role of ${heading}`, ...changing(key) });
        return el("th", { scope: "col", class: role === "ignore" ? "bd-unused" : null }, el("div", {}, heading), control, why && el("small", {}, why));
      };
      const head = [el("th", { scope: "col", class: "bd-unused" }, "Row"), ...columns.map(heading)];
      const unused = (at) => !at || columns[at - 1].role === "ignore";
      const extent = `${rows.length < size ? `First ${rows.length} of ` : ""}${counted(size, "row")}`;
      const caption = el("figcaption", {}, extent, more ? `, and ${counted(more, "more column")}` : "");
      return el("figure", {}, grid(head, rows, `${name}, as read`, unused), caption);
    }

    function fold(name, title, ...content) {
      const summary = el("summary", { "data-key": name }, title);
      return el("details", { "data-fold": name, open: opened.has(name) && "" }, summary, ...content);
    }

    function decisions(all, name) {
      const fields = (some) => some.length > 0 && el("div", { class: "bd-decisions" }, some.map(setting));
      const settled = all.filter((each) => !each.asked);
      const further = settled.filter((each) => !each.prominent);
      return [fields(settled.filter((each) => each.prominent)), further.length > 0 && fold(`${name} further`, "How it was read", fields(further))];
    }

    const notes = (lines) => lines.length > 0 && el("ul", { class: "bd-caveats" }, lines.map((line) => el("li", {}, line)));

    function table(part) {
      const { name, label, result, problem } = part;
      const labels = [label, ...(part.also ?? [])].filter(Boolean).map((each) => el("span", { class: "bd-kind" }, each));
      const head = [el("h3", {}, name), ...labels];
      const said = part.sentence && el("p", { class: "bd-reading-sentence" }, part.sentence);
      const saved = result && grid(result.columns.map((each) => el("th", { scope: "col" }, each)), result.rows, `${name}, as saved`);
      const content = [
        problem && refusal(problem),
        said,
        el("div", { class: "bd-beside" }, result && plot(result), el("div", {}, part.decisions.filter((each) => each.asked).map(question))),
        part.source && source(part.source, name),
        notes(part.notes),
        ...decisions(part.decisions, name),
        saved && fold(`${name} saved`, `What will be saved: ${counted(result.size, "row")}`, saved),
      ];
      const used = label || problem;
      const facts = { class: `bd-box bd-part${problem ? " bd-faulty" : ""}`, "data-part": name };
      if (!used) return el("article", facts, fold(name, `${name}: ${part.notes[0] ?? "Left out."}`, content));
      return el("article", facts, el("div", { class: "bd-row" }, head), content);
    }

    const together = [
      ...reading.decisions.filter((each) => each.asked).map(question),
      ...reading.decisions.filter((each) => !each.asked).map((each) => el("div", { class: "bd-decisions" }, setting(each))),
      notes(reading.notes),
    ].filter(Boolean);
    const whole = together.length ? [el("article", { class: "bd-box bd-part" }, el("h3", {}, "Taken together"), together)] : [];
    return [...whole, ...reading.tables.map(table)];
  };
})();
