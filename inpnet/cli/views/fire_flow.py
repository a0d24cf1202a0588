"""The table of fire flows, with what was left out of it."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from inpnet.cli import terminal
from inpnet.cli.views.study import StudyTable
from inpnet.cli.views.table import fixed, for_json, with_ids
from inpnet.model.result_schema import table_in_file_units
from inpnet.units import Quantity, Units, clock

_PRESSURES = "pressure", "static_pressure", "residual_pressure", "lowest_pressure"
_MEASURED = dict.fromkeys(["flow", "required_flow"], Quantity.FLOW)
_MEASURED |= dict.fromkeys(_PRESSURES, Quantity.PRESSURE)
_HEADINGS = {
    "static_pressure": "static",
    "required_flow": "required",
    "residual_pressure": "residual",
}
_LEFT_OUT = {
    "left_out": ("Customers left out, with their pressure", Quantity.PRESSURE),
    "left_out_pipes": ("Pipes left out, with their velocity", Quantity.VELOCITY),
}
_LEFT_OUT_SHOWN = 10


@dataclass(frozen=True)
class FireFlowTable(StudyTable):
    """On the terminal, a summary comes first, and the columns are fewer and narrower."""

    summary: list[str]
    facts: dict[str, Any]

    def _more_json(self) -> dict[str, Any]:
        return self.facts

    def _show(self) -> None:
        for line in self.summary:
            terminal.say(terminal.printable(line))
        table = self.table
        if "passes" in table:
            table = table.drop(columns=["lowest_pressure", "lowest_node"])
            table["passes"] = table["passes"].map({True: "yes", False: "NO"})
            # Far below zero, the figure is only what the equations give for an impossible flow.
            residual = table["residual_pressure"]
            figures = pd.Series(fixed(residual.clip(lower=0).tolist()), table.index)
            table["residual_pressure"] = figures.mask(residual < 0, "below 0")
        if (table["note"] == "").all():
            table = table.drop(columns="note")
        units = {_HEADINGS.get(name, name): label for name, label in self.units.items()}
        StudyTable(self.title, table.rename(columns=_HEADINGS), units, self.worst_first)._show()


def fire_flow_table(found: pd.DataFrame, units: Units, min_pressure: float) -> StudyTable:
    """`min_pressure` is in the file's units."""
    table, labels = table_in_file_units(with_ids(found, "hydrant"), units, quantities=_MEASURED)
    time, summary = found.attrs["time"], []
    facts = {"time": time}
    for key, (heading, quantity) in _LEFT_OUT.items():
        values = {name: it / units.factor(quantity) for name, it in found.attrs[key].items()}
        facts[key] = {name: for_json(value) for name, value in values.items()}
        if values:
            summary.append(f"{heading} [{units.label(quantity)}] with no fire: {_listed(values)}")
    # Tank bases and pump suctions would otherwise fill the screen with zeros.
    is_low = table["static_pressure"] < min_pressure
    if is_low.any():
        count = f"{is_low.sum():,} of {len(table):,}"
        summary.append(f"Hydrants below the minimum with no fire, and listed last: {count}.")
    supply, ranking = table["flow"], "least first"
    if "passes" in table:
        supply, ranking = supply / table["required_flow"], "worst first"
        count = f"{table['passes'].sum():,} of {len(table):,}"
        summary.append(f"Hydrants that give the required flow: {count}.")
    order = pd.DataFrame({"low": is_low, "supply": supply}).sort_values(["low", "supply"]).index
    title = f"Available fire flow at {clock(time)}, {ranking}"
    return FireFlowTable(title, table, labels, order, summary, facts)


def _listed(values: dict[str, float]) -> str:
    names = list(values)[:_LEFT_OUT_SHOWN]
    pairs = zip(names, fixed([values[name] for name in names]), strict=True)
    shown = ", ".join(f"{name} ({value})" for name, value in pairs)
    hidden = len(values) - len(names)
    return f"{shown} and {hidden:,} more. --json gives all." if hidden else f"{shown}."
