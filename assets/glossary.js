/* Puts the glossary behind the symbols and terms in a card. */
(() => {
  const { el } = birddash;
  // Ranges, since \p{L} in every term's expression takes 0.4 s to compile.
  const LETTER = "A-Za-zÀ-ÖØ-öø-\\u1fff";
  const WORD = `${LETTER}0-9¹²³\\u2070-\\u209f_'’`;
  const terms = birddash.config.glossary.map((term) => ({
    ...term,
    finder: new RegExp(`(^|[^${WORD}.])(?:${term.pattern})(?![${WORD}]|\\.[${LETTER}])`, "gu"),
  }));
  const title = (term) => (term.symbol ? `${term.name} (${term.symbol})` : term.name);

  /** The first mention of each term, in order. Of two that overlap, the longer stands. */
  function mentions(text) {
    const all = terms.flatMap((term) =>
      [...text.matchAll(term.finder)].map((match) => ({ term, start: match.index + match[1].length, end: match.index + match[0].length })),
    );
    all.sort((a, b) => a.start - b.start || b.end - a.end);
    const first = new Map();
    let reached = 0;
    for (const mention of all) {
      if (mention.start < reached) continue;
      reached = mention.end;
      if (!first.has(mention.term)) first.set(mention.term, mention);
    }
    return [...first.values()];
  }

  const note = el("div", { class: "bd-definition", role: "status" });
  document.body.append(note);
  let opener = null;

  function close() {
    opener?.setAttribute("aria-expanded", "false");
    opener = null;
    note.replaceChildren();
  }

  function toggle(button, term) {
    const wasOpen = opener === button;
    close();
    if (wasOpen) return;
    opener = button;
    button.setAttribute("aria-expanded", "true");
    note.append(el("strong", {}, title(term)), el("p", {}, term.meaning));
    const { left, top, bottom } = button.getBoundingClientRect();
    const fitsBelow = bottom + note.offsetHeight + 12 < innerHeight;
    note.style.left = `${Math.max(8, Math.min(left, innerWidth - note.offsetWidth - 8))}px`;
    note.style.top = `${scrollY + (fitsBelow ? bottom + 6 : top - note.offsetHeight - 6)}px`;
  }

  document.addEventListener("click", (event) => event.target === opener || note.contains(event.target) || close());
  document.addEventListener("focusin", (event) => event.target === opener || close());
  document.addEventListener(
    "keydown",
    (event) => {
      if (event.key !== "Escape" || !opener) return;
      event.stopImmediatePropagation();
      close();
    },
    true,
  );
  birddash.on("view", close);

  birddash.glossary = {
    /** The text as nodes, with a button on each term. */
    glossed(text) {
      const nodes = [];
      let reached = 0;
      for (const { term, start, end } of mentions(text)) {
        const attributes = { class: "bd-term", "aria-expanded": "false", onclick: () => toggle(button, term) };
        const button = el("button", attributes, text.slice(start, end));
        // A line may break before any button, which would strand an opening bracket.
        const bracket = text[start - 1] === "(" ? "(" : "";
        nodes.push(text.slice(reached, start - bracket.length), el("span", { class: "bd-unbroken" }, bracket, button));
        reached = end;
      }
      return [...nodes, text.slice(reached)];
    },

    /** A list that defines every term in the text. */
    definitions(text) {
      const entries = mentions(text).flatMap(({ term }) => [el("dt", {}, title(term)), el("dd", {}, term.meaning)]);
      return el("dl", { class: "bd-terms" }, entries);
    },
  };
})();
