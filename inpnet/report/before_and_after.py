"""The page's section on what a change to the model does."""

from pathlib import PurePath
from typing import Any

import pandas as pd

from inpnet.comparison.compare import Comparison
from inpnet.comparison.effects import BELOW, CUT_OFF, RECONNECTED, RECOVERED, Effects
from inpnet.errors import InpnetError
from inpnet.plot.classes import BLUES, NEUTRAL, SEVERE, WARNING, change_classes
from inpnet.report.layers import Canvas, Headings, Layer, Section
from inpnet.units import Quantity

_SERVICES = {
    CUT_OFF: SEVERE,
    BELOW: WARNING,
    RECOVERED: BLUES[1],
    RECONNECTED: BLUES[3],
    "no change": NEUTRAL,
}
_PRESENCE: Headings = {"presence": ("Added or removed", "text")}
_JUNCTIONS: Headings = {
    "lowest_before": ("Lowest before", Quantity.PRESSURE),
    "lowest_after": ("Lowest after", Quantity.PRESSURE),
    "lowest_change": ("Change in lowest", Quantity.PRESSURE),
    "largest_change": ("Largest change", Quantity.PRESSURE),
    "time": ("At", "time"),
    "service": ("Service", "text"),
}
_LINKS: Headings = {
    "mean_before": ("Mean flow before", Quantity.FLOW),
    "mean_after": ("Mean flow after", Quantity.FLOW),
    "size_change": ("Change in size", Quantity.FLOW),
    "reversals": ("Times reversed", "count"),
    "peak_velocity_before": ("Peak velocity before", Quantity.VELOCITY),
    "peak_velocity_after": ("Peak velocity after", Quantity.VELOCITY),
}
_TANKS: Headings = {
    "lowest_before": ("Lowest before", Quantity.LENGTH),
    "lowest_after": ("Lowest after", Quantity.LENGTH),
    "final_before": ("End before", Quantity.LENGTH),
    "final_after": ("End after", Quantity.LENGTH),
}
_PUMPS: Headings = {
    f"{name}_per_day_{side}": (f"{heading} a day, {side}", Quantity.NONE)
    for name, heading in (("kwh", "kWh"), ("cost", "Cost"))
    for side in ("before", "after", "change")
}


def comparison_section(canvas: Canvas, comparison: Any) -> Section:
    effects = _effects_of(canvas, comparison)
    pressure = _largest_first(effects.pressure, "lowest_change")
    pressure = pressure.sort_values(
        "service", key=lambda s: ~s.isin([CUT_OFF, BELOW]), kind="stable"
    )
    tolerances = comparison.tolerances
    layers = [
        _change(
            canvas, "node", "Change in lowest pressure", pressure["lowest_change"], tolerances.head
        ),
        _change(
            canvas, "link", "Change in mean flow", effects.flow["size_change"], tolerances.flow
        ),
    ]
    if (pressure["service"] != "").any():
        service = pressure["service"].replace("", "no change")
        layers.append(canvas.word_layer("node", "Change in service", service, _SERVICES))
    parts = {
        "Pressures": (pressure, "node", _JUNCTIONS),
        "Flows": (_largest_first(effects.flow, "size_change"), "link", _LINKS),
        "Tank levels": (effects.tanks, "node", _TANKS),
        "Pump energy": (effects.energy, "link", _PUMPS),
    }
    tables = {
        caption: canvas.table(
            frame.replace({"presence": {"both": ""}}), of, {**headings, **_PRESENCE}
        )
        for caption, (frame, of, headings) in parts.items()
        if len(frame)
    }
    # The page goes to a client, who needs no folder names.
    before, after = (PurePath(name).name for name in (comparison.first, comparison.second))
    sides = [f"The change is from {before} to {after}."] if before != after else []
    return Section("comparison", "Before and after", [*sides, comparison.summary], layers, tables)


def _effects_of(canvas: Canvas, comparison: Any) -> Effects:
    if not isinstance(comparison, Comparison) or comparison.effects is None:
        raise InpnetError("`comparison` must be what `inpnet.compare` returns for two models.")
    presence = comparison.effects.flow["presence"]
    sides = [set(presence.index[presence != lacking]) for lacking in ("added", "removed")]
    if set(canvas.ids["link"]) not in sides:
        raise InpnetError("This network has the links of neither model in `comparison`.")
    return comparison.effects


def _largest_first(table: pd.DataFrame, name: str) -> pd.DataFrame:
    return table.sort_values(name, key=lambda values: -values.abs(), kind="stable")


def _change(canvas: Canvas, of: str, name: str, change: "pd.Series[Any]", noise: float) -> Layer:
    """Changes within the tolerance, or tiny beside the largest, are grey."""
    quantity = Quantity.PRESSURE if of == "node" else Quantity.FLOW
    values = canvas.converted(change, quantity)
    least = max(noise / canvas.units.factor(quantity), values.abs().fillna(0).max() / 20, 1e-9)
    classes = change_classes(values, float(f"{least:.1g}"))
    return canvas.layer(of, name, values, classes, canvas.units.label(quantity), "no value")
