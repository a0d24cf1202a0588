"""Reading the lines that define nodes and links."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain, compress, count

import numpy as np

from inpnet.errors import InpnetError, name_some
from inpnet.formats.inp.context import Parsed, ReadContext
from inpnet.formats.inp.sections import PUMP_KEYWORDS, ROWS, STEM
from inpnet.formats.inp.tokenizer import Rows
from inpnet.limits import MAX_ELEMENTS
from inpnet.model.control_syntax import match_keyword
from inpnet.model.numerals import BadWordError, is_number, parse_number
from inpnet.model.patterns_curves import Curve

_PUMP_STEMS = {keyword[:STEM]: keyword for keyword in PUMP_KEYWORDS}
_DEFAULT_ROUGHNESS = {"H-W": "130", "D-W": "0.0005", "C-M": "0.01"}
_LEVELS = "initial_level", "min_level", "max_level"


def read_nodes(context: ReadContext) -> None:
    reservoirs, tanks = _sort_fixed_head_nodes(context, context.source.rows("RESERVOIRS", "TANKS"))
    junctions, layout = context.source.rows("JUNCTIONS"), ROWS["junctions"]
    context.nodes = _define(
        context,
        junctions=context.parse_uniform(junctions, layout, 2, 3, 4)
        or context.parse(junctions, layout),
        reservoirs=context.parse(reservoirs, ROWS["reservoirs"]),
        tanks=context.parse(tanks, ROWS["tanks"]),
    )

    # A substitute for one unreadable level must not make a tank's levels look out of order.
    faulty, draft = {fault.line for fault in context.faults}, context.drafts["tanks"]
    for row in (row for row, line in enumerate(draft.lines) if line in faulty):
        low, middle, high = sorted(draft[level][row] for level in _LEVELS)
        draft["min_level"][row], draft["initial_level"][row] = low, middle
        draft["max_level"][row] = high if high > low else low + 1


def read_links(context: ReadContext) -> None:
    pumps, valves = (
        context.complete(context.source.rows(ROWS[name].section), ROWS[name])
        for name in ("pumps", "valves")
    )
    pumps.words = [_pump_words(context, words, line) for words, _, line in pumps]
    valves.words = list(map(_valve_words, valves.words))
    pipes = context.source.rows("PIPES")
    context.links = _define(
        context,
        pipes=context.parse_uniform(pipes, ROWS["pipes"], 6, 8) or _parse_pipes(context, pipes),
        pumps=context.parse(pumps, ROWS["pumps"]),
        valves=context.parse(valves, ROWS["valves"]),
    )


def _define(context: ReadContext, **tables: Parsed) -> dict[str, int]:
    """Fill the tables of one name space, and return the number of each ID."""
    total = sum(len(table.rows) for table in tables.values())
    if total + len(context.nodes) > MAX_ELEMENTS:
        limit = f"the limit of {MAX_ELEMENTS:,} nodes and links"
        raise InpnetError(f"{context.source.name} has more than {limit}.")
    numbers = dict(zip(chain.from_iterable(table.names for table in tables.values()), count()))
    if len(numbers) < total:
        return _define(context, **_without_duplicates(context, tables))

    first = 0
    for name, (rows, ids, columns) in tables.items():
        draft = context.drafts[name]
        draft.ids, draft.lines, draft.first = ids, rows.lines, first
        draft.columns = columns | {"comment": np.fromiter(rows.comments, object, len(rows))}
        first += len(rows)
    return numbers


def _without_duplicates(context: ReadContext, tables: dict[str, Parsed]) -> dict[str, Parsed]:
    everything = sorted(
        (line, name, ROWS[table].table.noun)
        for table, (rows, names, _) in tables.items()
        for name, line in zip(names, rows.lines, strict=True)
    )
    firsts: dict[str, tuple[int, str]] = {}
    for line, name, noun in everything:
        first_line, first_noun = firsts.setdefault(name, (line, noun))
        if first_line != line:
            cause = f'"{name}" is already the ID of the {first_noun} on line {first_line}.'
            context.fault(line, cause, "Rename or remove one of them.", name)

    unique = {}
    for table, (rows, names, columns) in tables.items():
        keep = np.isin(rows.lines, [line for line, _ in firsts.values()])
        kept_columns = {name: values[keep] for name, values in columns.items()}
        unique[table] = Parsed(rows.where(keep), list(compress(names, keep)), kept_columns)
    return unique


def _sort_fixed_head_nodes(context: ReadContext, rows: Rows) -> tuple[Rows, Rows]:
    """Tell reservoirs from tanks by their words, as either may be in either section."""
    reservoirs, tanks = Rows(), Rows()
    for words, comment, line in rows:
        if len(words) in (2, 3):
            reservoirs.append(words, comment, line)
            continue
        if len(words) < 6:
            fix = "A reservoir needs: id head. A tank needs: " + " ".join(ROWS["tanks"].words[:6])
            context.fault(line, f'"{words[0]}" is neither a reservoir nor a tank.', f"{fix}.")
            reservoirs.append([words[0], "0"], comment, line)
            continue
        if len(words) > 7 and words[7].startswith("*"):
            words[7] = ""
        if not all(map(is_number, words[1:6])) or float(words[5]) != 0:
            tanks.append(words, comment, line)
        elif any(words[7:8]):
            context.suits_epanet = False
            departure = "has a volume curve but no diameter. EPANET would make it a reservoir"
            context.warn(line, f'tank "{words[0]}" {departure}; inpnet keeps it a tank.')
            tanks.append(words, comment, line)
        else:
            reservoirs.append([words[0], repr(float(words[1]) + float(words[2]))], comment, line)
    return reservoirs, tanks


def _parse_pipes(context: ReadContext, rows: Rows) -> Parsed:
    rows, short = context.complete(rows, ROWS["pipes"]), []
    for words, _, line in rows:
        if len(words) == 7 and words[6][:1].isalpha():
            words.insert(6, "")
        elif len(words) < 6:
            short.append((line, words[0]))
            words += _pipe_defaults(context, line)[len(words) - 3 :]
    if short:
        names = name_some(name for _, name in short)
        message = f"EPANET's defaults stand in for the length, diameter or roughness of {names}."
        context.warn(short[0][0], message)
    return context.parse(rows, ROWS["pipes"])


def _pipe_defaults(context: ReadContext, line: int) -> list[str]:
    """EPANET's defaults follow only the options that come earlier in the file."""
    network, set_at = context.network, context.option_lines
    is_metric = set_at.get("flow_units", line) < line and not network.units.is_us
    formula = network.options.headloss if set_at.get("headloss", line) < line else "H-W"
    return [*(("100", "254") if is_metric else ("330", "10")), _DEFAULT_ROUGHNESS[formula]]


def _pump_words(context: ReadContext, words: list[str], line: int) -> list[str]:
    given = {"POWER": "1"}  # stands if the line is bad, so that the pump is not also "undriven"
    with context.at(line):
        if len(words) > 3 and is_number(words[3]):
            given = _legacy_pump(context, words[0], words[3:])
        else:
            what = f'a keyword for pump "{words[0]}"'
            pairs = zip(words[3::2], words[4::2], strict=False)
            given = {match_keyword(key, _PUMP_STEMS, what): value for key, value in pairs}
    return words[:3] + [given.get(keyword, "") for keyword in PUMP_KEYWORDS]


def _legacy_pump(context: ReadContext, pump: str, words: Sequence[str]) -> dict[str, str]:
    """Read EPANET 1's bare numbers: a power, a design point, or three points of a curve."""
    context.suits_epanet = False
    numbers = [parse_number(word, f'a value of pump "{pump}"') for word in words]
    if len(numbers) == 1:
        return {"POWER": words[0]}
    if len(numbers) == 2:
        curve = Curve("PUMP", [numbers[1]], [numbers[0]])
    elif len(numbers) in (5, 6):
        curve = Curve("PUMP", [0.0, numbers[2], numbers[4]], [numbers[0], numbers[1], numbers[3]])
    else:
        fix = 'Write "HEAD" and the ID of a curve, or "POWER" and a number.'
        raise BadWordError(f'pump "{pump}" has {len(numbers)} bare numbers, not 1, 2 or 5.', fix)
    curves = context.network.curves
    name = next(name for n in count(1) if (name := f"{pump}_{n}") not in curves)
    curves[name] = curve
    return {"HEAD": name}


def _valve_words(words: list[str]) -> list[str]:
    """Move a GPV's curve out of the setting's place, and drop a curve that has no use."""
    kind = words[4].upper()
    setting, minor_loss, curve = [*words[5:], "", "", ""][:3]
    if kind.startswith("GPV"):
        return [*words[:5], "", minor_loss, setting]
    return [*words[:5], setting, minor_loss, curve if kind.startswith("PCV") else ""]
