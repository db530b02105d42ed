/* The link and QR code that open the present view on a student's device. */
(() => {
  const { el, post, address, refusal } = birddash;

  function content({ link, qr, reachable, opens }) {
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
      el("p", { class: "bd-muted" }, opens),
    ];
  }

  birddash.join = async () => {
    const body = el("div", { class: "bd-join", role: "status" });
    birddash.dialog("Open this view on your device", body);
    const asked = post("join", { ...birddash.shownView(), link: address.url() });
    body.append(...(await asked.then(content, (problem) => [refusal(problem.message, birddash.logIn(problem))])));
  };

  birddash.action("join", () => birddash.join());
})();
