/* The address holds the whole state. This keeps it in step with the controls, and follows links without a reload. */
(() => {
  const { root, pages, resets } = birddash.config;
  const OF_ONE_PAGE = ["tab", "present", "lesson", "prediction", "table", "next", "fetching"]; // all other settings belong to the study
  let state = new URLSearchParams(location.search);
  let drawn = 0;
  let saving = null;
  let scrollToTop = false;
  let followed = null;

  const path = () => location.pathname.slice(root.length).replace(/\/$/, "") || pages[0];
  const idOf = (ref) => ref?.split(".")[0]; // of the study, whatever its version
  const href = (page, query) => root + (page === pages[0] ? "" : page) + (String(query) ? `?${query}` : "");

  function current() {
    const settings = Object.fromEntries(state);
    if (["join", "login"].includes(path())) {
      // An invitation follows the #, which the address then loses, so the tab keeps it through a reload or a login.
      if (location.hash.length > "#page".length) sessionStorage.setItem("birddash-invitation", location.hash.slice(1));
      settings.invitation = sessionStorage.getItem("birddash-invitation") ?? "";
    }
    return { path: path(), state: settings, visit: ++drawn };
  }

  /** What a share link would show. */
  birddash.shownView = () => {
    const cards = [...document.querySelectorAll("[data-card]:not([hidden])")].map((card) => card.dataset.card);
    return { page: path(), state: Object.fromEntries([...state].filter(([name]) => name !== "present")), cards };
  };

  const cleared = (name) => (resets[name] ?? []).flatMap((other) => [other, ...cleared(other)]);
  const population = () => state.get("population") ?? document.querySelector(".bd-cards")?.dataset.population;
  const birdKey = (name) => `${idOf(state.get("study"))} ${name}`;
  const birds = new Map(); // the settings that each population was left with

  /** Clear what depends on each setting that changes. Another population gets back its own settings. */
  function reset(next, changes) {
    for (const [name, value] of changes) {
      if (value === (name === "population" ? population() : state.get(name))) continue;
      for (const other of cleared(name)) next.delete(other);
      if (name === "population") for (const own of birds.get(birdKey(value)) ?? []) next.set(...own);
    }
  }

  /** Where a relative link leads: "?a=1" keeps the whole view, "page?a=1" the study and its settings. An empty value clears. */
  function resolve(link) {
    const [page, query] = link.split("?");
    if (page && state.has("share")) return href(page, ""); // the header's links leave a shared view
    const changes = new URLSearchParams(query);
    const afresh = changes.has("lesson") || (changes.has("study") && idOf(changes.get("study")) !== idOf(state.get("study")));
    const keeps = (name) => (OF_ONE_PAGE.includes(name) ? !page : !afresh);
    const next = new URLSearchParams([...state].filter(([name]) => keeps(name)));
    if (!afresh) reset(next, changes);
    for (const [name, value] of changes) value === "" ? next.delete(name) : next.set(name, value);
    return href(page || path(), next);
  }

  function save() {
    clearTimeout(saving);
    saving = null;
    history.replaceState(null, "", href(path(), state));
  }

  function redraw() {
    state = new URLSearchParams(location.search);
    dash_clientside.set_props("address", { data: current() });
  }

  birddash.address = {
    current,
    path,
    query: () => state.toString(),
    get: (name) => state.get(name),
    /** Whether a card's link may be offered. In a shared view, one to another page would lead out of the study. */
    opens: (link) => Boolean(link) && (!state.has("share") || (link.startsWith("?") && !/[?&]tab=/.test(link))),
    url: () => location.origin + href(path(), state),

    /** Change one setting in place. Browsers limit how often the address may change, so a drag is saved as it pauses. */
    set(name, value) {
      value === "" ? state.delete(name) : state.set(name, value);
      if (saving === null) save();
      clearTimeout(saving);
      saving = setTimeout(save, 250);
    },

    go(link) {
      if (saving !== null) save();
      birds.set(birdKey(population()), [...state].filter(([name]) => cleared("population").includes(name)));
      scrollToTop = !link.startsWith("?") || (/[?&](study|tab)=/.test(link) && !state.has("lesson"));
      history.pushState(null, "", resolve(link));
      redraw();
    },

    /** Draw the page again, as after a change to its data. */
    redraw() {
      save();
      redraw();
    },
  };

  function pageLink(target) {
    const anchor = target.closest?.("a[href]");
    const link = anchor && (anchor.dataset.link ?? anchor.getAttribute("href"));
    const page = link?.split("?")[0];
    return link && !anchor.hasAttribute("download") && !anchor.target && (page === "" || pages.includes(page)) ? [anchor, link] : [];
  }

  document.addEventListener("click", (event) => {
    const [anchor, link] = pageLink(event.target);
    if (!anchor || event.button || event.metaKey || event.ctrlKey || event.shiftKey) return;
    event.preventDefault();
    // A link that the keyboard pressed vanishes with the page, so its twin on the next one takes the focus.
    followed = event.detail === 0 && anchor.closest(".bd-view") ? link : null;
    birddash.address.go(link);
  });

  // "Open in a new tab" and "copy link" read href itself, so it is completed just before they can.
  document.addEventListener("pointerdown", (event) => {
    const [anchor, link] = pageLink(event.target);
    if (!anchor) return;
    anchor.dataset.link = link;
    anchor.href = resolve(link);
  });

  window.addEventListener("popstate", () => {
    clearTimeout(saving);
    saving = null;
    // A jump within the page, such as the skip link's, changes nothing that is drawn.
    if (location.hash !== "#page") redraw();
  });

  let shownView = null;
  new MutationObserver(() => {
    const view = document.getElementById("page")?.firstElementChild;
    if (!view || view === shownView || !view.classList.contains("bd-view")) return;
    shownView = view;
    document.title = `${view.dataset.title} · birddash`;
    for (const [name, value] of Object.entries(JSON.parse(view.dataset.pins))) state.set(name, value);
    history.replaceState(null, "", href(view.dataset.path, state));
    save();
    for (const anchor of document.querySelectorAll(".bd-nav a")) {
      const here = anchor.dataset.page === path();
      here ? anchor.setAttribute("aria-current", "page") : anchor.removeAttribute("aria-current");
    }
    for (const anchor of document.querySelectorAll(":is(.bd-nav, .bd-tabs) [aria-current]")) {
      anchor.parentElement.scrollLeft = anchor.offsetLeft - 120;
    }
    if (scrollToTop) window.scrollTo(0, 0);
    scrollToTop = false;
    if (followed) {
      const twin = [...view.querySelectorAll("a")].find((anchor) => anchor.getAttribute("href") === followed);
      (twin ?? view.querySelector(".bd-steps") ?? view.parentElement).focus({ preventScroll: true });
    }
    followed = null;
    birddash.emit("view", view);
  }).observe(document.body, { childList: true, subtree: true });
})();
