"""A whole run on one thread, from a model in memory to its heads and flows."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import wntr
from epanet import toolkit as en

import inpnet
from benchmarks.bench import Bench, Row, beside, duration, timed
from benchmarks.toolkit import TIGHT, opened, reader


def in_inpnet(network: inpnet.Network, **options: Any) -> None:
    results = inpnet.simulate(network, quality=False, **options)
    results.head.to_numpy(), results.flow.to_numpy()


def in_epanet(project: Any) -> None:
    heads, flows = reader(project, "head"), reader(project, "flow")
    report_step = en.gettimeparam(project, en.REPORTSTEP)
    kept = []
    en.openH(project)
    en.initH(project, en.NOSAVE)
    while True:
        time = en.runH(project)
        if time % report_step == 0:
            kept.append((heads().copy(), flows().copy()))
        if en.nextH(project) <= 0:
            break
    en.closeH(project)
    if time < en.gettimeparam(project, en.DURATION):
        raise RuntimeError(f"EPANET stopped early, at {time} s, so the times would not compare.")


def seconds_in_epanet(model: Path, accuracy: float | None) -> float:
    with opened(model, accuracy) as project:
        return timed(in_epanet, project)()


def in_wntr(network: Any) -> None:
    network.options.quality.parameter = "NONE"
    wntr.sim.EpanetSimulator(network).run_sim()


def hard_towns(bench: Bench) -> list[Path]:
    """Return a town whose check valves keep switching, and one whose supply comes and goes."""
    pipes = 5000  # even in a quick run: EPANET cannot balance small intermittent towns at 1e-5
    towns = {
        "check-valves": bench.town(pipes, hours=96, tanks=True, check_valves=800),
        "intermittent": bench.town(pipes, hours=96, intermittent=True),
    }
    return [path.replace(path.with_stem(name)) for name, path in towns.items()]


def measure(bench: Bench) -> Iterator[Row]:
    for model in bench.given or bench.models() + hard_towns(bench):
        network = inpnet.read(model)
        in_inpnet(network)  # loads the compiled code
        trials = {
            "EPANET at 1e-5": partial(seconds_in_epanet, model, TIGHT),
            "EPANET as filed": partial(seconds_in_epanet, model, None),
        }
        try:
            in_wntr(theirs := wntr.network.WaterNetworkModel(str(model)))
            trials["wntr"] = timed(in_wntr, theirs)
        except Exception:  # wntr refuses some valid files, with errors of many types
            pass
        ours, *others = bench.best(timed(in_inpnet, network), *trials.values())
        row = {"Model": model.stem, "Pipes": f"{len(network.pipes):,}", "inpnet": duration(ours)}
        row |= {name: beside(time, ours) for name, time in zip(trials, others, strict=True)}
        row.setdefault("wntr", "fails")
        yield row
