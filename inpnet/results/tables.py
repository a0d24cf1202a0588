"""A simulation's events and its pumps' energy, as tables."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from inpnet.hydraulics import system as codes
from inpnet.hydraulics.energy import Energy
from inpnet.model.arguments import find_ids
from inpnet.model.controls import Control, Rule
from inpnet.results.elements import Elements, status_of
from inpnet.units import HOUR, Quantity, clock


def event_table(
    events: Mapping[str, NDArray[Any]],
    elements: Elements,
    logic: Sequence[Control | Rule],
    junction_count: int,
) -> pd.DataFrame:
    """Put the recorded events in words. `logic` is the enabled controls, then the enabled rules."""
    orders = [_describe(order, elements, junction_count) for order in logic]
    reasons = ["", "speed pattern", "set by the caller", *orders]
    causes = [
        reasons[cause] or limit or _hydraulic_cause(kind, before, state)
        for cause, limit, kind, before, state in zip(
            np.where(events["state"] < codes.CLOSED, codes.BY_HYDRAULICS, events["cause"]),
            _tank_causes(events, elements),
            elements.kind[events["link"]],
            events["state_before"],
            events["state"],
            strict=True,
        )
    ]
    return pd.DataFrame(
        {
            "time": events["time"],
            "link": elements.link_ids.to_numpy()[events["link"]],
            "status": status_of(events["state"]),
            "setting": events["setting"],
            "cause": np.array(causes, object),
        }
    )


def _describe(order: Control | Rule, elements: Elements, junction_count: int) -> str:
    if isinstance(order, Rule):
        return f"rule {order.label}"
    if not order.node:
        return f"control at {order.trigger.lower()} {clock(int(order.value))}"
    is_junction = find_ids(elements.node_ids, order.node, "node")[0] < junction_count
    value = elements.units.show(order.value, Quantity.PRESSURE if is_junction else Quantity.LENGTH)
    return f"control: {order.node} {order.trigger.lower()} {value}"


def _tank_causes(events: Mapping[str, NDArray[Any]], elements: Elements) -> Iterator[str]:
    """Name the tank that shuts a link, and name it again when the link reopens."""
    shut_by: dict[int, tuple[str, bool]] = {}
    columns = (events[name].tolist() for name in ("link", "tank", "is_full", "state_before"))
    for link, tank, is_full, before in zip(*columns, strict=True):
        if tank >= 0:
            shut_by[link] = name, _ = elements.node_ids[tank], is_full
            yield f"tank {name} is {'full' if is_full else 'empty'}"
        elif before == codes.TANK_LIMIT and link in shut_by:
            name, was_full = shut_by.pop(link)
            yield f"tank {name} was {'full' if was_full else 'empty'}, and water can move again"
        else:
            yield ""


def _hydraulic_cause(kind: int, before: int, state: int) -> str:
    if state == codes.NOTHING_TO_PASS:
        return "its setting is 0"
    if state == codes.HEAD_EXCEEDED:
        return "cannot deliver the head"
    if before == codes.TANK_LIMIT:
        return "its tank no longer holds it shut"
    if before == codes.HEAD_EXCEEDED:
        return "can deliver the head again"
    if state == codes.CLOSED:
        return "flow would reverse"
    if state == codes.ACTIVE:
        return "regulates to its setting"
    return "forward flow resumes" if kind == codes.CHECK_VALVE else "setting is out of its reach"


def energy_table(stretches: Sequence[Energy], pumps: "pd.Index[Any]", seconds: int) -> pd.DataFrame:
    """As in EPANET, means are over the time that a pump runs, and one period counts as an hour."""

    def total(name: str) -> Any:
        return sum(getattr(stretch, name) for stretch in stretches)

    hours = (seconds or HOUR) / HOUR
    running = np.where(total("hours") > 0, total("hours"), np.inf)
    columns = {
        "usage": 100 * total("hours") / hours,
        "efficiency": total("efficiency_hours") / running,
        "kwh": total("kwh"),
        "kwh_per_m3": total("intensity_hours") / running,
        "mean_kw": total("kwh") / running,
        "peak_kw": np.max([stretch.peak_kw for stretch in stretches], axis=0),
        "cost": total("cost"),
        "cost_per_day": total("cost") * 24 / hours,
    }
    return pd.DataFrame(columns, index=pumps)
