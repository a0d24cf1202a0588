// Puts values into the colour classes that plot/classes.py chose, or into the reader's own.

const STATUS_COLOURS = ["#d55e00", "#9fb0bf", "#0072b2"];
const PLAIN_RAMP = ["#c3cbd3", "#1b2733"]; // for the reader's classes, where the usual ones have no ramp
const NO_VALUE = "#aab4be";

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

function numberClasses({ isDirected }, classes) {
  const magnitude = isDirected ? Math.abs : (value) => value;
  const { breaks } = classes;
  const labels = labelsOf(breaks);
  const weights = labels.map((_, i) => (breaks.length ? i / breaks.length : 0.5));
  const rank = (value) => {
    let rank = 0;
    while (magnitude(value) >= breaks[rank]) rank++;
    return rank;
  };
  return { labels, weights, rank, ...classes };
}

/** The reader's breaks. A class that lies wholly within the usual alarms is one too. */
function withBreaks({ key, classes }, own) {
  const { colours, alarms, missing } = classes;
  let [usual, breaks] = [classes.breaks, own];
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
  const ramp = colours.filter((_, rank) => !alarms.includes(rank));
  const calm = spread(ramp.length > 1 ? ramp : PLAIN_RAMP, alarming.filter((colour) => !colour).length);
  const ranks = [...alarming.keys()].filter((rank) => alarming[rank]);
  return { breaks, missing, alarms: ranks, colours: alarming.map((colour) => colour || calm.shift()) };
}

/** The scale of a "node" or "link" quantity. It holds for the whole run, so a colour always means the same. */
function scaleFor(of, quantity, ownBreaks) {
  if (!quantity) return UNCOLOURED;
  const given = ownBreaks ? withBreaks(quantity, ownBreaks) : quantity.classes;
  const classes = quantity.words ? wordClasses(quantity) : numberClasses(quantity, given);
  const { breaks, labels, colours, weights, rank, alarms = [], missing = "no value" } = classes;
  const classAt = (index, step) => {
    const value = quantity.at(index, step);
    return Number.isNaN(value) ? labels.length : rank(value);
  };
  const scale = { quantity, breaks, labels, colours, weights, alarms, classAt };
  if (!quantity.values.some(Number.isNaN)) return scale;
  const cutOff = quantity.classes?.cut_off_colour;
  return {
    ...scale,
    labels: [...labels, missing],
    colours: [...colours, cutOff ?? NO_VALUE],
    weights: [...weights, 0],
    alarms: cutOff ? [...alarms, labels.length] : alarms,
  };
}

/** A tank's pressure is its depth of water and a reservoir's is 0, which is no fault. */
const isClassed = (kind, { quantity }) => quantity?.key !== "pressure" || kind === "junction";
