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
    xaxis: { ...axis, title: { text: "Time [h]" }, hoverformat: ".2f" },
    yaxis: { ...axis, hoverformat: ",.5~r", exponentformat: "none", ...yaxis },
  };
  return Plotly.react(element, traces, { ...base, ...layout }, { displayModeBar: false, responsive: true });
}

const titled = (quantity) => ({ title: { text: plain(labelled(quantity)), standoff: 8 } });

function timeMarker(hour) {
  const line = { color: "#5b6875", width: 1, dash: "dot" };
  return { shapes: [{ type: "line", x0: hour, x1: hour, yref: "paper", y0: 0, y1: 1, line }] };
}

function plotElement(run, quantity, index, step) {
  const { words } = quantity;
  const trace = { x: run.hours, y: quantity.history(index), mode: "lines", line: { shape: words ? "hv" : "linear" } };
  const yaxis = words ? { tickvals: [...words.keys()], ticktext: words, range: [-0.2, 2.2] } : titled(quantity);
  plot(byId("series"), [trace], yaxis, { height: 340, ...timeMarker(run.hours[step]) });
}

/**
 * A line for each element, or a band each if there are more than colours to tell them by.
 * A band is shaded by its own `ceiling`, or small tanks and pumps would not show beside large ones.
 */
function plotMany(element, run, ids, histories, quantity, ceiling) {
  if (ids.length <= LINE_COLOURS.length) {
    const traces = ids.map((id, i) => ({ x: run.hours, y: histories[i], name: plain(id), mode: "lines" }));
    return plot(element, traces, { ...titled(quantity), rangemode: "tozero" }, { showlegend: true });
  }
  const bands = {
    type: "heatmap",
    x: run.hours,
    y: ids.map(plain),
    z: histories.map((history, i) => history.map((value) => (100 * value) / (ceiling.values[i] || 1))),
    zmin: 0,
    zmax: 100,
    customdata: histories,
    ygap: ids.length < 100 ? 1 : 0,
    colorscale: [[0, "#f3f8fc"], [0.5, "#8fc0e0"], [1, "#0b5394"]],
    colorbar: { title: { text: `${quantity.name}, as % of ${ceiling.name}`, side: "right" }, thickness: 12, outlinewidth: 0 },
    hovertemplate: `%{y} at %{x} h: %{customdata:,.5~r} ${quantity.unit}<extra></extra>`,
  };
  const yaxis = { type: "category", autorange: "reversed", showgrid: false, ticks: "", tickfont: { size: 10 } };
  return plot(element, [bands], yaxis, { height: Math.min(120 + 13 * ids.length, 950) });
}

function plotTanksAndPumps(run) {
  if (run.times.length < 2) return;
  const { node, link } = run;
  const [tanks, pumps] = [run.tables.tanks.id.values, run.tables.pumps.id.values];
  const levels = tanks.map((id) => {
    const index = node.indexOf.get(id);
    return node.results.head.history(index).map((head) => head - node.table.elevation.values[index]);
  });
  const flows = pumps.map((id) => link.results.flow.history(link.indexOf.get(id)));
  const level = { name: "Level", unit: node.results.head.unit };
  const full = { name: "the tank's full level", values: run.tables.tanks.max_level.values };
  const peak = { name: "the pump's peak", values: flows.map((history) => Math.max(...history)) };
  if (tanks.length) plotMany(byId("tank-chart"), run, tanks, levels, level, full);
  if (pumps.length) plotMany(byId("pump-chart"), run, pumps, flows, link.results.flow, peak);
}
