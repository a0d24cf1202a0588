"""The lines of [INPNET] that hold leaks, and the pressure limits of single junctions."""

from math import isnan, nan

from inpnet.model.arrays import Columns
from inpnet.model.frames import build_frame
from inpnet.model.later_parts import junctions_with_own_limits
from inpnet.model.network import Network
from inpnet.model.numerals import BadWordError, format_number, parse_hours, parse_number, to_si
from inpnet.model.schema import LEAKS, PRESSURE_LIMITS, Number
from inpnet.units import Quantity, Units

ABSENT = "*"
LEAK_FORM = "LEAK node area [coefficient start end]"
LIMITS_FORM = "PRESSURE junction minimum [required exponent]"
LIMIT_NAMES = [column.name for column in PRESSURE_LIMITS]
_LEAK_NUMBERS = tuple(column for column in LEAKS if isinstance(column, Number))


def read_leak(network: Network, node: str, words: list[str]) -> None:
    values = _values(_LEAK_NUMBERS, words, f'the leak at "{node}"', network.units)
    if values["end_time"] <= values["start_time"]:
        cause = f'the leak at "{node}" does not end after it starts.'
        raise BadWordError(cause, "Both times count from the start of the run.", words[-1])
    network.add_leak(node, **values)


def read_limits(junction: str, words: list[str], units: Units) -> list[float]:
    return list(_values(PRESSURE_LIMITS, words, f'"{junction}"', units).values())


def outlet_statements(network: Network) -> list[str]:
    columns, lines = Columns(network), []
    for junction in junctions_with_own_limits(columns):
        row = columns.numbers("junctions")[junction]
        lines.append(f"PRESSURE {junction} {_words(columns, 'junctions', PRESSURE_LIMITS, row)}")
    for row, node in enumerate(columns("leaks", "node")):
        lines.append(f"LEAK {node} {_words(columns, 'leaks', _LEAK_NUMBERS, row)}")
    return lines


def outlet_headings(network: Network) -> list[str]:
    """Say what the numbers are, for each kind of line that the network has."""
    pressure, area = map(network.units.label, (Quantity.PRESSURE, Quantity.AREA))
    limits = [f";{LIMITS_FORM}, in {pressure}"] * bool(junctions_with_own_limits(Columns(network)))
    return limits + [f";{LEAK_FORM}, in {area} and hours"] * bool(len(network.leaks))


def clear_outlets(network: Network) -> None:
    network.leaks = build_frame(LEAKS, {})
    network.junctions[LIMIT_NAMES] = nan


def _words(columns: Columns, table: str, numbers: tuple[Number, ...], row: int) -> str:
    factor = columns.network.units.factor
    pairs = ((float(columns(table, it.name)[row]), factor(it.quantity)) for it in numbers)
    words = (ABSENT if isnan(value) else format_number(value, unit) for value, unit in pairs)
    return " ".join(words).rstrip(f"{ABSENT} ")


def _values(
    numbers: tuple[Number, ...], words: list[str], owner: str, units: Units
) -> dict[str, float]:
    values = {column.name: column.default for column in numbers}
    for column, word in zip(numbers, words, strict=False):
        if word == ABSENT and column.default is not None:
            continue
        what = f"the {column.name.replace('_', ' ')} of {owner}"
        is_clock = column.quantity is Quantity.HOURS and ":" in word
        number = parse_hours([word]) if is_clock else parse_number(word, what)
        if number < 0:
            raise BadWordError(f"{what} is {word}, and cannot be negative.", word=word)
        if not column.above < number <= column.at_most:
            bounds = f"above {column.above:g} and at most {column.at_most:g}"
            raise BadWordError(f"{what} is {word}, and must be {bounds}.", word=word)
        values[column.name] = to_si(number, units.factor(column.quantity))
    return values
