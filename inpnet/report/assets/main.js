// Joins the controls to the map, the chosen element's panel and the tables.

const MOST_MATCHES = 10;
const FRAME_MILLISECONDS = 250;
const DRAG_PIXELS = 4;
const CROWD = 1000; // with more nodes than this, two sets of colours at once are hard to read

const run = await loadRun();
const view = { step: 0, scales: {}, chosen: null };
const map = new NetworkMap(byId("map"), run, view);

const optionsFor = (quantities) => quantities.map(({ name, key }) => new Option(name, key));
const nameOf = ({ group, index }) => `${capitalised(group.kinds[index])} ${group.ids[index]}`;

function setStep(step) {
  view.step = byId("time").value = step;
  byId("clock").value = byId("time").ariaValueText = clock(run.times[step]);
  map.redraw();
  if (view.chosen) showChosen();
}

function choose(element) {
  const { group } = element;
  if (group !== view.chosen?.group) {
    byId("chart-quantity").replaceChildren(...optionsFor(Object.values(group.results)));
  }
  // A pump has no velocity, nor a reservoir any pressure, so each kind starts with its own.
  const kind = group.kinds[element.index];
  if (kind !== view.chosen?.group.kinds[view.chosen.index]) {
    byId("chart-quantity").value = group.of === "link" ? "flow" : { junction: "pressure", tank: "head", reservoir: "demand" }[kind];
  }
  view.chosen = element;
  map.redraw();
  showChosen();
}

function showChosen() {
  const { group, index } = view.chosen;
  const fact = (name, value, className = "") => [make("dt", {}, name), make("dd", { className }, value)];
  const when = run.times.length > 1 ? ` at ${clock(run.times[view.step])}` : "";
  const results = Object.values(group.results).map((q) => fact(q.name + when, q.text(index, view.step), "now"));
  const inputs = group.inputs.filter((q) => !Number.isNaN(q.at(index, 0))).map((q) => fact(q.name, q.text(index, 0)));
  const texts = ["start", "end", "tag", "comment"]
    .map((key) => group.table[key])
    .filter((column) => column?.values[index])
    .map(({ heading, kind, values }) => fact(heading, kind === "node" ? jumpButton(kind, values[index]) : values[index]));
  byId("chosen").textContent = nameOf(view.chosen);
  byId("facts").replaceChildren(...[...results, ...inputs, ...texts].flat());
  if (run.times.length > 1) plotElement(run, group.results[byId("chart-quantity").value], index, view.step);
}

function connectColouring(group) {
  const quantities = [...Object.values(group.results), ...group.inputs, ...group.layers];
  const select = byId(`${group.of}-quantity`);
  select.append(...optionsFor(quantities), new Option("No colour", "none"));
  if (group.of === "link" && run.node.ids.length > CROWD) select.value = "none";
  select.onchange = () => {
    view.scales[group.of] = scaleFor(group.of, quantities[select.selectedIndex]);
    showLegend(group.of, view.scales[group.of]);
    map.redraw();
  };
  select.onchange();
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

function showTip(x, y) {
  const [tip, element] = [byId("tip"), map.elementAt(x, y)];
  tip.hidden = !element;
  map.canvas.style.cursor = element ? "pointer" : "";
  if (!element) return;
  const { quantity } = view.scales[element.group.of];
  tip.textContent = nameOf(element) + (quantity ? `: ${quantity.text(element.index, view.step)}` : "");
  tip.style.left = `${Math.max(0, Math.min(x + 12, map.width - tip.offsetWidth))}px`;
  tip.style.top = `${Math.max(0, y - 30)}px`;
}

function connectPointer(canvas) {
  let drag = null;
  canvas.onpointerdown = ({ pointerId, offsetX: x, offsetY: y, isPrimary }) => {
    if (!isPrimary) return;
    canvas.setPointerCapture(pointerId);
    drag = { x, y, travel: 0 };
  };
  canvas.onpointermove = ({ offsetX: x, offsetY: y, isPrimary }) => {
    if (!isPrimary) return;
    if (!drag) return showTip(x, y);
    map.pan(x - drag.x, y - drag.y);
    drag = { x, y, travel: drag.travel + Math.hypot(x - drag.x, y - drag.y) };
    byId("tip").hidden = true;
  };
  canvas.onpointerup = ({ offsetX: x, offsetY: y }) => {
    const element = drag?.travel < DRAG_PIXELS && map.elementAt(x, y);
    if (element) choose(element);
    drag = null;
  };
  canvas.onpointerleave = canvas.onpointercancel = () => {
    byId("tip").hidden = true;
    drag = null;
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

[run.node, run.link].forEach(connectColouring);
connectPlayer();
connectPointer(map.canvas);
connectSearch(byId("search"), byId("matches"));
connectJumps();
byId("chart-quantity").onchange = () => view.chosen && showChosen();
showSymbols(run);
setStep(0);
// Open at the first headline, which is the run's lowest pressure.
const headline = document.querySelector(".headlines button[data-of]");
if (headline) jumpTo(headline.dataset);
for (const host of document.querySelectorAll("[data-table]")) new SortableTable(host, run.tables[host.dataset.table]);
byId("loading").remove();
setTimeout(() => plotTanksAndPumps(run)); // they are far down the page, so the map goes first
