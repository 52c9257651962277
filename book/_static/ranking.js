// Answer a query from the entries that search.py has put in SEARCH_INDEX.
// MiniSearch scores the entries and finds near spellings. This file says what a word is.
"use strict";

const MOST_HITS = 30;
const MOST_FROM_A_PAGE = 3;
const SMALL_WORDS = new Set(
  `a about an and are as at be between by can define definition do does explain for from get how i in
  is it many meaning my of on or should that the this to what when where which who why with`.split(
    /\s+/,
  ),
);
// In the order of Unicode, which has two sigmas.
const GREEK = `alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi
  rho sigma sigma tau upsilon phi chi psi omega`.split(/\s+/);
const ACCENTS = { "\u0302": " hat ", "\u0303": " tilde ", "\u0304": " bar " };
// Lists of titles, functions and problems name many subjects, and teach none.
const LISTS = /bibliography|api\.html|further-reading|^exercises$/;

function greekName(letter) {
  const small = letter.toLowerCase(), name = GREEK[small.charCodeAt(0) - "α".charCodeAt(0)];
  return letter === small ? name : name[0].toUpperCase() + name.slice(1);
}

// Drop accents and punctuation, and write symbols by name: Σ_θ² is "Sigma theta".
function casedWords(text) {
  return text.replace(/²|\^\{?2(?!\.?\d)|['’]s\b/g, " ").normalize("NFKD")
    .replace(/\p{M}/gu, (mark) => ACCENTS[mark] ?? "")
    .replace(/[α-ω]/gi, (letter) => ` ${greekName(letter)} `)
    .match(/\d+\.\d+|[\p{L}\p{N}]+/gu) ?? [];
}

const words = (text) => casedWords(text).map((word) => word.toLowerCase());

// One form for a word's British and American spellings, and for its common endings.
function stem(word) {
  return word
    .replace(/(?<=..[iy])z(?=[aei])/g, "s")
    .replace(/(?<=...)our/, "or")
    .replace(/(?<=..[bt])re(?=s?$)/, "er")
    .replace(/(?<=log)ue(?=s?$)/, "")
    .replace(/(?<=..)ies$/, "y")
    .replace(/(?<=..[^s])s$/, "")
    .replace(/(?<=...)(ing|ed|e)$|(?<=.{5})(ion|ence)$/, "")
    .replace(/(?<=...)([a-z])\1$/, "$1");
}

const keywords = (text) => words(text).filter((word) => !SMALL_WORDS.has(word));

// Each word, and each pair as one word. So a phrase scores more than its words apart, and
// "waterfilling" and "D1" find "water-filling" and "D_1".
function terms(list) {
  return list.flatMap((word, at) => at ? [stem(word), stem(list[at - 1] + word)] : [stem(word)]);
}

const isAt = (entry, address) =>
  entry.kind === "page" && address === entry.url ||
  entry.ids.some((id) => address === `${entry.url}#${id}`);

// A section also goes by the names of the glossary's terms that point to it.
const glossary = SEARCH_INDEX.filter((entry) => entry.see);
const taught = (entry) => glossary.filter(({ see }) => isAt(entry, see)).flatMap((t) => t.names);

const index = new MiniSearch({
  fields: ["heading", "teaches", "page", "text", "code"],
  tokenize: (text) => terms(keywords(text)),
  searchOptions: {
    tokenize: (text) => text.split(" "),
    boost: { heading: 2, teaches: 1, page: 0.7, code: 0.3 },
    bm25: { k: 1.5, b: 0.4, d: 0.3 },
    boostDocument(id) {
      const { kind, url, ids } = SEARCH_INDEX[id];
      if (LISTS.test(url) || LISTS.test(ids[0])) return 0.4;
      return ({ page: 1.2, section: 1 }[kind] ?? 0.5) * (url.includes("/labs/") ? 0.8 : 1);
    },
  },
});
const wordCounts = new Map();
SEARCH_INDEX.forEach((entry, id) => {
  if (entry.kind === "numbered") return; // its section has its words
  index.add({ ...entry, id, teaches: taught(entry).join(" ") });
  const unhyphenated = entry.names?.join(" ").replace(/[-–]/g, "");
  for (const word of words([entry.heading, entry.text, entry.code, unhyphenated].join(" "))) {
    wordCounts.set(word, (wordCounts.get(word) ?? 0) + 1);
  }
});
const stems = new Set([...wordCounts.keys()].map(stem));
const spellings = new MiniSearch({ fields: ["id"], tokenize: (word) => [word] });
spellings.addAll([...wordCounts.keys()].map((id) => ({ id })));

// The ways to type a name of each kind. F(P, δ) and K_l are also F and K.
const SPELLINGS = {
  term: (name) => [words(name), keywords(name)].map((list) => stem(list.join(""))),
  symbol: (name) =>
    [name, name.replace(/\(.*\)|_[kl]\b/g, "")].map((form) => casedWords(form).join("")),
  api: (name) => [words(name).join("")],
};
const names = SEARCH_INDEX.filter((entry) => entry.names).flatMap((entry) =>
  entry.names.flatMap(SPELLINGS[entry.kind]).filter(Boolean).map((spelling) => ({
    entry,
    spelling,
  }))
);
const namesInAnyCase = Map.groupBy(names, ({ spelling }) => spelling.toLowerCase());

// The terms, symbols and functions with just this name. `asked` is the query's mended keywords.
function byName(query, asked) {
  const find = (kind, phrases) =>
    phrases.flatMap((phrase) => namesInAnyCase.get(phrase) ?? [])
      .filter(({ entry }) => entry.kind === kind);
  const phrases = [words(query), asked].map((list) => list.join(""));
  const symbols = find("symbol", phrases), typed = casedWords(query).join("");
  // "plan training" is a subject, and "plan_training" a function, even inside a question.
  const code = query.match(/\w+([._]\w+)+/g)?.map((name) => words(name).join(""));
  return [
    ...find("term", phrases.map(stem)),
    ...symbols.filter(({ spelling }) => typed.includes(spelling)), // in the same case
    ...symbols,
    ...find("api", code || asked.length === 1 ? [...code ?? [], asked.join("")] : []),
  ].map(({ entry }) => entry);
}

// The book's words that a word begins, and then those one slip away, the commonest first.
// A slip is a letter wrong, missing or extra, or two swapped. A long word may have two slips.
// A swap or a wrong vowel is likelier than the rest.
function nearWords(word) {
  const commonestFirst = (list) => list.sort((a, b) => wordCounts.get(b) - wordCounts.get(a));
  const near = (options) => spellings.search(word, options).map(({ id }) => id);
  const swaps = [...word.slice(1)]
    .map((letter, at) => word.slice(0, at) + letter + word[at] + word.slice(at + 2))
    .filter((swapped) => wordCounts.has(swapped));
  if (word.length < 4) return swaps;
  const slips = near({ fuzzy: 1 }), sound = (text) => text.replace(/[aeiou]/g, "a");
  const likely = [...swaps, ...slips.filter((slip) => sound(slip) === sound(word))];
  const found = [near({ prefix: true }), likely, slips].flatMap(commonestFirst);
  return found.length || word.length < 7 ? found : commonestFirst(near({ fuzzy: 2 }));
}

const inBook = (word) => index.search(stem(word)).length > 0;

// Mend the words that the book lacks, so as to spell a name if that can be done.
function correct(query, typed) {
  if (byName(query, typed).length) return typed;
  const asked = [...typed];
  typed.forEach((word, at) => {
    if (word.length < 3 || /\d/.test(word) || wordCounts.has(word)) return;
    const near = nearWords(word);
    const naming = near.find((other) => byName(query, asked.with(at, other)).length);
    asked[at] = naming ?? (stems.has(stem(word)) ? word : near[0] ?? word);
  });
  return asked;
}

const KINDS = {
  thm: "theorem",
  eqn: "equation",
  problem: "exercise",
  // A solution is not indexed, and hangs from its exercise.
  solution: "exercise",
  answer: "exercise",
};

// Answer "exercise 4.2", "fig. 9.1", "chapter 7", "(19.3)" or "4.2". Null for any other query.
function byNumber(query) {
  const text = query.trim().replace(/^\((?=[\d.]+\)$)/, "eq ");
  const [, before, number] = text.match(/^(\D*)(\d+(?:\.\d+)?)/) ?? [];
  if (!number) return null;
  const word = words(before).findLast((word) => !/^(to|of|for)$/.test(word)) ?? "";
  // "S(1)" is a formula.
  if (word.length === 1 || !word && text !== number) return null;
  const typed = (word.length > 4 ? correct(word, [word])[0] : word).replace(/(?<=..)s$/, "");
  if (typed === "homework" && !number.includes(".")) {
    return SEARCH_INDEX.filter(({ label, ids }) =>
      label?.startsWith(`Exercise ${number}.`) && ids[0].endsWith("-homework")
    );
  }
  const kind = typed === "homework" ? "exercise" : KINDS[typed] ?? typed;
  const ofKind = SEARCH_INDEX.filter(({ label }) => label?.toLowerCase().startsWith(kind));
  const hits = ofKind.filter(({ label }) => label.endsWith(` ${number}`));
  // "Algorithm 1" is a name and "0.618" a value, so they go on as words.
  return hits.length || kind && ofKind.length && number.includes(".") ? hits : null;
}

// Return the entries, best first; the terms to mark; and the words that were mended or not found.
// deno-lint-ignore no-unused-vars -- search.js calls it
function search(query) {
  const numbered = byNumber(query);
  // A bare "1.5" may be a value too.
  if (numbered && !/^\s*\d+\.\d+\s*$/.test(query)) {
    return { hits: numbered, wanted: [], mended: [], missing: [] };
  }

  const typed = keywords(query.replace(/(?<=does .*) mean\b|\bstands? for\b/i, ""));
  const asked = correct(query, typed);
  const wanted = terms(asked);
  // A term is followed by the section that teaches it.
  const named = byName(query, asked)
    .flatMap((entry) => [entry, ...SEARCH_INDEX.filter((other) => isAt(other, entry.see))]);
  const scored = index.search(wanted.join(" ")).map(({ id }) => SEARCH_INDEX[id]);
  const taken = new Map();
  const best = [...new Set([...named, ...scored])]
    .filter(({ url }) => taken.set(url, (taken.get(url) ?? 0) + 1).get(url) <= MOST_FROM_A_PAGE);
  return {
    hits: [...new Set([...numbered ?? [], ...best])].slice(0, MOST_HITS),
    wanted,
    mended: asked.filter((word, at) => word !== typed[at]),
    missing: named.length || numbered ? [] : asked.filter((word) => !inBook(word)),
  };
}
