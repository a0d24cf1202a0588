"""The [INPNET] section, which holds what EPANET has no words for and so goes after [END].

The rest of the reader and writer see the file as EPANET does: ordinary pipes, and one more
unknown section.
"""

from __future__ import annotations

from collections.abc import Iterator
from math import isnan, nan

import numpy as np

from inpnet.errors import name_some
from inpnet.formats.fallbacks import SIZES, substitute_sizes
from inpnet.formats.inp.context import ReadContext
from inpnet.formats.inp.outlet_lines import (
    ABSENT,
    LEAK_FORM,
    LIMIT_NAMES,
    LIMITS_FORM,
    clear_outlets,
    outlet_headings,
    outlet_statements,
    read_leak,
    read_limits,
)
from inpnet.formats.inp.tokenizer import Source, split_words
from inpnet.model.arrays import Columns
from inpnet.model.later_parts import format_version, junctions_with_own_limits
from inpnet.model.network import Network
from inpnet.model.numerals import BadWordError, format_number, parse_number, to_si
from inpnet.model.schema import LEAKS, PIPES, Number
from inpnet.units import Quantity, Units

_SECTION, _VERSIONS = "INPNET", ("1", "2")
_PIPE_COLUMNS = ["resistance", "exponent", *SIZES]
EXTENSION_COLUMNS = {"pipes": _PIPE_COLUMNS, "junctions": LIMIT_NAMES, "leaks": [*LEAKS.columns]}
EXTENSION_OPTIONS = ("friction",)
_PIPE_FORM = "PIPE id K n [length diameter roughness]"
_HEADING = f";{_PIPE_FORM}, for h = K Q^n in this file's units"


def is_extension(section: str) -> bool:
    return section.upper() == _SECTION


def read_extension(context: ReadContext, network: Network) -> None:
    """Give a network, as EPANET would read it, what the file's [INPNET] section adds."""
    for name in list(filter(is_extension, network.unknown_sections)):
        del network.unknown_sections[name]
    pipes: dict[str, list[float]] = {}
    limits: dict[str, list[float]] = {}
    for line, words, _ in _lines(context.source):
        with context.at(line):
            match [word.upper() for word in words]:
                case ["VERSION", version] if version not in _VERSIONS:
                    cause = f"this inpnet reads versions 1 and 2 of [{_SECTION}], not {version}."
                    context.fault(line, cause, "Upgrade inpnet.", words[1])
                    return
                case [] | ["VERSION", _]:
                    pass
                case ["FRICTION", "COLEBROOK" | "SWAMEE-JAIN" as friction]:
                    network.options.friction = friction
                case ["PIPE", _, _, _, *sizes] if len(sizes) <= len(SIZES):
                    if words[1] in network.pipes.index:
                        pipes[words[1]] = _pipe_values(words[1], words[2:], network.units)
                    else:
                        context.unknown(line, words[1], "pipe", network.pipes.index.tolist())
                case ["PRESSURE", _, _, *more] if len(more) <= 2:
                    if words[1] in network.junctions.index:
                        limits[words[1]] = read_limits(words[1], words[2:], network.units)
                    else:
                        context.unknown(line, words[1], "junction", list(network.junctions.index))
                case ["LEAK", _, _, *more] if len(more) <= 3:
                    if words[1] in network.junctions.index or words[1] in network.tanks.index:
                        read_leak(network, words[1], words[2:])
                    else:
                        ids = [*network.junctions.index, *network.tanks.index]
                        context.unknown(line, words[1], "junction or tank", ids)
                case _:
                    forms = f'"FRICTION COLEBROOK", "FRICTION SWAMEE-JAIN", "{_PIPE_FORM}", '
                    forms += f'"{LIMITS_FORM}" or "{LEAK_FORM}"'
                    raise BadWordError("this line is not understood.", f"Write {forms}.")
    _set_rows(network, "pipes", _PIPE_COLUMNS, pipes)
    _set_rows(network, "junctions", LIMIT_NAMES, limits)


def _set_rows(
    network: Network, name: str, columns: list[str], rows: dict[str, list[float]]
) -> None:
    if rows:
        table = getattr(network, name)
        given = table.index.isin(list(rows))
        table.loc[given, columns] = np.array([rows[id] for id in table.index[given]])


def as_filed(network: Network, context: ReadContext) -> Network | None:
    """Return the network with the file's own substitutes and section, or None if they are stale."""
    plain = context.network
    if not any(map(is_extension, plain.unknown_sections)):
        return None if _statements(network) else network
    extended = plain.copy()
    read_extension(context, extended)
    if _statements(extended) != _statements(network) or extended.units != network.units:
        return None
    filed, rows = network.copy(), _given_rows(network)
    given = network.pipes.index[rows]
    _set_sizes(filed, rows, plain.pipes.loc[given, SIZES].to_numpy().tolist())
    clear_outlets(filed)
    filed.unknown_sections |= {n: t for n, t in plain.unknown_sections.items() if is_extension(n)}
    return filed


def move_to_extension(network: Network, original: Source | None) -> None:
    """Put what EPANET cannot take into the section, and leave substitutes in its place."""
    if statements := _statements(network):
        comments = [f";{c}" for _, _, c in _lines(original) if c] if original else []
        heading = [_HEADING] if (rows := _given_rows(network)) else []
        heading += outlet_headings(network)
        ours = _HEADING, f";{LIMITS_FORM}", f";{LEAK_FORM}"
        kept = [comment for comment in comments if not comment.startswith(ours)]
        version = f"VERSION {format_version(Columns(network))}"
        network.unknown_sections[_SECTION] = [version, *kept, *heading, *statements]
        _set_sizes(network, rows, substitute_sizes(network, rows))
        clear_outlets(network)


def hidden_from_epanet(network: Network) -> Iterator[str]:
    where = f"in [{_SECTION}], which EPANET does not read"
    if network.options.friction == "COLEBROOK":
        yield f"Colebrook-White friction is kept {where}. It will use Swamee-Jain."
    if rows := _given_rows(network):
        names = name_some(network.pipes.index[rows])
        yield f"K and n of {names} are kept {where}. It will solve ordinary pipes that stand in."
    if ids := junctions_with_own_limits(Columns(network)):
        yield f"the pressure limits of {name_some(ids)} are kept {where}. It will use the model's."
    if len(ids := network.leaks["node"].unique().tolist()):
        yield f"the leaks at {name_some(ids)} are kept {where}. It will run without them."


def _lines(source: Source) -> Iterator[tuple[int, list[str], str]]:
    for block in source.blocks + source.after_end:
        for number, text in block.numbered_lines() if is_extension(block.name) else ():
            head, _, comment = text.partition(";")
            yield number, split_words(head), comment.rstrip()


def _given_rows(network: Network) -> list[int]:
    return np.flatnonzero(network.pipes["resistance"].notna()).tolist()


def _factors(units: Units, exponent: float) -> list[float]:
    """Return the SI value of one file unit of each of `_PIPE_COLUMNS`."""
    resistance = units.factor(Quantity.LENGTH) / units.factor(Quantity.FLOW) ** exponent
    sizes = (column for column in PIPES if isinstance(column, Number) and column.name in SIZES)
    return [resistance, 1.0, *(units.factor(column.quantity) for column in sizes)]


def _pipe_values(pipe: str, words: list[str], units: Units) -> list[float]:
    numbers = [nan] * len(_PIPE_COLUMNS)
    for at, (name, word) in enumerate(zip(_PIPE_COLUMNS, words, strict=False)):
        if word != ABSENT or name not in SIZES:
            numbers[at] = parse_number(word, what := f'the {name} of "{pipe}"')
            if numbers[at] <= 0:
                raise BadWordError(f"{what} is {word}, and must be above 0.", word=word)
    if not 1 <= numbers[1] <= 3:
        cause = f'the exponent of "{pipe}" is {words[1]}, and must be from 1 to 3.'
        raise BadWordError(cause, "K comes first, then n.", words[1])
    return list(map(to_si, numbers, _factors(units, numbers[1])))


def _statements(network: Network) -> list[str]:
    lines = ["FRICTION COLEBROOK"] if network.options.friction == "COLEBROOK" else []
    columns, units = Columns(network), network.units
    for row in _given_rows(network):
        values = [float(columns("pipes", name)[row]) for name in _PIPE_COLUMNS]
        words = (
            ABSENT if isnan(value) else format_number(value, factor)
            for value, factor in zip(values, _factors(units, values[1]), strict=True)
        )
        lines.append(f"PIPE {network.pipes.index[row]} {' '.join(words)}".rstrip(f"{ABSENT} "))
    return lines + outlet_statements(network)


def _set_sizes(network: Network, rows: list[int], sizes: list[list[float]]) -> None:
    columns = Columns(network)
    for name, values in zip(SIZES, zip(*sizes, strict=True), strict=False):
        column = columns("pipes", name).copy()
        column[rows] = values
        network.pipes[name] = column
