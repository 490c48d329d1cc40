// What the address chooses, and the controls that show and change it.
"use strict";

const AS_REPORTED = "report";
const MOST_TRIALS = 1e8;

const boxesIn = (parent) => [...parent.querySelectorAll("input:not(.group)")];

function checkbox(value, hint, ...content) {
  const box = element("input", { type: "checkbox", value, autocomplete: "off" });
  return element("label", { title: hint }, box, ...content);
}

function solverBox(solver) {
  const tag = element("small", {}, solver.stored ? "stored" : "");
  return checkbox(solver.key, solver.setup, swatch(solver), solver.label, tag);
}

/** A family's suites, under a box that ticks them all if there are several. */
function familyBoxes([family, suites]) {
  const boxes = suites.map((suite) => checkbox(suite.name, suite.name, suite.title));
  if (boxes.length === 1) return element("div", { className: "family" }, ...boxes);
  const head = checkbox(family, "", family);
  const group = element("div", { className: "family" }, head, ...boxes);
  head.firstChild.className = "group";
  head.onchange = ({ target }) => boxesIn(group).forEach((box) => (box.checked = target.checked));
  return group;
}

function buildControls() {
  const families = [...groupBy(data.suites, (suite) => suite.family)];
  const lists = { solvers: data.solvers.map(solverBox), suites: families.map(familyBoxes) };
  for (const [id, boxes] of Object.entries(lists)) {
    const list = byId(id);
    const tick = (keep) => () => {
      const kept = boxesIn(list).filter(keep);
      change({ [id]: kept.length ? kept.map((box) => box.value) : "" });
    };
    const [all, none] = [tick(() => true), tick(() => false)];
    list.append(element("div", {}, button("all", all), button("none", none)), ...boxes);
    list.onchange = tick((box) => box.checked);
    list.open = !matchMedia("(max-width: 52rem)").matches;
  }
  for (const control of document.querySelectorAll("select, #budget"))
    control.onchange = () => change({ [control.id]: control.value }, control);
}

/** Those of the items that the address ticks, which the boxes then show. */
function ticked(id, view, items, valueOf) {
  const isTicked = (item) => (view.has(id) ? view.getAll(id).includes(valueOf(item)) : item.shown);
  const chosen = items.filter(isTicked);
  for (const box of boxesIn(byId(id))) box.checked = chosen.map(valueOf).includes(box.value);
  for (const head of byId(id).querySelectorAll("input.group")) {
    const boxes = boxesIn(head.closest(".family"));
    head.checked = boxes.every((box) => box.checked);
    head.indeterminate = !head.checked && boxes.some((box) => box.checked);
  }
  say(`${id}-count`, `${chosen.length} of ${items.length}`);
  return chosen;
}

/** Offer the items, each described as [value, text]. Returns the wanted one, or else the first. */
function offered(id, wanted, items, describe) {
  const [select, options] = [byId(id), items.map(describe)];
  if (JSON.stringify(options) !== select.offered)
    select.replaceChildren(...options.map(([value, text]) => new Option(text, value)));
  select.offered = JSON.stringify(options);
  const place = options.findIndex(([value]) => value === wanted);
  return items[(select.selectedIndex = Math.max(place, 0))];
}

/** The ticked suites' targets and the chosen one: numbers, then percentages, the loosest first. */
function readTolerance(wanted, suites) {
  const own = (suite) => suite.targets.filter((key) => suites.includes(suite) || key === wanted);
  const size = (key) => parseFloat(key) || 0;
  const keys = distinct(data.suites.flatMap(own));
  keys.sort((a, b) => a.endsWith("%") - b.endsWith("%") || size(b) - size(a));
  const general = { [AS_REPORTED]: "as reported", [ALL_TARGETS]: "all targets" };
  const describe = (key) => [key, general[key] ?? key];
  return offered("tolerance", wanted, [...Object.keys(general), ...keys], describe);
}

/** A number of trials or a multiple of N, as in a preset. Undefined if the text is neither. */
function readBudget(text) {
  if (text !== byId("budget").shown) byId("budget").value = byId("budget").shown = text;
  if (!text.trim()) return { count: Infinity, perVariable: false };
  const [, number, unit] = text.trim().match(/^(.*?)(\s*[*×]?\s*n)?$/is);
  const [count, perVariable] = [Number(number), Boolean(unit)];
  if (Number.isInteger(count) && count >= 1 && count <= MOST_TRIALS)
    return { count, perVariable, text: `${count}${perVariable ? "N" : ""}` };
}

const isSized = (suite) => suite.dimensions.every(isGiven);

/**
 * What is compared. `parts` are what is ranked, and `shareParts` what is behind data profiles and
 * shares. `unfit` names the ticked suites that are not in the first, and `unsized` in the second.
 */
function readChoice(view) {
  const solvers = ticked("solvers", view, data.solvers, (solver) => solver.key);
  const suites = ticked("suites", view, data.suites, (suite) => suite.name);
  const tolerance = readTolerance(view.get("tolerance"), suites);
  const budget = readBudget(view.get("budget") ?? "");
  const faultOf = (suite) => {
    if (budget?.perVariable && !isSized(suite)) return "N is not stored";
    const targets = [AS_REPORTED, ALL_TARGETS, ...suite.targets];
    return targets.includes(tolerance) ? "" : `no target ${tolerance}`;
  };
  const usable = suites.filter((suite) => budget && !faultOf(suite));
  const targetOf = (own) => (tolerance === AS_REPORTED ? own : tolerance);
  const part = (suite, own) => ({ suite, budget, target: targetOf(own) });
  return {
    solvers,
    suites,
    budget,
    parts: usable.map((suite) => part(suite, suite.headline)),
    shareParts: usable.filter(isSized).map((suite) => part(suite, suite.profiled)),
    unfit: leftOut(suites, faultOf),
    unsized: leftOut(usable, (suite) => !isSized(suite) && "N is not stored"),
  };
}

/** The two solvers that are set side by side, of those that ran the parts in their scope. */
function readPair(view, { solvers, parts }) {
  const scopes = parts.length > 1 ? [parts, ...parts.map((part) => [part])] : [parts];
  const scope = offered("scope", view.get("scope"), scopes, ([{ suite }, more]) =>
    more ? ["", "all the ticked suites"] : [suite.name, suite.title],
  );
  const [present] = whoRan(solvers, scope);
  const describe = (solver) => [solver.key, solver.label];
  const first = offered("first", view.get("first"), present, describe);
  const rivals = present.filter((solver) => solver !== first);
  return { scope, first, second: offered("second", view.get("second"), rivals, describe) };
}

/** The open suite and the place of the open problem. An address may name the problem alone. */
function readProblem(view, { parts }) {
  const wanted = view.get("problem");
  const home = parts.find(({ suite }) => suite.problems.includes(wanted))?.suite.name;
  const describe = ({ suite }) => [suite.name, suite.title];
  const part = offered("suite", view.get("suite") ?? home, parts, describe);
  const problem = offered("problem", wanted, part.suite.problems, (name) => [name, name]);
  return { part, problem: part.suite.problems.indexOf(problem) };
}
