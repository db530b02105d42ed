/* Who is here: the link in the header, the notice below it, and the pages that this fills. */
(() => {
  const { el, api, address } = birddash;
  const { day, refusal } = birddash.forms;
  const notice = el("p", { class: "bd-site-notice", role: "status", hidden: "" });

  /** What a visitor's workspace promises. */
  function terms({ terms: { days, mb }, workspace }) {
    const until = workspace.expires_at ? `, which is ${day(workspace.expires_at)} as it stands` : "";
    const end = days ? ` It is erased ${days} days after your last save${until}.` : "";
    return `What you save is private to this browser, and may take up ${mb} MB.${end}`;
  }

  function noticeFor(me) {
    if (me.trouble) return [me.trouble];
    if (address.path() !== "data") return [];
    if (me.terms) return [terms(me)];
    return me.workspace || me.person ? [] : [el("a", { href: "login" }, "Log in"), " to keep data on this site."];
  }

  function headerLink({ person, workspace, hosted }) {
    if (!person && hosted && !workspace?.id) return el("a", { href: "login", class: "bd-button bd-quiet" }, "Log in");
    const name = workspace?.name ?? person?.name ?? "Account";
    const initial = el("span", { "aria-hidden": "true", "data-initial": [...(person?.name ?? name)][0].toUpperCase() });
    return el("a", { href: "account", class: "bd-account", "aria-label": `Account: ${name}` }, initial, el("span", {}, name));
  }

  async function refresh() {
    const me = await api("account");
    const [holder, link] = [document.getElementById("account"), headerLink(me)];
    // Replacing a link that is unchanged would take the keyboard's focus from it.
    if (!me.trouble && holder.textContent !== link.textContent) holder.replaceChildren(link);
    notice.replaceChildren(...noticeFor(me));
    notice.hidden = !notice.firstChild;
    document.querySelector(".bd-header").after(notice);
    return me;
  }

  birddash.account = {
    refresh,
    terms,
    /** Page name → async (me) => its elements. */
    pages: {},
  };

  birddash.on("view", async (view) => {
    const holder = view.querySelector("[data-people]");
    try {
      const me = await refresh();
      if (holder && me.trouble) throw new Error(me.trouble);
      holder?.replaceChildren(...[await birddash.account.pages[holder.dataset.people](me, holder)].flat().filter(Boolean));
    } catch (problem) {
      holder?.replaceChildren(refusal(problem.message));
    }
    holder?.removeAttribute("aria-busy");
    holder?.querySelector("[autofocus]")?.focus();
  });
})();
