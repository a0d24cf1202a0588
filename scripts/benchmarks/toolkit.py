"""EPANET's toolkit, driven from Python in the quickest way it offers."""

import ctypes
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from epanet import toolkit as en
from numpy.typing import NDArray

TIGHT = 1e-5  # the least ACCURACY that an .inp file can ask for


@contextmanager
def opened(model: Path, accuracy: float | None = None) -> Iterator[Any]:
    """Open a model as a project that writes no status report."""
    project = en.createproject()
    try:
        en.open(project, str(model), "epanet.rpt", "")
        en.setstatusreport(project, en.NO_REPORT)
        en.setreport(project, "MESSAGES NO")
        if accuracy is not None:
            en.setoption(project, en.ACCURACY, accuracy)
        yield project
    finally:
        en.deleteproject(project)


def reader(project: Any, quantity: str) -> Callable[[], NDArray[np.float64]]:
    """Return a function that fetches every "head", "flow" or "quality" at once, into one array."""
    fetch, code, counted = {
        "head": (en.getnodevalues, en.HEAD, en.NODECOUNT),
        "flow": (en.getlinkvalues, en.FLOW, en.LINKCOUNT),
        "quality": (en.getnodevalues, en.QUALITY, en.NODECOUNT),
    }[quantity]
    count = en.getcount(project, counted)
    buffer = en.doubleArray(count)
    values = np.ctypeslib.as_array((ctypes.c_double * count).from_address(int(buffer.cast())))

    def read() -> NDArray[np.float64]:
        fetch(project, code, buffer)
        return values

    return read
