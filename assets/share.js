/* The Share button, and `birddash.shareLink()`. */
(() => {
  const { el, api, address } = birddash;
  const { send, form, input, tick, linkBox, refusal } = birddash.forms;
  let lastLink = null;

  const cards = () => [...document.querySelectorAll("[data-card]")].map((card) => card.dataset.card);
  const study = () => address.get("study") ?? "";
  const needsToken = () => !address.get("share") && !/^(example-|library-|$)/.test(study()) && cards().length > 0;
  const site = async () => (await api("account")).site;
  const plainLink = async () => (await site()) + address.url().slice((location.origin + birddash.config.root).length);

  async function newLink(options) {
    const state = Object.fromEntries(new URLSearchParams(address.query()));
    delete state.present;
    const { path } = await send("shares", { page: address.path(), state, cards: cards(), ...options });
    return (await site()) + path;
  }

  /** An absolute URL of the present view. For a private study it is a share link, whose holders may move the settings. */
  birddash.shareLink = async () => {
    if (!needsToken()) return plainLink();
    const view = `${address.path()}?${address.query()}`;
    if (lastLink?.view !== view) lastLink = { view, url: await newLink({ adjustable: true, label: "For a class" }) };
    return lastLink.url;
  };
  birddash.on("view", () => (lastLink = null)); // it may have been revoked meanwhile

  function choices(role, body) {
    const ownerOnly = { disabled: role !== "owner" && "" };
    const hint = (text) => (role === "owner" ? text : "Only an owner can include this.");
    const fields = [
      input("Label", "label", { maxlength: 200, autocomplete: "off" }, "For your list of links. Those who open it do not see it."),
      tick("Let them change the settings", "adjustable", "They can then also choose the study's other populations, sites and years."),
      tick("Include site coordinates", "coordinates", hint("Otherwise maps of the sites are left out."), ownerOnly),
      tick("Include downloads", "downloads", hint("CSV files, some with raw data. What is plotted can be read either way."), ownerOnly),
    ];
    return form(fields, "Make the link", async ({ label, adjustable, coordinates, downloads }) => {
      const url = await newLink({ label, adjustable: !!adjustable, coordinates: !!coordinates, downloads: !!downloads });
      body.replaceChildren(linkBox(url, "Copy it now: it is not shown again. You can revoke it on the Account page."));
    });
  }

  async function content(body) {
    if (!needsToken()) {
      const who = study().startsWith("library-") ? "Whoever may see this site's library" : "Anyone who can reach this site";
      return [linkBox(await plainLink(), `${who} gets this view, with your settings.`)];
    }
    const { role } = await api(`shares/role?${new URLSearchParams({ study: study() })}`);
    if (role === "viewer") return [linkBox(await plainLink(), "This opens for the workspace's members only. An editor or an owner can make a link for others.")];
    const terms = "Anyone with the link sees these plots, without logging in. It keeps to this version of the data, and can change nothing.";
    return [el("p", {}, terms), choices(role, body)];
  }

  birddash.action("share", async () => {
    const body = el("div", { class: "bd-share", "aria-busy": "true" });
    birddash.dialog("Share this view", body);
    body.append(...(await content(body).catch((problem) => [refusal(problem.message)])));
    body.removeAttribute("aria-busy");
  });
})();
