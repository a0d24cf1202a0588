// Joins the controls to the map, the chosen element's panel and the tables.

const MOST_MATCHES = 10;
const FRAME_MILLISECONDS = 250;
const DRAG_PIXELS = 4;

const run = await loadRun();
addLayers(run);
const view = { step: 0, scales: {}, chosen: null };
const map = new NetworkMap(byId("map"), run, view);

const nameOf = ({ group, index }) => `${capitalised(group.kinds[index])} ${group.ids[index]}`;

function setStep(step) {
  view.step = byId("time").value = step;
  byId("clock").value = byId("time").ariaValueText = moment(run.times[step], run);
  legends.forEach((legend) => legend.show());
  map.redraw();
  if (view.chosen) showChosen();
}

/** The results that an element has. Only a tank has a level. */
const resultsOf = ({ group, index }) => Object.values(group.results).filter(({ members }) => members?.includes(index) ?? true);

function choose(element) {
  // A pump has no velocity, nor a reservoir any pressure, so each kind starts with its own.
  const kind = element.group.kinds[element.index];
  if (kind !== view.chosen?.group.kinds[view.chosen.index]) {
    byId("chart-quantity").replaceChildren(...optionsFor(resultsOf(element)));
    byId("chart-quantity").value = { junction: "pressure", tank: "tank_level", reservoir: "demand" }[kind] ?? "flow";
  }
  view.chosen = element;
  map.redraw();
  showChosen();
}

function showChosen() {
  const { group, index } = view.chosen;
  const fact = (name, value, className = "") => [make("dt", {}, name), make("dd", { className }, value)];
  const when = run.times.length > 1 ? ` at ${clock(run.times[view.step])}` : "";
  const results = resultsOf(view.chosen).map((q) => fact(q.name + when, q.text(index, view.step), "now"));
  const inputs = [...group.inputs, ...group.layers].filter((q) => !Number.isNaN(q.at(index, 0))).map((q) => fact(q.name, q.text(index, 0)));
  const texts = ["start", "end", "tag", "comment"]
    .map((key) => group.table[key])
    .filter((column) => column?.values[index])
    .map(({ heading, kind, values }) => fact(heading, kind === "node" ? jumpButton(kind, values[index]) : values[index]));
  byId("chosen").textContent = nameOf(view.chosen);
  byId("facts").replaceChildren(...[...results, ...inputs, ...texts].flat());
  if (run.times.length > 1) plotElement(run, group.results[byId("chart-quantity").value], index, view.step);
}

function connectPlayer() {
  let timer = null;
  byId("time").oninput = ({ target }) => setStep(target.valueAsNumber);
  byId("play").onclick = ({ target }) => {
    clearInterval(timer);
    timer = timer ? null : setInterval(() => setStep((view.step + 1) % run.times.length), FRAME_MILLISECONDS);
    target.textContent = timer ? "Pause" : "Play";
  };
}

function tipFor(element) {
  const { group, index } = element;
  const { quantity } = view.scales[group.of];
  const text = (shown) => shown.text(index, view.step);
  if (group.kinds[index] === "tank" && ["pressure", ...TANK_RESULTS].includes(quantity?.key) && quantity.timeCount === run.times.length) {
    return `${nameOf(element)}: level ${text(group.results.tank_level)}, ${text(group.results.full)} full`;
  }
  return nameOf(element) + (quantity ? `: ${text(quantity)}` : "");
}

function showTip(x, y) {
  const [tip, element] = [byId("tip"), map.elementAt(x, y)];
  tip.hidden = !element;
  map.canvas.style.cursor = element ? "pointer" : "";
  if (!element) return;
  tip.textContent = tipFor(element);
  tip.style.left = `${Math.max(0, Math.min(x + 12, map.width - tip.offsetWidth))}px`;
  tip.style.top = `${Math.max(0, y - 30)}px`;
}

/** One pointer drags the map, and two pinch it. */
function connectPointer(canvas) {
  const pointers = new Map();
  let travel = 0;
  const grip = () => {
    const [[x1, y1], [x2, y2] = [x1, y1]] = pointers.values();
    return { x: (x1 + x2) / 2, y: (y1 + y2) / 2, span: Math.hypot(x2 - x1, y2 - y1) };
  };
  canvas.onpointerdown = ({ pointerId, offsetX, offsetY }) => {
    canvas.setPointerCapture(pointerId);
    pointers.set(pointerId, [offsetX, offsetY]);
    travel = pointers.size > 1 ? Infinity : 0;
  };
  canvas.onpointermove = ({ pointerId, offsetX, offsetY }) => {
    if (!pointers.has(pointerId)) return showTip(offsetX, offsetY);
    const before = grip();
    pointers.set(pointerId, [offsetX, offsetY]);
    const { x, y, span } = grip();
    map.pan(x - before.x, y - before.y);
    if (span && before.span) map.zoomBy(span / before.span, x, y);
    travel += Math.hypot(x - before.x, y - before.y);
    byId("tip").hidden = true;
  };
  canvas.onpointerup = ({ pointerId, offsetX, offsetY }) => {
    const element = pointers.delete(pointerId) && travel < DRAG_PIXELS && map.elementAt(offsetX, offsetY);
    if (element) choose(element);
  };
  canvas.onpointerleave = canvas.onpointercancel = ({ pointerId }) => {
    byId("tip").hidden = true;
    pointers.delete(pointerId);
  };
  canvas.onwheel = (event) => {
    event.preventDefault();
    map.zoomBy(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), event.offsetX, event.offsetY);
  };
  byId("zoom-in").onclick = () => map.zoomBy(2);
  byId("zoom-out").onclick = () => map.zoomBy(0.5);
  byId("zoom-fit").onclick = () => map.fit();
}

/** Elements whose ID contains the text, in any case: an exact match first, then the shortest. */
function search(text) {
  const wanted = text.toLowerCase();
  const found = [run.node, run.link].flatMap((group) =>
    group.ids.flatMap((id, index) => (id.toLowerCase().includes(wanted) ? [{ group, index, id }] : [])),
  );
  return found.sort((a, b) => (b.id === text) - (a.id === text) || a.id.length - b.id.length).slice(0, MOST_MATCHES);
}

function connectSearch(input, matches) {
  input.oninput = () => {
    const text = input.value.trim();
    const buttons = (text ? search(text) : []).map(({ group, index, id }) => {
      const button = jumpButton(group.of, id, "");
      button.append(" ", make("span", { className: "unit" }, group.kinds[index]));
      return button;
    });
    matches.replaceChildren(...(text && !buttons.length ? [make("p", {}, "No such ID")] : buttons));
  };
  input.onkeydown = ({ key }) => {
    if (key === "Enter") matches.querySelector("button")?.click();
  };
}

/** Go to the element that a button names, and to the time nearest its own, if it has one. */
function jumpTo({ of, id, time }) {
  choose({ group: run[of], index: run[of].indexOf.get(id) });
  if (time === undefined) return;
  const gaps = run.times.map((shown) => Math.abs(shown - time));
  setStep(gaps.indexOf(Math.min(...gaps)));
}

function connectJumps() {
  document.addEventListener("click", ({ target }) => {
    const button = target.closest("button[data-of]");
    if (target !== byId("search")) byId("matches").replaceChildren();
    if (!button) return;
    jumpTo(button.dataset);
    map.reveal(view.chosen);
    document.querySelector(".explorer").scrollIntoView({ block: "nearest" });
  });
}

const legends = [run.node, run.link].map((group) => new Legend(group, view, () => map.redraw()));
connectPlayer();
connectPointer(map.canvas);
connectSearch(byId("search"), byId("matches"));
connectJumps();
byId("chart-quantity").onchange = () => view.chosen && showChosen();
showSymbols(run);
view.valveNote = byId("valve-note");
setStep(0);
// Open at the first headline, which is the run's lowest pressure.
const headline = document.querySelector(".headlines button[data-of]");
if (headline) jumpTo(headline.dataset);
connectPrinting([...document.querySelectorAll("[data-table]")].map((host) => new SortableTable(host, run.tables[host.dataset.table])));
drawLayerFigures(run);
plotMeasurements(run.measured);
byId("loading").remove();
setTimeout(() => plotTanksAndPumps(run)); // they are far down the page, so the map goes first
