// Sorts and filters tables, and opens what a link leads into. Text is only ever set as text.
const { pageRows, printedRows, signs, styles } = JSON.parse(document.body.dataset.settings);

function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

// A cell is in the form that packing.py describes.
const parts = (cell) => (Array.isArray(cell) ? cell : [cell ?? ""]);
const phrases = (words) => (Array.isArray(words) ? words : [[words]]);
const textOf = (cell) => phrases(parts(cell)[0]).map(([text]) => text).join("");
const sign = (tone) => (tone ? signs[tone] + "\u00a0" : "");
const folded = (text) => text.toLowerCase().replaceAll("\u2212", "-");
const counted = (count) => count.toLocaleString("en");

function drawPhrase([text, style, tone, link]) {
  let node = styles[style] ? make(styles[style], {}, text) : text;
  if (tone) node = make("span", { className: "badge " + tone }, sign(tone), node);
  return link ? make("a", { href: "#" + link }, node) : node;
}

function drawCell(cell, numeric) {
  const [words, note, tone, colSpan = 1] = parts(cell);
  const classes = [numeric && colSpan === 1 && "n", /\S{25}/.test(textOf(cell)) && "long", tone];
  const properties = { colSpan, className: classes.filter(Boolean).join(" ") };
  const under = note ? make("small", { className: "under" }, note) : "";
  return make("td", properties, sign(tone), ...phrases(words).map(drawPhrase), under);
}

function enliven(box) {
  const columns = JSON.parse(box.querySelector("script").textContent);
  const heads = [...box.querySelectorAll("thead th")];
  const count = box.querySelector(".count");
  const all = [...columns[0].rows.keys()];
  let [ordered, matching, page] = [all, all, 0];

  const search = make("input", { type: "search", placeholder: "Any words", oninput: filter });
  const menus = new Map(columns.filter((column) => column.facet).map((column) => [column, menu(column)]));
  const turn = (label, step) => make("button", { onclick: () => show(page + step) }, label);
  const [previous, next] = [turn("Previous", -1), turn("Next", 1)];
  const pager = make("span", { className: "pager" }, previous, next);
  const titled = ([column, select]) => make("label", {}, column.title, select);
  count.before(make("label", {}, "Filter", search), ...[...menus].map(titled));
  count.after(pager);
  heads.forEach((head, at) => {
    head.append(make("button", { onclick: () => sort(head, columns[at]) }, ...head.childNodes));
  });
  addEventListener("beforeprint", () => draw(0, printedRows));
  addEventListener("afterprint", () => show(page));
  show(0);

  function menu(column) {
    const names = [...new Set(column.cells.map(textOf))].filter(Boolean);
    const options = names.map((name) => new Option(name, name));
    return make("select", { onchange: filter }, new Option("All", ""), ...options);
  }

  // Ascending, then descending, then as written. Cells without a value are always last.
  function sort(head, { rows, known }) {
    const was = head.getAttribute("aria-sort");
    const now = was === null ? "ascending" : was === "ascending" ? "descending" : null;
    heads.forEach((each) => each.removeAttribute("aria-sort"));
    if (now) head.setAttribute("aria-sort", now);
    const rank = (row) => (rows[row] >= known ? known : now === "ascending" ? rows[row] : -rows[row]);
    ordered = now ? [...all].sort((a, b) => rank(a) - rank(b)) : all;
    filter();
  }

  // A row must have each menu's choice, and each word of the filter in one cell or another.
  function filter() {
    matching = ordered;
    for (const [{ cells, rows }, { value }] of menus) {
      const chosen = value && cells.map((cell) => textOf(cell) === value);
      if (chosen) matching = matching.filter((row) => chosen[rows[row]]);
    }
    for (const word of folded(search.value).match(/\S+/g) ?? []) {
      const found = columns.map((column) => {
        column.texts ??= column.cells.map((cell) => folded(textOf(cell) + " " + (parts(cell)[1] ?? "")));
        return column.texts.map((text) => text.includes(word));
      });
      matching = matching.filter((row) => columns.some(({ rows }, at) => found[at][rows[row]]));
    }
    show(0);
  }

  function show(wanted) {
    page = wanted;
    draw(page * pageRows, pageRows);
    pager.hidden = matching.length <= pageRows;
    previous.disabled = page === 0;
    next.disabled = (page + 1) * pageRows >= matching.length;
  }

  function draw(first, most) {
    const shown = matching.slice(first, first + most);
    const cellsOf = (row) => columns.flatMap(({ cells, rows, numeric }) =>
      cells[rows[row]] === null ? [] : drawCell(cells[rows[row]], numeric));
    box.querySelector("tbody").replaceChildren(...shown.map((row) => make("tr", {}, ...cellsOf(row))));
    const total = counted(all.length) + (all.length === 1 ? " row" : " rows");
    const part = `Showing ${counted(first + 1)} to ${counted(first + shown.length)} of `;
    count.textContent =
      (shown.length < matching.length ? part : "") +
      (matching.length < all.length ? `${counted(matching.length)} matching, out of ${total}` : total);
  }
}

function reveal(hash) {
  const name = hash.slice(1);
  const target = document.getElementById(name) ?? [...document.querySelectorAll("[id]")].find(
    ({ id }) => encodeURI(id) === name);
  for (let fold = target?.closest("details"); fold; fold = fold.parentElement.closest("details")) {
    fold.open = true;
  }
  target?.scrollIntoView();
}

document.querySelectorAll(".interactive").forEach(enliven);
addEventListener("click", ({ target }) => reveal(target.closest("a")?.getAttribute("href") ?? ""));
addEventListener("hashchange", () => reveal(location.hash));
reveal(location.hash);
