/* From a moved control to the address and the cards. */
(() => {
  const asText = (value) => (Array.isArray(value) ? value.join("\n") : String(value ?? ""));
  let fields = new Map();
  let refocus = null;

  birddash.on("view", (view) => {
    fields = new Map();
    for (const element of view.querySelectorAll("[data-facts]")) {
      const facts = JSON.parse(element.dataset.facts);
      fields.set(facts.name, { element, text: asText(facts.value) });
      addSlider(element.querySelector("[data-range]"), facts.name);
    }
    const input = fields.get(refocus)?.element.querySelector("select, button, input:not(.bd-readout, [aria-hidden])");
    input?.focus({ preventScroll: true });
    refocus = null;
  });

  /** A slider, and a box in which any value between its steps can be typed. */
  function addSlider(holder, name) {
    if (!holder) return;
    const range = JSON.parse(holder.dataset.range);
    const slider = birddash.el("input", { type: "range", ...range });
    const label = `${range["aria-label"]}, as a number`;
    const bounds = { min: holder.dataset.low, max: holder.dataset.high }; // these may reach beyond the track
    const box = birddash.el("input", { ...range, ...bounds, type: "number", step: "any", required: "", class: "bd-readout", "aria-label": label });
    function show(value, exact) {
      const rounded = Number(value).toFixed(holder.dataset.decimals);
      box.value = exact && Number(rounded) !== Number(value) ? Number(Number(value).toPrecision(6)) : rounded;
      slider.value = value;
      slider.style.setProperty("--bd-share", (slider.value - slider.min) / (slider.max - slider.min));
    }
    function move(value) {
      show(value, true);
      change(name, value, true);
    }
    slider.addEventListener("input", () => move(slider.value));
    // A box sends no change when the number that it showed is typed again, yet that number is now the user's own.
    let typed = false;
    function commit() {
      if (typed && box.reportValidity()) move(box.valueAsNumber);
      typed = false;
    }
    box.addEventListener("input", () => (typed = true));
    box.addEventListener("keydown", ({ key }) => key === "Enter" && commit());
    for (const event of ["change", "blur"]) box.addEventListener(event, commit);
    show(range.value, birddash.address.get(name));
    holder.previousElementSibling.append(box);
    holder.replaceChildren(slider);
  }

  document.addEventListener("change", ({ target }) => {
    if (target.matches(".bd-field select")) change(target.closest(".bd-field").dataset.setting, target.value);
  });

  // A searchable list opens on focus, and a touch screen would raise its keyboard: only key presses keep the focus.
  let byKeyboard = false;
  document.addEventListener("keydown", () => (byKeyboard = true), true);
  document.addEventListener("pointerdown", () => (byKeyboard = false), true);

  function change(name, value, setByHand = false) {
    const field = fields.get(name);
    if (!field?.element.isConnected) return;
    const is = (kind) => field.element.classList.contains(`bd-field-${kind}`);
    let text = asText(value);
    if (is("number")) text = text.trim().replace(/^(-?0),|^(-?\d+),(?=\d\d?$)/, "$1$2."); // a comma that cannot mark thousands
    if (field.text === text && (!setByHand || birddash.address.get(name) === text)) return;
    field.text = text;
    if (name === "study" || name in birddash.config.resets) {
      refocus = byKeyboard ? name : null;
      birddash.address.go(`?${new URLSearchParams([[name, text]])}`);
    } else {
      birddash.address.set(name, text);
      birddash.emit("setting", name);
    }
  }

  /** Dash's clientside callback for all controls. It also fires when a page is drawn, with nothing changed. */
  birddash.controlsChanged = () => {
    for (const { prop_id: id, value } of dash_clientside.callback_context.triggered) {
      if (id.startsWith("{")) change(JSON.parse(id.slice(0, id.lastIndexOf("."))).name, value);
    }
  };

  birddash.action("reset", () => {
    if (birddash.address.get("lesson")) return birddash.address.go("?study="); // which starts it with its own settings
    const names = [...fields.keys()].filter((name) => !["study", "population", "species"].includes(name));
    birddash.address.go(`?${new URLSearchParams(names.map((name) => [name, ""]))}`);
  });

  birddash.action("switch", (button) => {
    const on = button.getAttribute("aria-checked") !== "true";
    button.setAttribute("aria-checked", on);
    change(button.closest(".bd-field")?.dataset.setting, on);
  });

  birddash.action("toggle-panel", (button) => {
    button.setAttribute("aria-expanded", button.closest(".bd-panel").classList.toggle("bd-open"));
  });
})();
