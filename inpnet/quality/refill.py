"""Changing the volume of water in a tank from outside, and keeping its quality."""

from inpnet.hydraulics.system import System
from inpnet.jit.decorators import entry, kernel
from inpnet.quality.segments import append
from inpnet.quality.water import BACK, FIFO, FRONT, NONE, Segments, Water


@entry
def refill(system: System, water: Water, tank: int) -> None:
    """Add or take water like that in the tank, and enter it in the mass balance."""
    segments, vessel = water.segments, system.branches.first_outlet + tank
    volume, value = system.tanks.volume[tank], water.value[system.nodes.first_tank + tank]
    old_volume, old_amount = _contents(segments, vessel)
    front, back = segments.end[2 * vessel + FRONT], segments.end[2 * vessel + BACK]
    if water.mixing[tank] < FIFO:  # the mixing zone fills first, and then the still zone
        if segments.volume[back] <= 0:
            segments.value[back] = segments.value[front]
        segments.volume[front] = min(volume, water.mixing_zone[tank])
        segments.volume[back] = volume - segments.volume[front]
    elif old_volume > 0:
        while front != NONE:
            segments.volume[front] *= volume / old_volume
            front = segments.neighbour[2 * front + BACK]
    elif volume > 0:
        append(segments, vessel, volume, value)
    water.tank_volume[tank] = volume
    gain = _contents(segments, vessel)[1] - old_amount
    water.balance.inflow += max(gain, 0.0)
    water.balance.outflow += max(-gain, 0.0)


@kernel
def _contents(segments: Segments, vessel: int) -> tuple[float, float]:
    volume = amount = 0.0
    segment = segments.end[2 * vessel + FRONT]
    while segment != NONE:
        volume += segments.volume[segment]
        amount += segments.volume[segment] * segments.value[segment]
        segment = segments.neighbour[2 * segment + BACK]
    return volume, amount
