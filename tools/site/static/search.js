// Sphinx's search splits D(t) into two letters, and cuts its snippets from the whole page, menus and all.
// This runs after Sphinx's script has loaded and before its first query.
document.addEventListener("DOMContentLoaded", () => {
  if (typeof Search === "undefined") return;
  const { _parseQuery: parse, _performSearch: perform } = Search;
  const words = (text) => ` ${text.toLowerCase().replace(/[_{}$\\]/g, "").match(/[\p{L}\p{N}]+/gu)?.join(" ")} `;

  Search._parseQuery = (query) => {
    const parsed = parse(query.replace(/\([a-z](\s*\|.*)?\)/gi, " "));
    return [query, ...parsed.slice(1).map((terms) => new Set([...terms].filter((term) => term.length > 1)))];
  };

  // A page whose title holds the query comes first, then sections of that name in reading order; the appendix comes last.
  // Sphinx lists from the end.
  Search._performSearch = (query, ...terms) => {
    const { docnames, titles, filenames } = Search._index;
    const wanted = words(query.replace(/\s*\|.*/, ""));
    const titled = docnames
      .map((name, i) => [name, titles[i], "", null, 1000, filenames[i], "title"])
      .filter(([, title]) => words(title).includes(wanted))
      .sort((a, b) => words(b[1]).indexOf(wanted) - words(a[1]).indexOf(wanted));
    const rest = perform(query, ...terms).filter(([name]) => !titled.some((page) => page[0] === name));
    const named = ([, title]) => words(title.split(" > ").at(-1)) === wanted;
    const sections = rest.filter(named).sort(([a], [b]) => PAGES.indexOf(b) - PAGES.indexOf(a));
    const found = [...rest.filter((result) => !named(result)), ...sections, ...titled];
    const plumbing = ([name]) => APPENDIX.includes(name);
    return [...found.filter(plumbing), ...found.filter((result) => !plumbing(result))];
  };

  Search.htmlToText = (html, anchor) => {
    const article = new DOMParser().parseFromString(html, "text/html").querySelector("article");
    const section = (anchor && article.querySelector(`[id="${CSS.escape(anchor.slice(1))}"]`)) || article;
    section.querySelectorAll(".cell, div.math, pre, script, style").forEach((element) => element.remove());
    for (const formula of section.querySelectorAll(".math")) {
      formula.textContent = formula.textContent
        .replace(/\\mid\b/g, "|")
        .replace(/\\(?:text|math\w+|operatorname|left|right|[(),;! ])|[{}]/g, "")
        .replaceAll("\\", "");
    }
    const prose = [...section.querySelectorAll("p")].map((paragraph) => paragraph.textContent);
    return prose.join(" ").replace(/\s+/g, " ") || section.textContent;
  };

  // Where only the code holds the words, the snippet is the start of the page.
  Search.makeSearchSummary = (html, keywords, anchor) => {
    const text = Search.htmlToText(html, anchor);
    const hits = [...keywords].map((word) => text.toLowerCase().indexOf(word)).filter((place) => place >= 0);
    const place = hits.length ? Math.min(...hits) : 0;
    const start = place > 120 ? text.indexOf(" ", place - 100) + 1 : 0;
    const end = text.length > start + 240 ? text.lastIndexOf(" ", start + 240) : text.length;
    const summary = Object.assign(document.createElement("p"), { className: "context" });
    summary.textContent = (start ? "… " : "") + text.slice(start, end) + (end < text.length ? " …" : "");
    return summary;
  };
});
