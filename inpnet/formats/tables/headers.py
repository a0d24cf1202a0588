"""Headers and their units as people type them, like `Diameter (mm)` or `length_ft`."""

import re
import unicodedata
from functools import lru_cache

from inpnet.units import (
    DAY,
    FLOW_UNITS,
    FOOT,
    GALLON,
    HORSEPOWER,
    HOUR,
    INCH,
    PRESSURE_UNITS,
    Quantity,
    Units,
)

_BRACKETED = re.compile(r"([^\[(]*)[\[(](.*)[\])]\s*", re.DOTALL)
_SUFFIXED = re.compile(r"(.+?)(?:[\s_,]+in)?[\s_,]+([^\s_,]+)", re.DOTALL)
_SYNONYMS = {
    "m": "meter meters metre metres mh2o mwc masl maod",
    "mm": "millimeter millimeters millimetre millimetres",
    "ft": "foot feet '",
    "in": 'inch inches "',
    "0.001ft": "millifeet mft",
    "lps": "l/sec",
    "gpm": "gal/min usgpm",
    "cfs": "ft3/s",
    "cmh": "m3/hr",
    "cmd": "m3/day",
    "s": "sec second seconds",
    "min": "minute minutes",
    "h": "hr hrs hour hours",
    "d": "day days",
    "": "- none",
}
_MEANINGS = {word: unit for unit, words in _SYNONYMS.items() for word in words.split()}
_LENGTHS = {"m": 1.0, "mm": 1e-3, "cm": 1e-2, "km": 1e3, "ft": FOOT, "in": INCH, "mi": 5280 * FOOT}
SECONDS = {"s": 1, "min": 60, "h": HOUR, "d": DAY}


def plain(text: str) -> str:
    """Reduce a name to its letters and digits, in lower case."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", text).casefold()))


@lru_cache(maxsize=256)
def plain_unit(unit: str) -> str:
    word = "".join(unicodedata.normalize("NFKC", unit).casefold().split()).replace("^", "")
    return _MEANINGS.get(word, word)


FLOW_KEYWORDS = {
    plain_unit(word): keyword
    for keyword, (_, label) in FLOW_UNITS.items()
    for word in (keyword, label)
}
_PRESSURES = {plain_unit(label): keyword for keyword, (_, label) in PRESSURE_UNITS.items()}
_FACTORS: dict[Quantity, dict[str, float]] = {
    Quantity.NONE: {"%": 1.0},
    Quantity.LENGTH: _LENGTHS,
    Quantity.PIPE_DIAMETER: _LENGTHS,
    Quantity.FLOW: {word: FLOW_UNITS[keyword][0] for word, keyword in FLOW_KEYWORDS.items()},
    Quantity.VOLUME: {"m3": 1.0, "ft3": FOOT**3, "l": 1e-3, "gal": GALLON},
    Quantity.POWER: {"w": 1.0, "kw": 1e3, "hp": HORSEPOWER},
}
_UNITS = {*_PRESSURES, *SECONDS, *(word for words in _FACTORS.values() for word in words)}


def split_header(header: str) -> tuple[str, str]:
    """Return a header's plain name and its unit.

    >>> split_header("Unit-Cost ($/m)"), split_header("length_ft"), split_header("From node")
    (('unitcost', '$/m'), ('length', 'ft'), ('fromnode', ''))
    """
    header = header.replace("（", "(").replace("）", ")")
    if match := _BRACKETED.fullmatch(header):
        return plain(match[1]), match[2].strip()
    if (match := _SUFFIXED.fullmatch(header.strip())) and plain_unit(match[2]) in _UNITS:
        return plain(match[1]), match[2]
    return plain(header), ""


def with_unit(name: str, unit: str) -> str:
    return f"{name} [{unit}]" if unit else name


def unit_factor(unit: str, quantity: Quantity, units: Units) -> float | None:
    """Return the SI value of a unit, or None if it cannot measure this. "" is the one in `units`.

    >>> unit_factor("Inches", Quantity.PIPE_DIAMETER, Units("LPS"))
    0.0254
    """
    word = plain_unit(unit)
    if word in ("", plain_unit(units.label(quantity))):
        return units.factor(quantity)
    if quantity is Quantity.ROUGHNESS:
        if units.headloss == "D-W":
            return (_LENGTHS | {"0.001ft": 1e-3 * FOOT}).get(word)
        return 1.0 if word == ("c" if units.headloss == "H-W" else "n") else None
    if quantity in _FACTORS:
        return _FACTORS[quantity].get(word)
    rest = units.headloss, units.specific_gravity, units.emitter_exponent, units.wall_order
    others = (Units(flow, _PRESSURES.get(word, ""), *rest) for flow in FLOW_UNITS)
    return next((u.factor(quantity) for u in others if plain_unit(u.label(quantity)) == word), None)
