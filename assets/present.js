/* Presentation mode: one card fills the screen. `present=CARD` in the address says which. */
(() => {
  const { el, address } = birddash;
  const html = document.documentElement;
  const SHORTEST_PANELS = 0.8; // of their usual height, below which they scroll instead
  let card = null;

  const cards = () => [...document.querySelectorAll("[data-card]")];
  const button = (label, key, onclick, name = label) =>
    el("button", { class: "bd-text-button", onclick, "aria-label": name, "aria-keyshortcuts": key, title: `Key: ${key}` }, label);
  const position = el("span", { role: "status" });
  const bar = el(
    "nav",
    { class: "bd-present-bar", "aria-label": "Presentation" },
    button("←", "ArrowLeft", () => step(-1), "Previous card"),
    position,
    button("→", "ArrowRight", () => step(1), "Next card"),
    button("Settings", "S", toggleSettings),
    button("Caveats", "C", toggleCaveats),
    button("Join", "Q", () => birddash.join()),
    button("Full screen", "F", toggleFullScreen),
    button("Leave", "Escape", () => show(null)),
  );
  document.body.append(bar);

  function show(next) {
    const last = card;
    last?.classList.remove("bd-presented");
    card = next;
    if (card?.hidden) birddash.unfold(card);
    card?.classList.add("bd-presented");
    html.classList.toggle("bd-presenting", Boolean(card));
    address.set("present", card?.dataset.card ?? "");
    const used = card?.dataset.settings.split(" ") ?? [];
    for (const field of document.querySelectorAll(".bd-panel [data-setting]")) {
      field.classList.toggle("bd-unused", !used.includes(field.dataset.setting));
    }
    birddash.emit("restyle");
    if (card) {
      position.textContent = `${cards().indexOf(card) + 1} of ${cards().length}`;
      card.tabIndex = -1;
      if (!document.activeElement.closest(".bd-present-bar, .bd-field")) card.focus();
      return;
    }
    if (document.fullscreenElement) document.exitFullscreen();
    last?.querySelector('[data-action="present"]').focus();
  }

  function step(by) {
    const all = cards();
    show(all.at((all.indexOf(card) + by) % all.length));
  }

  function toggleSettings() {
    html.classList.toggle("bd-no-settings");
    if (document.activeElement.closest(".bd-field")) card.focus();
  }

  function toggleCaveats() {
    html.classList.toggle("bd-all-caveats");
  }

  function toggleFullScreen() {
    document.fullscreenElement ? document.exitFullscreen() : html.requestFullscreen?.().catch(() => {});
  }

  // A presenter's remote sends PageUp and PageDown, which work even while a slider has the arrow keys.
  const ANYWHERE = { PageUp: () => step(-1), PageDown: () => step(1), Escape: () => show(null) };
  const ARROWS = { ArrowLeft: () => step(-1), ArrowRight: () => step(1) };
  const LETTERS = { s: toggleSettings, c: toggleCaveats, q: () => birddash.join(), f: toggleFullScreen };

  document.addEventListener("keydown", (event) => {
    const { key, target } = event;
    if (!card || event.ctrlKey || event.metaKey || event.altKey || document.querySelector("dialog[open]")) return;
    if (target.matches("input:not([type=checkbox], [type=range])")) return key === "Escape" && card.focus();
    const act = ANYWHERE[key] ?? LETTERS[key.toLowerCase()] ?? (target.closest('[type="range"]') ? null : ARROWS[key]);
    if (!act) return;
    event.preventDefault();
    act();
  });

  birddash.action("present", (pressed) => show(pressed.closest("[data-card]")));
  birddash.on("view", () => {
    const wanted = address.get("present");
    const named = birddash.cardNamed(wanted);
    if (wanted || card) show(cards().find((each) => each === named) ?? (wanted && cards()[0]) ?? null);
  });

  birddash.presenting = {
    /** How a figure is drawn while its card is presented. */
    style(element, { layout }) {
      if (!card?.contains(element) || innerWidth <= 760) return {};
      const least = layout.meta?.panels || layout.height > 600 ? SHORTEST_PANELS * layout.height : 0;
      const scale = Math.min(Math.max(innerHeight / 520, 1.45), 2.2) * (layout.meta?.panels > 1 ? 0.8 : 1);
      return { scale, height: Math.max(element.clientHeight, least) };
    },
  };
})();
