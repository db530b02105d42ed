/* The Account page: the workspace, its members and links, its deleted studies, and one's own login. */
(() => {
  const { el, api, account } = birddash;
  const { send, form, input, labelled, linkBox, refusal, day } = birddash.forms;
  const ROLES = ["viewer", "editor", "owner"];

  const section = (title, ...content) => el("section", { class: "bd-card", "aria-label": title }, el("h2", { tabindex: -1 }, title), ...content);
  const aside = (...content) => el("p", { class: "bd-muted" }, ...content);
  const row = (title, detail, ...actions) => el("li", {}, el("div", {}, el("strong", {}, title), el("small", {}, detail)), ...actions);
  const rows = (items, none) => (items.length ? el("ul", { class: "bd-rows" }, items) : none && aside(none));
  const options = (pairs, chosen) => pairs.map(([value, text]) => el("option", { value, selected: value === chosen && "" }, text));
  const roleChoice = (chosen, attributes) => el("select", attributes, options(ROLES.map((role) => [role, role]), chosen));
  const leave = (page) => location.assign(birddash.config.root + page);

  /** Run `change`, draw the page again, and say what happened where it was asked for, which also keeps the focus there. */
  async function act(control, change, done) {
    const holder = control.closest("[data-people]");
    const title = control.closest("section").ariaLabel;
    holder.setAttribute("aria-busy", "true");
    let said;
    try {
      const outcome = await change();
      said = typeof done === "function" ? done(outcome) : el("p", { class: "bd-done", role: "status" }, done);
    } catch (problem) {
      said = refusal(problem.message);
    }
    await account.refresh().then(page).then((drawn) => holder.replaceChildren(...drawn), () => {});
    const sections = [...holder.querySelectorAll("section")];
    const heading = (sections.find((each) => each.ariaLabel === title) ?? sections[0]).firstChild;
    heading.after(said);
    heading.focus();
    holder.removeAttribute("aria-busy");
  }

  function button(label, about, change, done, question) {
    const onclick = () => (!question || confirm(question)) && act(control, change, done);
    const control = el("button", { class: "bd-button bd-quiet", "aria-label": `${label} ${about}`, onclick }, label);
    return control;
  }

  /** A form whose success redraws the page. A refusal stays in the form, with what was typed. */
  function changeForm(fields, label, change, done) {
    const drawn = form(fields, label, async (values) => {
      const outcome = await change(values);
      await act(drawn, () => outcome, done);
    });
    return drawn;
  }

  function summary(me, { workspace, used_mb: used, quota_mb: quota, invitations }) {
    const held = used < 1 ? `${Math.ceil(1000 * used)} kB` : `${used.toFixed(1)} MB`;
    const choose = ({ target }) => act(target, () => send(`workspaces/${target.value}/choose`), "The Study menu now lists this workspace.");
    const choice = el("select", { onchange: choose }, options(me.workspaces.map(({ id, name }) => [id, name]), workspace.id));
    const rename = (values) => send(`workspaces/${workspace.id}/name`, values);
    const name = input("Name", "name", { value: workspace.name, required: "", maxlength: 100 });
    return section(
      "Workspace",
      me.person && me.workspaces.length > 1 && labelled("Work in", choice),
      quota && el("meter", { value: used, max: quota, "aria-label": "Storage used" }),
      aside(quota ? `It holds ${held} of ${quota} MB` : `It holds ${held}`, ", counting earlier versions and deleted studies."),
      invitations && el("details", {}, el("summary", {}, "Rename the workspace"), changeForm([name], "Rename", rename, "Renamed.")),
    );
  }

  function members({ person }, { workspace, members: all, invitations }) {
    const member = ({ id, name, login, role }) => {
      const [path, self] = [`workspaces/${workspace.id}/members/${id}`, id === person?.id];
      // Applied by a button, since arrow keys change a closed menu one step at a time.
      const choice = roleChoice(role, { "aria-label": `Role of ${name}`, onchange: () => (apply.hidden = choice.value === role) });
      const apply = button("Apply", `the role of ${name}`, () => send(path, { role: choice.value }), `${name} has a new role.`);
      apply.hidden = true;
      const remove = () => send(path, {}, "DELETE");
      return row(
        self ? `${name} (you)` : name,
        login,
        invitations ? [choice, apply] : el("span", { class: "bd-muted" }, role),
        self && button("Leave", workspace.name, remove, "You have left.", `Leave ${workspace.name}? You will need a new invitation to return.`),
        !self && invitations && button("Remove", name, remove, `${name} was removed.`, `Remove ${name}? What they saved stays, and their share links stop working.`),
      );
    };
    const roles = aside("Viewers see and download. Editors also change data and share views. Owners also manage people.");
    return section("Members", rows(all.map(member), "Nobody has joined yet."), roles);
  }

  function invitations({ site }, { workspace, invitations: open }) {
    const path = `workspaces/${workspace.id}/invitations`;
    const waiting = ({ id, label, role, expires_at: ends }) =>
      row(label || "Unnamed", `${role} · not yet used · until ${day(ends)}`, button("Withdraw", label || "invitation", () => send(`${path}/${id}`, {}, "DELETE"), "Withdrawn."));
    const fields = el("div", { class: "bd-pair" }, input("For whom", "label", { maxlength: 100, autocomplete: "off" }), labelled("Role", roleChoice("editor", { name: "role" })));
    const made = (link) => linkBox(site + link.path, "Send this to one person. It works once, and is not shown again.");
    return section("Invite someone", changeForm([fields], "Make an invitation", (values) => send(path, values), made), rows(open.map(waiting)));
  }

  function shares(links) {
    const link = (each) => {
      const what = each.refs.length > 1 ? `${each.refs.length} studies` : `${each.study_name}, version ${each.refs[0].split(".")[1]}`;
      const allows = [each.adjustable && "settings can be changed", each.coordinates && "with coordinates", each.downloads && "with downloads"];
      const detail = [each.label && what, each.page.replace("-", " "), each.author, day(each.created_at), ...allows].filter(Boolean).join(" · ");
      return row(each.label || what, detail, button("Revoke", each.label || what, () => send(`shares/${each.id}`, {}, "DELETE"), "That link no longer works."));
    };
    return section("Share links", rows(links.map(link), "None. The Share button, above any page of plots, makes one."));
  }

  function deleted({ workspace, deleted: studies }) {
    const study = ({ ref, name, erased_at: ends }) =>
      row(
        name,
        `can be restored until ${day(ends)}`,
        button("Restore", name, () => send(`account/deleted/${ref}/restore`), `${name} is back.`),
        workspace.role === "owner" && button("Erase", name, () => send(`account/deleted/${ref}/erase`), `${name} was erased.`, `Erase ${name} and all its versions? This cannot be undone.`),
      );
    return section("Deleted studies", rows(studies.map(study), "None. A deleted study waits here for 30 days."));
  }

  function moving({ workspace }) {
    async function save() {
      const reply = await fetch(`${birddash.config.root}api/workspace/export`, { method: "POST" });
      if (!reply.ok) throw new Error((await reply.json().catch(() => ({}))).error ?? `The export failed (error ${reply.status}).`);
      const href = URL.createObjectURL(await reply.blob());
      el("a", { href, download: `${workspace.name}.zip` }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    }
    const added = ({ studies }) => el("p", { class: "bd-done", role: "status" }, studies === 1 ? "1 study was added." : `${studies} studies were added.`);
    const onchange = () => file.files.length && act(file, () => api("workspace/import", { method: "POST", body: file.files[0] }), added);
    const file = el("input", { type: "file", accept: ".zip", hidden: "", onchange });
    const out = row("Export", "Every study and version, as CSV files.", button("Export", "as a zip", save, "The zip is in your downloads."));
    const choose = el("button", { class: "bd-button bd-quiet", "aria-label": "Import a zip", onclick: () => file.click() }, "Import");
    const into = row("Import", "Adds the studies of an exported zip.", choose, file);
    return section("Move studies", rows(workspace.role === "owner" ? [out, into] : [into]));
  }

  function ownLogin({ person }) {
    const fields = [
      el("input", { hidden: "", autocomplete: "username", value: person.login }),
      input("Current password", "current", { type: "password", required: "", autocomplete: "current-password" }),
      account.newPassword("New password"),
    ];
    const change = changeForm(fields, "Change the password", (values) => send("account/password", values), "Changed. Your other devices are logged out.");
    return section("Your login", aside(`${person.name}, with the user name ${person.login}.`), el("details", {}, el("summary", {}, "Change your password"), change));
  }

  function heading(me) {
    const { person, workspace } = me;
    const about = {
      team: `Your role here is ${workspace?.role}.`,
      personal: "The workspace that birddash opens for you when it starts.",
      browser: me.terms ? account.terms(me) : "What you save is private to this browser.",
    }[workspace?.kind];
    const logOut = () => send("account/logout").then(() => leave("login"), (problem) => alert(problem.message));
    const none = person ? "You are in no workspace. Ask an owner for an invitation." : "Log in to keep data on this site.";
    const way = person
      ? el("button", { class: "bd-button bd-quiet", onclick: logOut }, "Log out")
      : (me.hosted || workspace?.kind !== "personal") && el("a", { href: "login", class: "bd-button bd-quiet" }, "Log in");
    return el("div", { class: "bd-heading" }, el("div", {}, el("h1", {}, workspace?.name ?? "Account"), el("p", {}, about ?? none)), way);
  }

  async function page(me) {
    const facts = me.workspace ? await api("account/workspace") : {};
    const kind = facts.workspace?.kind;
    const hasPeople = kind === "team" || (kind === "personal" && (me.hosted || facts.members.length > 0));
    const columns = [
      [hasPeople && members(me, facts), hasPeople && facts.invitations && invitations(me, facts), facts.shares && shares(facts.shares)],
      [kind && summary(me, facts), facts.deleted && deleted(facts), facts.deleted && moving(facts), me.person && ownLogin(me)],
    ].map((column) => column.filter(Boolean));
    return [heading(me), el("div", { class: "bd-columns" }, columns.filter((column) => column.length).map((column) => el("div", {}, column)))];
  }

  account.pages.account = page;
})();
