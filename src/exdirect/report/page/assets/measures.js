// The runs of a choice, and the measures of docs/statistics.md. content.py makes the data.
// A "part" is {suite, target, budget}, where the target is one key or ALL_TARGETS.
// A "sample" is a solver's runs as a list of "cells", one for each problem that it ran.
"use strict";

const ALL_TARGETS = "all";
const TIE = 1e-12;

const sum = (values) => values.reduce((total, value) => total + value, 0);
const sumOf = (items, valueOf) => sum(items.map(valueOf));
const least = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
const greatest = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);
const isGiven = (value) => value !== null && value !== undefined;
const distinct = (values) => [...new Set(values)];
const ascending = (a, b) => (a > b) - (a < b);

function groupBy(items, keyOf) {
  const groups = new Map(items.map((item) => [keyOf(item), []]));
  for (const item of items) groups.get(keyOf(item)).push(item);
  return groups;
}

/** The trials that the chosen budget allows on a problem. */
const limitOf = ({ count, perVariable }, suite, problem) =>
  perVariable ? count * suite.dimensions[problem] : count;

/** A run as it would have ended at the limit. It has a hit for each target, infinite for a miss. */
function cutRun({ seed, budget, spent, hits }, limit) {
  const kept = hits.map((hit) => (hit && hit <= limit ? hit : Infinity));
  return { seed, budget: Math.min(budget, limit), spent: Math.min(spent, limit), hits: kept };
}

/**
 * A cell with its runs cut to the limit. `weight` is its number of targets. `reached` and `score`
 * are sums over the targets and means over the runs, and `scores` has each run's sum.
 */
function within(cell, limit) {
  const runs = cell.runs.map((run) => cutRun(run, limit));
  const [{ budget, hits }] = runs;
  const scoreOf = (hit) => (hit < Infinity ? 1 - Math.log(hit) / Math.log(budget + 1) : 0);
  const scores = runs.map((run) => sumOf(run.hits, scoreOf));
  const solved = sumOf(runs, (run) => run.hits.filter(Number.isFinite).length);
  const trials = sumOf(runs, (run) => sumOf(run.hits, (hit) => (hit < Infinity ? hit : run.spent)));
  const means = { score: sum(scores) / runs.length, reached: solved / runs.length };
  return { ...cell, ...means, runs, budget, scores, solved, trials, weight: hits.length };
}

function storedRuns(suite, solver, problem) {
  const rows = suite.runs[solver.place]?.[problem] ?? [];
  return rows.map(([seed, budget, spent, ...hits]) => ({ seed, budget, spent, hits }));
}

function cellsOf({ suite, target, budget }, solver) {
  const isWanted = (_, place) => [ALL_TARGETS, suite.targets[place]].includes(target);
  return suite.problems.flatMap((name, problem) => {
    const runs = storedRuns(suite, solver, problem);
    for (const run of runs) run.hits = run.hits.filter(isWanted);
    const [size, unit] = [suite.dimensions[problem], suite.functions[problem]];
    const cell = { key: `${name} (${suite.name})`, suite, name, size, unit, runs };
    const limit = limitOf(budget, suite, problem);
    return runs.length ? [{ ...within(cell, limit), isCut: limit < runs[0].budget }] : [];
  });
}

/** A part keeps its cells, since every table and chart asks for them. */
const sampleOf = (parts, solver) =>
  parts.flatMap((part) => ((part.cells ??= [])[solver.place] ??= cellsOf(part, solver)));

/** The sample of each solver that ran any of the problems. */
function fieldOf(parts) {
  const samples = data.solvers.map((solver) => [solver, sampleOf(parts, solver)]);
  return new Map(samples.filter(([, sample]) => sample.length));
}

/** The two solvers' cells on each problem that both ran, cut to the trials that both had. */
function paired(first, second) {
  const rivals = new Map(second.map((cell) => [cell.key, cell]));
  const cut = (cell, { budget }) => (budget < cell.budget ? within(cell, budget) : cell);
  const shared = first.filter(({ key }) => rivals.has(key));
  return shared.map((own) => [cut(own, rivals.get(own.key)), cut(rivals.get(own.key), own)]);
}

const total = (sample, name) => sumOf(sample, (cell) => cell[name]);
const meanOf = (sample, name) => total(sample, name) / total(sample, "weight");
const allowed = (sample) => sumOf(sample, (cell) => cell.budget * cell.weight * cell.runs.length);

/** With no success, the sum of the budgets is a bound. */
function ert(sample) {
  const solved = total(sample, "solved");
  return { value: solved ? total(sample, "trials") / solved : allowed(sample), exact: solved > 0 };
}

/** Each solver's standing. One that is `limited` to fewer problems or trials has no rank. */
function ranking(field) {
  const cells = groupBy([...field.values()].flat(), (cell) => cell.key);
  const most = sumOf([...cells.values()], (own) => greatest(own.map((cell) => cell.budget)));
  const standings = [...field].map(([solver, sample]) => ({
    solver,
    score: meanOf(sample, "score"),
    share: meanOf(sample, "reached"),
    limited: total(sample, "budget") < most,
  }));
  const entrants = standings.filter(({ limited }) => !limited);
  const lead = (a, b) =>
    Math.abs(a.score - b.score) > TIE ? a.score - b.score : a.share - b.share;
  const place = (own) => 1 + entrants.filter((other) => lead(other, own) > TIE).length;
  const isTelling = entrants.length > 1 || field.size === 1;
  if (isTelling && standings.some(({ share }) => share > 0))
    for (const own of entrants) own.rank = place(own);
  return new Map(standings.map((standing) => [standing.solver, standing]));
}

/** The share reached at each of the increasing `limits`, by entries in the order of their hits. */
function sharesWithin(entries, limits, weightOf) {
  const whole = sumOf(entries, weightOf);
  let [next, reached] = [0, 0];
  return limits.map((limit) => {
    while (entries[next]?.hit <= limit) reached += weightOf(entries[next++]);
    return reached / whole;
  });
}

/** The operational characteristic or the data profile. */
function profile(sample, perVariable) {
  const unit = (cell) => (perVariable ? cell.size : 1);
  const entriesOf = (cell) =>
    cell.runs.flatMap(({ seed, hits }) =>
      hits.map((hit) => ({ seed, hit: hit / unit(cell), weight: 1 / cell.runs.length })),
    );
  const entries = sample.flatMap(entriesOf).sort((a, b) => ascending(a.hit, b.hit));
  const end = least(sample.map((cell) => cell.budget / unit(cell)));
  const hits = entries.map((entry) => entry.hit).filter((hit) => hit <= end);
  const x = distinct([1 / greatest(sample.map(unit)), ...hits, end]);
  const y = sharesWithin(entries, x, (entry) => entry.weight);
  const bySeed = [...groupBy(entries, (entry) => entry.seed).values()]
    .filter((own) => own.length === total(sample, "weight"))
    .map((own) => sharesWithin(own, x, () => 1));
  const band = (pick) => y.map((share, step) => pick(share, ...bySeed.map((own) => own[step])));
  return { x, y, low: band(Math.min), high: band(Math.max) };
}

/** A solver's runs on a problem, each with its records: their `trials`, `values` and `gaps`. */
function runsOn({ suite, budget }, detail, problem, solver) {
  const limit = limitOf(budget, suite, problem);
  const [optimum, scale] = [detail.optima[problem], detail.scales[problem]];
  return storedRuns(suite, solver, problem).map((run) => {
    const [all, objectives] = detail.records[solver.place][problem][run.seed] ?? [[], []];
    const trials = all.filter((trial) => trial <= limit);
    const values = objectives.slice(0, trials.length);
    const gaps = values.map((value) => (value > optimum ? (value - optimum) / scale : 0));
    const failure = detail.failures[solver.place][problem]?.[run.seed];
    const isSpared = limit < run.budget && limit <= run.spent && failure?.status !== "timeout";
    return { ...cutRun(run, limit), solver, trials, values, gaps, failure: !isSpared && failure };
  });
}

const quantile = (values, share) => values.sort(ascending)[Math.ceil(share * values.length) - 1];

/** The median gap over a suite's runs, and its quartiles. */
function convergence(part, detail, solver) {
  const runs = part.suite.problems.flatMap((_, problem) => runsOn(part, detail, problem, solver));
  const stops = runs.map(({ hits }) => (detail.byValue ? Infinity : greatest(hits)));
  const end = least([quantile(stops, 0.5), ...runs.map((run) => run.budget)]);
  const steps = [...Array(Math.ceil(Math.log10(end) * data.pointsADecade)).keys()];
  const x = distinct([...steps.map((step) => Math.round(10 ** (step / data.pointsADecade))), end]);
  const gapAt = ({ trials, gaps }, limit) =>
    Math.max(gaps[trials.findLastIndex((trial) => trial <= limit)] ?? Infinity, detail.floor);
  const gaps = x.map((limit) => runs.map((run) => gapAt(run, limit)));
  const [y, low, high] = [0.5, 0.25, 0.75].map((share) => gaps.map((own) => quantile(own, share)));
  return { x, y, low, high };
}

const unpacked = new Map();

/** The value of compressed JSON in base 64. */
function unpack(text) {
  if (!unpacked.has(text)) {
    const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
    unpacked.set(text, new Response(stream).json());
  }
  return unpacked.get(text);
}
