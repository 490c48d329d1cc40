// Building elements, tables and files. Text only ever enters the page as text nodes.
"use strict";

const byId = (id) => document.getElementById(id);

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const button = (text, onclick, more) => element("button", { onclick, ...more }, text);

/** Those of the sentences that are not empty or false, as one text. */
const joined = (sentences) => sentences.filter(Boolean).join(" ");
const say = (id, ...sentences) => (byId(id).textContent = joined(sentences));

/** A piece of the solver's line. */
function swatch(solver) {
  const picture = byId("swatch").content.firstChild.cloneNode(true);
  const { color, width, dash } = lineOf(solver);
  Object.assign(picture.style, { stroke: color, strokeWidth: width, strokeDasharray: dash });
  return picture;
}

/** The choice behind a table or a chart, such as {suites, tolerance, budget}, and then the notes. */
function captionOf(about, notes) {
  const sentence = ([name, value]) =>
    value && `${name[0].toUpperCase()}${name.slice(1)}: ${value}.`;
  return joined([...Object.entries(about).map(sentence), ...notes]);
}

const WHOLE = new Intl.NumberFormat("en-GB", { maximumFractionDigits: 0 });
const showTrials = (value) => (Number.isFinite(value) ? WHOLE.format(value) : "∞");
const showShare = (value) => value.toFixed(2);
const showScore = (value) => value.toFixed(3);
const showValue = (value) => `${Number(value.toPrecision(9))}`;
const counted = (count, noun) => `${showTrials(count)} ${noun}${count === 1 ? "" : "s"}`;

/** Spreadsheets run a text that starts like a formula, unless it has a leading apostrophe. */
function csvCell(value) {
  if (typeof value !== "string") return String(value ?? "").replace("Infinity", "inf");
  return `"${value.replace(/^(?=[=+\-@\t'])/, "'").replaceAll('"', '""')}"`;
}

/** Save objects that have the same keys. */
function saveCsv(name, rows) {
  const lines = [Object.keys(rows[0]), ...rows.map(Object.values)];
  const text = lines.map((line) => `${line.map(csvCell).join(",")}\n`);
  const href = URL.createObjectURL(new Blob(text, { type: "text/csv" }));
  element("a", { href, download: `${name}.csv` }).click();
}

const tables = new Map();

/**
 * Fill a table that a click on a column's head sorts, at first by the key `order`.
 *
 * A column is its name, or {name, key, hint, descending} with the first click's direction.
 * A cell is a text, a count, null, or {value, content, hint, className}.
 */
function drawTable(id, { columns, rows, order }, about, notes) {
  if (!tables.has(id)) {
    const [table, scroll] = [byId(id), element("div", { className: "scroll" })];
    table.replaceWith(element("p", { id: `${id}-note`, className: "note" }), scroll);
    scroll.append(table);
  }
  say(`${id}-note`, captionOf(about, notes));
  const column = (each) => (each.name ? { key: each.name, ...each } : { key: each, name: each });
  const cell = (each) => (typeof each === "object" ? each : { value: each });
  tables.set(id, { columns: columns.map(column), rows: rows.map((row) => row.map(cell)), order });
}

/** Sort the table as the address says: `sort-ID` is a column's key, after "-" if descending. */
function sortTable(id, view) {
  const [table, state] = [byId(id), tables.get(id)];
  const placeOf = (order) => state.columns.findIndex(({ key }) => [key, `-${key}`].includes(order));
  const order = [view.get(`sort-${id}`), state.order].find((each) => placeOf(each) >= 0) ?? "";
  if (state.drawn === order) return;
  state.drawn = order;
  const sorted = placeOf(order);
  const descending = order !== state.columns[sorted]?.key;
  const heads = state.columns.map((column, place) => {
    const next = (place === sorted ? !descending : column.descending) ? "-" : "";
    const sort = async () => {
      await change({ [`sort-${id}`]: next + column.key }, table);
      table.tHead.querySelectorAll("button")[place].focus();
    };
    const head = element("th", { scope: "col", title: column.hint ?? "" });
    if (place === sorted) head.setAttribute("aria-sort", descending ? "descending" : "ascending");
    head.append(button(column.name, sort));
    return head;
  });
  const rows = [...state.rows].sort((a, b) => compare(a[sorted], b[sorted], descending));
  table.replaceChildren(
    element("thead", {}, element("tr", {}, ...heads)),
    element("tbody", {}, ...rows.map((row) => element("tr", {}, ...row.map(tableCell)))),
  );
}

function tableCell(cell) {
  const { value, content, hint = "", className = "" } = cell ?? {};
  const plain = typeof value === "number" ? showTrials(value) : (value ?? "");
  return element("td", { title: hint, className }, ...[content ?? plain].flat());
}

const COLLATOR = new Intl.Collator("en", { numeric: true });

const isMissed = (cell) => cell.className === "missed";

/** A bound comes after an equal value, and cells without a value stay at the end. */
function compare(first, second, descending) {
  const [a, b] = [first?.value, second?.value];
  if (!isGiven(a) || !isGiven(b)) return isGiven(b) - isGiven(a);
  const sign = typeof a === "string" ? COLLATOR.compare(a, b) : ascending(a, b);
  return (descending ? -1 : 1) * (sign || isMissed(first) - isMissed(second));
}

/** Mark the cells that hold the best value, as `pick` finds it. */
function markBest(cells, pick) {
  const known = cells.filter((cell) => isGiven(cell?.value) && !isMissed(cell));
  const best = pick(known.map((cell) => cell.value));
  for (const cell of known) if (best && cell.value === best) cell.className = "best";
  return cells;
}
