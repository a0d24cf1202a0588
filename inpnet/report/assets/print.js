// Fits the charts and tables to paper, and back.

const PRINTED_CHART_WIDTH = 640; // pixels, which fit both A4 and Letter

function connectPrinting(tables) {
  const fit = (printing) => {
    tables.forEach((table) => table.show(table.first, printing));
    for (const chart of document.querySelectorAll("#tank-chart.js-plotly-plot, #pump-chart.js-plotly-plot")) {
      Plotly.relayout(chart, { width: printing ? PRINTED_CHART_WIDTH : null });
    }
  };
  addEventListener("beforeprint", () => fit(true));
  addEventListener("afterprint", () => fit(false));
}
