/* Small parts for forms. Its name sorts before those of the files that use it. */
(() => {
  const { el, api } = birddash;
  let fields = 0;

  const send = (path, body = {}, method = "POST") =>
    api(path, { method, headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) });

  const refusal = (message) => el("p", { class: "bd-refusal", role: "alert" }, message);

  /** A control under its label, and above its hint. */
  function labelled(label, control, hint) {
    control.id = `input-${++fields}`;
    if (hint) control.setAttribute("aria-describedby", `${control.id}-hint`);
    const note = hint && el("small", { id: `${control.id}-hint` }, hint);
    return el("div", { class: "bd-labelled" }, el("label", { for: control.id }, label), control, note);
  }

  const input = (label, name, attributes = {}, hint = "") => labelled(label, el("input", { name, ...attributes }), hint);

  function tick(label, name, hint, attributes = {}) {
    const box = el("input", { type: "checkbox", name, ...attributes });
    return el("label", { class: "bd-tick" }, box, el("span", {}, label, el("small", {}, hint)));
  }

  /** `submit` gets the values by name. What it throws is shown in the form, which keeps what was typed. */
  function form(content, label, submit) {
    const said = el("div", { class: "bd-said" });
    let sending = false;
    async function onsubmit(event) {
      event.preventDefault();
      if (sending) return;
      sending = true;
      said.replaceChildren();
      try {
        await submit(Object.fromEntries(new FormData(event.target)), said);
      } catch (problem) {
        said.replaceChildren(refusal(problem.message));
      }
      sending = false;
    }
    return el("form", { class: "bd-form", method: "post", onsubmit }, content, el("button", { class: "bd-button" }, label), said);
  }

  /** A link in a box, with a button that copies it. */
  function linkBox(url, note) {
    const box = el("input", { readonly: "", value: url, "aria-label": "Link", onfocus: () => box.select() });
    async function onclick() {
      box.select();
      // The clipboard API exists only on HTTPS and on this computer's own address.
      await (navigator.clipboard?.writeText(url) ?? Promise.reject()).catch(() => document.execCommand("copy"));
      copy.textContent = "Copied";
    }
    const copy = el("button", { type: "button", class: "bd-button", "aria-live": "polite", onclick }, "Copy");
    const local = ["localhost", "127.0.0.1", "[::1]"].includes(new URL(url).hostname);
    const warning = local && el("small", {}, "This address opens only on this computer. To reach others, host birddash, or start it with ", el("code", {}, "--classroom"), ".");
    requestAnimationFrame(() => copy.focus());
    return el("div", { class: "bd-link-box" }, box, copy, el("small", {}, note), warning);
  }

  const day = (seconds) => new Date(1000 * seconds).toLocaleDateString("en-GB", { dateStyle: "long" });

  birddash.forms = { send, refusal, labelled, input, tick, form, linkBox, day };
})();
