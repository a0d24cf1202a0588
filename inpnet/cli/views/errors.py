"""A model's errors against measurements, as text, JSON or a picture."""

from pathlib import Path
from typing import Any

import pandas as pd

from inpnet.calibration.misfit import Bands, by_quantity
from inpnet.cli import terminal
from inpnet.cli.views.table import fixed, json_row, show_columns, show_heading
from inpnet.extras import require
from inpnet.formats.files import replacing

_SENSORS_DRAWN = 5  # of each quantity


def errors_document(residuals: pd.DataFrame, bands: Bands) -> dict[str, Any]:
    document = {}
    for quantity, table in by_quantity(residuals, bands).items():
        *sensors, pooled = map(json_row, table.reset_index().to_dict("records"))
        del pooled["element"]
        document[quantity] = {
            "unit": table.attrs["unit"],
            "sensors": sensors,
            "all": pooled,
            "correlation_of_means": _correlation(table),
        }
    return document


def show_errors(residuals: pd.DataFrame, bands: Bands) -> None:
    for quantity, table in by_quantity(residuals, bands).items():
        columns = [["sensor", *table.index], ["count", *map("{:,}".format, table.pop("count"))]]
        decimals = 3 if quantity == "quality" else 2
        for name, values in table.to_dict("list").items():
            if str(name).startswith("within"):
                cells = ["-" if pd.isna(share) else f"{share:.0f}%" for share in values]
            else:
                cells = fixed(values, decimals)
            columns.append([str(name).replace("_", " ").replace("rms", "RMS"), *cells])
        show_heading(f"Errors in {quantity} [{table.attrs['unit']}], computed less observed")
        show_columns(columns, [False] + [True] * (len(columns) - 1))
        if (correlation := _correlation(table)) is not None:
            terminal.say(f"  Correlation between the sensors' means: {correlation:.3f}")


def _correlation(table: pd.DataFrame) -> float | None:
    """Two sensors always lie on a line, so it takes three."""
    means = table.iloc[:-1][["observed", "computed"]].dropna()
    if len(means) < 3 or not (means.std() > 0).all():
        return None
    return float(means["observed"].corr(means["computed"]))


def save_plot(residuals: pd.DataFrame, path: Path) -> None:
    """For each quantity, draw all its readings, and then its worst sensors over time."""
    from inpnet.plot import observed

    panels: list[tuple[str, str | None]] = []
    for quantity, table in by_quantity(residuals).items():
        sensors = table.iloc[:-1].query("count > 1").nlargest(_SENSORS_DRAWN, "rms_error")
        panels += [(quantity, element) for element in (None, *sensors.index)]
    across = min(len(panels), 3)
    down = -(-len(panels) // across)
    figure = require("matplotlib.figure", "plot").Figure
    picture = figure((5.5 * across, 3.8 * down), layout="constrained")
    for number, panel in enumerate(panels, 1):
        observed(residuals, *panel, ax=picture.add_subplot(down, across, number))
    with replacing(path) as scratch:
        picture.savefig(scratch, format=path.suffix[1:].lower(), dpi=120)
