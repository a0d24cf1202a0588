"""The pipe sizes that can be bought, and their prices."""

import os
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from inpnet.errors import InpnetError, warn_caller
from inpnet.formats.tables.aliases import DIAMETER_WORDS, ROUGHNESS_WORDS, meaning_of
from inpnet.formats.tables.csv import load_sheet
from inpnet.formats.tables.fields import Fields
from inpnet.formats.tables.headers import unit_factor
from inpnet.formats.tables.remarks import without_remarks
from inpnet.formats.tables.settings import formula_named
from inpnet.units import Quantity, Units

_NAMES = {
    "diameter": DIAMETER_WORDS,
    "cost": "cost unitcost price unitprice pipecost costperlength costperunitlength rate coste "
    "costo precio custo preco cout prix kosten preis",
    "roughness": f"{ROUGHNESS_WORDS} n",
}
_MEANINGS = {name: field for field, names in _NAMES.items() for name in names.split()}
_COST_PER = re.compile(r"(.*?(?:cost|price))[\s_,]*([^\w\s(\[]?[\s_]*(?:/|per)[^()\[\]]+)", re.I)
_PER_LENGTH = re.compile(r"(?:/|per)[\s_]*(\d*)\s*(?:linear\s+)?([^\W\d_]+)\s*$", re.I)


@dataclass(frozen=True, eq=False)
class Catalogue:
    """One row for each size, from the smallest, in SI units."""

    diameter: NDArray[np.float64]  # 0 means that the pipe is not built
    cost: NDArray[np.float64]  # per metre
    roughness: NDArray[np.float64]  # NaN leaves the pipe its own

    def __len__(self) -> int:
        return len(self.diameter)

    def built(self) -> "Catalogue":
        """Return this catalogue without its "not built" row."""
        real = self.diameter > 0
        return Catalogue(self.diameter[real], self.cost[real], self.roughness[real])


CatalogueSource = str | os.PathLike[str] | pd.DataFrame | Catalogue


def load_catalogue(source: CatalogueSource, units: Units | None = None) -> Catalogue:
    """Read a file with units in its header, or a table in which a bare header means SI.

    `units` are the model's, which say what a roughness is: C, n or a height.

    >>> table = pd.DataFrame({"Diameter (in)": [12, 6], "Cost ($/ft)": [30.48, 15.24]})
    >>> load_catalogue(table).cost.round(6).tolist()
    [50.0, 100.0]
    """
    if isinstance(source, Catalogue):
        return source
    sheet, place = load_sheet(source, "The catalogue", _is_known)
    sheet.headers[:] = map(_bracketed, sheet.headers)
    if not len(sheet):
        raise InpnetError(f'{place} has no sizes. List them under "Diameter (mm),Cost ($/m)".')
    fields = without_remarks(Fields(sheet, place, _MEANINGS, _NAMES))
    fields.require("diameter", "cost")
    fields.raise_faults()
    catalogue = _catalogue(fields, units or Units(), bare_is_si=isinstance(source, pd.DataFrame))
    warn_caller(fields.warnings(_NAMES))
    return catalogue


def _bracketed(header: str) -> str:
    """Rewrite `cost per m` or `Price $/ft` with its unit in brackets."""
    match = _COST_PER.fullmatch(header.strip())
    return f"{match[1]} ({match[2]})" if match else header


def _is_known(header: str) -> bool:
    return meaning_of(_bracketed(header), _MEANINGS) is not None


def _catalogue(fields: Fields, units: Units, *, bare_is_si: bool) -> Catalogue:
    for field, example in ("diameter", "Diameter (mm)"), ("cost", "Cost ($/m)"):
        if not bare_is_si and not all(fields.units(field)):
            fields.fault(None, field, "there is no unit.", f'Write it like "{example}".')
    if (formula := formula_named(fields.header("roughness"))) not in (None, units.headloss):
        cause = f"this is a roughness for {formula}, and the model uses {units.headloss}."
        fields.fault(None, "roughness", cause)
    diameter = fields.measures("diameter", Quantity.PIPE_DIAMETER, units, bare_is_si=bare_is_si)
    cost = fields.numbers("cost") / _priced_length(fields)
    roughness = fields.measures("roughness", Quantity.ROUGHNESS, units, bare_is_si=bare_is_si)
    fields.raise_faults()
    _check_rows(fields, diameter, cost, roughness, units)
    fields.raise_faults()
    order = np.argsort(diameter)
    return Catalogue(diameter[order], cost[order], roughness[order])


def _priced_length(fields: Fields) -> float:
    """Return the metres of pipe that each price buys."""
    unit = fields.unit("cost")
    match = _PER_LENGTH.search(unit)
    if match and (metres := unit_factor(match[2], Quantity.LENGTH, Units())):
        return metres * (int(match[1] or 1) or 1)
    if unit:
        fields.fault(None, "cost", f'"{unit}" is not a price per length.', 'Use "$/m" or "$/ft".')
    return 1.0


def _check_rows(
    fields: Fields,
    diameter: NDArray[np.float64],
    cost: NDArray[np.float64],
    roughness: NDArray[np.float64],
    units: Units,
) -> None:
    built = diameter > 0
    too_rough = (roughness >= diameter) & (units.headloss == "D-W")
    for field, wrong, cause in (
        ("diameter", ~(np.isfinite(diameter) & (diameter >= 0)), "give a diameter of 0 or more."),
        ("diameter", pd.Index(diameter).duplicated() & (diameter >= 0), "this is listed twice."),
        ("cost", ~(np.isfinite(cost) & (cost >= 0)), "give a cost of 0 or more."),
        ("cost", (diameter == 0) & (cost > 0), "a diameter of 0 is not built, so must cost 0."),
        ("roughness", built & (roughness <= 0), "a roughness must be above 0, or left empty."),
        ("roughness", built & too_rough, "the model needs a height, and this exceeds the bore."),
    ):
        for row in np.flatnonzero(wrong).tolist():
            fields.fault(row, field, cause)
    if not built.any():
        fields.fault(None, "diameter", "no diameter is above 0.")
