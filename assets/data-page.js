/* What the Data page's scripts share. Its name sorts before theirs. */
(() => {
  const { el } = birddash;

  birddash.dataPage = {
    post: (path, body = {}) =>
      birddash.api(path, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) }),

    button: (label, onclick, style = "bd-button bd-quiet") => el("button", { type: "button", class: style, onclick }, label),

    labelled: (label, control) => el("label", { class: "bd-labelled" }, el("span", {}, label), control),

    select(options, value, attributes = {}) {
      const control = el("select", attributes, options.map(([key, label]) => el("option", { value: key }, label)));
      control.value = value;
      return control;
    },

    refusal: (...content) => el("p", { class: "bd-refusal", role: "alert" }, ...content),

    counted: (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`,

    /** The small plot of a data set, with what it shows. */
    plot({ figure, caption, label }) {
      if (!figure) return null;
      const box = el("div", { class: "bd-small-plot", role: "img", "aria-label": `Plot of the ${label.toLowerCase()}` });
      requestAnimationFrame(() => birddash.figures.draw(box, figure).catch((problem) => box.append(problem.message)));
      return el("figure", {}, box, caption && el("figcaption", {}, caption));
    },

    /** Draw the page again for another version, and say what was done once it is there. */
    show(link, said = "") {
      birddash.dataPage.said = said;
      birddash.address.go(link);
    },
  };

  birddash.on("view", (view) => {
    const { said } = birddash.dataPage;
    birddash.dataPage.said = "";
    document.querySelector(".bd-toast")?.remove();
    for (const time of view.querySelectorAll(".bd-history time")) {
      time.textContent = new Date(time.dateTime).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
    }
    if (!said) return;
    const toast = document.body.appendChild(el("div", { class: "bd-toast", role: "status" }));
    requestAnimationFrame(() => toast.append(said));
    setTimeout(() => toast.remove(), 8000);
    document.getElementById("page").focus({ preventScroll: true });
  });
})();
