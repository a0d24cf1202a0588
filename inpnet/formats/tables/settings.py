"""Reading options and times, and choosing units for sheets that come without options."""

from collections.abc import Iterable
from itertools import product
from typing import Any

import numpy as np

from inpnet.errors import InpnetError
from inpnet.formats.extremes import SCALING_OPTIONS, scaling_flaw
from inpnet.formats.tables.aliases import (
    FORMAT_VERSION,
    HEIGHT_WORDS,
    MANNING_WORDS,
    VERSION_OPTION,
)
from inpnet.formats.tables.fields import Fields
from inpnet.formats.tables.headers import SECONDS, flow_keyword, plain, plain_unit, split_header
from inpnet.model.arguments import hint_for
from inpnet.model.network import Network
from inpnet.model.numerals import BadWordError, parse_hours
from inpnet.model.options import Options, Times, option_columns
from inpnet.model.schema import Column, Flag, Keyword, Number
from inpnet.units import HOUR, Quantity, Units

_SMOOTHEST_C = 10  # a Hazen-Williams C below this is surely a height or a Manning's n


def setting_rows(fields: Fields, group: type[Options] | type[Times]) -> dict[str, Fields]:
    """Return the row of each setting that is given."""
    names = {plain(name): name for name in (*option_columns(group), VERSION_OPTION)}
    names |= {"units": "flow_units"} if group is Options else {}
    rows: dict[str, Fields] = {}
    for row, given in enumerate(fields.texts("name") if fields.require("name", "value") else []):
        if (name := names.get(plain(given))) is None:
            fix = hint_for([given], names.values()).strip()
            fields.fault(row, "name", f'"{given}" is not a setting.', fix)
        elif name in rows:
            fields.fault(row, "name", f"{name} is given twice.", "Remove one.")
        else:
            rows[name] = fields.only([row])
    return rows


def check_version(row: Fields) -> None:
    if row.numbers("value")[0] > FORMAT_VERSION:
        raise InpnetError(f"{row.place} was written by a later inpnet. Upgrade to read it.")


def read_options(rows: dict[str, Fields], network: Network) -> None:
    """Read those with no unit first, since the others' units depend on them."""
    columns = option_columns(Options)
    for name in sorted(rows.keys() & columns.keys(), key=lambda n: (_has_unit(columns[n]), n)):
        value = _value(rows[name], columns[name], getattr(network.options, name), network.units)
        setattr(network.options, name, value)
        if name in SCALING_OPTIONS and (flaw := scaling_flaw(network.options, name)):
            rows[name].fault(0, "value", f"{name} {flaw}.")
            setattr(network.options, name, 1.0)


def read_times(rows: dict[str, Fields], network: Network) -> None:
    for name, column in option_columns(Times).items():
        if name in rows and rows[name].texts("value")[0]:
            row, default = rows[name], getattr(network.times, name)
            is_time = isinstance(column, Number)
            value = _seconds(row) if is_time else _value(row, column, default, network.units)
            setattr(network.times, name, value)


def implied_flow_units(sheets: Iterable[Fields]) -> str:
    sheets = list(sheets)
    written = [fields.unit(field) for fields in sheets for field in fields.names]
    for fields, field in product(sheets, ("demand", "length", "elevation", "head")):
        written += dict.fromkeys(fields.units(field)) if field in fields else ()
    given = [plain_unit(unit) for unit in written]
    if flows := [keyword for unit in given if (keyword := flow_keyword(unit))]:
        return flows[0]
    return "GPM" if "ft" in given and "m" not in given else "LPS"


def implied_headloss(sheets: Iterable[Fields]) -> str:
    """A roughness with a unit is a height. One without is C, if it can be."""
    for fields in sheets:
        if unit := next(filter(None, map(plain_unit, fields.units("roughness"))), ""):
            return {"c": "H-W", "n": "C-M"}.get(unit, "D-W")
        if formula := formula_named(fields.header("roughness")):
            return formula
        known = len(fields.faults)
        roughness = fields.numbers("roughness")
        is_readable = len(fields.faults) == known
        del fields.faults[known:]  # reading the pipes reports these
        if is_readable and (low := np.flatnonzero(roughness < _SMOOTHEST_C)).size:
            cause = f"{roughness[low[0]]:g} is too low for a Hazen-Williams C."
            fix = 'Head the column "roughness [mm]" for a height, or "roughness [n]" for Manning.'
            fields.fault(int(low[0]), "roughness", cause, fix)
    return "H-W"


def formula_named(header: str) -> str | None:
    """Return the formula that a name such as "ks" or "Manning" gives a roughness, if not H-W."""
    word = split_header(header)[0]
    if word in HEIGHT_WORDS.split():
        return "D-W"
    return "C-M" if word in ("n", *MANNING_WORDS.split()) else None


def _has_unit(column: Column) -> bool:
    return isinstance(column, Number) and column.quantity is not Quantity.NONE


def _value(row: Fields, column: Column, default: Any, units: Units) -> Any:
    if isinstance(column, Keyword):
        return row.keywords("value", column.choices, default)[0]
    if isinstance(column, Flag):
        return row.flags("value", default)[0]
    if not isinstance(column, Number):
        return row.texts("value")[0]
    percent = column is option_columns(Options)["pump_efficiency"]
    number = float(row.measures("value", column.quantity, units, percent=percent)[0])
    if number != number:
        return default
    return int(number) if isinstance(default, int) and number.is_integer() else number


def _seconds(row: Fields) -> int:
    text, unit = row.texts("value")[0], row.units("value")[0]
    try:
        if ":" in text or (len(text.split()) == 2 and text[-1].isalpha()):
            return round(HOUR * parse_hours(text.split()))
        number = float(row.as_written("value")[0])
        if plain_unit(unit) not in SECONDS and number:
            fix = 'Give s, min, h or d in the "value_unit" column, or write it like 6:30.'
            raise BadWordError(f"the time {text} has no known unit.", fix)
        return round(number * SECONDS.get(plain_unit(unit), 1))
    except BadWordError as error:
        row.fault(0, "value", error.cause, error.fix)
    except (OverflowError, ValueError):
        row.fault(0, "value", f'the time "{text}" is out of range.')
    return 0
