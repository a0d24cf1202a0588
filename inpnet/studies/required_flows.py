"""The fire flow that each hydrant must give."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from inpnet.errors import InpnetError, name_some, warn_caller
from inpnet.formats.tables.aliases import meaning_of
from inpnet.formats.tables.cells import same_ids
from inpnet.formats.tables.csv import load_sheet
from inpnet.formats.tables.fields import Fields
from inpnet.jit.structs import Floats, Indices
from inpnet.model.arguments import hint_for, require_number
from inpnet.results.elements import chosen
from inpnet.units import Quantity, Units

_NAMES = {
    "hydrant": "hydrant hydrantid id junction junctionid node nodeid",
    "required_flow": "requiredflow required flow fireflow requiredfireflow neededfireflow",
}
_MEANINGS = {name: field for field, names in _NAMES.items() for name in names.split()}


def hydrants_and_flows(
    junctions: "pd.Index[Any]", hydrants: Iterable[str] | None, required: Any, units: Units
) -> tuple[Indices, Floats]:
    """Return the junctions to test and the flow that each needs, which is NaN if none is given."""
    if isinstance(required, str | os.PathLike | pd.DataFrame):
        required = _load(required, junctions, units)
    if not isinstance(required, Mapping | pd.Series):
        nodes = chosen(junctions, hydrants, "junction")
        flow = np.nan if required is None else _checked(required, "required_flow")
        return nodes, np.full(len(nodes), flow)
    listed = chosen(junctions, list(required.keys()), "junction")
    if len(twice := junctions[listed][junctions[listed].duplicated()]):
        raise InpnetError(f"More than one required flow is given for {name_some(twice)}.")
    flows = np.full(len(junctions), np.nan)
    flows[listed] = [_checked(flow, f'required_flow of "{at}"') for at, flow in required.items()]
    nodes = listed if hydrants is None else chosen(junctions, hydrants, "junction")
    if len(missing := junctions[nodes[np.isnan(flows[nodes])]]):
        raise InpnetError(f"No required flow is given for {name_some(missing)}.")
    return nodes, flows[nodes]


def _checked(flow: object, name: str) -> float:
    return require_number(flow, name, "m³/s", above=0)


def _load(source: object, junctions: "pd.Index[Any]", units: Units) -> "pd.Series[float]":
    sheet, place = load_sheet(source, "The table of required flows", _is_known)
    if not len(sheet):
        raise InpnetError(f'{place} has no hydrants. List them under "hydrant,required_flow".')
    fields = Fields(sheet, place, _MEANINGS, ["required_flow"])
    fields.require(*_NAMES)
    fields.raise_faults()
    names = same_ids(fields.texts("hydrant"), set(junctions))
    is_si = isinstance(source, pd.DataFrame)
    flows = fields.measures("required_flow", Quantity.FLOW, units, bare_is_si=is_si)
    fields.raise_faults()
    for row, name in enumerate(names):
        if name not in junctions:
            hint = hint_for([name], junctions).strip()
            fields.fault(row, "hydrant", f'there is no junction "{name}".', hint)
        if not flows[row] > 0:
            fields.fault(row, "required_flow", "the flow must be a number above 0.")
    fields.raise_faults()
    warn_caller(fields.warnings(_NAMES))
    return pd.Series(flows, names)


def _is_known(header: str) -> bool:
    return meaning_of(header, _MEANINGS) is not None
