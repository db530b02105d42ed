/* The search over the cards' questions and the glossary. The keys / and Ctrl+K open it. */
(() => {
  const { el, address } = birddash;
  const MOST = { cards: 8, terms: 3 };
  const FILLER = new Set("a an and are can do does for how i in is it many much my of the there this to was what which will".split(" "));
  let questions = null;

  const wordsOf = (text) => text.toLowerCase().normalize("NFKD").replace(/[\u0300-\u036f]/g, "").split(/[^\p{L}\p{N}]+/u).filter(Boolean);
  // So that "falling" finds "falls", and "elasticities" finds "elasticity".
  const stem = (word) => word.replace(/(?<=...)(ing|ed|ies|es|ion|s|y|e)$/, "");

  /** The best entries first. A word counts most in the first of an entry's texts, and a whole word more than the start of one. */
  function ranked(entries, textsOf, typed, most) {
    const all = wordsOf(typed);
    const telling = all.filter((word) => !FILLER.has(word));
    const stems = (telling.length ? telling : all).map(stem);
    function score(entry) {
      const texts = textsOf(entry).map(wordsOf);
      const places = stems.map((start) => texts.findIndex((words) => words.some((word) => word.startsWith(start))));
      const whole = stems.filter((typedStem) => texts.flat().some((word) => stem(word) === typedStem)).length;
      return places.reduce((sum, place) => sum + (place < 0 ? 0 : 1 + 2 / (1 + place) ** 2), 2 * whole);
    }
    const scored = entries.map((entry) => [score(entry), entry]).filter(([points]) => points);
    return scored.sort(([a], [b]) => b - a).slice(0, most).map(([, entry]) => entry);
  }

  function open() {
    if (document.querySelector("dialog[open]")) return;
    const box = el("input", { type: "search", placeholder: "trend, extinction, elasticity…", enterkeyhint: "go", oninput: show });
    const found = el("div", { class: "bd-found" });
    const count = el("p", { class: "bd-muted", role: "status" });
    const label = el("label", { class: "bd-labelled" }, el("span", {}, "A question or a term"), box);
    const dialog = birddash.dialog("Search", label, count, found);
    dialog.classList.add("bd-search");
    dialog.addEventListener("keydown", move);
    box.focus();

    async function show() {
      questions ??= birddash.api("questions");
      const cards = await questions.catch((problem) => {
        questions = null;
        count.textContent = problem.message;
      });
      if (!cards) return;
      const hits = ranked(cards, (each) => [each.question, each.place, each.more], box.value, MOST.cards);
      const terms = ranked(birddash.config.glossary, (each) => [`${each.name} ${each.symbol}`, each.meaning], box.value, MOST.terms);
      const total = hits.length + terms.length;
      count.textContent = !box.value.trim() ? "" : total ? `${total} found` : "Nothing matches. Try another word.";
      const definitions = terms.flatMap((term) => [el("dt", {}, term.name, el("span", { class: "bd-symbol" }, term.symbol)), el("dd", {}, term.meaning)]);
      found.replaceChildren(...hits.map(hit), terms.length ? el("dl", { class: "bd-terms" }, definitions) : "");
    }

    function hit({ card, question, place, link }) {
      const onclick = () => {
        birddash.seek(card);
        dialog.close();
      };
      return el("a", { href: link, onclick }, question, el("small", {}, place));
    }

    function move(event) {
      const stops = [box, ...found.querySelectorAll("a")];
      const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
      if (step) stops.at((stops.indexOf(event.target) + step) % stops.length).focus();
      else if (event.key === "Enter" && event.target === box) stops[1]?.click();
      else if (event.key === "Escape") dialog.close(); // a search box would only be emptied
      else return;
      event.preventDefault();
    }
  }

  birddash.action("search", open);
  document.addEventListener("keydown", (event) => {
    const typing = event.target.closest?.("input:not([type=range]), textarea, select, .ag-root");
    const asked = event.ctrlKey || event.metaKey ? event.key === "k" : event.key === "/" && !typing;
    if (!asked || address.get("present")) return;
    event.preventDefault();
    open();
  });
})();
