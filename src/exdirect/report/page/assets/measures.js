// Pooling the chosen suites, by the definitions of docs/statistics.md. content.py makes the data.
// A "part" is {suite, target}: a suite with one target's key, or with ALL_TARGETS.
"use strict";

const ALL_TARGETS = "all";
const TIE = 1e-12;

const sum = (values) => values.reduce((total, value) => total + value, 0);
const least = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
const greatest = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);
const isGiven = (value) => value !== null && value !== undefined;

/** The places in `suite.targets` that a part stands for. */
function targetPlaces({ suite, target }) {
  return target === ALL_TARGETS ? [...suite.targets.keys()] : [suite.targets.indexOf(target)];
}

const pairCount = (part) => part.suite.problems.length * targetPlaces(part).length;

/** An entry for each run and target, with the hit and the budget in trials or in trials over N. */
function entriesOf(parts, solver, perVariable) {
  return parts.flatMap((part) => {
    const runs = part.suite.runs[solver.place];
    const seeds = part.suite.problems.map(() => 0);
    for (const problem of runs.problem) seeds[problem] += 1;
    return targetPlaces(part).flatMap((target) =>
      runs.problem.map((problem, run) => {
        const unit = perVariable ? part.suite.dimensions[problem] : 1;
        return {
          first: 1 / unit,
          hit: (runs.hits[target][run] || Infinity) / unit,
          budget: runs.budget[run] / unit,
          seed: runs.seed[run],
          weight: 1 / seeds[problem],
        };
      }),
    );
  });
}

/** The share reached at each of the increasing `limits`, by entries in the order of their hits. */
function sharesWithin(entries, limits, weightOf) {
  const total = sum(entries.map(weightOf));
  let next = 0;
  let reached = 0;
  return limits.map((limit) => {
    while (next < entries.length && entries[next].hit <= limit)
      reached += weightOf(entries[next++]);
    return reached / total;
  });
}

/** The operational characteristic or the data profile; null unless the solver ran every problem. */
function profile(parts, solver, perVariable) {
  if (!parts.length || !parts.every(({ suite }) => suite.runs[solver.place]?.complete)) return null;
  const entries = entriesOf(parts, solver, perVariable).sort((a, b) => a.hit - b.hit || 0);
  const end = least(entries.map((entry) => entry.budget));
  const hits = entries.map((entry) => entry.hit).filter((hit) => hit <= end);
  const x = [...new Set([least(entries.map((entry) => entry.first)), ...hits, end])];
  const y = sharesWithin(entries, x, (entry) => entry.weight);

  const pairs = sum(parts.map(pairCount));
  const bySeed = [...new Set(entries.map((entry) => entry.seed))]
    .map((seed) => entries.filter((entry) => entry.seed === seed))
    .filter((own) => own.length === pairs)
    .map((own) => sharesWithin(own, x, () => 1));
  const band = (pick) => y.map((share, step) => pick(share, ...bySeed.map((own) => own[step])));
  return { x, y, low: band(Math.min), high: band(Math.max) };
}

const standingOf = ({ suite, target }, solver) => suite.standings[target][solver.place];

/** Whether the solver had fewer of these problems, or fewer trials, than another. */
const isLimited = (parts, solver) =>
  parts.some((part) => standingOf(part, solver)?.limited ?? true);

/**
 * Each solver's rank on the parts together; null unless it ran all their problems, or if nobody
 * reached anything. A variant has the rank that it would have in its solver's stead.
 */
function ranksOn(parts, solvers) {
  const field = solvers.filter((solver) => !solver.variantOf);
  const ranks = ranksAmong(parts, field);
  return solvers.map((solver) => {
    const others = field.filter((other) => other.key !== solver.variantOf);
    return (solver.variantOf ? ranksAmong(parts, [...others, solver]) : ranks).get(solver) ?? null;
  });
}

function ranksAmong(parts, solvers) {
  const entrants = solvers
    .filter((solver) => parts.every(({ suite }) => suite.runs[solver.place]?.complete))
    .map((solver) => {
      const own = parts.map((part) => standingOf(part, solver));
      const share =
        sum(own.map(({ pairs, reached }) => pairs * reached)) / sum(own.map(({ pairs }) => pairs));
      return { solver, share, limited: isLimited(parts, solver) };
    });
  const lost = (first, second) => {
    if (first.solver.place < second.solver.place) return 1 - lost(second, first);
    const margins = parts
      .map((part) => standingOf(part, first.solver)?.margins[second.solver.place])
      .filter(isGiven);
    const ahead = sum(margins) || first.share - second.share;
    return margins.length && Math.abs(ahead) > TIE ? Number(ahead < 0) : 0.5;
  };
  const behind = (entrant, limited) =>
    sum(entrants.filter((other) => other.limited === limited).map((other) => lost(entrant, other)));
  const places = entrants.map((entrant) => [behind(entrant, false), behind(entrant, true)]);
  const ranks = new Map();
  if (!entrants.some(({ share }) => share > 0)) return ranks;
  places.forEach(([main, next], own) => {
    const before = places.filter(([a, b]) => a < main || (a === main && b < next));
    ranks.set(entrants[own].solver, 1 + before.length);
  });
  return ranks;
}

/**
 * A solver's row of the ranking, or null if it ran none of the parts. `shareParts` are those
 * behind its shares. An estimate is [value] or [value, low, high]; what it lacks anywhere is null.
 */
function pooledStanding(parts, shareParts, solver) {
  const standingIn = (part) => standingOf(part, solver);
  const weighted = (over, pick) => {
    const estimates = over.map((part) => pick(standingIn(part) ?? {}));
    if (!over.length || !estimates.every(isGiven)) return null;
    if (over.length === 1) return [estimates[0]].flat();
    const terms = over.map((part, place) => pairCount(part) * [estimates[place]].flat()[0]);
    return [sum(terms) / sum(over.map(pairCount))];
  };
  const standings = parts.map(standingIn).filter(isGiven);
  if (!standings.length) return null;
  const erts = parts.map((part) => standingIn(part)?.ert);
  const typical = () => [Math.exp(sum(erts.map(([value]) => Math.log(value))) / erts.length)];
  const limited = isLimited(parts, solver);
  return {
    limited,
    had: parts.length === 1 ? standings[0].had : "",
    score: limited ? null : weighted(parts, (standing) => standing.score),
    reached: limited ? null : weighted(parts, (standing) => standing.reached),
    ert: !erts.every(isGiven) ? null : erts.length === 1 ? erts[0] : typical(),
    bound: standings.some((standing) => standing.bound),
    share: (multiple) => weighted(shareParts, (standing) => standing.shares?.[multiple]),
  };
}

/** The solver's `ert` and `budget` on each problem, or null where it was not run. */
function ertByProblem(part, solver) {
  const runs = part.suite.runs[solver.place];
  const totals = part.suite.problems.map(() => null);
  const [target] = targetPlaces(part);
  runs?.problem.forEach((problem, run) => {
    const hit = runs.hits[target][run];
    totals[problem] ??= { trials: 0, successes: 0, budget: runs.budget[run] };
    totals[problem].trials += hit || runs.spent[run];
    totals[problem].successes += hit ? 1 : 0;
  });
  return totals.map(
    (own) =>
      own && { ert: own.successes ? own.trials / own.successes : Infinity, budget: own.budget },
  );
}

/** A solver's runs on a problem. The records of each are in `x` (trials) and `y` (gaps). */
function runsOn(suite, detail, problem, solver, gapSteps) {
  const runs = suite.runs[solver.place];
  const records = detail.records[solver.place];
  const bySeed = new Map();
  let [next, trial, gap] = [0, 0, 0];
  records.count.forEach((count, run) => {
    const curve = { x: [], y: [], best: records.best[run] };
    for (const end = next + count; next < end; next += 1) {
      curve.x.push((trial += records.trial[next]));
      curve.y.push(10 ** ((gap += records.gap[next]) / gapSteps));
    }
    if (records.problem[run] === problem) bySeed.set(records.seed[run], curve);
  });
  return [...(runs?.problem.keys() ?? [])]
    .filter((run) => runs.problem[run] === problem)
    .map((run) => ({
      solver,
      seed: runs.seed[run],
      budget: runs.budget[run],
      spent: runs.spent[run],
      hits: runs.hits.map((column) => column[run] || Infinity),
      ...bySeed.get(runs.seed[run]),
    }));
}

const unpacked = new Map();

/** A suite's detail, which is stored as JSON, compressed and in base 64. */
function detailOf(suite) {
  if (!unpacked.has(suite)) {
    const bytes = Uint8Array.from(atob(suite.detail), (letter) => letter.charCodeAt(0));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
    unpacked.set(suite, new Response(stream).json());
  }
  return unpacked.get(suite);
}
