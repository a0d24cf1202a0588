"""What wntr's numbers mean. Most are in SI units, but some depend on the model's options.

Where wntr's label and its use of a number differ, the use counts: that is, what its
EpanetSimulator, which runs EPANET 2.2, makes of the number.
"""

from math import log10

from inpnet.errors import InpnetError
from inpnet.formats.wntr.records import Record
from inpnet.units import (
    CHLORINE_DIFFUSIVITY,
    DAY,
    HORSEPOWER,
    HOUR,
    PRESSURE_UNITS,
    WATER_VISCOSITY,
    Quantity,
    Units,
)

Scales = dict[str, float]

_MOST_DIGITS = 300  # of a scale that a float holds with room to spare
_LITRES = 1000  # in a cubic metre
_WNTR_HORSEPOWER = 745.699872  # W


def scales_for(options: Record, *, kilopascals: bool = False) -> Scales:
    """Return, for each kind of number, wntr's value of one of our units."""
    units = Units(options["flow_units"], wall_order=options["wall_order"])
    length = units.factor(Quantity.LENGTH)
    # wntr's pressures are in metres of water, not of the fluid, and it never converts from kPa.
    pressure = options["specific_gravity"]
    if kilopascals and not units.is_us:
        pressure /= PRESSURE_UNITS["KPA"][0]
    # It converts an emitter from psi as if its exponent were always 0.5.
    psi = PRESSURE_UNITS["PSI"][0] if units.is_us else 1.0
    if abs(log10(psi / pressure) * options["emitter_exponent"]) > _MOST_DIGITS:
        raise InpnetError(
            "wntr's emitters cannot be converted with so extreme a specific_gravity and "
            "emitter_exponent. Check both values."
        )
    emitter = (psi / pressure) ** options["emitter_exponent"] / psi**0.5
    mass = 1e-9 if "ug" in options["chemical_units"].lower() else 1e-6
    quality = {"CHEMICAL": mass * _LITRES, "AGE": HOUR}.get(options["quality"], 1)
    return {
        "": 1.0,
        "pressure": pressure,
        "emitter": emitter,
        "power": _WNTR_HORSEPOWER / HORSEPOWER if units.is_us else 1.0,
        "mass": mass,
        "concentration": mass * _LITRES,
        "quality": quality,
        "bulk": 1.0 if options["bulk_order"] == 1 else DAY,
        "wall": 1.0 if options["wall_order"] else mass * length**4,
        "viscosity": 1 / WATER_VISCOSITY,
        "diffusivity": 1 / CHLORINE_DIFFUSIVITY,
        "price": 1 / (1000 * HOUR),  # per joule
        "file length": 1 / length,
        "file flow": 1 / units.factor(Quantity.FLOW),
        "file wall": 1 / units.factor(Quantity.WALL_RATE),
    }


def setting_scale(valve: Record | None, scales: Scales) -> float:
    return scales["pressure"] if valve and valve["kind"] in ("PRV", "PSV", "PBV") else 1.0


def strength_scale(kind: str, scales: Scales) -> float:
    return scales["mass" if kind == "MASS" else "concentration"]
