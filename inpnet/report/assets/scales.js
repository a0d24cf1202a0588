// Colour classes. Each ramp darkens steadily, so it reads without colour vision.

const RAMPS = {
  node: ["#f2d71c", "#7ad151", "#22a884", "#2a788e", "#414487", "#440154"], // after viridis
  link: ["#f0c297", "#f59f58", "#e8742b", "#c94c16", "#962f10", "#571a08"],
};
const STATUS_COLOURS = ["#d55e00", "#9fb0bf", "#0072b2"];
const CUT_OFF = "#000000";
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

const UNCOLOURED = { colours: [NO_VALUE], weights: [0.2], alarms: [], classAt: () => 0 };

/** Some colours evenly along a ramp, mixed where they fall between two of its own. */
function spread(ramp, count) {
  const channel = (colour, i) => parseInt(colour.slice(1 + 2 * i, 3 + 2 * i), 16);
  return Array.from({ length: count }, (_, i) => {
    const place = (count > 1 ? i / (count - 1) : 0.5) * (ramp.length - 1);
    const [from, to, share] = [ramp[Math.floor(place)], ramp[Math.ceil(place)], place % 1];
    const mixed = [0, 1, 2].map((c) => Math.round(channel(from, c) * (1 - share) + channel(to, c) * share));
    return `#${mixed.map((value) => value.toString(16).padStart(2, "0")).join("")}`;
  });
}

function labelsOf(breaks) {
  const words = breaks.map((edge) => edge.toLocaleString("en-US", { maximumSignificantDigits: 8 }));
  const labels = words.map((word, i) => (i ? `${words[i - 1]} to ${word}` : `below ${word}`));
  return [...labels, words.length ? `${words.at(-1)} and above` : "all alike"];
}

function wordClasses({ words, classes }) {
  const given = classes ?? { colours: STATUS_COLOURS, weights: [1, 0, 1] };
  return { labels: words, weights: words.map(() => 0.5), rank: (value) => value, ...given };
}

function numberClasses(of, { isDirected, values, classes }) {
  const magnitude = isDirected ? Math.abs : (value) => value;
  const breaks = classes?.breaks ?? classBreaks(values, magnitude, RAMPS[of].length);
  const labels = labelsOf(breaks);
  const weights = labels.map((_, i) => (breaks.length ? i / breaks.length : 0.5));
  const rank = (value) => {
    let rank = 0;
    while (magnitude(value) >= breaks[rank]) rank++;
    return rank;
  };
  return { breaks, labels, weights, rank, colours: spread(RAMPS[of], labels.length), ...classes };
}

/** The reader's breaks. A class that lies wholly within the usual alarms is one too. */
function withBreaks(of, { key, classes = {} }, own) {
  const { colours = RAMPS[of], alarms = [], missing } = classes;
  let [usual, breaks] = [classes.breaks ?? [], own];
  if (key === "pressure") {
    // Negative pressure always stands apart, and the first break above it can raise the minimum.
    breaks = [...own.filter((edge) => edge < 0), 0, ...own.filter((edge) => edge > 0)];
    usual = usual.map((edge, i) => (i ? Math.max(edge, own.find((first) => first > 0) ?? 0) : edge));
  }
  const alarming = [-Infinity, ...breaks].map((low, i) => {
    const high = breaks[i] ?? Infinity;
    const [first, last] = [usual.filter((edge) => edge <= low).length, usual.filter((edge) => edge < high).length];
    const within = colours.every((_, rank) => rank < first || rank > last || alarms.includes(rank));
    return within && colours[Math.abs(low) < Math.abs(high) ? first : last];
  });
  const calm = spread(colours.filter((_, rank) => !alarms.includes(rank)), alarming.filter((colour) => !colour).length);
  const ranks = [...alarming.keys()].filter((rank) => alarming[rank]);
  return { breaks, missing, alarms: ranks, colours: alarming.map((colour) => colour || calm.shift()) };
}

/** Classes hold for the whole run, so that a colour means the same at every time. */
function scaleFor(of, quantity, ownBreaks) {
  if (!quantity) return UNCOLOURED;
  const { isDirected, values } = quantity;
  const given = ownBreaks ? withBreaks(of, quantity, ownBreaks) : quantity.classes;
  const classes = quantity.words ? wordClasses(quantity) : numberClasses(of, { isDirected, values, classes: given });
  const { breaks, labels, colours, weights, rank, alarms = [], missing = "no value" } = classes;
  const classAt = (index, step) => {
    const value = quantity.at(index, step);
    return Number.isNaN(value) ? labels.length : rank(value);
  };
  const scale = { quantity, breaks, labels, colours, weights, alarms, classAt };
  if (!quantity.values.some(Number.isNaN)) return scale;
  const cutOff = quantity.key === "pressure"; // which is worse than any pressure
  return {
    ...scale,
    labels: [...labels, missing],
    colours: [...colours, cutOff ? CUT_OFF : NO_VALUE],
    weights: [...weights, 0],
    alarms: cutOff ? [...alarms, labels.length] : alarms,
  };
}

/** A tank's pressure is its depth of water and a reservoir's is 0, which is no fault. */
const isClassed = (kind, { quantity }) => quantity?.key !== "pressure" || kind === "junction";
