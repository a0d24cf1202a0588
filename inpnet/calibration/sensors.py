"""What a sensor can measure, where, and in which units."""

import re

from inpnet.formats.tables.headers import plain, plain_unit, unit_factor
from inpnet.model.network import Network
from inpnet.model.schema import LINK_TABLES, NODE_TABLES
from inpnet.units import Quantity

MEASURES = {
    "head": Quantity.LENGTH,
    "pressure": Quantity.PRESSURE,
    "level": Quantity.LENGTH,
    "flow": Quantity.FLOW,
    "demand": Quantity.FLOW,
    "quality": Quantity.NONE,  # in the unit of the model's quality analysis
}
_WORDS = {name: name for name in MEASURES} | {"hgl": "head", "tanklevel": "level"}
_PREFIXES = {"h": "head", "p": "pressure", "l": "level", "f": "flow", "q": "flow", "d": "demand"}
_QUALITY_SCALES = (
    {"g/l": 1e3, "mg/l": 1.0, "ppm": 1.0, "g/m3": 1.0, "ug/l": 1e-3, "μg/l": 1e-3, "ppb": 1e-3},
    {"s": 1.0, "min": 60.0, "h": 3600.0, "d": 86400.0},
)


def ids_for(quantity: str, network: Network) -> tuple[set[str], str]:
    """Return the IDs of the elements that have a quantity, and what they are called."""
    if quantity == "level":
        return set(network.tanks.index), "tank"
    tables, noun = (LINK_TABLES, "link") if quantity == "flow" else (NODE_TABLES, "node")
    return {it for table in tables for it in getattr(network, table.name).index.tolist()}, noun


def quantity_named(word: str) -> str | None:
    return _WORDS.get(plain(word))


def sensor_named(name: str) -> tuple[str, str] | None:
    """Return the element and quantity that a header names.

    >>> sensor_named("P_J280"), sensor_named("flow:Main 2"), sensor_named("T1 Level")
    (('J280', 'pressure'), ('Main 2', 'flow'), ('T1', 'level'))
    """
    if (match := re.fullmatch(r"(.+)[_ :.]([A-Za-z]+)", name)) and (
        quantity := quantity_named(match[2])
    ):
        return match[1].strip(), quantity
    if (match := re.fullmatch(r"([A-Za-z]+)[_ :.](.+)", name)) and (
        quantity := quantity_named(match[1]) or _PREFIXES.get(match[1].lower())
    ):
        return match[2].strip(), quantity
    return None


def quality_unit(network: Network) -> str:
    options = network.options
    return {"AGE": "h", "TRACE": "%"}.get(options.quality, options.chemical_units)


def factor_of(unit: str, quantity: str, network: Network) -> float | None:
    """Return the SI value of a unit, or None if it does not fit. "" is the model's own."""
    word = plain_unit(unit)
    if word == "si":
        return 1.0
    if quantity != "quality":
        return unit_factor(unit, MEASURES[quantity], network.units)
    own = plain_unit(quality_unit(network))
    if word in ("", own):
        return 1.0
    return next((s[word] / s[own] for s in _QUALITY_SCALES if word in s and own in s), None)
