/* Keeps the cards up to date.
 *
 * Cards that show one analysis form a feed, which has one request in flight: changes made meanwhile go into the next,
 * so a drag stays smooth on a slow link. Dash's own callbacks would send a request for every step.
 */
(() => {
  const { el, api, address } = birddash;
  const POLL_MS = 400;
  const RETRY_MS = 3000;
  const SETTLE_MS = 350; // a job starts by itself only once the settings have stopped changing
  const isWorking = (job) => ["queued", "running"].includes(job?.state);
  const abandoned = new Set();
  let feeds = [];

  /** The address holds all that was set, so nothing is lost by leaving. */
  function logIn() {
    const next = `${address.path()}?${address.query()}`;
    return el("a", { href: `${birddash.config.root}login?${new URLSearchParams({ next })}` }, " Log in");
  }

  class Feed {
    constructor(cards) {
      this.cards = cards;
      this.stale = new Set();
      this.busy = false;
    }

    get gone() {
      return !this.cards[0].root.isConnected;
    }

    refresh(cards = this.cards) {
      if (!cards.length) return;
      clearTimeout(this.timer);
      // A job or a failure concerns every card of the feed.
      for (const card of this.job || this.failed ? this.cards : cards) this.stale.add(card);
      if (!this.busy) this.fetch();
    }

    async fetch() {
      const cards = [...this.stale];
      // A card with the setting "draft" may answer roughly while a slider is held. It is asked again on release.
      const draft = birddash.figures.isHeld() && cards.some((card) => card.root.dataset.settings.split(" ").includes("draft"));
      const query = address.query();
      this.stale.clear();
      this.busy = true;
      const request = (this.latest = {});
      cards.forEach((card) => card.root.setAttribute("aria-busy", "true"));
      const reply = await api(`cards/${cards.map((card) => card.id).join(",")}?${query}${draft ? "&draft=1" : ""}`).catch((problem) => problem);
      this.busy = false;
      if (this.gone) return;
      if (this.stale.size) this.fetch();
      this.failed = reply instanceof Error;
      if (this.failed) this.fail(cards, reply);
      else await this.apply(cards, reply, query);
      if (this.latest === request) this.cards.forEach((card) => card.root.removeAttribute("aria-busy"));
    }

    async apply(cards, reply, query) {
      this.abandonSupersededJob(reply.job);
      this.job = reply.job && { ...reply.job, query };
      // Coming back to settings whose job was abandoned starts it again.
      if (this.job?.state === "cancelled" && abandoned.delete(this.job.key)) this.job.state = "idle";
      const drawing = cards.map((card) => {
        const shown = reply.cards[card.id];
        delete card.root.dataset.job;
        if (shown?.answer) return card.show(shown, reply.job ? "preview" : "ready");
        card.clear(shown ? "refused" : "waiting");
        return shown && card.say(el("p", { class: "bd-refusal" }, shown.refusal));
      });
      if (this.job) this.follow(this.job);
      await Promise.all(drawing).catch((problem) => this.fail(cards, problem));
    }

    fail(cards, problem) {
      const passing = !problem.status || problem.status > 500 || problem.status === 429;
      for (const card of cards) {
        card.clear("failed");
        card.say(el("p", { class: "bd-refusal" }, problem.message, passing && " Trying again…", problem.login && logIn()));
      }
      if (passing) this.later(RETRY_MS, () => this.refresh(cards));
    }

    later(delay, work) {
      clearTimeout(this.timer);
      this.timer = setTimeout(() => this.gone || work(), delay);
    }

    /** A job that started by itself is not worth finishing once its settings have been left behind. */
    abandonSupersededJob(next) {
      const { job } = this;
      if (isWorking(job) && !job.start_label && job.query !== address.query() && next?.key !== job.key) {
        abandoned.add(job.key);
        api(`jobs/${job.analysis}/cancel?${job.query}`, { method: "POST" }).catch(() => {});
      }
    }

    async ask(job, verb) {
      const path = `jobs/${job.analysis}${verb ? `/${verb}` : ""}?${job.query}`;
      const status = await api(path, { method: verb ? "POST" : "GET" }).catch((problem) => problem);
      if (this.gone || this.job?.key !== job.key) return;
      // The cards say why, when a login or a link has ended meanwhile.
      if (status.login || (status.status === 403 && !verb)) return this.refresh();
      if (status instanceof Error && !verb) return this.later(RETRY_MS, () => this.ask(job));
      const next = status instanceof Error ? { state: "failed", message: status.message } : status;
      if (next.state === "done" || (next.has_preview && !job.has_preview)) this.refresh();
      else this.follow((this.job = { ...job, ...next }));
      // Other feeds may wait on the same job.
      if (verb) feeds.filter((feed) => feed !== this && feed.job?.key === job.key).forEach((feed) => feed.ask(feed.job));
    }

    follow(job) {
      const startsItself = job.state === "idle" && !job.start_label;
      if (isWorking(job)) this.later(POLL_MS, () => this.ask(job));
      else if (startsItself) this.later(SETTLE_MS, () => this.ask(job, "start"));
      else clearTimeout(this.timer);
      for (const card of this.cards.filter((each) => each.root.dataset.status !== "refused")) {
        card.root.dataset.job = startsItself ? "queued" : job.state;
        if (isWorking(job) || startsItself) this.showProgress(card, job);
        else this.offerStart(card, job);
      }
    }

    showProgress(card, job) {
      // Updated in place, so that the Cancel button keeps the keyboard's focus.
      if (!card.part("progress")) {
        const cancel = el("button", { class: "bd-button bd-quiet", onclick: () => this.ask(this.job, "cancel") }, "Cancel");
        card.say(el("div", { class: "bd-progress" }, el("span"), el("progress", { max: 1, "aria-label": "Progress" }), cancel));
      }
      const [stage, bar] = card.part("progress").children;
      const text = job.state === "running" ? job.stage || "Starting" : job.message || "Waiting to start";
      if (stage.textContent !== text) stage.textContent = text;
      bar.value = job.done ?? 0;
    }

    offerStart(card, job) {
      const why = { failed: job.message, cancelled: "Cancelled." }[job.state];
      const label = why ? "Start again" : job.start_label;
      const start = el("button", { class: "bd-button", onclick: () => this.ask(job, "start") }, label);
      const text = why ?? "This runs in the background. You can leave the page and come back.";
      const earlier = job.earlier && el("p", {}, el("a", { href: job.earlier.link }, job.earlier.words));
      card.say(el("div", { class: "bd-start" }, el("p", { class: job.state === "failed" ? "bd-refusal" : null }, text), earlier, start));
    }
  }

  /** Start feeds for the cards that are in sight and have none yet. */
  function fill(view) {
    const fed = new Set(feeds.flatMap((feed) => feed.cards.map((card) => card.root)));
    const byAnalysis = new Map();
    for (const root of view.querySelectorAll("[data-card]:not([hidden])")) {
      if (fed.has(root)) continue;
      const { analysis } = root.dataset;
      byAnalysis.set(analysis, [...(byAnalysis.get(analysis) ?? []), new birddash.CardView(root)]);
    }
    const added = [...byAnalysis.values()].map((cards) => new Feed(cards));
    feeds.push(...added);
    for (const feed of added) feed.refresh();
  }

  const unfolded = new Set(); // folds that stay open when the page is drawn again
  const folds = () => [...document.querySelectorAll(".bd-more")];
  const foldKey = (fold) => `${address.path()} ${address.get("tab")} ${fold.dataset.opens}`;
  let sought = null; // the card that a link or a search leads to

  function setFold(fold, open) {
    open ? unfolded.add(foldKey(fold)) : unfolded.delete(foldKey(fold));
    fold.setAttribute("aria-expanded", open);
    for (const card of fold.parentElement.children) if (card.dataset.under === fold.dataset.opens) card.hidden = !open;
    fill(fold.parentElement);
  }

  /** Open the fold that hides a card, or without a card every fold. */
  birddash.unfold = (card) => {
    for (const fold of folds()) if (!card || card.dataset.under === fold.dataset.opens) setFold(fold, true);
  };

  /** The frame of the card that has or had this id. */
  birddash.cardNamed = (name) => [...document.querySelectorAll("[data-names]")].find((card) => card.dataset.names.split(" ").includes(name));

  /** Bring this card into sight on the page that is drawn next. */
  birddash.seek = (name) => {
    sought = name;
  };

  birddash.action("seek", (link) => birddash.seek(link.dataset.sought));
  birddash.action("unfold", (fold) => setFold(fold, fold.getAttribute("aria-expanded") !== "true"));

  birddash.on("view", (view) => {
    feeds = [];
    for (const fold of folds()) if (unfolded.has(foldKey(fold))) setFold(fold, true);
    fill(view);
    const card = birddash.cardNamed(sought);
    sought = null;
    if (!card) return;
    birddash.unfold(card);
    card.tabIndex = -1;
    card.focus({ preventScroll: true });
    card.scrollIntoView({ block: "start" });
  });

  birddash.on("setting", (name) => {
    for (const feed of feeds) feed.refresh(feed.cards.filter((card) => card.root.dataset.settings.split(" ").includes(name)));
  });
})();
