// Starting the page, and redrawing it from the level at which the reader made a change.
"use strict";

const data = JSON.parse(byId("data").textContent);
data.solvers.forEach((solver, place) => Object.assign(solver, { place }));

const TICKED = ["solvers", "suites"];

let choice;

async function redrawAll() {
  choice = readChoice(data);
  const { solvers, parts, lacking, unsized } = choice;
  const isEmpty = !solvers.length || !parts.length;
  for (const section of document.querySelectorAll("section")) section.hidden = isEmpty;
  if (isEmpty) return say("selection", "Choose at least one solver and one suite.");

  const problems = counted(sum(parts.map(({ suite }) => suite.problems.length)), "problem");
  say(
    "selection",
    `${counted(solvers.length, "solver")} on ${problems} of ${counted(parts.length, "suite")}.`,
    lacking.length > 0 && `Left out, as they do not have this tolerance: ${titles(lacking)}.`,
    unsized.length > 0 &&
      `Left out of the data profiles and shares, as N is not stored: ${titles(unsized)}.`,
  );
  offer(
    byId("suite"),
    parts.map(({ suite }) => [suite.name, suite.title]),
  );
  await showOverview(data, choice, (suite) => openLevel("suite", suite.name, redrawSuite));
  await redrawSuite();
}

const openPart = () => choice.parts.find(({ suite }) => suite.name === byId("suite").value);

async function redrawSuite() {
  const part = openPart();
  const detail = await detailOf(part.suite);
  offer(
    byId("problem"),
    part.suite.problems.map((name) => [name, name]),
  );
  showDuels(part, data.solvers[0], choice.solvers);
  await showSuite(part, detail, choice.solvers, (name) =>
    openLevel("problem", name, redrawProblem),
  );
  await redrawProblem();
}

async function redrawProblem() {
  const { suite } = openPart();
  const problem = byId("problem").selectedIndex;
  await showProblem(data, suite, await detailOf(suite), problem, choice.solvers);
}

/** Show the view that the address names. Each level's choices follow from the one above. */
async function followAddress() {
  const view = new URLSearchParams(location.hash.slice(1));
  for (const id of TICKED.filter((id) => view.has(id)))
    for (const box of boxesIn(byId(id))) box.checked = view.getAll(id).includes(box.value);
  await redrawAll();
  for (const [id, redraw] of [
    ["tolerance", redrawAll],
    ["suite", redrawSuite],
    ["problem", redrawProblem],
  ]) {
    const isOffered = [...byId(id).options].some(({ value }) => value === view.get(id));
    if (!isOffered || byId(id).value === view.get(id)) continue;
    byId(id).value = view.get(id);
    await redraw();
  }
}

function writeAddress() {
  const view = new URLSearchParams([
    ...TICKED.flatMap((id) => ticked(id).map((value) => [id, value])),
    ...["tolerance", "suite", "problem"].map((id) => [id, byId(id).value]),
  ]);
  history.replaceState(null, "", `#${view}`);
}

let pending = 0;
let drawing = Promise.resolve();

/** Redraws wait for each other, so a quick second change cannot be overtaken by the first. */
function schedule(redraw) {
  pending += 1;
  document.body.ariaBusy = "true";
  drawing = drawing
    .then(redraw)
    .then(writeAddress)
    .catch((error) => {
      say("selection", `The page could not be drawn: ${error}`);
      console.error(error);
    })
    .then(() => (document.body.ariaBusy = String((pending -= 1) > 0)));
  return drawing;
}

async function openLevel(level, value, redraw) {
  byId(level).value = value;
  await schedule(redraw);
  byId(`${level}-view`).scrollIntoView();
  byId(level).focus({ preventScroll: true });
}

say("provenance", data.provenance);
buildControls(data, () => schedule(redrawAll));
byId("suite").onchange = () => schedule(redrawSuite);
byId("problem").onchange = () => schedule(redrawProblem);
window.onhashchange = () => schedule(followAddress);
schedule(followAddress);
