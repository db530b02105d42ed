/* What the Data page's scripts share. Its name sorts before theirs. */
(() => {
  const { el } = birddash;

  birddash.dataPage = {
    labelled: (label, control) => el("label", { class: "bd-labelled" }, el("span", {}, label), control),

    select(options, value, attributes = {}) {
      const control = el("select", attributes, options.map(([key, label]) => el("option", { value: key }, label)));
      control.value = value;
      return control;
    },

    counted: (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`,

    /** The small plot of a data set, with what it shows. */
    plot({ figure, caption, label }) {
      if (!figure) return null;
      const box = el("div", { class: "bd-small-plot", role: "img", "aria-label": `Plot of the ${label.toLowerCase()}` });
      requestAnimationFrame(() => birddash.figures.draw(box, figure).catch((problem) => box.append(problem.message)));
      return el("figure", {}, box, caption && el("figcaption", {}, caption));
    },
  };
})();
