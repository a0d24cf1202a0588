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

LONGEST_HEADER = 200  # longer text has no unit, and would be slow to search for one
_BRACKETED = re.compile(r"([^\[(]*)[\[(](.*)[\])]\s*", re.DOTALL)
_TWICE_BRACKETED = re.compile(r"([^\[(]*[\[(][^\[(]*[\])]\s*)[\[(]([^\[(]*)[\])]\s*")
_SIGNED = re.compile(r"""(.*\w)\s*(["”″%])""", re.DOTALL)
_DATUM = re.compile(
    r"(m|ft)(?:a?[om]?sl|a?od|ahd|s?nm|snmm|ngf|ü?nh?n|üm|navd(?:88)?|h2o|wc|c[ae]|ws)"
)
_SUFFIXED = re.compile(r"(.+?)(?:[\s_,]+(?:in|en|em))?[\s_,]+([^\s_,]+)", re.DOTALL)
_SYNONYMS = {
    "m": "meter meters metre metres metro metros mètres mts",
    "mm": "millimeter millimeters millimetre millimetres",
    "ft": "foot feet ' ’ ′ lf pies",
    "in": "inch inches \" '' ” ′′ pulg pulgadas pol polegadas pouces zoll",
    "0.001ft": "millifeet mft",
    "lps": "l/sec l/seg lts/s lt/s",
    "gpm": "gal/min usgpm",
    "cfs": "ft3/s",
    "cmh": "m3/hr",
    "cmd": "m3/day",
    "gal/d": "gpd",
    "gal/h": "gph",
    "l/d": "lpd",
    "l/h": "lph",
    "l": "liter liters litre litres litros",
    "gal": "gallon gallons",
    "%": "percent pct",
    "c": "h-w hw h-wc hwc hazen-williams hazenwilliams c-factor",
    "n": "manning manning's c-m",
    "d-w": "dw darcy darcy-weisbach",
    "s": "sec second seconds",
    "min": "minute minutes",
    "h": "hr hrs hour hours",
    "d": "day days dia día j jour tag",
    "": "- – — none",
}
_MEANINGS = {word: unit for unit, words in _SYNONYMS.items() for word in words.split()}
_LENGTHS = {"m": 1.0, "mm": 1e-3, "cm": 1e-2, "km": 1e3, "ft": FOOT, "in": INCH, "mi": 5280 * FOOT}
_VOLUMES = {"m3": 1.0, "ft3": FOOT**3, "l": 1e-3, "kl": 1.0, "ml": 1e3, "gal": GALLON}
SECONDS = {"s": 1, "min": 60, "h": HOUR, "d": DAY}


def plain(text: str) -> str:
    """Reduce a name to its letters and digits, in lower case and without accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


@lru_cache(maxsize=256)
def plain_unit(unit: str) -> str:
    word = "".join(unicodedata.normalize("NFKC", unit).casefold().split()).replace("^", "")
    word = re.sub(r"\.(?!\d)", "", word)
    if match := _DATUM.fullmatch(word):
        return match[1]
    word = "/".join(_MEANINGS.get(part, part) for part in word.split("/"))
    return _MEANINGS.get(word, word)


FLOW_KEYWORDS = {
    plain_unit(word): keyword
    for keyword, (_, label) in FLOW_UNITS.items()
    for word in (keyword, label)
}
_PRESSURES = {plain_unit(label): keyword for keyword, (_, label) in PRESSURE_UNITS.items()}
_FACTORS: dict[Quantity, dict[str, float]] = {
    Quantity.NONE: {"%": 0.01},
    Quantity.LENGTH: _LENGTHS,
    Quantity.PIPE_DIAMETER: _LENGTHS,
    Quantity.FLOW: {
        f"{volume}/{time}": size / seconds
        for volume, size in _VOLUMES.items()
        for time, seconds in SECONDS.items()
    }
    | {word: FLOW_UNITS[keyword][0] for word, keyword in FLOW_KEYWORDS.items()},
    Quantity.AREA: {f"{unit}2": _LENGTHS[unit] ** 2 for unit in ("m", "cm", "mm", "ft", "in")},
    Quantity.HOURS: {unit: float(seconds) for unit, seconds in SECONDS.items()},
    Quantity.VOLUME: _VOLUMES,
    Quantity.POWER: {"w": 1.0, "kw": 1e3, "hp": HORSEPOWER},
}
_UNITS = {*_PRESSURES, *SECONDS, *(word for words in _FACTORS.values() for word in words)}


def is_unit(text: str) -> bool:
    return plain_unit(text) in _UNITS


def flow_keyword(unit: str) -> str | None:
    """Return the flow units of a model file that are, or are nearest in kind to, this unit."""
    word = plain_unit(unit)
    if word not in _FACTORS[Quantity.FLOW]:
        return None
    return FLOW_KEYWORDS.get(word, "GPM" if word.startswith(("gal", "ft3")) else "LPS")


def split_header(header: str) -> tuple[str, str]:
    """Return a header's plain name and its unit.

    >>> split_header("Unit-Cost ($/m)"), split_header("length_ft"), split_header("From node")
    (('unitcost', '$/m'), ('length', 'ft'), ('fromnode', ''))
    """
    header = header.replace("（", "(").replace("）", ")").replace("#", "no").replace("°", "o")
    header = header.strip().rstrip(":*")
    if len(header) > LONGEST_HEADER:
        return plain(header), ""
    if match := _TWICE_BRACKETED.fullmatch(header) or _BRACKETED.fullmatch(header):
        return plain(match[1]), match[2].strip()
    if (match := _SUFFIXED.fullmatch(header.strip())) and plain_unit(match[2]) in _UNITS:
        return plain(match[1]), match[2]
    if match := _SIGNED.fullmatch(header):
        return plain(match[1]), match[2]
    return plain(header), "%" if "%" in header else ""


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
            return (_LENGTHS | {"0.001ft": 1e-3 * FOOT, "d-w": units.factor(quantity)}).get(word)
        return 1.0 if word == ("c" if units.headloss == "H-W" else "n") else None
    if quantity in _FACTORS:
        return _FACTORS[quantity].get(word)
    rest = units.headloss, units.specific_gravity, units.emitter_exponent, units.wall_order
    others = (Units(flow, _PRESSURES.get(word, ""), *rest) for flow in FLOW_UNITS)
    return next((u.factor(quantity) for u in others if plain_unit(u.label(quantity)) == word), None)
