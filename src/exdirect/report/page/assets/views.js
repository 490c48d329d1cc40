// The sections of the page. Each fills its tables, and returns the charts that it has begun.
"use strict";

const NO_RECORDS = "stored without records";

const solverColumn = (solver) => ({ name: solver.label, key: solver.key, hint: solver.setup });
const solverCell = (solver) => ({ value: solver.label, content: [swatch(solver), solver.label] });

/** A cell that changes the view. A list above does the same, so the Tab key passes it by. */
function linkCell(text, changes) {
  return {
    value: text,
    content: button(text, ({ target }) => change(changes, target), { tabIndex: -1 }),
  };
}

const problemCell = (suite, problem) =>
  linkCell(problem, { suite: suite.name, problem, at: "problem-view" });

/** A value, above its interval if it has one. */
function numberCell(value, show, interval) {
  const ends = interval ? [element("small", {}, interval.map(show).join(" to "))] : [];
  return { value, content: [show(value), ...ends] };
}

/** A number of trials, or "> 600" if it is only a bound. */
function trialsCell({ value, exact }) {
  return exact ? { value } : { value, content: `> ${showTrials(value)}`, className: "missed" };
}

/** The choice behind a table or a chart. A family stands for all its suites. */
function aboutOf(parts) {
  const names = [...groupBy(parts, ({ suite }) => suite.family)].flatMap(([family, own]) => {
    const isWhole = own.length === data.suites.filter((suite) => suite.family === family).length;
    return isWhole && own.length > 1 ? `all of ${family}` : own.map(({ suite }) => suite.name);
  });
  const bySuite = (values) => distinct(values).join(" or ");
  const tolerance = bySuite(parts.map(({ target }) => target));
  const budget = bySuite(parts.map(({ suite, budget }) => budget.text ?? suite.budget));
  return { suites: names.join(", "), tolerance, budget };
}

/** Names the solvers or suites that have a reason, in a sentence for each reason. */
function leftOut(items, reasonOf, words = "Left out") {
  const groups = [...groupBy(items, reasonOf)].filter(([reason]) => reason);
  const names = (own) => own.map((item) => item.label ?? item.name).join("; ");
  return joined(groups.map(([reason, own]) => `${words} (${reason}): ${names(own)}.`));
}

/** Why a solver does not have all the parts' problems; empty if it has. */
function absence(parts, solver) {
  const all = sumOf(parts, ({ suite }) => suite.problems.length);
  const own = sampleOf(parts, solver).length;
  const reason = parts.map(({ suite }) => suite.skipped[solver.place]).find(Boolean);
  const extent = own && `run on ${showTrials(own)} of ${counted(all, "problem")}`;
  return own === all ? "" : [extent, reason].filter(Boolean).join("; ") || "not run";
}

/** The solvers that ran any of the parts' problems, and a note on the others. */
function whoRan(solvers, parts) {
  const ran = solvers.filter((solver) => sampleOf(parts, solver).length);
  return [ran, leftOut(solvers, (solver) => !ran.includes(solver) && absence(parts, solver))];
}

function showSelection({ solvers, parts, budget, unfit }) {
  if (!budget) return say("selection", "Give the budget as a whole number, such as 200 or 100N.");
  if (!solvers.length || !parts.length)
    return say("selection", unfit, "Choose at least one solver and one suite.");
  const [ran, absent] = whoRan(solvers, parts);
  const suites = parts.map(({ suite }) => suite);
  const problems = suites.flatMap((suite) => suite.problems);
  const count = distinct(problems).length;
  const repeats = `A problem counts in each of its suites: ${showTrials(problems.length)} in all.`;
  const isShort = (suite) => suite.budgets.some((own, at) => own < limitOf(budget, suite, at));
  const wasCut = (solver) => sampleOf(parts, solver).some(({ isCut }) => isCut);
  const planners = ran.filter((solver) => solver.plansByBudget && wasCut(solver));
  const noisy = suites.filter((suite) => suite.noisy && budget.text);
  say(
    "selection",
    `${counted(ran.length, "solver")} on ${counted(count, "problem")}`,
    `of ${counted(parts.length, "suite")}.`,
    count < problems.length && repeats,
    unfit,
    absent,
    budget.text && leftOut(suites.filter(isShort), () => "runs had fewer trials", "Not cut"),
    leftOut(planners, () => "they plan by their budget", "Cut runs differ from short ones"),
    leftOut(noisy, () => "a hit had to last to the end of the whole run", "Cut under noise"),
  );
}

function ertCell(parts, solver) {
  const samples = parts.map((part) => sampleOf([part], solver));
  const erts = samples.map(ert);
  if (parts.length === 1 && erts[0].exact)
    return numberCell(erts[0].value, showTrials, ertInterval(samples[0]));
  const typical = Math.exp(sumOf(erts, ({ value }) => Math.log(value)) / erts.length);
  return trialsCell({ value: typical, exact: erts.every(({ exact }) => exact) });
}

function showRanking({ solvers, parts, shareParts }) {
  const standings = ranking(fieldOf(parts));
  const [ran, absent] = whoRan(solvers, parts);
  const rows = ran.map((solver) => {
    const { rank, score, share, limited } = standings.get(solver);
    const pooled = absence(shareParts, solver) ? [] : sampleOf(shareParts, solver);
    const shares = data.multiples.map((multiple) => shareWithin(pooled, multiple));
    const cells = shares.map((own) => own && numberCell(own.value, showShare, own.interval));
    if (limited) return [solverCell(solver), null, null, null, null, ...cells];
    const figures = [numberCell(score, showScore), numberCell(share, showShare)];
    return [solverCell(solver), rank, ...figures, ertCell(parts, solver), ...cells];
  });
  const higher = (name) => ({ name, descending: true });
  const multiples = data.multiples.map((multiple) => higher(`${multiple}N`));
  const columns = ["Solver", "Rank", higher("Score"), higher("Reached"), "ERT", ...multiples];
  const inColumn = (place) => rows.map((row) => row[place]);
  columns.forEach(({ descending }, at) => markBest(inColumn(at), descending ? greatest : least));
  const shortfall = (solver) =>
    standings.get(solver).limited && (absence(parts, solver) || "fewer trials than another");
  const notes = [leftOut(ran, shortfall, "Not ranked"), absent];
  const about = { ...aboutOf(parts), "targets of the kN columns": aboutOf(shareParts).tolerance };
  drawTable("ranking", { columns, rows, order: "Rank" }, about, notes);
}

function showProfile(id, solvers, parts, perVariable, note) {
  const drawn = solvers.filter((solver) => parts.length && !absence(parts, solver));
  const curveOf = (solver) => ({ solver, ...profile(sampleOf(parts, solver), perVariable) });
  const chart = sharesChart(drawn.map(curveOf), perVariable ? "trials / N" : "trials");
  const absent = leftOut(solvers, (solver) => absence(parts, solver));
  return drawChart(id, chart, aboutOf(parts), [absent, note]);
}

function showOverview(choice) {
  const { solvers, parts, shareParts, unsized } = choice;
  showRanking(choice);
  const [ran, absent] = whoRan(solvers, parts);
  const rows = parts.map((part) => {
    const standings = ranking(fieldOf([part]));
    const cells = ran.map((solver) => {
      const [{ rank, limited } = {}, hint] = [standings.get(solver), absence([part], solver)];
      return rank ? { value: rank } : { content: hint ? "–" : limited ? "†" : "", hint };
    });
    const link = linkCell(part.suite.title, { suite: part.suite.name, at: "suite-view" });
    return [link, ...markBest(cells, () => 1)];
  });
  const columns = ["Suite", ...ran.map(solverColumn)];
  drawTable("ranks", { columns, rows }, aboutOf(parts), [absent]);
  return [
    showProfile("characteristic", solvers, parts, false),
    showProfile("data-profile", solvers, shareParts, true, unsized),
  ];
}

function showDuels(solvers, first, scope) {
  const duels = first ? headToHead(first, fieldOf(scope)) : new Map();
  const showP = (value) => (value < 0.001 ? "< 0.001" : value.toFixed(3));
  const rowOf = ({ solver, problems, wins, ties, losses, effect, interval, ...test }) => [
    linkCell(solver.label, { second: solver.key }),
    ...[test.verdict, wins, ties, losses, problems],
    numberCell(effect, showScore, interval),
    ...[test.p, test.pAdjusted].map((p) => numberCell(p, showP)),
  ];
  const rows = [...duels.values()].filter(({ solver }) => solvers.includes(solver)).map(rowOf);
  const counts = ["Wins", "Ties", "Losses", "Problems"];
  const columns = ["Against", "Verdict", ...counts, "Gain", "p", "Corrected p"];
  const reason = (solver) => solver !== first && !duels.has(solver) && absence(scope, solver);
  const about = { solver: first?.label, ...aboutOf(scope) };
  drawTable("duels", { columns, rows }, about, [leftOut(solvers, reason)]);
}

function showPair({ solvers }, { scope, first, second }) {
  showDuels(solvers, first, scope);
  const pair = second ? [first, second] : [];
  const cells = second ? paired(sampleOf(scope, first), sampleOf(scope, second)) : [];
  const problems = cells.map(([own, rival]) => {
    const gain = (own.score - rival.score) / own.weight;
    const winner = Math.abs(gain) > TIE ? pair[Number(gain < 0)] : null;
    return { ...own, erts: [ert([own]), ert([rival])], winner };
  });
  const won = (solver) => showTrials(problems.filter(({ winner }) => winner === solver).length);
  const tally = pair.map((solver) => `${solver.label} ${won(solver)}`).join(", ");
  const notes = [
    second
      ? `Problems won: ${tally}. Ties: ${won(null)}.`
      : "Tick two solvers that ran these problems.",
    leftOut(pair, (solver) => absence(scope, solver), "Only shared problems count"),
  ];
  const rows = problems.map(({ suite, name, erts, winner }) => [
    problemCell(suite, name),
    ...erts.map(trialsCell),
    winner?.label ?? "tie",
  ]);
  const columns = ["Problem", ...pair.map(solverColumn), "Winner"];
  drawTable("winners", { columns, rows }, aboutOf(scope), notes);
  return [drawChart("scatter", rows.length && scatterChart(pair, problems), aboutOf(scope), notes)];
}

async function showSuite({ solvers }, { part }) {
  const { suite } = part;
  const detail = await unpack(suite.detail);
  say("suite-note", ...suite.notes);
  const [ran, absent] = whoRan(solvers, [part]);
  const rows = suite.problems.map((name, problem) => {
    const cells = ran.map((solver) => sampleOf([part], solver).find((cell) => cell.name === name));
    const erts = cells.map((cell) => cell && trialsCell(ert([cell])));
    return [problemCell(suite, name), suite.dimensions[problem], ...markBest(erts, least)];
  });
  const columns = ["Problem", "N", ...ran.map(solverColumn)];
  const gaps = leftOut(ran, (solver) => absence([part], solver), "Empty cells");
  drawTable("problems", { columns, rows }, aboutOf([part]), [gaps, absent]);

  const curves = solvers
    .filter((solver) => !absence([part], solver))
    .map((solver) => ({ solver, ...convergence(part, detail, solver) }))
    .filter(({ y }) => y.some(Number.isFinite));
  const reason = (solver) =>
    !curves.some((curve) => curve.solver === solver) &&
    (absence([part], solver) || (solver.hasRecords ? "too few feasible runs" : NO_RECORDS));
  const chart = gapsChart(curves, detail.gapName, detail.byValue ? [detail.floor] : []);
  const about = { suites: suite.name, budget: aboutOf([part]).budget };
  return [drawChart("convergence", chart, about, [leftOut(solvers, reason)])];
}

function showRuns(runs, { targets }, about, notes) {
  const hitCell = (hit, budget) =>
    trialsCell({ value: Math.min(hit, budget), exact: hit <= budget });
  const hitsOf = (target) => runs.map((run) => hitCell(run.hits[target], run.budget));
  const hits = targets.map((_, target) => markBest(hitsOf(target), least));
  const rows = runs.map(({ solver, seed, spent, budget, values, failure }, place) => {
    const none = solver.hasRecords ? { value: Infinity, content: "none" } : null;
    const best = values.length ? numberCell(values.at(-1), showValue) : none;
    const { text = "ok", command } = failure || {};
    const end = command ? { value: text, content: [text, element("code", {}, command)] } : text;
    return [solverCell(solver), seed, ...hits.map((own) => own[place]), spent, budget, best, end];
  });
  const columns = ["Solver", "Seed", ...targets, "Trials", "Budget", "Best feasible value", "End"];
  drawTable("runs", { columns, rows }, about, notes);
}

/** Draw the problem's placements, and offer the problems that have any. */
async function showPlacements(ticked, about) {
  const open = (suite, problem) =>
    change({ suites: distinct([...ticked, suite]), suite, problem, at: "problem-view" });
  const links = Object.entries(data.placed).map(([problem, { suite }]) =>
    button(problem, () => open(suite, problem)),
  );
  byId("placed").replaceChildren(links.length ? "Trial placements are shown for: " : "", ...links);
  for (const chart of byId("placements").querySelectorAll("figure > div")) Plotly.purge(chart);
  byId("placements").replaceChildren();
  if (!Object.hasOwn(data.placed, about.problem)) return [];
  return (await unpack(data.placed[about.problem].pictures)).map((run, place) => {
    const [id, trials] = [`placement-${place + 1}`, run.trials.slice(0, about.budget)];
    const notes = [run.landscape && "The feasible set is grey.", run.remark];
    const heading = element("h3", {}, `${run.title}: ${counted(trials.length, "trial")}`);
    byId("placements").append(element("figure", {}, heading, element("div", { id })));
    return drawChart(id, trials.length && placementChart(run, trials), about, notes);
  });
}

async function showProblem({ solvers, suites }, { part, problem }) {
  const { suite, budget } = part;
  const detail = await unpack(suite.detail);
  say("problem-note", detail.notes[problem]);
  const limit = Math.min(limitOf(budget, suite, problem), suite.budgets[problem]);
  const about = { suites: suite.name, problem: suite.problems[problem], budget: limit };
  const runs = new Map(solvers.map((solver) => [solver, runsOn(part, detail, problem, solver)]));
  const skipped = (solver) =>
    !runs.get(solver).length && (detail.failures[solver.place][problem]?.[0]?.text ?? "not run");
  showRuns([...runs.values()].flat(), suite, about, [leftOut(solvers, skipped)]);

  // A run's last record holds until its last trial.
  const curves = [...runs.values()].flat().flatMap(({ solver, seed, spent, trials, gaps }) => {
    const y = [...gaps, gaps.at(-1)].map((gap) => Math.max(gap, detail.floor / 100));
    return trials.length ? [{ solver, seed, x: [...trials, spent], y }] : [];
  });
  const reason = (solver) =>
    !curves.some((curve) => curve.solver === solver) &&
    (skipped(solver) || (solver.hasRecords ? "no feasible trial" : NO_RECORDS));
  const chart = gapsChart(curves, detail.gapName, detail.tolerances[problem]);
  const ticked = suites.map(({ name }) => name);
  const placements = await showPlacements(ticked, about);
  return [...placements, drawChart("records", chart, about, [leftOut(solvers, reason)])];
}
