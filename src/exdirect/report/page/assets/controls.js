// The controls at the side, and what they choose.
"use strict";

const AS_REPORTED = "report";

function checkbox(value, checked, hint, ...content) {
  const box = element("input", { type: "checkbox", value, checked, autocomplete: "off" });
  return element("label", { title: hint }, box, ...content);
}

const boxesIn = (parent) => [...parent.querySelectorAll("input:not(.group)")];

const ticked = (id) =>
  boxesIn(byId(id))
    .filter((box) => box.checked)
    .map((box) => box.value);

function tickAll(parent, checked) {
  for (const box of boxesIn(parent)) box.checked = checked;
}

function allOrNone(fieldset, onChange) {
  const choose = (checked) => () => {
    tickAll(fieldset, checked);
    onChange();
  };
  return element("div", {}, button("all", choose(true)), button("none", choose(false)));
}

function solverBox(solver) {
  const tags = solver.stored ? [element("span", { className: "tag" }, "stored")] : [];
  return checkbox(solver.key, solver.shown, solver.setup, swatch(solver), solver.label, ...tags);
}

/** A family's suites, under a box that ticks them all if there are several. */
function familyBoxes(family, suites) {
  const boxes = suites.map((suite) => checkbox(suite.name, suite.shown, suite.name, suite.title));
  if (boxes.length === 1) return element("div", { className: "family" }, ...boxes);
  const head = checkbox(family, false, "", family);
  const group = element("div", { className: "family" }, head, ...boxes);
  head.firstChild.className = "group";
  head.onchange = (event) => tickAll(group, event.target.checked);
  return group;
}

function buildControls(data, onChange) {
  const families = [...new Set(data.suites.map((suite) => suite.family))];
  const suitesOf = (family) => data.suites.filter((suite) => suite.family === family);
  byId("solvers").append(allOrNone(byId("solvers"), onChange), ...data.solvers.map(solverBox));
  byId("suites").append(
    allOrNone(byId("suites"), onChange),
    ...families.map((family) => familyBoxes(family, suitesOf(family))),
  );
  document.querySelector("aside").onchange = onChange;
}

function showFamilies() {
  for (const head of document.querySelectorAll("input.group")) {
    const boxes = boxesIn(head.closest(".family"));
    head.checked = boxes.every((box) => box.checked);
    head.indeterminate = !head.checked && boxes.some((box) => box.checked);
  }
}

/** Offer the targets of these suites: numbers first and then percentages, the loosest first. */
function offerTolerances(suites) {
  const keys = [...new Set(suites.flatMap((suite) => suite.targets))];
  const size = (key) => parseFloat(key) || 0;
  keys.sort((a, b) => a.endsWith("%") - b.endsWith("%") || size(b) - size(a));
  const general = [
    [AS_REPORTED, "as in the report"],
    [ALL_TARGETS, "all targets together"],
  ];
  offer(byId("tolerance"), [...general, ...keys.map((key) => [key, key])]);
}

/**
 * Bring the controls into agreement, and read them.
 *
 * `parts` are what is ranked, and `shareParts` what is behind data profiles and shares. `lacking`
 * are the ticked suites that do not have the tolerance, and `unsized` those whose N is not stored.
 */
function readChoice(data) {
  const [keys, names] = [ticked("solvers"), ticked("suites")];
  const suites = data.suites.filter((suite) => names.includes(suite.name));
  showFamilies();
  offerTolerances(suites);

  const tolerance = byId("tolerance").value;
  const asReported = tolerance === AS_REPORTED;
  const usable = suites.filter((suite) => asReported || Object.hasOwn(suite.standings, tolerance));
  const isSized = (suite) => suite.dimensions.every(isGiven);
  return {
    solvers: data.solvers.filter((solver) => keys.includes(solver.key)),
    parts: usable.map((suite) => ({ suite, target: asReported ? suite.headline : tolerance })),
    shareParts: usable
      .filter(isSized)
      .map((suite) => ({ suite, target: asReported ? suite.profiled : tolerance })),
    unsized: usable.filter((suite) => !isSized(suite)),
    lacking: suites.filter((suite) => !usable.includes(suite)),
  };
}
