/* A card's table: sortable, searchable when long, and drawn a page at a time. */
(() => {
  const { el } = birddash;
  const PAGE_ROWS = 100;
  const SEARCHED_ROWS = 12;
  const [BRIEF, LONG] = [22, 80]; // letters in a cell
  const folded = (text) => text.normalize("NFD").replace(/[\u0300-\u036f]/g, "").toLowerCase();

  function shown(cell, heading) {
    if (cell === null) return "–";
    if (typeof cell === "boolean") return cell ? "yes" : "no";
    if (typeof cell !== "number") return String(cell);
    if (Number.isInteger(cell) && (Math.abs(cell) < 1e4 || /year/i.test(heading))) return String(cell);
    if (Math.abs(cell) < 1e-3 || Math.abs(cell) >= 1e9) return cell.toExponential(2);
    return cell.toLocaleString("en", Math.abs(cell) >= 100 ? { maximumFractionDigits: 1 } : { maximumSignificantDigits: 3 });
  }

  /** A small line from zero up, or over its own range where it goes below zero. A lone value shows as a dot. */
  function sparkline(values) {
    const known = values.filter((value) => value !== null);
    const [low, high] = [Math.min(0, ...known), Math.max(...known)];
    const point = (value, at) => `${2 + (96 * at) / (values.length - 1 || 1)},${22 - (20 * (value - low)) / (high - low || 1)}`;
    const step = (value, at) => (value === null ? "" : `${Number.isFinite(values[at - 1]) ? "L" : "M"}${point(value, at)}h0`);
    const label = known.length ? `From ${shown(known[0])} to ${shown(known.at(-1))}` : "No values";
    const holder = el("span", { class: "bd-sparkline", role: "img", "aria-label": label, title: label });
    holder.innerHTML = '<svg viewBox="0 0 100 24"><path/></svg>';
    holder.querySelector("path").setAttribute("d", values.map(step).join(""));
    return holder;
  }

  function byColumn(column, direction) {
    return ({ cells: a }, { cells: b }) => {
      const [x, y] = [a[column], b[column]];
      if (x === null || y === null) return (x === null) - (y === null);
      return direction * (typeof x === "number" ? x - y : String(x).localeCompare(y, "en", { numeric: true }));
    };
  }

  birddash.drawTable = (container, table, label) => {
    const rows = table.rows.map((cells, index) => {
      const words = folded([...cells, table.keywords[index]].join(" "));
      return { cells, words, link: birddash.address.opens(table.links[index]) ? table.links[index] : undefined };
    });
    for (const { heading, position, lines } of table.sparklines) {
      table.columns.splice(position, 0, heading);
      rows.forEach(({ cells }, index) => cells.splice(position, 0, lines[index] ?? []));
    }
    const numeric = table.columns.map((_, column) => table.rows.some((cells) => typeof cells[column] === "number"));
    const align = (column) => (numeric[column] ? "bd-number" : null);
    const body = el("tbody");
    const more = el("button", { class: "bd-text-button", onclick: () => fill(body.children.length + 5 * PAGE_ROWS) });
    const search = el("input", { type: "search", placeholder: "Find", "aria-label": "Find in the table", oninput: () => fill() });

    function rowElement({ cells, link }) {
      const content = (cell, column) => {
        if (Array.isArray(cell)) return sparkline(cell);
        const text = shown(cell, table.columns[column]);
        return link && column === 0 ? el("a", { href: link }, text) : text;
      };
      const open = (event) => link && !event.target.closest("a") && birddash.address.go(link);
      const fit = (cell) => (typeof cell !== "string" ? null : cell.length <= BRIEF ? "bd-brief" : cell.length > LONG && cells.length > 4 ? "bd-long" : null);
      const elements = cells.map((cell, column) => el("td", { class: align(column) ?? fit(cell) }, content(cell, column)));
      return el("tr", { class: link ? "bd-clickable" : null, onclick: open }, elements);
    }

    function fill(limit = PAGE_ROWS) {
      const wanted = folded(search.value.trim());
      const matching = rows.filter(({ words }) => words.includes(wanted));
      body.replaceChildren(...matching.slice(0, limit).map(rowElement));
      more.hidden = matching.length <= limit;
      more.textContent = `Show more of the ${matching.length.toLocaleString("en")} rows`;
    }

    const headings = table.columns.map((name, column) => {
      if (Array.isArray(rows[0]?.cells[column])) return el("th", { scope: "col" }, name);
      const sort = () => {
        const ascending = heading.getAttribute("aria-sort") !== "ascending";
        headings.forEach((other) => other.removeAttribute("aria-sort"));
        heading.setAttribute("aria-sort", ascending ? "ascending" : "descending");
        rows.sort(byColumn(column, ascending ? 1 : -1));
        fill();
      };
      const heading = el("th", { scope: "col", class: align(column) }, el("button", { onclick: sort }, name || "Row"));
      return heading;
    });

    fill();
    const whole = el("table", {}, el("thead", {}, el("tr", {}, headings)), body);
    const scroller = el("div", { class: "bd-scroll", tabindex: 0, role: "group", "aria-label": `Table: ${label}` }, whole, more);
    container.replaceChildren(...(rows.length >= SEARCHED_ROWS ? [search] : []), scroller);
  };
})();
