"""One pipe at a time: its size, and its loss at any flow."""

from collections.abc import Iterable
from math import isnan, pi
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from inpnet.hydraulics import laws
from inpnet.jit.structs import Floats
from inpnet.model.arguments import find_ids
from inpnet.model.network import Network
from inpnet.model.options import Options

_STILL, _TYPICAL = 1e-3, 1.0  # m/s
_NOMINAL_BORE = 0.2  # m, for a pipe given by K and n alone


class Pipe(NamedTuple):
    """The columns of a pipe that decide its loss."""

    length: float
    diameter: float
    roughness: float
    minor_loss: float
    resistance: float  # NaN unless the pipe is given as h = K Qⁿ
    exponent: float

    def stretched(self, factor: float) -> Self:
        """Return this pipe with `factor` times the length, and so the friction."""
        return self._replace(length=self.length * factor, resistance=self.resistance * factor)

    def working_flow(self, flow: float) -> float:
        """Return the size of `flow`, or the flow at 1 m/s if it is NaN or under 1 mm/s."""
        area = pi / 4 * (_NOMINAL_BORE if isnan(self.diameter) else self.diameter) ** 2
        return abs(flow) if abs(flow) >= _STILL * area else _TYPICAL * area


def pipes_of(network: Network) -> dict[str, Pipe]:
    table = network.pipes[list(Pipe._fields)].astype(float)
    table.loc[table["diameter"].isna(), "minor_loss"] = 0.0  # no bore, so no velocity head
    return dict(zip(table.index, map(Pipe._make, table.to_numpy().tolist()), strict=True))


class Law:
    """The head-loss formula that a network's options choose."""

    def __init__(self, options: Options) -> None:
        self._formula, self._viscosity = options.headloss, float(options.viscosity)
        self._colebrook = options.friction == "COLEBROOK"

    def exponent(self, pipe: Pipe) -> float:
        """Return n in the friction h = K Qⁿ. Darcy-Weisbach has none, and so gives NaN."""
        if not isnan(pipe.resistance):
            return pipe.exponent
        return {"H-W": laws.HAZEN_WILLIAMS_EXPONENT, "C-M": 2.0}.get(self._formula, np.nan)

    def losses(self, pipe: Pipe, flows: Floats) -> Floats:
        """Return friction plus minor loss [m] at each flow, with the flow's sign."""
        return laws.pipe_losses(flows, [pipe], self._formula, self._viscosity, self._colebrook)[0]

    def loss(self, pipe: Pipe, flow: float) -> float:
        return float(self.losses(pipe, np.array([flow], float))[0])

    def friction(self, pipe: Pipe, flow: float) -> float:
        return self.loss(pipe._replace(minor_loss=0.0), flow)


def known_ids(names: Iterable[str], known: Iterable[str], noun: str) -> list[str]:
    """Return one ID or several as a list of text, having checked that each exists."""
    several = isinstance(names, Iterable) and not isinstance(names, str)
    ids = [str(name) for name in names] if several else [str(names)]
    find_ids(pd.Index(list(known), dtype=object), ids, noun)
    return ids
