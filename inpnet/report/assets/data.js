// Unpacks what payload.py packed.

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
 * `classes` may fix the `breaks`, `colours` and `labels` of its map, and list the `alarms`: the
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
    const { heading, unit, values } = table[key];
    return new Quantity({ key, name: heading, unit }, Float64Array.from(values, (v) => v ?? NaN), 1);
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
  for (const series of run.series) {
    const group = run[series.of];
    const own = values.subarray(offset, (offset += group.ids.length * run.times.length));
    const words = series.key === "status" ? run.statuses.map(capitalised) : undefined;
    group.results[series.key] = new Quantity(series, own, run.times.length, words);
  }
  return run;
}
