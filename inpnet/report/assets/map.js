// The network on a canvas. Elements of one colour are drawn as one path, which keeps it quick.

const INK = "#1b2733";
const HIGHLIGHT = "#a626c4";
const MARGIN = 36;
const REACH = 9; // how near to an element a click must be, in pixels
const MOST_LABELS = 60;
const MOST_VALVES = 100; // with more in view, only those that stand alone get a symbol
const ELBOW_ROOM = 48; // the side of the square, in pixels, that a valve must then have to itself
const SYMBOL_SHARE = 0.01; // of the map's area, beyond which the symbols of one kind shrink
// Outlines as x, y, x, y, ... Those of links point along +x.
const SYMBOLS = {
  reservoir: [-1.2, -0.8, 1.2, -0.8, 0.6, 0.8, -0.6, 0.8],
  tank: [-0.9, -0.9, 0.9, -0.9, 0.9, 0.9, -0.9, 0.9],
  pump: [-0.9, -1, 1.2, 0, -0.9, 1],
  valve: [-1, -0.8, 1, 0.8, 1, -0.8, -1, 0.8],
};
const ARROW = [-1, -0.8, 1, 0, -1, 0.8, -0.5, 0];

function traceShape(pen, outline, [x, y, angle = 0], size) {
  const [cos, sin] = [size * Math.cos(angle), size * Math.sin(angle)];
  pen.beginPath();
  for (let i = 0; i < outline.length; i += 2) {
    pen.lineTo(x + outline[i] * cos - outline[i + 1] * sin, y + outline[i] * sin + outline[i + 1] * cos);
  }
  pen.closePath();
}

function drawSymbol(pen, kind, place, size, colour) {
  traceShape(pen, SYMBOLS[kind], place, size);
  Object.assign(pen, { fillStyle: colour, strokeStyle: INK, lineWidth: Math.min(size / 5, 1.2) });
  pen.fill();
  pen.stroke();
}

function showSymbols(run) {
  const kinds = new Set([...run.node.kinds, ...run.link.kinds]);
  for (const kind of Object.keys(SYMBOLS).filter((kind) => kinds.has(kind))) {
    const canvas = make("canvas", { width: 38, height: 38, style: "width: 19px" });
    const pen = canvas.getContext("2d");
    pen.scale(2, 2);
    drawSymbol(pen, kind, [9.5, 9.5], 6, "#fff");
    byId("symbols").append(make("p", {}, canvas, kind, make("span", { id: `${kind}-note`, className: "unit" })));
  }
}

/** The box round some points, as left, top, right, bottom. */
function boundsOf(paths) {
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const path of paths) {
    path.forEach((value, i) => {
      box[i % 2] = Math.min(box[i % 2], value);
      box[2 + (i % 2)] = Math.max(box[2 + (i % 2)], value);
    });
  }
  return box;
}

/** The middle of a path's longest stretch, as x, y, direction and length. */
function middleOf(path) {
  let best = [path[0], path[1], 0, 0];
  for (let i = 2; i < path.length; i += 2) {
    const [dx, dy] = [path[i] - path[i - 2], path[i + 1] - path[i - 1]];
    const length = Math.hypot(dx, dy);
    if (length > best[3]) best = [path[i] - dx / 2, path[i + 1] - dy / 2, Math.atan2(dy, dx), length];
  }
  return best;
}

function distanceToPath(x, y, path) {
  let least = Infinity;
  for (let i = 2; i < path.length; i += 2) {
    const [dx, dy] = [path[i] - path[i - 2], path[i + 1] - path[i - 1]];
    const [px, py] = [x - path[i - 2], y - path[i - 1]];
    const along = Math.max(0, Math.min(1, (px * dx + py * dy) / (dx * dx + dy * dy || 1)));
    least = Math.min(least, Math.hypot(px - along * dx, py - along * dy));
  }
  return least;
}

class NetworkMap {
  /**
   * `view` holds the page's `step`, `scales` and `chosen` element, and perhaps a `valveNote` to fill.
   * A study's figure `isStill`, so it has no flow arrows, and it sets a `mostRadius`.
   */
  constructor(canvas, run, view) {
    Object.assign(this, { canvas, run, view, pen: canvas.getContext("2d"), marked: new Set() });
    this.bounds = boundsOf([run.places, ...run.paths]);
    this.boxes = run.paths.map((path) => boundsOf([path]));
    this.middles = run.paths.map(middleOf);
    this.usualLength = Float64Array.from(this.middles, (middle) => middle[3]).sort()[run.paths.length >> 1] || 1e6;
    this.fit();
    new ResizeObserver(() => this.fit()).observe(canvas);
  }

  fit() {
    const [left, top, right, bottom] = this.bounds;
    [this.width, this.height] = [this.canvas.clientWidth, this.canvas.clientHeight];
    this.zoom = this.fittedZoom = Math.min(
      Math.max(this.width - 2 * MARGIN, 1) / (right - left || 1),
      Math.max(this.height - 2 * MARGIN, 1) / (bottom - top || 1),
    );
    this.centreOn((left + right) / 2, (top + bottom) / 2);
  }

  centreOn(x, y) {
    [this.left, this.top] = [x - this.width / 2 / this.zoom, y - this.height / 2 / this.zoom];
    this.redraw();
  }

  /** Centre an element, close enough to tell it from its neighbours. */
  reveal({ group, index }) {
    this.zoom = Math.max(this.zoom, Math.min(40 / this.usualLength, 200 * this.fittedZoom));
    if (this.zoom === this.fittedZoom) return this.fit();
    const [x, y] = group.of === "node" ? this.run.places.slice(2 * index, 2 * index + 2) : this.middles[index];
    this.centreOn(x, y);
  }

  pan(dx, dy) {
    this.left -= dx / this.zoom;
    this.top -= dy / this.zoom;
    this.redraw();
  }

  zoomBy(factor, x = this.width / 2, y = this.height / 2) {
    this.pan(-x, -y);
    this.zoom = Math.min(Math.max(this.zoom * factor, this.fittedZoom / 2), this.fittedZoom * 1e4);
    this.pan(x, y);
  }

  nodeOnScreen(index) {
    const { places } = this.run;
    return [(places[2 * index] - this.left) * this.zoom, (places[2 * index + 1] - this.top) * this.zoom];
  }

  middleOnScreen(index) {
    const [x, y, angle] = this.middles[index];
    return [(x - this.left) * this.zoom, (y - this.top) * this.zoom, angle];
  }

  /** The element under a pixel, if any. Nodes count as nearer, or their links would hide them. */
  elementAt(x, y) {
    let [nearest, least] = [null, REACH];
    const consider = (group, index, distance) => {
      if (distance < least) [nearest, least] = [{ group, index }, distance];
    };
    const { node, link, paths } = this.run;
    const [mapX, mapY] = [this.left + x / this.zoom, this.top + y / this.zoom];
    const from = ([otherX, otherY]) => Math.hypot(otherX - x, otherY - y);
    node.ids.forEach((_, i) => consider(node, i, from(this.nodeOnScreen(i)) - this.radius - 2));
    paths.forEach((path, i) => {
      consider(link, i, distanceToPath(mapX, mapY, path) * this.zoom);
      if (this.marked.has(i)) consider(link, i, from(this.middleOnScreen(i)) - this.radius - 2);
    });
    return nearest;
  }

  get radius() {
    // Short links would give specks, so the room that each node has on the map sets the least size.
    const room = Math.sqrt((this.width * this.height) / this.run.node.ids.length) * (this.zoom / this.fittedZoom);
    const least = Math.min(Math.max(room / 8, 0.65), 2);
    return Math.min(Math.max((this.usualLength * this.zoom) / 4.5, least), this.view.mostRadius ?? 6);
  }

  redraw() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      this.draw();
    });
  }

  draw() {
    const { canvas, pen, width, height, run } = this;
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.lineJoin = "round";
    const [right, bottom] = [this.left + width / this.zoom, this.top + height / this.zoom];
    const links = [...run.paths.keys()].filter((i) => {
      const box = this.boxes[i];
      return box[0] <= right && box[2] >= this.left && box[1] <= bottom && box[3] >= this.top;
    });
    const nodes = [...run.node.ids.keys()].filter((i) => {
      const [x, y] = this.nodeOnScreen(i);
      return x > -REACH && y > -REACH && x < width + REACH && y < height + REACH;
    });
    this.drawLinks(links);
    const junctions = this.byClass("node", nodes.filter((i) => run.node.kinds[i] === "junction")).reverse();
    this.marked = new Set(this.linksToMark(links));
    this.drawJunctions(junctions.filter(({ alarming }) => !alarming));
    this.drawSymbols(run.link, [...this.marked], (i) => this.middleOnScreen(i));
    this.drawSymbols(run.node, nodes, (i) => this.nodeOnScreen(i));
    this.drawJunctions(junctions.filter(({ alarming }) => alarming));
    if (this.view.chosen) this.drawChosen(this.view.chosen);
    if (nodes.length <= MOST_LABELS) this.drawLabels(nodes);
  }

  byClass(of, indices) {
    const scale = this.view.scales[of];
    const classes = scale.colours.map((colour, i) => ({ colour, weight: scale.weights[i], alarming: scale.alarms.includes(i), members: [] }));
    for (const index of indices) classes[scale.classAt(index, this.view.step)].members.push(index);
    return classes;
  }

  traceLink(index) {
    const path = this.run.paths[index];
    for (let i = 0; i < path.length; i += 2) {
      this.pen[i ? "lineTo" : "moveTo"]((path[i] - this.left) * this.zoom, (path[i + 1] - this.top) * this.zoom);
    }
  }

  drawLinks(links) {
    const { pen, radius } = this;
    const { flow, velocity } = this.run.link.results;
    const classes = this.byClass("link", links).sort((a, b) => a.alarming - b.alarming || a.weight - b.weight);
    for (const { colour, weight, alarming, members } of classes) {
      Object.assign(pen, { strokeStyle: colour, fillStyle: colour, lineWidth: (0.45 + radius / 4.5) * (1 + weight) + 1.5 * alarming });
      pen.beginPath();
      members.forEach((index) => this.traceLink(index));
      pen.stroke();
      if (radius < 3 || this.view.isStill) continue;
      for (const index of members) {
        const moving = velocity.at(index, this.view.step) > 1e-4;
        if (!moving || this.run.link.kinds[index] !== "pipe" || this.middles[index][3] * this.zoom < 30) continue;
        traceShape(pen, ARROW, this.middleOnScreen(index), Math.sign(flow.at(index, this.view.step)) * (3 + pen.lineWidth));
        pen.fill();
      }
    }
  }

  /** The lowest class comes last and so lies on top, since low pressure is what a reader looks for. */
  drawJunctions(classes) {
    const { pen } = this;
    Object.assign(pen, { strokeStyle: "#fff", lineWidth: 1 });
    for (const { colour, alarming, members } of classes) {
      const radius = alarming ? Math.max(this.radius * 1.35, this.sizeFor(members.length, 4.5, 1.5)) : this.radius;
      pen.fillStyle = colour;
      for (const index of members) {
        const [x, y] = this.nodeOnScreen(index);
        if (radius < 2) {
          pen.fillRect(x - radius, y - radius, 2 * radius, 2 * radius); // far cheaper than a disc
          continue;
        }
        pen.beginPath();
        pen.arc(x, y, radius, 0, 2 * Math.PI);
        pen.fill();
        if (radius >= 3) pen.stroke();
      }
    }
  }

  /** The size at which this many marks leave the rest of the map in sight. */
  sizeFor(count, largest, smallest) {
    return Math.min(Math.max(Math.sqrt((SYMBOL_SHARE * this.width * this.height) / count) / 2, smallest), largest);
  }

  /** The pumps in view, and the valves that have room for a symbol. */
  linksToMark(links) {
    const [pumps, valves] = ["pump", "valve"].map((kind) => links.filter((i) => this.run.link.kinds[i] === kind));
    // The squares are fixed to the ground, so that panning does not change which valves are alone.
    const squares = valves.map((i) => this.middles[i].slice(0, 2).map((at) => Math.floor((at * this.zoom) / ELBOW_ROOM)).join());
    const counts = new Map();
    for (const square of squares) counts.set(square, (counts.get(square) ?? 0) + 1);
    const shown = valves.filter((_, i) => valves.length <= MOST_VALVES || counts.get(squares[i]) === 1);
    const hidden = valves.length - shown.length;
    this.view.valveNote?.replaceChildren(hidden ? `zoom in for ${hidden.toLocaleString("en-US")} more` : "");
    return [...shown, ...pumps];
  }

  drawSymbols(group, indices, placeOf) {
    const scale = this.view.scales[group.of];
    for (const kind of Object.keys(SYMBOLS).reverse()) {
      const members = indices.filter((index) => group.kinds[index] === kind);
      const isSubject = kind === "tank" && TANK_RESULTS.includes(scale.quantity?.key);
      const size = this.sizeFor(members.length, isSubject ? 9 : this.radius + 3, 2.5);
      for (const index of members) {
        const colour = isClassed(kind, scale) ? scale.colours[scale.classAt(index, this.view.step)] : "#fff";
        drawSymbol(this.pen, kind, placeOf(index), size, colour);
      }
    }
  }

  drawChosen({ group, index }) {
    const { pen } = this;
    const [x, y] = group.of === "node" ? this.nodeOnScreen(index) : this.middleOnScreen(index);
    pen.beginPath();
    pen.arc(x, y, this.radius + 8, 0, 2 * Math.PI);
    Object.assign(pen, { strokeStyle: HIGHLIGHT, lineWidth: 2.5 }).stroke();
    if (group.of === "node") return;
    pen.beginPath();
    this.traceLink(index);
    Object.assign(pen, { strokeStyle: `${HIGHLIGHT}55`, lineWidth: 10 }).stroke();
  }

  drawLabels(nodes) {
    const { pen } = this;
    Object.assign(pen, { font: "11px system-ui, sans-serif", fillStyle: INK, strokeStyle: "#fff", lineWidth: 3 });
    const taken = [];
    for (const index of nodes) {
      const id = this.run.node.ids[index];
      const [nodeX, nodeY] = this.nodeOnScreen(index);
      const width = pen.measureText(id).width;
      const [x, y] = [Math.min(nodeX + 8, this.width - width - 2), nodeY - 11];
      if (taken.some((other) => Math.abs(other.y - y) < 12 && x < other.x + other.width && other.x < x + width)) continue;
      taken.push({ x, y, width });
      pen.strokeText(id, x, y);
      pen.fillText(id, x, y);
    }
  }
}
