// Time series, drawn by plotly.js.

// Okabe and Ito's colours, less the yellow, which is too pale for a line.
const LINE_COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];

/** Plotly reads tags and entities in any text that it is given. */
const plain = (text) => text.replace(/[&<>%]/g, (character) => `&#${character.charCodeAt(0)};`);

function plot(element, traces, yaxis, layout = {}) {
  const axis = { gridcolor: "#edf0f3", zerolinecolor: "#c3ccd5", ticklabelstandoff: 4, automargin: true };
  const base = {
    height: 280,
    margin: { l: 50, r: 10, t: 10, b: 40 },
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: INK },
    colorway: LINE_COLOURS,
    xaxis: { ...axis, title: { text: run.start ? `Time since ${timeOfDay(run.start)} [h]` : "Time [h]" }, hoverformat: ".2f" },
    yaxis: { ...axis, hoverformat: ",.5~r", exponentformat: "none", ...yaxis },
  };
  return Plotly.react(element, traces, { ...base, ...layout }, { displayModeBar: false, responsive: true });
}

const titled = (quantity) => ({ title: { text: plain(labelled(quantity)), standoff: 8 } });

function timeMarker(hour) {
  const line = { color: "#5b6875", width: 1, dash: "dot" };
  return { shapes: [{ type: "line", x0: hour, x1: hour, yref: "paper", y0: 0, y1: 1, line }] };
}

function lineOf(run, quantity, index) {
  const points = quantity.points(index, run.times);
  const text = run.start ? points.map(([time]) => moment(time, run)) : undefined;
  return { x: points.map(([time]) => time / 3600), y: points.map(([, value]) => value), text, mode: "lines" };
}

function plotElement(run, quantity, index, step) {
  const { words } = quantity;
  const trace = { ...lineOf(run, quantity, index), line: { shape: words ? "hv" : "linear" } };
  const yaxis = words ? { tickvals: [...words.keys()], ticktext: words, range: [-0.2, 2.2] } : titled(quantity);
  plot(byId("series"), [trace], yaxis, { height: 340, ...timeMarker(run.hours[step]) });
}

/**
 * A line for each element, or a band each if there are more than colours to tell them by.
 * A band is shaded by `shading.percents(index)`, or small tanks and pumps would not show beside large ones.
 */
function plotMany(element, run, group, ids, quantity, shading) {
  const indices = ids.map((id) => group.indexOf.get(id));
  if (ids.length <= LINE_COLOURS.length) {
    const traces = ids.map((id, i) => ({ ...lineOf(run, quantity, indices[i]), name: plain(id) }));
    return plot(element, traces, { ...titled(quantity), rangemode: "tozero" }, { showlegend: true });
  }
  const bands = {
    type: "heatmap",
    x: run.hours,
    y: ids.map(plain),
    z: indices.map(shading.percents),
    zmin: 0,
    zmax: 100,
    customdata: indices.map((index) => quantity.history(index)),
    ygap: ids.length < 100 ? 1 : 0,
    colorscale: [[0, "#f3f8fc"], [0.5, "#8fc0e0"], [1, "#0b5394"]],
    colorbar: { title: { text: shading.name, side: "right" }, thickness: 12, outlinewidth: 0 },
    hovertemplate: `%{y} at %{x} h: %{customdata:,.5~r} ${quantity.unit}<extra></extra>`,
  };
  const yaxis = { type: "category", autorange: "reversed", showgrid: false, ticks: "", tickfont: { size: 10 } };
  return plot(element, [bands], yaxis, { height: Math.min(120 + 13 * ids.length, 950) });
}

function plotTanksAndPumps(run) {
  if (run.times.length < 2) return;
  const { node, link } = run;
  const [tanks, pumps] = [run.tables.tanks.id.values, run.tables.pumps.id.values];
  const { flow } = link.results;
  const ofPeak = (index) => flow.history(index).map((value) => (100 * value) / (flow.extremes[1].values[index] || 1));
  const full = { name: "Percent full", percents: (index) => node.results.full.history(index) };
  const peak = { name: "Flow, as % of the pump's peak", percents: ofPeak };
  if (tanks.length) plotMany(byId("tank-chart"), run, node, tanks, node.results.tank_level, full);
  if (pumps.length) plotMany(byId("pump-chart"), run, link, pumps, flow, peak);
}
