"""A table of what-if changes, checked against a model and applied to copies of it."""

import os
from collections.abc import Iterable, Sequence
from functools import partial
from math import isfinite, isnan
from typing import Any, NamedTuple

import pandas as pd

from inpnet.errors import InpnetError, warn_caller
from inpnet.formats.tables.cells import same_ids
from inpnet.formats.tables.csv import load_sheet
from inpnet.formats.tables.fields import Fields
from inpnet.formats.tables.headers import split_header
from inpnet.hydraulics.editing import hold_link, order_link, release_link
from inpnet.hydraulics.restore import restore_inputs
from inpnet.hydraulics.system import CHECK_VALVE, GPV, NEVER, PIPE, System
from inpnet.jit.structs import Floats
from inpnet.model.arguments import find_ids
from inpnet.model.network import Network
from inpnet.model.numerals import BadWordError, parse_span
from inpnet.model.schema import VALVE_SETTING
from inpnet.simulation.engine import Engine, Interventions
from inpnet.simulation.settings import require_setting
from inpnet.units import Quantity, clock

ChangeSource = str | os.PathLike[str] | pd.DataFrame

_COLUMNS = {
    name: name for name in ("scenario", "element", "attribute", "value", "factor", "start", "end")
}
_QUANTITIES = {
    "demand": Quantity.FLOW,
    "diameter": Quantity.PIPE_DIAMETER,
    "roughness": Quantity.ROUGHNESS,
}
_LINK_ORDERS = "status", "setting"


class Change(NamedTuple):
    attribute: str
    element: int | None  # a node's or link's number; None is every junction or pipe
    amount: float | str
    is_factor: bool
    start: int = 0
    end: int = NEVER

    def applies_at(self, time: int) -> bool:
        return self.start <= time < self.end


def load_changes(source: ChangeSource, network: Network, engine: Engine) -> dict[str, list[Change]]:
    """Return each scenario's changes in SI units, or raise the faults of the table."""
    fields = _fields(source)
    names, elements = fields.texts("scenario"), fields.texts("element")
    elements = same_ids(elements, {*engine.elements.node_ids, *engine.elements.link_ids})
    attributes = fields.keywords("attribute", [*_QUANTITIES, *_LINK_ORDERS])
    is_si = isinstance(source, pd.DataFrame)
    values = _values(fields, attributes, elements, network, is_si=is_si)
    starts, ends = _times(fields, "start", 0, is_si), _times(fields, "end", NEVER, is_si)
    factors = fields.numbers("factor").tolist()
    fields.raise_faults()
    by_scenario: dict[str, list[Change]] = {}
    rows = zip(names, elements, attributes, values, factors, strict=True)
    for row, (name, element, attribute, value, factor) in enumerate(rows):
        changes = by_scenario.setdefault(name, [])
        try:
            if not name:
                raise InpnetError("Name the scenario on each of its rows.")
            if element or attribute or value is not None or not isnan(factor):
                change = _change(engine, element, attribute, value, factor)
                changes.append(_timed(change, starts[row], ends[row], engine.system.clock.duration))
        except InpnetError as error:
            fields.fault(row, "", str(error))
    fields.raise_faults()
    warn_caller(fields.warnings(_COLUMNS))
    return by_scenario


def schedule(system: System, original: System, changes: Sequence[Change]) -> Interventions:
    """Return what to do to a copy of the original at each time that a change starts or ends."""
    times = sorted({time for change in changes for time in (change.start, change.end)})
    due = (time for time in times if time <= system.clock.duration)
    return [(time, partial(_bring_up_to, time, system, original, changes)) for time in due]


def _bring_up_to(time: int, system: System, original: System, changes: Sequence[Change]) -> None:
    """Undo the changes and make those that still apply, so that spans can overlap in any way."""
    restore_inputs(system, original)
    _apply(system, (c for c in changes if c.attribute not in _LINK_ORDERS and c.applies_at(time)))
    orders = [change for change in changes if change.attribute in _LINK_ORDERS]
    links = {order.element for order in orders if time in (order.start, order.end)}
    for link in links:
        assert link is not None
        release_link(system, link)
    _apply(system, (order for order in orders if order.element in links and order.applies_at(time)))


def _apply(system: System, changes: Iterable[Change]) -> None:
    for attribute, element, amount, is_factor, *_ in changes:
        if attribute in _LINK_ORDERS:
            assert element is not None
            if is_factor:
                amount *= system.branches.setting[element].item()
            if amount != amount:
                raise InpnetError("A valve held open or closed has no setting to multiply.")
            hold_link(system, element)
            order_link(system, element, amount)
            continue
        column = _column(system, attribute)
        rows: Any = slice(None) if element is None else element
        if attribute == "demand" and is_factor:  # in every category
            column = system.demands.base
            rows = rows if element is None else system.demands.node == element
        column[rows] = column[rows] * amount if is_factor else amount


def _column(system: System, attribute: str) -> Floats:
    if attribute == "demand":
        return system.demands.base[: system.nodes.junction_count]
    array = system.branches.diameter if attribute == "diameter" else system.pipes.roughness
    return array[: system.branches.first_pump]


def _fields(source: ChangeSource) -> Fields:
    sheet, place = load_sheet(source, "The changes", lambda text: split_header(text)[0] in _COLUMNS)
    if not len(sheet):
        raise InpnetError(f'{place}: no rows. List them under "{",".join(_COLUMNS)}".')
    fields = Fields(sheet, place, _COLUMNS, ("value", "factor", "start", "end"))
    fields.require("scenario", "attribute")
    fields.raise_faults()
    return fields


def _values(
    fields: Fields, attributes: list[str], elements: list[str], network: Network, *, is_si: bool
) -> list[float | str | None]:
    """Return each row's status or SI number. A bare one is in the file's units, unless `is_si`."""
    values: list[float | str | None] = [text.upper() or None for text in fields.texts("value")]
    rows = [row for row, value in enumerate(values) if _is_number(attributes[row], value)]
    valves = network.valves["kind"].to_dict()
    kinds = [valves.get(elements[row], "") for row in rows]
    quantities = [
        _QUANTITIES.get(attributes[row]) or VALVE_SETTING.quantity_for(kind)
        for row, kind in zip(rows, kinds, strict=True)
    ]
    percent = [kind == "PCV" for kind in kinds]
    numbers = fields.only(rows).measures(
        "value", quantities, network.units, percent=percent, bare_is_si=is_si
    )
    for row, number in zip(rows, numbers.tolist(), strict=True):
        values[row] = number
    return values


def _times(fields: Fields, field: str, default: int, is_si: bool) -> list[int]:
    """Return a column in seconds. A bare number is hours, as in a model's file, unless `is_si`."""
    times, usual_unit = [], fields.unit(field) or ("s" if is_si else "")
    for row, text in enumerate(fields.texts(field)):
        unit = usual_unit if text[-1:].isdigit() and ":" not in text else ""
        if fields.sheet.separator == ";":  # as the locales with decimal commas save
            text = text.replace(",", ".")
        try:
            times.append(parse_span(text + unit) if text else default)
        except BadWordError as error:
            fields.fault(row, field, error.cause, error.fix)
    return times


def _timed(change: Change, start: int, end: int, duration: int) -> Change:
    if end <= start:
        raise InpnetError(f"The end, {clock(end)}, must be after the start, {clock(start)}.")
    if start > duration:
        raise InpnetError(f"The start, {clock(start)}, is after the run ends at {clock(duration)}.")
    if change.attribute == "diameter" and (start, end) != (0, NEVER):
        raise InpnetError("A diameter cannot change during a run. Leave its start and end empty.")
    return change._replace(start=start, end=end)


def _is_number(attribute: str, value: object) -> bool:
    is_status = attribute == "status" or (attribute == "setting" and value in ("OPEN", "CLOSED"))
    return bool(value) and not is_status


def _change(
    engine: Engine, element: str, attribute: str, value: float | str | None, factor: float
) -> Change:
    if not attribute:
        raise InpnetError(f"Give the attribute: {', '.join([*_QUANTITIES, *_LINK_ORDERS])}.")
    if (value is None) == isnan(factor):
        raise InpnetError("Give either a value or a factor.")
    amount, is_factor = factor if value is None else value, value is None
    if attribute == "status" and amount not in ("OPEN", "CLOSED"):
        raise InpnetError('A status needs the value "OPEN" or "CLOSED".')
    if isinstance(amount, float):
        what = "factor" if is_factor else attribute
        if not isfinite(amount):
            raise InpnetError(f"The {what} must be a finite number.")
        if attribute in ("diameter", "roughness") and amount <= 0:
            raise InpnetError(f"The {what} must be above 0.")
        if amount < 0 and what not in ("demand", "setting"):
            raise InpnetError(f"The {what} must be 0 or more.")
    number = _number(engine, element, attribute)
    if attribute == "setting" and number is not None:
        if not is_factor:
            require_setting(engine, number, amount)
        elif engine.elements.kind[number] in (PIPE, CHECK_VALVE, GPV):
            raise InpnetError(f'Link "{element}" has no setting to multiply. Change its status.')
    return Change(attribute, number, amount, is_factor)


def _number(engine: Engine, element: str, attribute: str) -> int | None:
    nodes, links = engine.elements.node_ids, engine.elements.link_ids
    if not element:
        raise InpnetError("Name the element, or write * for every junction or pipe.")
    if attribute in _LINK_ORDERS:
        return int(find_ids(links, element, "link")[0])
    if element == "*":
        return None
    ids, noun = (nodes, "junction") if attribute == "demand" else (links, "pipe")
    number = int(find_ids(ids, element, noun)[0])
    if number >= len(_column(engine.system, attribute)):
        raise InpnetError(f'"{element}" is not a {noun}, so its {attribute} cannot be changed.')
    return number
