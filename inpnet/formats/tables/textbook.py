"""The symbols K and n, whose meaning depends on the columns beside them, and the unit of K."""

import re
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from inpnet.formats.tables.fields import Fields
from inpnet.formats.tables.headers import plain_unit, split_header, unit_factor
from inpnet.formats.tables.sheet import Sheet, cell_text
from inpnet.units import Quantity, Units

_HEAD_PER_FLOW = re.compile(r"(\w+)/\(?(.+?)\)?(?:n|[12](?:\.\d+)?)")  # m/(L/s)^n
_REDUCED = re.compile(r"s2/(m|ft)5")


def symbol_meanings(sheet: Sheet, meanings: Mapping[str, str]) -> dict[str, str]:
    """Return what K and n stand for in a table of pipes, where that is clear."""
    headers = [split_header(header) for header in sheet.headers]
    units = dict(headers)
    given = {meanings[name] for name in units if name in meanings}
    symbols = {}
    if "n" in units:
        cells = sheet.columns[[name for name, _ in headers].index("n")]
        if any(cell_text(cell).strip().startswith(("0.", "0,", ".")) for cell in cells):
            symbols["n"] = "roughness"  # Manning's, since an exponent is at least 1
        elif "k" in units or "resistance" in given:
            symbols["n"] = "exponent"
    if "roughness" in given and symbols.get("n") == "roughness":
        del symbols["n"]
    given |= set(symbols.values())
    if (
        units.get("k")
        and unit_factor(units["k"], Quantity.LENGTH, Units())
        and plain_unit(units["k"])
    ):
        symbols["k"] = "roughness"
    elif "resistance" not in given and ("exponent" in given or "diameter" not in given):
        symbols["k"] = "resistance"
    elif "roughness" in given:
        symbols["k"] = "minor_loss"
    return symbols


def resistance_label(units: Units) -> str:
    return f"{units.label(Quantity.LENGTH)}/({units.label(Quantity.FLOW)})^n"


def read_resistance(fields: Fields, units: Units) -> NDArray[np.float64]:
    """Return K of h = K Qⁿ in SI. With no unit of its own, h and Q are in `units`."""
    values, unit = fields.numbers("resistance"), fields.unit("resistance")
    metres, rate = head_and_flow_factors(unit, units)
    if metres is None or rate is None:
        fix = f'Use a unit such as "{resistance_label(units)}".'
        fields.fault(None, "resistance", f'"{unit}" is not a unit for this resistance.', fix)
        return values
    # Validation refuses an exponent that is absent or out of range.
    exponent = np.clip(np.nan_to_num(fields.numbers("exponent"), nan=2), 1, 3)
    with np.errstate(over="ignore"):
        return np.asarray(values * metres / rate**exponent)


def head_and_flow_factors(unit: str, units: Units) -> tuple[float | None, float | None]:
    """Return the SI values of the units of h and of Q that a unit of K implies."""
    head, flow = _head_and_flow(plain_unit(unit))
    return unit_factor(head, Quantity.LENGTH, units), unit_factor(flow, Quantity.FLOW, units)


def _head_and_flow(unit: str) -> tuple[str, str]:
    if match := _REDUCED.fullmatch("s2/m5" if unit == "si" else unit):
        return match[1], f"{match[1]}3/s"
    match = _HEAD_PER_FLOW.fullmatch(unit)
    return (match[1], match[2]) if match else (unit, unit)
