// Colour classes and their legends. Each ramp darkens steadily, so it reads without colour vision.

const RAMPS = {
  node: ["#f2d71c", "#7ad151", "#22a884", "#2a788e", "#414487", "#440154"], // after viridis
  link: ["#f0c297", "#f59f58", "#e8742b", "#c94c16", "#962f10", "#571a08"],
};
const STATUS_COLOURS = ["#d55e00", "#9fb0bf", "#0072b2"];
const NO_VALUE = "#aab4be";
const SAMPLE_SIZE = 20011;

/** Round numbers that split the values into classes of about equal count. */
function classBreaks(values, magnitude, classCount) {
  const count = Math.min(values.length, SAMPLE_SIZE);
  const sample = Float64Array.from({ length: count }, (_, i) => values[Math.floor((i * values.length) / count)])
    .filter(Number.isFinite)
    .map(magnitude)
    .sort();
  if (!sample.length) return [];
  const edges = Array.from({ length: classCount + 1 }, (_, i) => sample[Math.round((i * (sample.length - 1)) / classCount)]);
  // Differences this small are the solver's noise, such as flow in a dead end.
  const noise = 1e-5 * Math.max(-edges[0], edges[classCount]);
  const breaks = edges.slice(1, -1).map((edge, i) => {
    const gaps = [edge - edges[i], edges[i + 2] - edge].filter((gap) => gap > noise);
    if (!gaps.length) return NaN;
    const step = 10 ** Math.floor(Math.log10(Math.min(...gaps)));
    return Number((Math.round(edge / step) * step).toPrecision(10));
  });
  const inside = breaks.filter((edge) => edge > edges[0] + noise && edge <= edges[classCount]);
  if (!inside.length && edges[classCount] - edges[0] > noise) {
    return [Number(((edges[0] + edges[classCount]) / 2).toPrecision(4))];
  }
  return [...new Set(inside)].sort((a, b) => a - b);
}

const UNCOLOURED = { colours: [NO_VALUE], weights: [0.2], classAt: () => 0 };

/** Classes hold for the whole run, so that a colour means the same at every time. */
function scaleFor(of, quantity) {
  if (!quantity) return UNCOLOURED;
  const scale = { quantity, classAt: (index, step) => quantity.at(index, step) };
  if (quantity.words) {
    return { ...scale, colours: STATUS_COLOURS, labels: quantity.words, weights: [1, 0, 1] };
  }
  const ramp = RAMPS[of];
  const magnitude = quantity.key === "flow" ? Math.abs : (value) => value;
  const breaks = classBreaks(quantity.values, magnitude, ramp.length);
  const words = breaks.map((edge) => edge.toLocaleString("en-US", { maximumSignificantDigits: 8 }));
  const labels = words.map((word, i) => (i ? `${words[i - 1]} to ${word}` : `below ${word}`));
  labels.push(words.length ? `${words.at(-1)} and above` : "all alike");
  const weights = labels.map((_, i) => (breaks.length ? i / breaks.length : 0.5));
  const colours = weights.map((weight) => ramp[Math.round(weight * (ramp.length - 1))]);
  if (quantity.values.some(Number.isNaN)) {
    labels.push(of === "node" && quantity.key !== "elevation" ? "cut off" : "no value");
    colours.push(NO_VALUE);
    weights.push(0);
  }
  scale.classAt = (index, step) => {
    const value = magnitude(quantity.at(index, step));
    if (Number.isNaN(value)) return breaks.length + 1;
    let rank = 0;
    while (value >= breaks[rank]) rank++;
    return rank;
  };
  return { ...scale, colours, labels, weights };
}

function showLegend(of, { quantity, colours, labels, weights }) {
  if (!quantity) return byId(`${of}-legend`).replaceChildren();
  const rows = labels.map((label, i) => {
    const swatch = make("i");
    swatch.style.background = colours[i];
    if (of === "link") swatch.style.height = `${2 + 3 * weights[i]}px`;
    return make("p", {}, swatch, label);
  });
  byId(`${of}-legend`).replaceChildren(make("h3", {}, labelled(quantity)), ...rows);
}
