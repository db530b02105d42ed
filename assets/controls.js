/* From a moved control to the address and the cards. */
(() => {
  const asText = (value) => (Array.isArray(value) ? value.join("\n") : String(value ?? ""));
  let fields = new Map();
  let refocus = null;

  birddash.on("view", (view) => {
    fields = new Map();
    for (const element of view.querySelectorAll("[data-facts]")) {
      const facts = JSON.parse(element.dataset.facts);
      fields.set(facts.name, { element, resets: facts.resets, text: asText(facts.value) });
      addSlider(element.querySelector("[data-range]"), facts.name);
    }
    const input = fields.get(refocus)?.element.querySelector('input:not([type="hidden"])');
    input?.focus({ preventScroll: true });
    refocus = null;
  });

  function addSlider(holder, name) {
    if (!holder) return;
    const slider = birddash.el("input", { type: "range", ...JSON.parse(holder.dataset.range) });
    const fill = () => slider.style.setProperty("--bd-share", (slider.value - slider.min) / (slider.max - slider.min));
    slider.addEventListener("input", () => (fill(), change(name, slider.value)));
    fill();
    holder.replaceChildren(slider);
  }

  // A searchable list opens on focus, and a touch screen would raise its keyboard: only key presses keep the focus.
  let byKeyboard = false;
  document.addEventListener("keydown", () => (byKeyboard = true), true);
  document.addEventListener("pointerdown", () => (byKeyboard = false), true);

  function change(name, value) {
    const field = fields.get(name);
    const text = asText(value);
    if (!field?.element.isConnected || field.text === text) return;
    field.text = text;
    const readout = field.element.querySelector(".bd-readout");
    if (readout) readout.firstChild.nodeValue = Number(value).toFixed(readout.dataset.decimals);
    if (name === "study" || field.resets.length) {
      const others = field.resets.flatMap((other) => [other, ...(fields.get(other)?.resets ?? [])]);
      const cleared = others.map((other) => [other, ""]);
      refocus = byKeyboard ? name : null;
      birddash.address.go(`?${new URLSearchParams([...cleared, [name, text]])}`);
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
    const names = [...fields.keys()].filter((name) => !["study", "population", "species"].includes(name));
    birddash.address.go(`?${new URLSearchParams(names.map((name) => [name, ""]))}`);
  });

  birddash.action("toggle-panel", (button) => {
    button.setAttribute("aria-expanded", button.closest(".bd-panel").classList.toggle("bd-open"));
  });
})();
