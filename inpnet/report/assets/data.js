// Unpacks what payload.py packed.

const TANK_RESULTS = ["tank_level", "full"];

async function inflate(id) {
  const text = atob(byId(id).textContent);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

function joinBytes(bytes) {
  const count = bytes.length / 3;
  const bits = new Uint32Array(count);
  for (let i = 0; i < count; i++) {
    bits[i] = (bytes[i] << 24) | (bytes[count + i] << 16) | (bytes[2 * count + i] << 8);
  }
  return new Float32Array(bits.buffer);
}

/**
 * One value for each element and time, or for each element if `timeCount` is 1. NaN is no value.
 * `classes` holds the `breaks`, `colours` and perhaps `labels` of its map, and the `alarms`: the
 * classes to draw large and on top. With `words`, a value is the number of its word and its class.
 */
class Quantity {
  constructor({ key, name, unit, classes }, values, timeCount, words) {
    Object.assign(this, { key, name, unit, classes, values, timeCount, words });
  }

  at(index, step) {
    return this.values[index * this.timeCount + Math.min(step, this.timeCount - 1)];
  }

  history(index) {
    return Array.from(this.values.subarray(index * this.timeCount, (index + 1) * this.timeCount));
  }

  /** An element's [seconds, value] at the times shown, and at its own extremes if those were left out. */
  points(index, times) {
    const points = new Map(times.map((time, step) => [time, this.at(index, step)]));
    const member = this.members?.indexOf(index) ?? index;
    for (const { values, times } of this.extremes ?? []) if (times) points.set(times[member], values[index]);
    return [...points].sort(([a], [b]) => a - b);
  }

  /** Each element's "lowest", "highest" or "range" over every report time of the run. */
  over(statistic) {
    const [lows, highs] = this.extremes.map(({ values }) => values);
    const values = lows.map((low, i) => {
      if (statistic === "range") return highs[i] - low;
      if (!this.isDirected) return statistic === "lowest" ? low : highs[i];
      if (statistic === "highest") return Math.max(-low, highs[i]);
      return Math.max(low, -highs[i], 0); // what reverses passes through 0
    });
    if (statistic === "lowest") this.cutOff?.forEach((index) => (values[index] = NaN));
    const name = `${this.name}, ${statistic} over the run`;
    if (statistic !== "range") return new Quantity({ ...this, name }, values, 1);
    return new Quantity({ key: `${this.key} range`, name, unit: this.unit, classes: this.rangeClasses }, values, 1);
  }

  /** Whether its sign tells only the direction along a link. */
  get isDirected() {
    return this.key === "flow";
  }

  text(index, step) {
    const value = this.at(index, step);
    if (this.words) return this.words[value] ?? "–";
    return Number.isNaN(value) ? "–" : `${formatNumber(value)} ${this.unit}`;
  }
}

/** All nodes or all links. The map offers their `results`, `inputs` and any further `layers`. */
function groupOf(of, table, inputKeys) {
  const ids = table.id.values;
  const inputs = inputKeys.map((key) => {
    const { heading, unit, values, classes } = table[key];
    return new Quantity({ key, name: heading, unit, classes }, Float64Array.from(values, (v) => v ?? NaN), 1);
  });
  const indexOf = new Map(ids.map((id, index) => [id, index]));
  return { of, table, ids, indexOf, kinds: table.kind.values, inputs, results: {}, layers: [] };
}

async function loadRun() {
  const [json, bytes] = await Promise.all([inflate("document"), inflate("values")]);
  const run = JSON.parse(new TextDecoder().decode(json));
  run.node = groupOf("node", run.tables.nodes, ["elevation"]);
  run.link = groupOf("link", run.tables.links, ["length", "diameter", "roughness"]);
  run.hours = run.times.map((seconds) => seconds / 3600);
  const values = joinBytes(bytes);
  let offset = 0;
  /** The next block of values, with NaN for the elements that are not among its members. */
  const take = (group, members, count) => {
    const block = values.subarray(offset, (offset += (members ?? group.ids).length * count));
    if (!members) return block;
    const all = new Float32Array(group.ids.length * count).fill(NaN);
    members.forEach((index, i) => all.set(block.subarray(i * count, (i + 1) * count), index * count));
    return all;
  };
  for (const series of run.series) {
    const group = run[series.of];
    const words = series.key === "status" ? run.statuses.map(capitalised) : undefined;
    const quantity = new Quantity(series, take(group, series.members, run.times.length), run.times.length, words);
    Object.assign(quantity, { members: series.members, cutOff: series.cut_off, rangeClasses: series.range_classes });
    if (!words) quantity.extremes = [0, 1].map((i) => ({ values: take(group, series.members, 1), times: series.extreme_times?.[i] }));
    group.results[series.key] = quantity;
  }
  return run;
}
