// The address holds the view. A control changes the address, and the page follows it.
"use strict";

const data = JSON.parse(byId("data").textContent);
data.solvers.forEach((solver, place) => Object.assign(solver, { place }));

const sections = [...document.querySelectorAll("section")];
const address = () => new URLSearchParams(location.hash.slice(1));
const drawnFor = new Map();

async function redraw() {
  const view = address();
  const choice = readChoice(view);
  showSelection(choice);
  const isEmpty = !choice.solvers.length || !choice.parts.length;
  for (const section of sections) section.hidden = isEmpty;
  if (isEmpty) return;
  const [pair, open] = [readPair(view, choice), readProblem(view, choice)];
  for (const [show, more, ...names] of [
    [showOverview, null],
    [showPair, pair, "first", "second", "scope"],
    [showSuite, open, "suite"],
    [showProblem, open, "suite", "problem"],
  ]) {
    const shared = ["solvers", "suites", "tolerance", "budget"].map((name) => view.getAll(name));
    const state = JSON.stringify([shared, names.map((name) => byId(name).value)]);
    const charts = drawnFor.get(show) === state ? [] : await show(choice, more);
    drawnFor.set(show, state);
    for (const id of tables.keys()) sortTable(id, view);
    await Promise.all(charts);
  }
}

let pending = 0;
let drawing = Promise.resolve();

/** Redraws wait for each other, so a quick second change cannot be overtaken by the first. */
function follow(sectionId) {
  pending += 1;
  document.body.ariaBusy = "true";
  drawing = drawing
    .then(redraw)
    .then(() => {
      const section = sections.find(({ id }) => id === sectionId);
      section?.scrollIntoView();
      section?.focus({ preventScroll: true });
    })
    .catch((error) => {
      say("selection", `The page could not be drawn: ${error}`);
      console.error(error);
    })
    .then(() => (document.body.ariaBusy = String((pending -= 1) > 0)));
  return drawing;
}

/**
 * Make a step that Back undoes. Each name takes a value or a list. `at` is the section to go to,
 * and else the address notes that of the control which made the change.
 */
function change(changes, control) {
  const [view, section] = [address(), control?.closest("section")];
  if (section) view.set("at", section.id);
  for (const [name, values] of Object.entries(changes)) {
    view.delete(name);
    for (const value of [values].flat()) view.append(name, value);
  }
  history.pushState("seen", "", `#${view}`);
  return follow(changes.at);
}

/** The browser itself scrolls back to where a view was seen. A new link opens at its section. */
function arrive() {
  const at = address().get("at") ?? (address().has("problem") && "problem-view");
  follow(history.state && drawnFor.size ? null : at);
}

say("provenance", data.provenance);
buildControls();
for (const link of document.querySelectorAll("nav a"))
  link.onclick = (event) => (event.preventDefault(), change({ at: link.hash.slice(1) }));
addEventListener("popstate", arrive);
arrive();
