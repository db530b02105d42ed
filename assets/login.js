/* The pages on which people log in, join a workspace, and set a new password. */
(() => {
  const { el, api, address, account } = birddash;
  const { send, form, input } = birddash.forms;
  const ROLES = {
    viewer: "As a viewer, you can see and download its studies.",
    editor: "As an editor, you can see, add and change its studies.",
    owner: "As an owner, you can change its studies and invite others.",
  };

  // The address loses its # once the page is drawn, so the tab keeps the token through a reload or a login.
  function keepInvitation() {
    const found = address.path() === "join" && location.hash.slice(1);
    if (found && found !== "page") sessionStorage.setItem("birddash-invitation", found);
    return found && found !== "page";
  }
  keepInvitation();
  window.addEventListener("hashchange", () => keepInvitation() && address.redraw());
  const invitation = () => sessionStorage.getItem("birddash-invitation");

  const panel = (title, ...content) => el("section", { class: "bd-card bd-gate" }, el("h1", {}, title), ...content);
  const aside = (...content) => el("p", { class: "bd-muted" }, ...content);
  const userName = (more, hint) =>
    input("User name", "login", { required: "", autocomplete: "username", autocapitalize: "none", spellcheck: "false", ...more }, hint);
  const newPassword = (label, more) =>
    input(label, "password", { type: "password", required: "", minlength: 10, autocomplete: "new-password", ...more }, "At least 10 characters. A few unrelated words work well.");

  /** A whole new page, so that nothing of the last person's stays in memory and the browser offers to save the password. */
  async function enter(page) {
    if (!(await api("account")).person) throw new Error("The browser did not keep the login. This site needs HTTPS, and cookies.");
    location.assign(birddash.config.root + page);
  }

  account.newPassword = newPassword;

  account.pages.login = ({ person, workspace }) => {
    if (person) return panel("You are logged in", aside(`As ${person.name}. `, el("a", { href: "account" }, "Open your account")));
    const password = input("Password", "password", { type: "password", required: "", autocomplete: "current-password" });
    const logIn = async (values) => {
      await send("account/login", values);
      await enter(invitation() ? "join" : address.get("study") && !/^example-/.test(address.get("study")) ? `?${address.query()}` : "data");
    };
    return panel(
      "Log in",
      form([userName({ autofocus: "" }), password], "Log in", logIn),
      aside("No account? Ask a workspace's owner for an invitation. Lost your password? Whoever runs this site can reset it."),
      workspace && aside("Without an account you can still keep data in ", el("a", { href: "account" }, "this browser's workspace"), "."),
    );
  };

  account.pages.join = async ({ person }) => {
    const token = invitation() ?? "";
    const found = await send("account/invitation", { invitation: token }).catch((problem) => problem);
    if (found instanceof Error) {
      if (found.status === 403) sessionStorage.removeItem("birddash-invitation");
      return panel("This link cannot be used", el("p", {}, found.message), aside("Joined already? ", el("a", { href: "login" }, "Log in"), "."));
    }
    const accept = async (values) => {
      await send("account/join", { ...values, invitation: token });
      sessionStorage.removeItem("birddash-invitation");
      await enter(found.role === "owner" ? "account" : "data");
    };
    if (found.login) {
      const fields = [userName({ value: found.login, readonly: "" }), newPassword("New password", { autofocus: "" })];
      return panel("Set a new password", form(fields, "Set the password", accept));
    }
    const [title, role] = [`Join ${found.workspace}`, el("p", {}, ROLES[found.role])];
    if (person) {
      const someoneElse = () => send("account/logout").then(() => location.reload());
      const other = el("button", { class: "bd-text-button", onclick: someoneElse }, "Log out to join as someone else");
      return panel(title, role, form([], `Join as ${person.name}`, accept), other);
    }
    const name = input("Your name", "name", { required: "", maxlength: 100, autocomplete: "name", autofocus: "" }, "Shown beside what you change.");
    const fields = [name, userName({}, "For logging in. An email address will do; no mail is sent."), newPassword("Password")];
    return panel(title, role, form(fields, "Join", accept), aside("Have an account here? ", el("a", { href: "login" }, "Log in first"), "."));
  };
})();
