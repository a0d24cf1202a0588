"""Queues of segments. Whatever is done to them conserves both volume and amount."""

import numpy as np

from inpnet.jit.decorators import formula, kernel, signed
from inpnet.quality.water import BACK, FRONT, NONE, Segments

# A segment smaller than this share of its vessel takes in the next water whatever its value. So a
# nearly still pipe holds a bounded number of them, however long the run.
_FINEST_SHARE = 1e-3
_CRUMB = 1e-12  # of a segment: less than this is not worth leaving behind


def enlarge(segments: Segments) -> None:
    for name in "volume", "value", "vessel", "neighbour":
        array = getattr(segments, name)
        setattr(segments, name, np.append(array, np.zeros_like(array)))


@formula
def room(segments: Segments) -> int:
    return len(segments.volume) - segments.used + segments.spare_count


@formula
def pour(segments: Segments, vessel: int, volume: float, value: float) -> None:
    """Add water at the back of a queue."""
    last = segments.end[2 * vessel + BACK]
    if last != NONE and (
        abs(segments.value[last] - value) < segments.tolerance
        or segments.value[last] == value
        or segments.volume[last] < _FINEST_SHARE * segments.capacity[vessel]
    ):
        blend(segments, last, volume, volume * value)
    else:
        append(segments, vessel, volume, value)


@formula
def blend(segments: Segments, segment: int, volume: float, amount: float) -> None:
    total = segments.volume[segment] + volume
    if total > 0:
        segments.value[segment] += (amount - segments.value[segment] * volume) / total
    segments.volume[segment] = total


@formula
def append(segments: Segments, vessel: int, volume: float, value: float) -> None:
    if segments.spare_count:
        new = segments.first_spare
        segments.first_spare = segments.neighbour[2 * new + BACK]
        segments.spare_count -= 1
    else:
        new = segments.used
        segments.used += 1
    last = segments.end[2 * vessel + BACK]
    segments.volume[new], segments.value[new], segments.vessel[new] = volume, value, vessel
    segments.neighbour[2 * new + FRONT], segments.neighbour[2 * new + BACK] = last, NONE
    segments.end[2 * vessel + BACK] = new
    if last == NONE:
        segments.end[2 * vessel + FRONT] = new
    else:
        segments.neighbour[2 * last + BACK] = new


@formula
def draw(segments: Segments, vessel: int, side: int, wanted: float) -> tuple[float, float]:
    """Take water from one end of a queue. Return its volume, which may fall short, and amount."""
    volume = amount = 0.0
    segment = segments.end[2 * vessel + side]
    while segment != NONE and volume < wanted:
        held = segments.volume[segment]
        if held * (1 - _CRUMB) > wanted - volume:
            segments.volume[segment] = held - (wanted - volume)
            return wanted, amount + (wanted - volume) * segments.value[segment]
        volume += held
        amount += held * segments.value[segment]
        following = segments.neighbour[2 * segment + 1 - side]
        segments.volume[segment] = 0.0
        segments.neighbour[2 * segment + BACK], segments.first_spare = segments.first_spare, segment
        segments.spare_count += 1
        segments.end[2 * vessel + side] = segment = following
        if following == NONE:
            segments.end[2 * vessel + 1 - side] = NONE
        else:
            segments.neighbour[2 * following + side] = NONE
    return volume, amount


@kernel
def turn_round(segments: Segments, vessel: int) -> None:
    neighbour, end = segments.neighbour, segments.end
    segment = end[2 * vessel + FRONT]
    end[2 * vessel + FRONT], end[2 * vessel + BACK] = end[2 * vessel + BACK], segment
    while segment != NONE:
        ahead, behind = neighbour[2 * segment + FRONT], neighbour[2 * segment + BACK]
        neighbour[2 * segment + FRONT], neighbour[2 * segment + BACK] = behind, ahead
        segment = signed(behind)
