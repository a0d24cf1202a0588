"""Noticing that a chemical has overflowed, and naming what made it."""

from collections.abc import Iterator
from math import isfinite

import numpy as np

from inpnet.errors import InpnetError
from inpnet.model.arrays import Columns
from inpnet.quality.water import MOST_GROWN, Water
from inpnet.units import Quantity, clock


class OverflowWatch:
    """Keeps what a message needs of the network, which may be edited while a run goes on."""

    def __init__(self, columns: Columns) -> None:
        network = columns.network
        self._units, self._links, self._tanks = network.units, columns.links, network.tanks.index
        self._pipe_has_bulk = ~np.isnan(columns("pipes", "bulk_coefficient"))
        self._tank_has_bulk = ~np.isnan(columns("tanks", "bulk_coefficient"))
        self._pipe_has_wall = ~np.isnan(columns("pipes", "wall_coefficient"))
        self._correlation = network.options.roughness_correlation

    def check(self, water: Water) -> None:
        balance = water.balance
        if not isfinite(balance.initial + balance.inflow):
            raise InpnetError(
                f"Water quality overflows by {clock(water.time)}: an initial quality or a "
                "source's strength is too large to compute with. Check them, and their patterns."
            )
        if not -balance.reacted < MOST_GROWN:
            raise InpnetError(self._describe(water))

    def _describe(self, water: Water) -> str:
        segments, reactions = water.segments, water.reactions
        grows = reactions.bulk > 0
        grows[: len(reactions.wall)] |= reactions.wall > 0
        held = np.flatnonzero((segments.volume > 0) & grows[segments.vessel])
        if not len(held):
            return (
                f"The reaction overflows at {clock(water.time)}. "
                "Check the size of the reaction coefficients, their orders and the concentrations."
            )
        vessel = int(segments.vessel[held[segments.value[held].argmax()]])  # NaN counts as largest
        tank = vessel - len(self._links)
        place = f'pipe "{self._links[vessel]}"' if tank < 0 else f'tank "{self._tanks[tank]}"'
        return (
            f"The reaction in {place} overflows at {clock(water.time)}: the chemical grows by "
            f"{' and '.join(self._growth_terms(water, vessel, tank))}. "
            "A positive coefficient means growth. For decay, give it a minus sign."
        )

    def _growth_terms(self, water: Water, vessel: int, tank: int) -> Iterator[str]:
        reactions, show = water.reactions, self._units.show
        if (bulk := reactions.bulk[vessel]) > 0:
            is_own = self._pipe_has_bulk[vessel] if tank < 0 else self._tank_has_bulk[tank]
            name = "its own bulk coefficient" if is_own else "the GLOBAL BULK coefficient"
            order = reactions.bulk_order if tank < 0 else reactions.tank_order
            yield f"{name} of {show(bulk, Quantity.BULK_RATE)} at order {order:g}"
        if tank < 0 and (wall := reactions.wall[vessel]) > 0:
            name = "the GLOBAL WALL coefficient"
            if self._pipe_has_wall[vessel]:
                name = "its own wall coefficient"
            elif self._correlation:
                name = "the ROUGHNESS CORRELATION's wall coefficient"
            yield f"{name} of {show(wall, Quantity.WALL_RATE)}"
