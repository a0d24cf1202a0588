"""The page's section on the model's errors against measurements."""

from typing import Any

import pandas as pd

from inpnet.calibration.misfit import Bands, by_quantity
from inpnet.plot._observed import readings_of, require_residuals
from inpnet.report.layers import Canvas, Section, counted
from inpnet.report.payload import listed
from inpnet.report.tables import Table, column


def measurements_section(canvas: Canvas, residuals: pd.DataFrame, bands: Bands | None) -> Section:
    require_residuals(residuals)
    findings, tables, charts = ["An error is the computed value less the observed."], {}, []
    for quantity, summary in by_quantity(residuals, bands).items():
        sensors, pooled, unit = summary.iloc[:-1], summary.iloc[-1], summary.attrs["unit"]
        of = "link" if quantity == "flow" else "node"
        canvas.check(sensors.index, of, "residuals")
        findings.append(
            f"{quantity.capitalize()}: {counted(int(pooled['count']), 'reading')} at "
            f"{counted(len(sensors), 'sensor')}, with a bias of {pooled['bias']:z.3g} {unit} and "
            f"an RMS error of {pooled['rms_error']:.3g} {unit}."
        )
        sensors = sensors.sort_values("rms_error", ascending=False)
        tables[f"Errors in {quantity}"] = _table(sensors, of, unit)
        charts.append(_chart(residuals, quantity, sensors.index))
    return Section("measurements", "Measurements", findings, [], tables, tuple(charts))


def _table(sensors: pd.DataFrame, of: str, unit: str) -> Table:
    table = {"id": column("Sensor", of, sensors.index)}
    for name in map(str, sensors):
        heading = (name[0].upper() + name[1:]).replace("_", " ").replace("Rms", "RMS")
        kind, label = ("count", "") if name == "count" else ("number", unit)
        table[name] = column(
            heading, kind, sensors[name], "(% of all)" if "within" in name else label
        )
    return table


def _chart(residuals: pd.DataFrame, quantity: str, ids: "pd.Index[Any]") -> dict[str, Any]:
    rows, unit = readings_of(residuals, quantity)
    of_sensor = rows.groupby("element")
    sensors = [
        {"id": element}
        | {key: listed(of_sensor.get_group(element)[key]) for key in ("hours", "value", "computed")}
        for element in ids
    ]
    return {"name": quantity, "unit": unit, "sensors": sensors}
