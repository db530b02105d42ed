/* The namespace of the dashboard's scripts, and their DOM helpers. Files are joined in the order of their names. */
window.birddash = {
  config: JSON.parse(document.querySelector('meta[name="birddash"]').content),

  /** An element. Children that are strings become text, never markup. */
  el(tag, attributes = {}, ...children) {
    const element = document.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) {
      if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
      else if (value !== null && value !== undefined && value !== false) element.setAttribute(name, value);
    }
    element.append(...children.flat().filter((child) => child || child === 0));
    return element;
  },

  button: (label, onclick, style = "bd-button bd-quiet") => birddash.el("button", { type: "button", class: style, onclick }, label),

  refusal: (...content) => birddash.el("p", { class: "bd-refusal", role: "alert" }, ...content),

  /** For a refusal that logging in may end, a link to do so: in another tab, so that what was typed in this one stays. */
  logIn: (problem) =>
    problem.login && birddash.el("a", { href: `${birddash.config.root}login`, target: "_blank" }, " Log in, then try again here."),

  /** The reply of one of the server's routes. A failure throws an Error worded for the user. */
  async request(path, options) {
    const response = await fetch(`${birddash.config.root}api/${path}`, options).catch(() => null);
    if (!response) throw new Error("The server cannot be reached.");
    if (response.ok) return response;
    const body = await response.json().catch(() => ({}));
    const problem = new Error(body.error || `The server could not answer (error ${response.status}).`);
    throw Object.assign(problem, body, { status: response.status });
  },

  api: async (path, options) => (await birddash.request(path, options)).json(),

  post: (path, body = {}, method = "POST") =>
    birddash.api(path, { method, headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) }),

  /** Load one of the server's scripts. */
  load: (src, name) =>
    new Promise((onload, reject) => {
      const onerror = () => reject(new Error(`The ${name} could not be loaded. Reload the page.`));
      document.head.append(birddash.el("script", { src, onload, onerror }));
    }),

  /** Run `handler(element, event)` for clicks on anything with data-action="name". */
  action(name, handler) {
    document.addEventListener("click", (event) => {
      const element = event.target.closest?.(`[data-action="${name}"]`);
      if (element) handler(element, event);
    });
  },

  /** Open a modal dialog, which is removed when it closes. */
  dialog(title, ...content) {
    const { el } = birddash;
    const close = el("button", { class: "bd-text-button", onclick: () => dialog.close() }, "Close");
    const head = el("div", { class: "bd-card-head" }, el("h2", {}, title), close);
    const dialog = el("dialog", { class: "bd-modal", "aria-label": title, onclose: () => dialog.remove() }, head, ...content);
    document.body.appendChild(dialog).showModal();
    return dialog;
  },

  /** Events: "view" when a page has been drawn, "setting" when one has changed, "restyle" when figures must redraw. */
  on: (name, handler) => document.addEventListener(`birddash:${name}`, (event) => handler(event.detail)),
  emit: (name, detail) => document.dispatchEvent(new CustomEvent(`birddash:${name}`, { detail })),
};
