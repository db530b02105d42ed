/* Sends the forms of birddash/view/forms.py to their routes, and opens dialogs. */
(() => {
  const { el, api, post, refusal, address } = birddash;
  const TOAST_MS = 8000;
  const remembered = {};
  let toSay = "";

  /** Go to a view, or draw this one again, and say what was done once it is there. */
  birddash.show = (link, said = "") => {
    toSay = said;
    link ? address.go(link) : address.redraw();
  };

  birddash.on("view", (view) => {
    for (const form of view.querySelectorAll("[data-form]")) {
      for (const name of JSON.parse(form.dataset.form).remember ?? []) {
        const field = form.elements[name];
        const option = [...(field.options ?? [])].find((each) => each.value === remembered[name]);
        if (option) option.selected = true;
        else if (name in remembered && !field.options) dash_clientside.set_props(field.id, { value: remembered[name] });
      }
    }
    for (const time of view.querySelectorAll("time[datetime]")) {
      time.textContent = new Date(time.dateTime).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
    }
    document.querySelector(".bd-toast")?.remove();
    if (!toSay) return;
    const [toast, said] = [document.body.appendChild(el("div", { class: "bd-toast", role: "status" })), toSay];
    toSay = "";
    requestAnimationFrame(() => toast.append(said));
    setTimeout(() => toast.remove(), TOAST_MS);
    document.getElementById("page").focus({ preventScroll: true });
  });

  // `ask=NAME` in a link leads to the panel with that id, or the control of that setting.
  birddash.on("view", (view) => {
    const name = CSS.escape(address.get("ask") ?? "");
    const asked = name && view.querySelector(`#${name}, [data-setting="${name}"]`);
    if (name) address.set("ask", "");
    if (!asked) return;
    asked.classList.add("bd-asked");
    asked.closest("details")?.setAttribute("open", "");
    asked.closest(".bd-panel:not(.bd-open)")?.querySelector(".bd-panel-toggle").click();
    asked.scrollIntoView({ block: "center" });
    asked.querySelector("select, input, button")?.focus({ preventScroll: true });
  });

  /** Run `work`, one at a time for each holder. What it returns or throws is shown at the holder's end. */
  async function attempt(holder, work, waiting) {
    if (holder.hasAttribute("aria-busy")) return;
    const said = holder.querySelector(":scope > .bd-said") ?? holder.appendChild(el("div", { class: "bd-said" }));
    holder.setAttribute("aria-busy", "true");
    said.replaceChildren(waiting ?? "");
    said.replaceChildren((await work().catch((problem) => refusal(problem.message, birddash.logIn(problem)))) ?? "");
    holder.removeAttribute("aria-busy");
    said.querySelector("button")?.focus();
  }
  birddash.attempt = attempt;

  /** The route's question, with the button that agrees. */
  birddash.question = ({ question, agree }, onclick) => refusal(question, " ", birddash.button(agree, onclick));

  function submit(form, agreed = {}) {
    const facts = JSON.parse(form.dataset.form);
    async function send() {
      const body = { ...facts.body, ...agreed };
      for (const [name, value] of new FormData(form)) {
        const [outer, inner] = name.split(".");
        body[outer] = inner ? { ...body[outer], [inner]: value } : value;
        if (facts.remember?.includes(name)) remembered[name] = value;
      }
      const reply = await post(facts.route + (facts.address ? `?${address.query()}` : ""), body, facts.method);
      if (reply.question) return birddash.question(reply, () => submit(form, { ...agreed, ...reply.agreed }));
      if (reply.refusal) return refusal(reply.refusal);
      birddash.emit("sent", facts);
      if (facts.login && !(await api("account")).person) throw new Error("The browser did not keep the login. This site needs HTTPS, and cookies.");
      if (facts.load) location.assign(birddash.config.root + facts.load);
      // Someone who has moved on meanwhile stays where they are.
      else if (form.isConnected) birddash.show(reply.link ?? facts.link?.replace("{ref}", reply.ref), reply.message ?? facts.said);
    }
    attempt(form, send, facts.waiting);
  }

  document.addEventListener("submit", (event) => {
    event.preventDefault(); // a form without a route belongs to a Dash callback
    const facts = JSON.parse(event.target.dataset.form ?? "null");
    const question = facts?.confirm || (facts?.discards && birddash.unsavedEdits?.(facts.discards));
    if (facts && (!question || confirm(question))) submit(event.target);
  });
  document.addEventListener("input", ({ target }) => target.form?.querySelector(".bd-said")?.replaceChildren());

  birddash.action("close", (button) => button.closest("dialog").close());
  birddash.action("dialog", ({ nextElementSibling: dialog }) => {
    dialog.showModal();
    dialog.querySelector("input")?.focus();
    dialog.querySelector("input")?.select();
  });

  birddash.action("share", () => {
    const body = document.getElementById("share-body");
    dash_clientside.set_props(body.id, { children: "…" });
    dash_clientside.set_props("share-view", { data: { ...birddash.shownView(), opened: Date.now() } });
    body.closest("dialog").showModal();
  });

  birddash.action("copy", async (button) => {
    const box = button.parentElement.querySelector("input");
    box.select();
    // The clipboard API exists only on HTTPS and on this computer's own address.
    await (navigator.clipboard?.writeText(box.value) ?? Promise.reject()).catch(() => document.execCommand("copy"));
    button.textContent = "Copied";
  });

  birddash.action("export", (button) =>
    attempt(button.parentElement, async () => {
      const href = URL.createObjectURL(await (await birddash.request("workspace/export", { method: "POST" })).blob());
      el("a", { href, download: button.dataset.name }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    }),
  );

  birddash.action("import", (button) => {
    async function send() {
      const { studies } = await api("workspace/import", { method: "POST", body: picker.files[0] });
      birddash.show("", studies === 1 ? "1 study was added." : `${studies} studies were added.`);
    }
    const picker = el("input", { type: "file", accept: ".zip", onchange: () => attempt(button.parentElement, send, "Importing…") });
    picker.click();
  });
})();
