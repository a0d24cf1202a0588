"""Hydraulics and water quality together. Peak memory is for one node's results."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from epanet import toolkit as en

import inpnet
from benchmarks.bench import Bench, Row, beside, duration, timed
from benchmarks.footprint import footprint
from benchmarks.toolkit import TIGHT, opened, reader
from inpnet.units import DAY, HOUR

WEEK = 7 * DAY


def in_inpnet(network: inpnet.Network, seconds: int, quality: bool | str) -> Any:
    return inpnet.simulate(network, seconds, quality, keep=["head", "flow", "quality"]).quality


def in_epanet(project: Any) -> None:
    """Step hydraulics and quality together, which spares EPANET its scratch file."""
    readers = [reader(project, quantity) for quantity in ("head", "flow", "quality")]
    report_step = en.gettimeparam(project, en.REPORTSTEP)
    kept = []
    en.openH(project)
    en.initH(project, en.NOSAVE)
    en.openQ(project)
    en.initQ(project, en.NOSAVE)
    while True:
        time = en.runH(project)
        en.runQ(project)
        if time % report_step == 0:
            kept.append([read().copy() for read in readers])
        step = en.nextH(project)
        en.nextQ(project)
        if step <= 0:
            break
    en.closeQ(project)
    en.closeH(project)
    if time < en.gettimeparam(project, en.DURATION):
        raise RuntimeError(f"EPANET stopped early, at {time} s, so the times would not compare.")


def seconds_in_epanet(model: Path, seconds: int, is_age: bool, accuracy: float | None) -> float:
    with opened(model, accuracy) as project:
        en.settimeparam(project, en.DURATION, seconds)
        if is_age:
            en.setqualtype(project, en.AGE, "", "", "")
        return timed(in_epanet, project)()


def measure(bench: Bench) -> Iterator[Row]:
    for model in bench.models():
        network = inpnet.read(model)
        is_age = network.options.quality in ("NONE", "AGE")
        quality: bool | str = "age" if is_age else True
        seconds = max(int(network.times.duration), WEEK if is_age else 0)
        in_inpnet(network, HOUR, quality)  # loads the compiled code
        theirs = partial(seconds_in_epanet, model, seconds, is_age)
        ours, tight, as_filed = bench.best(
            timed(in_inpnet, network, seconds, quality),
            partial(theirs, TIGHT),
            partial(theirs, None),
        )
        short, long = (
            footprint(model, one_node=True, duration=factor * seconds, quality=quality).peak
            for factor in (1, 10)
        )
        yield {
            "Model": model.stem,
            "Quality": "age" if is_age else network.options.quality.lower(),
            "Hours": f"{seconds / HOUR:,g}",
            "inpnet": duration(ours),
            "EPANET at 1e-5": beside(tight, ours),
            "EPANET as filed": beside(as_filed, ours),
            "Peak memory at 1× and 10× the hours": f"{short:,.0f} and {long:,.0f} MB",
        }
