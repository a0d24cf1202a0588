"""Changing values, solving one period again and reading every head, through `Simulation`."""

from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np
from epanet import toolkit as en

import inpnet
from benchmarks.bench import Bench, Row, beside, duration, timed
from benchmarks.toolkit import TIGHT, opened, reader
from benchmarks.towns import PIPES_PER_NODE

SOLVES = 100
SPREAD = 0.2  # each new value is within this fraction of the model's
AGREEMENT = 1e-3  # m
TO_FILE_UNITS = 1000  # from m³/s to L/s, and from m to mm


def compare(bench: Bench, model: Path, quantity: str, *, everywhere: bool) -> Row:
    network = inpnet.read(model)
    simulation = inpnet.Simulation(network)
    if quantity == "demand":
        column, assign = network.junctions["demand"], simulation.set_demands
        find, set_value, code = en.getnodeindex, en.setnodevalue, en.BASEDEMAND
    else:
        column, assign = network.pipes["diameter"], simulation.set_diameters
        find, set_value, code = en.getlinkindex, en.setlinkvalue, en.DIAMETER

    # Each side gets its changes ready-made, in the form that it takes fastest.
    random = np.random.default_rng(0)
    values = column.to_numpy() * random.uniform(1 - SPREAD, 1 + SPREAD, (SOLVES, len(column)))
    by_id = [dict(zip(column.index, row, strict=True)) for row in values.tolist()]
    if not everywhere:
        names = random.choice(column.index, SOLVES).tolist()
        by_id = [{name: change[name]} for name, change in zip(names, by_id, strict=True)]
    changes = list(values) if everywhere else by_id
    our_heads, their_heads = np.empty((2, SOLVES, len(simulation.node_ids)))

    def in_inpnet() -> None:
        for k, change in enumerate(changes):
            assign(change)
            our_heads[k] = simulation.solve().head

    with opened(model, TIGHT) as project:
        index = {name: find(project, name) for name in column.index}
        by_index = [[(index[name], v * TO_FILE_UNITS) for name, v in c.items()] for c in by_id]
        order = [en.getnodeindex(project, name) - 1 for name in simulation.node_ids]
        heads = reader(project, "head")
        en.openH(project)
        en.initH(project, en.NOSAVE)

        def in_epanet() -> None:
            for k, change in enumerate(by_index):
                for element, value in change:
                    set_value(project, element, code, value)
                en.runH(project)
                their_heads[k] = heads()

        in_inpnet(), in_epanet()  # so that both start warm
        ours, theirs = bench.best(timed(in_inpnet), timed(in_epanet))
        en.closeH(project)

    gap = np.abs(our_heads - their_heads[:, order]).max()
    if not gap < AGREEMENT:
        raise RuntimeError(f"Heads differ from EPANET's by {gap:.2g} m in {model.name}.")
    return {
        "Change": f"{'every' if everywhere else 'one'} {quantity}",
        "inpnet": duration(ours / SOLVES),
        "EPANET at 1e-5": beside(theirs / SOLVES, ours / SOLVES),
        "Largest head gap": f"{gap:.0e} m",
    }


def measure(bench: Bench) -> Iterator[Row]:
    for nodes in (30,) if bench.quick else (30, 300, 3000):
        model = bench.town(round(nodes * PIPES_PER_NODE))
        for quantity, everywhere in product(("demand", "diameter"), (True, False)):
            yield {"Nodes": f"{nodes:,}"} | compare(bench, model, quantity, everywhere=everywhere)
