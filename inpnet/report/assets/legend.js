// The choice of what colours the nodes or the links, its legend, and the reader's own breaks.

const CROWD = 1000; // with more nodes than this, two sets of colours at once are hard to read
const MOST_BREAKS = 12;

const optionsFor = (quantities) => quantities.map(({ name, key }) => new Option(name, key));

/** The rising numbers in some text, or null if it holds anything else. */
function parseBreaks(text) {
  const numbers = text.replaceAll("−", "-").split(/[\s,;]+/).filter(Boolean).map(Number);
  const rising = numbers.every((number, i) => Number.isFinite(number) && (!i || number > numbers[i - 1]));
  return rising && numbers.length <= MOST_BREAKS ? numbers : null;
}

/** The classes that have a label, each with the number of elements in it at a time. */
function legendRows(group, scale, step) {
  const counts = scale.labels.map(() => 0);
  group.kinds.forEach((kind, index) => isClassed(kind, scale) && counts[scale.classAt(index, step)]++);
  const rows = scale.labels.map((label, i) => {
    const swatch = make("i");
    swatch.style.background = scale.colours[i];
    if (group.of === "link") swatch.style.height = `${2 + 3 * scale.weights[i]}px`;
    const count = make("span", { className: "unit" }, counts[i].toLocaleString("en-US"));
    return make("p", { className: scale.alarms.includes(i) && counts[i] ? "alarm" : "" }, swatch, make("span", {}, label), count);
  });
  return rows.filter((_, i) => scale.labels[i]);
}

class Legend {
  /** Keeps the group's scale in `view` up to date, and calls `onChange` when it changes. */
  constructor(group, view, onChange) {
    Object.assign(this, { group, view, onChange, ownBreaks: new Map() });
    for (const part of ["quantity", "statistic", "legend", "editor", "breaks", "mistake"]) this[part] = byId(`${group.of}-${part}`);
    this.quantities = [...Object.values(group.results), ...group.inputs, ...group.layers];
    this.quantity.append(...optionsFor(this.quantities), new Option("No colour", "none"));
    if (group.of === "link" && run.node.ids.length > CROWD) this.quantity.value = "none";
    this.quantity.onchange = this.statistic.onchange = () => this.update();
    this.breaks.onchange = () => this.setBreaks(parseBreaks(this.breaks.value));
    byId(`${group.of}-reset`).onclick = () => this.setBreaks([]);
    this.update();
  }

  get scale() {
    return this.view.scales[this.group.of];
  }

  setBreaks(breaks) {
    this.mistake.textContent = `Give up to ${MOST_BREAKS} rising numbers, such as 10, 20, 32.5.`;
    this.mistake.hidden = Boolean(breaks);
    if (!breaks) return;
    this.ownBreaks.set(this.scale.quantity.key, breaks.length ? breaks : undefined);
    this.update();
  }

  update() {
    const { of } = this.group;
    let quantity = this.quantities[this.quantity.selectedIndex];
    this.statistic.hidden = !(quantity?.extremes && quantity.timeCount > 1);
    if (!this.statistic.hidden && this.statistic.value) quantity = quantity.over(this.statistic.value);
    const { breaks } = (this.view.scales[of] = scaleFor(of, quantity, this.ownBreaks.get(quantity?.key)));
    this.editor.hidden = !breaks;
    this.breaks.value = breaks?.join(", ") ?? "";
    this.mistake.hidden = true;
    this.show();
    this.onChange();
  }

  show() {
    const { group, scale } = this;
    if (!scale.quantity) return this.legend.replaceChildren();
    this.legend.replaceChildren(make("h3", {}, labelled(scale.quantity)), ...legendRows(group, scale, this.view.step));
    // The headline counts only customers, so the two can differ.
    if (!isClassed("tank", scale)) this.legend.append(make("small", { className: "unit" }, "Counts include junctions with no demand"));
  }
}
