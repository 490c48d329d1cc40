// Intervals and tests, as benchmark/statistics/ has them in intervals.py, costs.py and differences.py.
"use strict";

const UNSEEN_FUNCTIONS = 3;
const FEWEST_SOLVED = 3;
// With so many degrees of freedom, Student's distribution is the normal one to six digits.
const NORMAL = 1e7;

/** By Stirling's series. */
function logGamma(x) {
  if (x < 20) return logGamma(x + 1) - Math.log(x);
  const series = 1 / (12 * x) - 1 / (360 * x ** 3) + 1 / (1260 * x ** 5);
  return (x - 0.5) * Math.log(x) - x + Math.log(2 * Math.PI) / 2 + series;
}

/** The beta distribution function, by the continued fraction of DLMF 8.17.22. */
function betaCdf(x, a, b) {
  if (x > (a + 1) / (a + b + 2) + TIE) return 1 - betaCdf(1 - x, b, a);
  let fraction = 1;
  for (let m = 200; m >= 0; m -= 1) {
    const even = ((m + 1) * (b - m - 1) * x) / ((a + 2 * m + 1) * (a + 2 * m + 2));
    const odd = (-(a + m) * (a + b + m) * x) / ((a + 2 * m) * (a + 2 * m + 1));
    fraction = 1 + odd / (1 + even / fraction);
  }
  const logBeta = logGamma(a) + logGamma(b) - logGamma(a + b);
  return Math.exp(a * Math.log(x) + b * Math.log1p(-x) - logBeta) / (a * fraction);
}

function betaQuantile(chance, a, b) {
  let x = 0.5;
  for (let step = 0.25; step > 1e-16; step /= 2) x += betaCdf(x, a, b) < chance ? step : -step;
  return x;
}

/** Student's two-sided p-value, and the t at which it is 1 less the confidence. */
const studentP = (t, freedom) => betaCdf(freedom / (freedom + t * t), freedom / 2, 0.5);
const criticalT = (freedom) =>
  Math.sqrt(freedom / betaQuantile(1 - data.confidence, freedom / 2, 0.5) - freedom);

const byFunction = (sample) => [...groupBy(sample, (cell) => cell.unit).values()];

/** The upper end for a weighted mean of values in [0, 1], with one unseen function of value 1. */
function upperBound(values, weights) {
  const all = [...weights, sumOf(weights, (weight) => weight ** 2) / sum(weights)];
  const whole = sum(all);
  const shares = all.map((weight) => weight / whole);
  const mean = sumOf(shares, (share, place) => share * (values[place] ?? 1));
  const squares = sumOf(shares, (share, place) => (share * ((values[place] ?? 1) - mean)) ** 2);
  const variance = squares / (1 + sumOf(shares, (share) => share ** 2));
  const size = (mean * (1 - mean)) / variance - 1;
  const chance = (1 + data.confidence) / 2;
  return variance < 1e-20 ? 1 : betaQuantile(chance, mean * size, (1 - mean) * size);
}

/** The share reached within a multiple of N trials, and its interval; null if a run had fewer. */
function shareWithin(sample, multiple) {
  if (!sample.length || sample.some((cell) => cell.budget < multiple * cell.size)) return null;
  const cut = sample.map((cell) => within(cell, multiple * cell.size));
  const units = byFunction(cut);
  const values = units.map((own) => meanOf(own, "reached"));
  const weights = units.map((own) => total(own, "weight"));
  const missed = values.map((value) => 1 - value);
  const isEnough = units.length >= data.fewestFunctions;
  const interval = isEnough && [1 - upperBound(missed, weights), upperBound(values, weights)];
  return { value: meanOf(cut, "reached"), interval };
}

const solvedCount = (units) => units.filter((own) => total(own, "solved")).length;

/** By the jackknife over the functions, widened for those that may not have been seen. */
function ertInterval(sample) {
  const units = byFunction(sample);
  if (units.length < data.fewestFunctions) return null;
  const [trials, solved, count] = [total(sample, "trials"), total(sample, "solved"), units.length];
  const without = (own) =>
    Math.max(trials - total(own, "trials"), 1) / Math.max(solved - total(own, "solved"), 0.5);
  const logs = units.map(without).map(Math.log);
  const mean = sum(logs) / count;
  const variance = sumOf(logs, (log) => (log - mean) ** 2) * (1 - 1 / count);
  const [spread, unseen] = [criticalT(count - 1) * Math.sqrt(variance), UNSEEN_FUNCTIONS / count];
  const factor = (ratio) => Math.exp(Math.hypot(spread, Math.log1p(unseen * ratio)));
  const entries = sumOf(sample, (cell) => cell.weight * cell.runs.length);
  const up = solvedCount(units) < FEWEST_SOLVED ? Infinity : factor(allowed(sample) / trials);
  return [trials / solved / factor(entries / solved), (trials / solved) * up];
}

/** The variance that the spread between seeds gives a problem on which one solver has fewer. */
function seedVariance(pair) {
  const seeds = pair.map((cell) => cell.runs.length);
  const squares = sumOf(pair, (cell) => sumOf(cell.scores, (score) => (score - cell.score) ** 2));
  return seeds[0] === seeds[1] ? 0 : squares / (sum(seeds) - 2) / least(seeds);
}

const signTest = (wins, losses) =>
  wins === losses ? 1 : 2 * betaCdf(0.5, Math.max(wins, losses), Math.min(wins, losses) + 1);

/** The paired t test on the functions' differences in score; the sign test if few differ. */
function difference(pairs) {
  const cells = pairs.map(([own, rival]) => {
    return { ...own, score: own.score - rival.score, variance: seedVariance([own, rival]) };
  });
  const units = byFunction(cells);
  const gains = units.map((own) => meanOf(own, "score"));
  const [effect, freedom] = [sum(gains) / units.length, units.length - 1];
  const error = Math.sqrt(sumOf(gains, (gain) => (gain - effect) ** 2) / freedom / units.length);
  const variance = sumOf(units, (own) => total(own, "variance") / total(own, "weight") ** 2);
  const noise = Math.sqrt(variance) / units.length;
  const [wins, losses] = [1, -1].map((sign) => gains.filter((gain) => sign * gain > TIE).length);
  const areFew = wins + losses < data.fewestFunctions;
  const [t, z] = [error, noise].map((spread) => effect / Math.max(spread, TIE));
  const p = areFew ? signTest(wins, losses) : Math.max(studentP(t, freedom), studentP(z, NORMAL));
  const half = Math.max(error * criticalT(freedom), noise * criticalT(NORMAL));
  const unseen = areFew ? UNSEEN_FUNCTIONS / units.length : -1;
  const ends = [-Math.max(half - effect, unseen), Math.max(half + effect, unseen)];
  const clipped = ends.map((end) => Math.min(Math.max(end, -1), 1));
  const interval = units.length >= data.fewestFunctions && clipped;
  const canTell = solvedCount(byFunction(pairs.flat())) >= data.fewestFunctions;
  return { wins, ties: units.length - wins - losses, losses, effect, interval, p, canTell };
}

/** A solver against each other that shares a problem. Holm's correction takes variants apart. */
function headToHead(first, field) {
  const duels = [...field].flatMap(([solver, sample]) => {
    const pairs = solver === first ? [] : paired(field.get(first), sample);
    return pairs.length ? [{ solver, problems: pairs.length, ...difference(pairs) }] : [];
  });
  for (const family of groupBy(duels, ({ solver }) => !solver.variantOf).values()) {
    let adjusted = 0;
    for (const [place, duel] of family.sort((a, b) => a.p - b.p).entries()) {
      duel.pAdjusted = adjusted = Math.min(Math.max(adjusted, (family.length - place) * duel.p), 1);
      duel.verdict = duel.canTell ? "no clear difference" : "too few runs to tell";
      if (adjusted <= 1 - data.confidence) duel.verdict = duel.effect > 0 ? "better" : "worse";
    }
  }
  return new Map(duels.map((duel) => [duel.solver, duel]));
}
