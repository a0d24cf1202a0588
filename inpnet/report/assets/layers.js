// The studies: their layers on the main map, and a still map of each layer in its own section.

function layerQuantity({ values, words, shades, ...layer }) {
  const classes = { ...layer.classes };
  // Segments are many, so they share a few shades, which need no legend.
  if (shades) Object.assign(classes, { rank: (value) => shades[value], labels: classes.colours.map(() => "") });
  classes.weights = classes.colours.map((_, rank) => (shades || classes.alarms.includes(rank) ? 1 : 0.2));
  return new Quantity({ ...layer, classes }, Float64Array.from(values, (value) => value ?? NaN), 1, words);
}

function addLayers(run) {
  for (const layer of run.layers) run[layer.of].layers.push(layerQuantity(layer));
}

/** Colour the main map by one layer alone. */
function explore(of, key) {
  for (const group of ["node", "link"]) {
    byId(`${group}-quantity`).value = group === of ? key : "none";
    byId(`${group}-quantity`).onchange();
  }
  document.querySelector(".explorer").scrollIntoView();
}

function drawLayerFigures(run) {
  for (const figure of document.querySelectorAll("figure[data-layer]")) {
    const { group: of, layer: key } = figure.dataset;
    const scale = scaleFor(of, run[of].layers.find((layer) => layer.key === key));
    const scales = { node: UNCOLOURED, link: UNCOLOURED, [of]: scale };
    new NetworkMap(figure.querySelector("canvas"), run, { step: 0, scales, isStill: true, mostRadius: of === "link" ? 1.5 : 4 });
    figure.querySelector(".classes").append(...legendRows(run[of], scale, 0));
    figure.querySelector("button").onclick = () => explore(of, key);
  }
}
