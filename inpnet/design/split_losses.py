"""The head that each pipe would lose if all of it were of each size."""

import numpy as np
from numpy.typing import NDArray

from inpnet.design.catalogue import Catalogue
from inpnet.hydraulics import laws
from inpnet.hydraulics.structs import Floats
from inpnet.model.network import Network


class SizeTable:
    """Arrays of pipe by size. A pipe that is not to be sized has its own size in every column."""

    def __init__(self, network: Network, catalogue: Catalogue, sized: NDArray[np.intp]) -> None:
        def column(name: str) -> Floats:
            return np.tile(network.pipes[name].to_numpy(float)[:, None], len(catalogue))

        self._options = options = network.options
        length, diameter, roughness = column("length"), column("diameter"), column("roughness")
        diameter[sized] = catalogue.diameter
        given = ~np.isnan(catalogue.roughness)
        roughness[sized] = np.where(given, catalogue.roughness, roughness[sized])
        self.diameter, self.roughness = diameter, roughness
        self.cost = np.zeros_like(length)
        self.cost[sized] = length[sized] * catalogue.cost

        sizes = np.nan_to_num([length, diameter, roughness], nan=1.0)  # K and n need no sizes
        if options.headloss == "D-W":
            resistance, exponent = np.vectorize(laws.darcy_resistance)(*sizes[:2]), 2.0
        elif options.headloss == "H-W":
            resistance = np.vectorize(laws.hazen_williams_resistance)(*sizes)
            exponent = laws.HAZEN_WILLIAMS_EXPONENT
        else:
            resistance, exponent = np.vectorize(laws.manning_resistance)(*sizes), 2.0
        textbook = ~np.isnan(column("resistance"))
        self._resistance = np.where(textbook, column("resistance"), resistance)
        self._exponent = np.where(textbook, column("exponent"), exponent)
        self._minor = np.vectorize(laws.minor_resistance)(column("minor_loss"), sizes[1])
        self._darcy = ~textbook & (options.headloss == "D-W")

    def losses(self, flows: Floats) -> tuple[Floats, Floats]:
        """Return h and dh/dQ by time, pipe and size, for flows by time and pipe."""
        flow = np.repeat(flows[:, :, None], self.cost.shape[1], axis=2)
        friction = self._resistance * abs(flow) ** (self._exponent - 1)
        minor = self._minor * abs(flow)
        loss, slope = (friction + minor) * flow, self._exponent * friction + 2 * minor
        if (at := self._darcy).any():
            loss[:, at], slope[:, at] = np.vectorize(laws.darcy_weisbach)(
                flow[:, at],
                self._resistance[at],
                self.roughness[at] / self.diameter[at],
                4 / (np.pi * self.diameter[at] * self._options.viscosity),
                self._minor[at],
                self._options.friction == "COLEBROOK",
            )
        return loss, slope
