// Formatting numbers and making elements. The scripts are joined into one module, in page.py's order.

const DAY = 86400;

const byId = (id) => document.getElementById(id);

/** Strings among the children become text nodes, so nothing from a model is read as markup. */
function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** A button that shows a node or link on the map. */
function jumpButton(of, id, className = "id") {
  const button = make("button", { className }, id);
  Object.assign(button.dataset, { of, id });
  return button;
}

/** Format a number with as many decimals as suit `scale`, the size of those beside it. */
function formatNumber(value, scale = Math.abs(value)) {
  if (!Number.isFinite(value)) return "–";
  const decimals = scale >= 1000 ? 1 : scale >= 0.1 || scale < 1e-6 ? 2 : 2 - Math.floor(Math.log10(scale));
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  return value.toLocaleString("en-US", { ...digits, signDisplay: "negative" });
}

function clock(seconds) {
  const twoDigits = (part) => `:${String(Math.floor(part) % 60).padStart(2, "0")}`;
  return Math.floor(seconds / 3600) + twoDigits(seconds / 60) + (seconds % 60 ? twoDigits(seconds) : "");
}

/** A time since the start, with the time of day if the run starts at any but midnight. */
function moment(seconds, { start, duration }) {
  if (!start) return clock(seconds);
  const now = start + seconds;
  const day = start + duration > DAY ? `day ${Math.floor(now / DAY) + 1}, ` : "";
  return `${clock(seconds)} (${day}${timeOfDay(now)})`;
}

function timeOfDay(seconds) {
  const [hour, half] = [3600, DAY / 2];
  return `${clock(((seconds + half - hour) % half) + hour)} ${seconds % DAY < half ? "am" : "pm"}`;
}

const labelled = ({ name, unit }) => (unit ? `${name} [${unit}]` : name);
const capitalised = (word) => word[0].toUpperCase() + word.slice(1).toLowerCase();
