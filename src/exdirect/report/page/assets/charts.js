// Drawing charts with Plotly, and saving them.
"use strict";

// With more solvers than this in a chart, only the report's subject has a band.
const MOST_BANDS = 4;
const GUIDE = { color: "#9aa3af", width: 1, dash: "dot" };
// Dragging on a chart would keep a finger from scrolling the page.
const IS_TOUCHED = matchMedia("(any-pointer: coarse), (max-width: 52rem)");

/** Plotly reads its texts as HTML. */
const asText = (text) =>
  text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

function lineOf(solver) {
  const dash = solver.dashes.map((length) => `${2 * length}px`).join(",") || "solid";
  return { color: solver.colour, width: solver.highlighted ? 2.4 : 1.3, dash };
}

function axis(title, more) {
  const look = { gridcolor: "#e9ecf0", linecolor: "#9aa3af", showline: true, zeroline: false };
  return { title: { text: asText(title), standoff: 10 }, ticks: "outside", ...look, ...more };
}

/** Save the chart as it is zoomed, with its heading, caption and legend inside the picture. */
function saveSvg(chart, text) {
  const lines = text.match(/\S.{0,125}(?=\s|$)|\S+/g).map(asText);
  const title = { text: lines.join("<br>"), font: { size: 12 }, x: 0.02, y: 0.97, yanchor: "top" };
  const margin = { ...chart.layout.margin, t: 40 + 17 * lines.length, autoexpand: true };
  const layout = { ...chart.layout, title, margin, showlegend: true };
  const height = margin.t + Math.max(480, 20 * chart.data.filter((each) => each.showlegend).length);
  const options = { format: "svg", filename: chart.id, width: 900, height };
  Plotly.downloadImage({ data: chart.data, layout }, options);
}

const plotlyLoaded = new Promise((resolve) => addEventListener("DOMContentLoaded", resolve));

/** `rows` are the numbers behind the traces, and `about` is the choice that gave them. */
async function drawChart(id, given, about, notes) {
  const { traces, layout, rows = [], legend = [] } = given || {};
  await plotlyLoaded;
  // Let the browser show what is ready.
  await new Promise((resolve) => setTimeout(resolve));
  const [chart, caption] = [byId(id), captionOf(about, notes)];
  const labelled = () => rows.map((row) => ({ ...row, ...about }));
  const saving = [
    button("Save as SVG", () => saveSvg(chart, `${chart.previousSibling.textContent}. ${caption}`)),
    button("Save as CSV", () => saveCsv(id, labelled())),
  ];
  // Plotly's own legend takes longer to lay out than the curves do.
  const keys = element("ul", {}, ...legend.map((parts) => element("li", {}, ...parts)));
  const note = element("p", { id: `${id}-note`, className: "note" }, caption);
  chart.hidden = !rows.length;
  chart.nextSibling?.remove();
  chart.after(element("figcaption", {}, keys, note, ...(chart.hidden ? [] : saving)));
  if (chart.hidden) return Plotly.purge(chart);
  const look = {
    showlegend: false,
    legend: { traceorder: "normal" },
    // Margins that Plotly works out itself would have it draw each chart twice.
    margin: { l: 70, r: 24, t: 24, b: 48, autoexpand: false },
    font: { family: "system-ui, sans-serif", size: 12, color: "#1c2430" },
    dragmode: IS_TOUCHED.matches ? false : "zoom",
    hovermode: "closest",
    hoverdistance: 40,
  };
  const config = { responsive: true, displayModeBar: false };
  return Plotly.react(chart, traces, { ...look, ...layout }, config);
}

/** A band's two edges. Infinity is drawn at `top`. */
function bandTraces({ solver, x, low, high }, top) {
  if (!low?.some((value, step) => high[step] - value > TIE)) return [];
  const edge = (values) => ({
    x,
    y: values.map((value) => Math.min(value, top)),
    legendgroup: solver.key,
    showlegend: false,
    hoverinfo: "skip",
    mode: "lines",
    line: { width: 0, shape: "hv" },
  });
  return [edge(low), { ...edge(high), fill: "tonexty", fillcolor: `${solver.colour}1c` }];
}

/** A logarithmic axis of trials, with ticks at 1, 2 and 5 or, if it is long, at powers of ten. */
function trialsAxis(title, values) {
  const dtick = greatest(values) / least(values) < 100 ? "D2" : 1;
  return axis(title, { type: "log", dtick, minorloglabels: "complete", tickformat: ",~r" });
}

/** Step curves, each {solver, x, y} with a `seed` or with a band from `low` to `high`. */
function stepChart(given, names, { yaxis, hover, top, shapes = [] }) {
  const curves = given.map((curve) =>
    curve.solver.subject || given.length <= MOST_BANDS ? curve : { ...curve, low: [], high: [] },
  );
  const line = (curve) => ({
    x: curve.x,
    y: curve.y.map((value) => (value < Infinity ? value : null)),
    name: asText(curve.solver.label),
    legendgroup: curve.solver.key,
    legendrank: curve.solver.place,
    showlegend: curve === curves.find(({ solver }) => solver === curve.solver),
    mode: curve.y.filter(Number.isFinite).length > 1 ? "lines" : "markers",
    marker: { color: curve.solver.colour },
    line: { ...lineOf(curve.solver), shape: "hv" },
    hovertemplate: `%{fullData.name}${curve.low ? "" : `, seed ${curve.seed}`}<br>${hover}<extra></extra>`,
  });
  // Highlighted curves come last, so that they lie on top.
  const ordered = [...curves].sort((a, b) => a.solver.highlighted - b.solver.highlighted);
  const trials = curves.flatMap(({ x }) => x);
  return {
    traces: [...ordered.flatMap((curve) => bandTraces(curve, top)), ...ordered.map(line)],
    layout: { xaxis: trialsAxis(names[0], trials), yaxis, shapes },
    legend: distinct(curves.map(({ solver }) => solver)).map((each) => [swatch(each), each.label]),
    rows: curves.flatMap(({ solver, seed, x, y, low, high }) =>
      x.map((_, step) => ({
        solver: solver.key,
        [names[0]]: x[step],
        [names[1]]: y[step],
        ...(low ? { low: low[step], high: high[step] } : { seed }),
      })),
    ),
  };
}

function sharesChart(curves, title) {
  const yaxis = axis("targets reached", { range: [-0.02, 1.02], tickformat: ".0%" });
  const hover = `%{y:.1%} within %{x:,.6~r} ${title}`;
  return stepChart(curves, [title, "share"], { yaxis, hover, top: 1 });
}

/** Gaps against trials, with a dotted line at each of `levels`. */
function gapsChart(curves, title, levels) {
  const values = [...curves.flatMap(({ y, low = [] }) => [...y, ...low]), ...levels];
  const finite = values.filter(Number.isFinite);
  const range = [Math.log10(least(finite)) - 0.6, Math.log10(greatest(finite)) + 0.6];
  const dtick = Math.ceil((range[1] - range[0]) / 12);
  const across = { type: "line", xref: "paper", x0: 0, x1: 1, line: GUIDE };
  return stepChart(curves, ["trials", "gap"], {
    yaxis: axis(title, { type: "log", range, dtick, exponentformat: "power" }),
    hover: "%{y:.2~g} after %{x:,} trials",
    top: 10 ** range[1],
    shapes: levels.map((y) => ({ ...across, y0: y, y1: y })),
  });
}

/** Points {x, y, kind, text}. Each of `kinds` is Plotly's marker with a `name` and a `sign`. */
function pointChart(points, kinds, backdrop = []) {
  const groups = [...groupBy(points, ({ kind }) => kinds.indexOf(kind))].sort(([a], [b]) => a - b);
  const traces = groups.map(([place, own]) => {
    const [x, y, text] = ["x", "y", "text"].map((name) => own.map((point) => point[name]));
    const look = { mode: "markers", hoverinfo: "text", showlegend: true, cliponaxis: false };
    const marker = kinds[place];
    return { x, y, text: text.map(asText), name: asText(marker.name), marker, ...look };
  });
  const sign = ({ sign, color }) => element("span", { style: `color: ${color}` }, `${sign} `);
  const legend = traces.map(({ marker }) => [sign(marker), marker.name]);
  return { traces: [...backdrop, ...traces], legend };
}

/** Two solvers' ERTs on each problem. An unsolved one lies on a line beyond the last trial. */
function scatterChart([first, second], problems) {
  const rows = problems.map(({ suite, name, erts, winner }) => {
    const [ert, rival_ert] = erts.map(({ value, exact }) => (exact ? value : Infinity));
    const costs = { solver: first.key, ert, rival: second.key, rival_ert };
    return { suite: suite.name, problem: name, ...costs, winner: winner?.key };
  });
  const costs = rows.flatMap((row) => [row.ert, row.rival_ert]).filter(Number.isFinite);
  const low = least([...costs, problems[0].budget / 10]) / 1.5;
  const high = greatest([...costs, 10 * low]);
  const unsolved = high * (high / low) ** 0.15;
  const kinds = [
    { name: `${first.label} wins`, sign: "●", color: "#0072b2" },
    { name: `${second.label} wins`, sign: "◆", color: "#d55e00", symbol: "diamond" },
    { name: "tie", sign: "○", color: "#586272", symbol: "circle-open" },
  ];
  const points = rows.map(({ problem, ert, rival_ert, winner }) => ({
    x: Math.min(rival_ert, unsolved),
    y: Math.min(ert, unsolved),
    kind: kinds[[first.key, second.key, undefined].indexOf(winner)],
    text: `${problem}: ${showTrials(ert)} against ${showTrials(rival_ert)}`,
  }));
  const ladder = [...Array(9).keys()].flatMap((power) => [10 ** power, 3 * 10 ** power]);
  const ticks = ladder.filter((tick, at) => tick <= high && (at % 2 === 0 || high < 300 * low));
  const scale = {
    type: "log",
    range: [low, unsolved * (high / low) ** 0.05].map(Math.log10),
    tickvals: [...ticks, unsolved],
    ticktext: [...ticks, Infinity].map(showTrials),
  };
  const [yaxis, xaxis] = [first, second].map(({ label }) => axis(`ERT of ${label}`, scale));
  const diagonal = { type: "line", x0: low, y0: low, x1: unsolved, y1: unsolved, line: GUIDE };
  return { ...pointChart(points, kinds), layout: { xaxis, yaxis, shapes: [diagonal] }, rows };
}

/** The feasible set in grey, and the objective's contours. */
function landscapeTraces({ height, violation }, bounds) {
  const [[x0], [y0]] = bounds;
  const [dx, dy] = bounds.map(([low, high]) => (high - low) / (height.length - 1));
  const contour = { type: "contour", x0, dx, y0, dy, showscale: false, hoverinfo: "skip" };
  const colours = (from, to) => [from, to].map((colour, end) => [end, colour]);
  const split = { contours: { start: 0, end: 0, size: 1 }, line: { width: 0 } };
  const lines = { contours: { coloring: "none" }, line: { color: "#8b94a1", width: 0.6 } };
  const feasible = { ...contour, ...split, z: violation, colorscale: colours("#d9d9d9", "white") };
  return [feasible, { ...contour, ...lines, z: height, ncontours: 12, showlegend: false }];
}

/** A run's trials, each [x, y, kind], over the landscape if there is one. */
function placementChart({ names, bounds, minimiser, colour, landscape }, trials) {
  const kinds = [
    ...["trial", "feasible"].map((name) => ({ name, sign: "●", color: colour, size: 5 })),
    { name: "infeasible", sign: "○", color: "#555", size: 5, symbol: "circle-open" },
    { name: "failed", sign: "✖", color: "#d55e00", symbol: "x" },
    { name: "optimum", sign: "◯", color: "red", size: 22, symbol: "circle-open" },
  ];
  const rows = trials.map(([x, y, kind], place) => ({ trial: place + 1, kind, x, y }));
  if (minimiser) rows.push({ trial: null, kind: "optimum", x: minimiser[0], y: minimiser[1] });
  const points = rows.map(({ trial, kind, x, y }) => ({
    x,
    y,
    kind: kinds.find(({ name }) => name === kind),
    text: `${trial ? `trial ${trial}` : kind}: ${x.toPrecision(5)}, ${y?.toPrecision(5)}`,
  }));
  const frame = (place) => ({ range: bounds[place], showgrid: false, mirror: true });
  const [xaxis, yaxis] = names.map((name, place) => axis(name, frame(place)));
  const backdrop = landscape ? landscapeTraces(landscape, bounds) : [];
  return { ...pointChart(points, kinds, backdrop), layout: { xaxis, yaxis }, rows };
}
