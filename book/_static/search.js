// The search page: list what ranking.js finds, each hit with a quotation.
"use strict";

const SNIPPET_LENGTH = 220;

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children); // strings become text, never markup
  return made;
}

// Quote from the first sentence that has the most of the wanted terms, and mark them.
function snippet({ text, kind }, wanted) {
  const matches = (part) => new Set(terms(keywords(part)).filter((t) => wanted.includes(t))).size;
  const sentences = kind === "term" ? [text] : text.split(/(?<=[.?!]) /);
  const counts = sentences.map(matches);
  let rest = sentences.slice(counts.indexOf(Math.max(...counts))).join(" ");
  // A table reads as one long sentence.
  const first = [...rest.matchAll(/\S+/g)].find(([word]) => matches(word))?.index;
  if (kind !== "term" && first > SNIPPET_LENGTH - 60) {
    rest = `…${rest.slice(rest.lastIndexOf(" ", first - 60))}`;
  }
  const end = rest.indexOf(" ", SNIPPET_LENGTH);
  const parts = (end < 0 ? rest : `${rest.slice(0, end)} …`).split(/((?:[\s,;:()]|\.(?!\d))+)/);
  return element("p", ...parts.map((part) => matches(part) ? element("mark", part) : part));
}

function showResults(query) {
  const { hits, wanted, mended, missing } = search(query.slice(0, 200));
  const items = hits.map((entry) => {
    const isPage = entry.kind === "page";
    const link = element("a", isPage ? entry.page : `${entry.page} › ${entry.heading}`);
    link.href = isPage ? entry.url : `${entry.url}#${entry.ids[0]}`;
    return element("li", link, snippet(entry, wanted));
  });
  const quoted = (list) => list.map((word) => `“${word}”`).join(", ");
  const notes = [
    mended.length && `Showing results for ${quoted(mended)}.`,
    missing.length && `No page has ${quoted(missing)}.`,
  ];
  document.querySelector("#search-results ol").replaceChildren(...items);
  document.querySelector("#search-results [role=status]").textContent = query.trim() && !hits.length
    ? `Nothing was found for “${query}”.`
    : notes.filter(Boolean).join(" ");
}

const field = document.querySelector(".bd-search-container input");
field.value = new URLSearchParams(location.search).get("q") ?? "";
field.focus();
showResults(field.value);
