/* The link and QR code that open the present view on a student's device. */
(() => {
  const { el, api, address } = birddash;

  let lastLink = null;
  birddash.on("view", () => (lastLink = null)); // it may have been revoked meanwhile

  /** A share link to the present view, whose holders may move the settings. */
  birddash.shareLink = async () => {
    const view = address.url();
    if (lastLink?.view !== view) {
      const { path } = await birddash.post("shares", { ...birddash.shownView(), adjustable: true, label: "For a class" });
      lastLink = { view, url: (await api("account")).site + path };
    }
    return lastLink.url;
  };

  async function invitation() {
    const study = address.get("study") ?? "example-";
    const isPublic = /^(example|library)-/.test(study) || address.get("share") || !birddash.shownView().cards.length;
    const link = new URL(isPublic ? address.url() : await birddash.shareLink());
    // Each student makes their own prediction.
    for (const name of ["present", "prediction"]) link.searchParams.delete(name);
    const body = JSON.stringify({ link: link.href });
    return { ...(await api("join", { method: "POST", headers: { "Content-Type": "application/json" }, body })), isPublic };
  }

  function content({ link, qr, reachable, isPublic }) {
    if (!reachable) {
      return [
        el("p", {}, "Only this computer can reach birddash now. To let a class on your network in, start it with:"),
        el("p", {}, el("code", {}, "birddash serve --classroom")),
        el("p", { class: "bd-muted" }, "They will see the examples, the lessons and the views that you share, but not your workspace."),
      ];
    }
    return [
      qr ? el("img", { src: qr, alt: "QR code of the link below" }) : el("p", {}, "This link is too long for a QR code."),
      el("p", {}, el("code", {}, link)),
      !isPublic && el("p", { class: "bd-muted" }, "This is a read-only share link to your study. You can revoke it."),
    ];
  }

  birddash.join = async () => {
    const body = el("div", { class: "bd-join", role: "status" });
    birddash.dialog("Open this view on your device", body);
    const refusal = (problem) => [el("p", { class: "bd-refusal" }, problem.message)];
    body.append(...(await invitation().then(content, refusal)).filter(Boolean));
  };

  birddash.action("join", () => birddash.join());
})();
