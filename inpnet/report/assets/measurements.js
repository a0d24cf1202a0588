// Observed against computed values: all of a quantity's readings, and one sensor's over time.

function plotAgreement(element, { name, unit, sensors }) {
  const traces = sensors.map(({ id, value, computed }) => (
    { x: value, y: computed, name: plain(id), mode: "markers", marker: { size: 5, opacity: 0.7 } }
  ));
  const values = sensors.flatMap(({ value }) => value);
  const ends = [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
  const equal = { x: ends, y: ends, mode: "lines", line: { color: "#999", width: 1 }, showlegend: false, hoverinfo: "skip" };
  const xaxis = { ...titled({ name: `Observed ${name}`, unit }), automargin: true, zeroline: false };
  plot(element, [...traces, equal], titled({ name: `Computed ${name}`, unit }), { xaxis });
}

function plotSensor(element, { name, unit }, { hours, value, computed }) {
  const traces = [
    { x: hours, y: computed, name: "Computed", mode: "lines+markers", marker: { size: 3 } },
    { x: hours, y: value, name: "Observed", mode: "markers" },
  ];
  plot(element, traces, titled({ name: capitalised(name), unit }));
}

function plotMeasurements(charts) {
  for (const chart of charts) {
    const [agreement, series] = [make("div"), make("div")];
    const choice = make("select", { ariaLabel: "Sensor" }, ...chart.sensors.map(({ id }) => make("option", {}, id)));
    const card = (...children) => make("div", { className: "card" }, ...children);
    document.querySelector("#measurements .cards").append(
      card(make("h3", {}, `Computed against observed ${chart.name}`), agreement),
      card(make("h3", {}, "Over time at ", choice), series),
    );
    choice.onchange = () => plotSensor(series, chart, chart.sensors[choice.selectedIndex]);
    plotAgreement(agreement, chart);
    choice.onchange();
  }
}
