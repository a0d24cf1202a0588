"""What affects a junction's pressure, and where to measure."""

import pandas as pd

from inpnet.calibration.influences import SHARE, Influences
from inpnet.cli import terminal
from inpnet.cli.views.table import fixed, for_json, json_row, show_columns, show_heading
from inpnet.model.network import Network
from inpnet.units import Quantity, clock

_HEADINGS = {
    "diameter": ("pipe", f"If one pipe were {SHARE:.0%} wider"),
    "roughness": ("pipe", f"If one pipe's roughness coefficient were {SHARE:.0%} worse"),
    "demand": ("junction", f"If one junction drew {SHARE:.0%} more"),
    "setting": ("valve", f"If one valve's setting were {SHARE:.0%} higher"),
}


def show_influences(network: Network, junction: str, found: Influences, json: bool) -> None:
    units, changes = network.units, found.changes.copy()
    factor, unit = units.factor(Quantity.PRESSURE), units.label(Quantity.PRESSURE)
    changes[["estimate", "rerun"]] /= factor
    if json:
        document = {
            "units": {"pressure": unit, "time": "s"},
            "junction": junction,
            "time": found.time,
            "pressure": for_json(found.pressure / factor),
            "changes": [json_row(row) for row in changes.to_dict("records")],
        }
        return terminal.say_json(document)
    terminal.say(f"{junction} has {found.pressure / factor:.2f} {unit} at {clock(found.time)}.")
    if changes.empty:
        return terminal.say(f"Its sensitivity to every {SHARE:.0%} change is under 0.1 mm.")
    for parameter, rows in changes.groupby("parameter", sort=False):
        noun, heading = _HEADINGS[str(parameter)]
        cells = [_signed(cell) for cell in fixed([*rows["estimate"], *rows["rerun"]])]
        columns = [
            [noun, *rows["element"]],
            [f"estimate [{unit}]", *cells[: len(rows)]],
            [f"re-run [{unit}]", *cells[len(rows) :]],
        ]
        show_heading(heading)
        show_columns(columns, [False, True, True])
    terminal.say()
    terminal.say("Both columns are changes in this pressure. The estimate extends the sensitivity")
    terminal.say("in a straight line. The re-run makes the change from 0:00, so act on that.")


def _signed(cell: str) -> str:
    return cell if cell.startswith("-") else f"+{cell}"


def show_sensors(chosen: pd.DataFrame, json: bool) -> None:
    if json:
        rows = chosen.reset_index().to_dict("records")
        return terminal.say_json({"sensors": [json_row(row) for row in rows]})
    total = chosen["determined"].iloc[0] + chosen["undetermined"].iloc[0]
    columns = [
        ["junction", *chosen.index],
        ["uncertainty left", *(f"{share:.1%}" for share in chosen["uncertainty"])],
        ["factors determined", *(f"{count} of {total}" for count in chosen["determined"])],
        ["tells most about", *chosen["informs"]],
    ]
    terminal.say("Where to measure pressure, the best first", style="bold")
    show_columns(columns, [False, True, True, False])
    terminal.say()
    terminal.say("Each row includes the loggers above it. With no measurements the uncertainty")
    terminal.say("is 100%, and a factor counts as determined once its own is halved.")
