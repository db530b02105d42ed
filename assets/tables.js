/* A card's table: sortable, searchable when long, and drawn a page at a time. */
(() => {
  const { el } = birddash;
  const PAGE_ROWS = 100;

  function shown(cell, heading) {
    if (cell === null) return "–";
    if (typeof cell === "boolean") return cell ? "yes" : "no";
    if (typeof cell !== "number") return String(cell);
    if (Number.isInteger(cell) && (Math.abs(cell) < 1e4 || /year/i.test(heading))) return String(cell);
    if (Math.abs(cell) < 1e-3 || Math.abs(cell) >= 1e9) return cell.toExponential(2);
    return cell.toLocaleString("en", Math.abs(cell) >= 100 ? { maximumFractionDigits: 1 } : { maximumSignificantDigits: 3 });
  }

  function byColumn(column, direction) {
    return ({ cells: a }, { cells: b }) => {
      const [x, y] = [a[column], b[column]];
      if (x === null || y === null) return (x === null) - (y === null);
      return direction * (typeof x === "number" ? x - y : String(x).localeCompare(y, "en", { numeric: true }));
    };
  }

  birddash.drawTable = (container, table, label) => {
    const rows = table.rows.map((cells, index) => ({ cells, link: table.links[index] }));
    const numeric = table.columns.map((_, column) => table.rows.some((cells) => typeof cells[column] === "number"));
    const align = (column) => (numeric[column] ? "bd-number" : null);
    const body = el("tbody");
    const more = el("button", { class: "bd-text-button", onclick: () => fill(body.children.length + 5 * PAGE_ROWS) });
    const search = el("input", { type: "search", placeholder: "Find", "aria-label": "Find in the table", oninput: () => fill() });

    function rowElement({ cells, link }) {
      const content = (cell, column) => {
        const text = shown(cell, table.columns[column]);
        return link && column === 0 ? el("a", { href: link }, text) : text;
      };
      const open = (event) => link && !event.target.closest("a") && birddash.address.go(link);
      const elements = cells.map((cell, column) => el("td", { class: align(column) }, content(cell, column)));
      return el("tr", { class: link ? "bd-clickable" : null, onclick: open }, elements);
    }

    function fill(limit = PAGE_ROWS) {
      const wanted = search.value.toLowerCase();
      const matching = wanted ? rows.filter(({ cells }) => cells.join(" ").toLowerCase().includes(wanted)) : rows;
      body.replaceChildren(...matching.slice(0, limit).map(rowElement));
      more.hidden = matching.length <= limit;
      more.textContent = `Show more of the ${matching.length.toLocaleString("en")} rows`;
    }

    const headings = table.columns.map((name, column) => {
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
    container.replaceChildren(...(rows.length > 30 ? [search] : []), scroller);
  };
})();
