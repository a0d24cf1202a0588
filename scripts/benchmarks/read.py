"""Reading an .inp file."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from time import perf_counter

import wntr

import inpnet
from benchmarks.bench import Bench, Row, beside, duration, timed
from benchmarks.toolkit import opened


def seconds_in_epanet(model: Path) -> float:
    start = perf_counter()
    with opened(model):
        return perf_counter() - start


def measure(bench: Bench) -> Iterator[Row]:
    for model in bench.models():
        inpnet.read(model)  # imports the reader
        trials = [timed(inpnet.read, model), partial(seconds_in_epanet, model)]
        try:
            wntr.network.WaterNetworkModel(str(model))
            trials.append(timed(wntr.network.WaterNetworkModel, str(model)))
        except Exception:  # wntr refuses some valid files, with errors of many types
            pass
        ours, epanet, *others = bench.best(*trials)
        yield {
            "Model": model.stem,
            "inpnet": duration(ours),
            "EPANET": f"{duration(epanet)} ({epanet / ours:.2f}×)",
            "wntr": beside(others[0], ours) if others else "fails",
        }
