// The three levels of the page: the chosen suites together, one suite, and one problem.
"use strict";

const LIMITED = "†";

const labels = (solvers) => solvers.map((solver) => solver.label).join(", ");
const titles = (suites) => suites.map((suite) => suite.title).join("; ");
const solverColumn = (solver) => ({ name: solver.label, hint: solver.setup });

function solverCell(solver) {
  return { value: solver.label, content: [swatch(solver), solver.label], hint: solver.setup };
}

const numberCell = (value, show = showTrials) =>
  isGiven(value) ? { value, content: show(value) } : null;

/** A variant's rank stands in brackets. A solver with none is shown with what it had. */
function rankCell(rank, solver, { limited, had } = {}) {
  if (!rank) return had ? { value: Infinity, content: had } : null;
  const text = `${limited ? LIMITED : ""}${rank}`;
  return { value: rank, content: solver.variantOf ? `(${text})` : text, hint: had };
}

/** A number of trials, or "> 600" if the target was not reached within that budget. */
function trialsCell(value, budget) {
  return value < Infinity
    ? numberCell(value)
    : { value, content: `> ${showTrials(budget)}`, className: "missed" };
}

function targetsInWords(parts) {
  const keys = [...new Set(parts.map((part) => part.target))];
  if (keys.length !== 1)
    return keys.includes(ALL_TARGETS) ? "the report's targets" : "each suite's headline target";
  if (keys[0] === "per-problem") return "each problem's own tolerance";
  return keys[0] === ALL_TARGETS ? "all targets" : `the tolerance ${keys[0]}`;
}

/** A sentence on the solvers that have no curve, if there are any. */
function undrawn(solvers, curves, reason) {
  const missing = solvers.filter((solver) => !curves.some((curve) => curve.solver === solver));
  return missing.length > 0 && `Not drawn, ${reason}: ${labels(missing)}.`;
}

function showRanking(data, { solvers, parts, shareParts }) {
  const ranks = ranksOn(parts, data.solvers);
  const estimate = (numbers, show) => {
    const [value, ...ends] = numbers ?? [];
    const hint = ends.length ? `${data.confidence} interval: ${ends.map(show).join(" to ")}` : "";
    return numbers && { value, content: show(value), hint };
  };
  const rows = solvers.flatMap((solver) => {
    const row = pooledStanding(parts, shareParts, solver);
    if (!row) return [];
    const cost =
      row.ert && row.bound
        ? {
            value: Infinity,
            content: `> ${showTrials(row.ert[0])}`,
            hint: "A suite without success",
          }
        : estimate(row.ert, showTrials);
    return [
      [
        solverCell(solver),
        rankCell(ranks[solver.place], solver, row),
        estimate(row.score, (value) => value.toFixed(3)),
        estimate(row.reached, showShare),
        cost,
        ...data.multiples.map((_, multiple) => estimate(row.share(multiple), showShare)),
      ],
    ];
  });
  const columns = [
    { name: "Solver" },
    { name: "Rank", hint: "By score, each pair on the trials that both had" },
    { name: "Score", hint: "The area under the curve over log trials", descending: true },
    { name: "Reached", hint: "The share reached within the budget", descending: true },
    { name: "ERT", hint: "The trials of all runs over the number of successes" },
    ...data.multiples.map((k) => ({
      name: `${k}N`,
      hint: `The share within ${k}N trials`,
      descending: true,
    })),
  ];
  columns.forEach(({ descending }, place) => {
    const best = place === 1 ? () => 1 : descending ? greatest : least;
    markBest(
      rows.map((row) => row[place]),
      best,
    );
  });
  drawTable(byId("ranking"), columns, rows, { name: "Rank" });
  say(
    "ranking-note",
    `The rank is by score, the area under the operational characteristic, among all the solvers that ran all these problems.`,
    `The columns up to ERT are for ${targetsInWords(parts)}. The last columns give the share of (problem, target)`,
    `pairs reached within so many trials, for N variables and ${targetsInWords(shareParts)}.`,
    parts.length > 1
      ? "The ERT is a geometric mean over the suites. Choose one suite for intervals."
      : "Point at an ERT or a share for its interval. A suite of too few functions has none.",
    `${LIMITED} marks a solver that had fewer trials: it is ranked on those, and has only the shares that it can be compared by.`,
    data.solvers.some((solver) => solver.variantOf) &&
      "A variant has, in brackets, the rank that it would have in its solver's stead.",
    "Click a column's head to sort.",
  );
}

function showProfile(id, solvers, parts, perVariable) {
  const curves = solvers.map((solver) => ({ solver, ...profile(parts, solver, perVariable) }));
  const drawn = curves.filter((curve) => curve.x);
  say(
    `${id}-note`,
    drawn.length > 0 &&
      `For ${targetsInWords(parts)}. A curve ends at the solver's smallest budget, and a band spans its seeds.`,
    parts.length > 0 && undrawn(solvers, drawn, "as they were not run on all these problems"),
  );
  return drawShares(id, drawn, perVariable ? "trials / N" : "trials");
}

function showRanks(data, { solvers, parts }, openSuite) {
  const rows = parts.map((part) => {
    const { suite } = part;
    const ranks = ranksOn([part], data.solvers);
    const cells = solvers.map((solver) =>
      rankCell(ranks[solver.place], solver, standingOf(part, solver) ?? {}),
    );
    const name = { value: suite.title, content: button(suite.title, () => openSuite(suite)) };
    return [name, ...markBest(cells, () => 1)];
  });
  drawTable(byId("ranks"), [{ name: "Suite" }, ...solvers.map(solverColumn)], rows);
}

function showOverview(data, choice, openSuite) {
  showRanking(data, choice);
  showRanks(data, choice, openSuite);
  return Promise.all([
    showProfile("characteristic", choice.solvers, choice.parts, false),
    showProfile("data-profile", choice.solvers, choice.shareParts, true),
  ]);
}

const NO_RECORDS =
  "These runs were stored without their records, so there are no curves of the gap.";

function showDuels(part, subject, solvers) {
  const rows = solvers.flatMap((solver) => {
    const duel = standingOf(part, solver)?.duel;
    if (!duel) return [];
    const [wins, ties, losses, p, verdict] = duel;
    return [
      [
        solverCell(solver),
        ...[wins, ties, losses].map((count) => numberCell(count, String)),
        numberCell(p, (value) => (value < 0.001 ? "< 0.001" : value.toFixed(3))),
        { value: verdict, content: verdict, className: "words" },
      ],
    ];
  });
  const heads = ["Against", "Wins", "Ties", "Losses", "p", "Verdict"];
  drawTable(
    byId("duels"),
    heads.map((name) => ({ name })),
    rows,
  );
  say(
    "duels-note",
    `The functions that ${subject.label} wins, ties and loses, for ${targetsInWords([part])}.`,
    "The sign test is corrected for all the solvers of the suite, whichever are ticked.",
  );
}

function showSuite({ suite, target }, detail, solvers, openProblem) {
  say("suite-note", ...suite.notes);
  const single = { suite, target: target === ALL_TARGETS ? suite.headline : target };
  const erts = solvers.map((solver) => ertByProblem(single, solver));
  const rows = suite.problems.map((name, problem) => [
    { value: name, content: button(name, () => openProblem(name)) },
    numberCell(suite.dimensions[problem]),
    ...markBest(
      erts.map(({ [problem]: own }) => own && trialsCell(own.ert, own.budget)),
      least,
    ),
  ]);
  drawTable(
    byId("problems"),
    [{ name: "Problem" }, { name: "N" }, ...solvers.map(solverColumn)],
    rows,
  );
  say(
    "problems-note",
    `For ${targetsInWords([single])}. An unsolved problem shows the solver's budget, and an empty cell was not run.`,
    "Click a problem to see its runs.",
  );

  const curves = solvers
    .map((solver) => ({ solver, ...detail.convergence[solver.place] }))
    .filter((curve) => curve.median?.some(isGiven))
    .map((curve) => ({ ...curve, y: curve.median }));
  const hasRecords = solvers.some((solver) => detail.hasRecords[solver.place]);
  say(
    "convergence-note",
    !hasRecords && NO_RECORDS,
    curves.length > 0 &&
      "The median over the runs, from when half of them are feasible, with a band between the quartiles.",
    curves.length > MOST_BANDS && `Choose up to ${MOST_BANDS} solvers to see all their bands.`,
    curves.length > 0 &&
      (detail.tolerances[0].length
        ? "Smaller gaps than the tightest tolerance are drawn at it."
        : "A curve ends when half of the runs have reached the target."),
    hasRecords && undrawn(solvers, curves, "for want of runs, of records or of feasible trials"),
  );
  return drawGaps(
    "convergence",
    curves,
    detail.gapName,
    detail.tolerances[0].length ? [detail.floor] : [],
  );
}

function endCell(failure) {
  const command = failure?.command ? [element("code", {}, failure.command)] : [];
  const text = failure?.text ?? "ok";
  return { value: text, content: [text, ...command], className: "words" };
}

function showProblem(data, suite, detail, problem, solvers) {
  const [size, optimum] = [suite.dimensions[problem], detail.optima[problem]];
  const source = { proven: "proven optimum", "best-known": "best-known value" }[
    detail.sources[problem]
  ];
  say(
    "problem-note",
    size && `${counted(size, "variable")}.`,
    isGiven(optimum)
      ? `The ${source ?? "best value that any run found"} is ${optimum}.`
      : "No optimum is known and no run was feasible, so there are no targets.",
  );

  const failures = detail.failures.filter((failure) => failure.problem === suite.problems[problem]);
  const failureOf = (solver, seed) =>
    failures.find((failure) => failure.solver === solver.key && failure.seed === seed);
  const runs = solvers.flatMap((solver) => runsOn(suite, detail, problem, solver, data.gapSteps));
  const bestCell = ({ solver, best }) =>
    numberCell(best, (value) => `${Number(value.toPrecision(9))}`) ??
    (detail.hasRecords[solver.place] ? { value: Infinity, content: "none" } : null);
  const rows = runs.map((run) => [
    solverCell(run.solver),
    numberCell(run.seed),
    ...run.hits.map((hit) => trialsCell(hit, run.budget)),
    numberCell(run.spent),
    numberCell(run.budget),
    bestCell(run),
    endCell(failureOf(run.solver, run.seed)),
  ]);
  suite.targets.forEach((_, target) =>
    markBest(
      rows.map((row) => row[2 + target]),
      least,
    ),
  );
  const names = [
    "Solver",
    "Seed",
    ...suite.targets,
    "Trials",
    "Budget",
    "Best feasible value",
    "End",
  ];
  for (const solver of solvers.filter((each) => !runs.some((run) => run.solver === each))) {
    const reason = failureOf(solver, 0) ?? { text: "not run" };
    rows.push([solverCell(solver), ...names.slice(2).fill(null), endCell(reason)]);
  }
  drawTable(
    byId("runs"),
    names.map((name) => ({ name })),
    rows,
  );

  // A run's last record holds until its last trial.
  const curves = runs
    .filter((run) => run.x)
    .map(({ solver, seed, spent, x, y }) => ({
      solver,
      seed,
      x: [...x, Math.max(spent, x.at(-1))],
      y: [...y, y.at(-1)],
    }));
  say(
    "records-note",
    !solvers.some((solver) => detail.hasRecords[solver.place]) && NO_RECORDS,
    curves.length > 0 &&
      "A line a run, from its first feasible trial to its last trial. Gaps far below the targets are cut off.",
    curves.length > 0 && detail.tolerances[problem].length > 0 && "Dotted lines are the targets.",
  );
  return drawGaps("records", curves, detail.gapName, detail.tolerances[problem]);
}
