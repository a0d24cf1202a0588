"""How far a model is from its measurements: reading by reading, and sensor by sensor."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from math import ceil
from typing import TypeAlias

import numpy as np
import pandas as pd

from inpnet.calibration.measurements import Observed, load_measurements
from inpnet.calibration.sensors import MEASURES, quality_unit
from inpnet.errors import InpnetError, InpnetWarning, name_some
from inpnet.jit.structs import Floats
from inpnet.model.arguments import require_number
from inpnet.model.network import Network
from inpnet.results.results import Results
from inpnet.results.warnings import warn_of
from inpnet.simulation.run import simulate_quietly

Band: TypeAlias = float | str
Bands: TypeAlias = Mapping[str, Iterable[Band]] | Iterable[Band]

_OF_HEADS, _OF_FLOWS = (0.5, 0.75, 2.0), ("5%", "10%")
USUAL_BANDS: dict[str, tuple[Band, ...]] = {
    **dict.fromkeys(("head", "pressure", "level"), _OF_HEADS),
    **dict.fromkeys(("flow", "demand"), _OF_FLOWS),
    "quality": ("10%", "25%"),
}


def errors(network: Network, observed: Observed, *, bands: Bands | None = None) -> pd.DataFrame:
    """Simulate a model, and measure its error at each sensor.

    Parameters
    ----------
    network : Network
        The model.
    observed : DataFrame, path or list of them
        A table of element, quantity, time [s] and value in SI units, or a file that
        `read_measurements` can read without options.
    bands : list, or dict of quantity to list, optional
        Sizes of error to count the readings within: numbers in SI units, or percentages of the
        observed value such as "5%". By default, 0.5, 0.75 and 2 m for heads, pressures and levels,
        5 and 10 % for flows and demands, and 10 and 25 % for quality.

    Returns
    -------
    DataFrame
        A row for each sensor, in SI units: `element`, `quantity`, `count`, the means `observed`
        and `computed`, `bias` (computed less observed), `mean_error` (absolute) and `rms_error`.
        Each band adds a share from 0 to 1, such as `within_0.5` or `within_5%`.

    Raises
    ------
    InpnetError
        If the measurements do not fit the model, or it cannot be simulated.
    """
    return summarise(residuals(network, observed), bands)


def residuals(network: Network, observed: Observed) -> pd.DataFrame:
    """Simulate a model, and put its value beside each reading.

    Parameters
    ----------
    network : Network
        The model.
    observed : DataFrame, path or list of them
        The measurements, as for `errors`.

    Returns
    -------
    DataFrame
        The readings in SI units, with `computed`, which is interpolated between multiples of the
        report step, and `error`, which is computed less observed. Both are NaN, with a warning,
        while a node is cut off.

    Raises
    ------
    InpnetError
        If the measurements do not fit the model, or it cannot be simulated.
    """
    readings = load_measurements(observed, network)
    results = _run(network, readings)
    warn_of(results._warnings)
    readings["computed"] = _interpolated(results, readings)
    readings["error"] = readings["computed"] - readings["value"]
    if len(lost := readings.loc[readings["computed"].isna(), "element"]):
        message = f"The model has no value for {len(lost):,} readings at {name_some(lost.unique())}"
        warnings.warn(f"{message}. They are not counted.", InpnetWarning, stacklevel=2)
    readings.attrs = {"units": network.units, "quality_unit": quality_unit(network)}
    return readings


def computed_by(network: Network, readings: pd.DataFrame) -> Floats:
    """Return the model's value for each checked reading, and emit no warning."""
    return _interpolated(_run(network, readings), readings)


def _run(network: Network, readings: pd.DataFrame) -> Results:
    """Report from time 0 to the first multiple of the step that no reading is after."""
    quantities, of_links = set(readings["quantity"]), readings["quantity"] == "flow"
    if "quality" in quantities and network.options.quality == "NONE":
        raise InpnetError("There are readings of quality, but the model's QUALITY option is NONE.")
    network = network.copy()
    network.times.report_start = 0
    step = network.times.in_effect().report_step
    return simulate_quietly(
        network,
        step * ceil(readings["time"].max() / step),
        "quality" in quantities,
        keep=[_result_of(quantity) for quantity in quantities],
        nodes=readings["element"][~of_links].unique().tolist(),
        links=readings["element"][of_links].unique().tolist(),
    )


def _result_of(quantity: str) -> str:
    return "tank_level" if quantity == "level" else quantity


def _interpolated(results: Results, readings: pd.DataFrame) -> Floats:
    computed, times = np.empty(len(readings)), readings["time"].to_numpy(float)
    for rows in readings.groupby(["element", "quantity"]).indices.values():
        element, quantity = (readings[name].iloc[rows[0]] for name in ("element", "quantity"))
        series = getattr(results, _result_of(quantity))[element]
        computed[rows] = np.interp(times[rows], series.index, series)
    return computed


def summarise(table: pd.DataFrame, bands: Bands | None = None) -> pd.DataFrame:
    """Return `errors` from `residuals`."""
    known = table["error"].notna()
    size, observed = table["error"].abs(), table["value"].where(known)
    parts = {
        "observed": observed,
        "computed": table["computed"],
        "bias": table["error"],
        "mean_error": size,
        "rms_error": size**2,
    }
    for quantity, own in bands_by_quantity(bands).items():
        rows = known & (table["quantity"] == quantity)
        for band in own if rows.any() else ():
            limit = float(band[:-1]) / 100 * observed.abs() if isinstance(band, str) else band
            within = (size <= limit + 1e-12).astype(float).where(rows)
            parts[column_of(band)] = within.fillna(parts.get(column_of(band), np.nan))
    sensors = pd.DataFrame(parts).groupby([table["element"], table["quantity"]], sort=False)
    summary = sensors.mean()
    summary["rms_error"] **= 0.5
    summary.insert(0, "count", sensors["bias"].count())
    return summary.reset_index()


def column_of(band: Band) -> str:
    return f"within_{band}" if isinstance(band, str) else f"within_{band:g}"


def bands_by_quantity(bands: Bands | None) -> dict[str, list[Band]]:
    if not isinstance(bands, Mapping):
        bands = {} if bands is None else dict.fromkeys(MEASURES, _checked(bands))
    if unknown := [name for name in bands if name not in MEASURES]:
        raise InpnetError(f"Bands are for {', '.join(MEASURES)}, not {name_some(unknown)}.")
    return {quantity: _checked(own) for quantity, own in {**USUAL_BANDS, **bands}.items()}


def _checked(bands: Iterable[Band] | Band) -> list[Band]:
    listed = [bands] if isinstance(bands, str) or not isinstance(bands, Iterable) else bands
    return [
        f"{require_number(band[:-1], 'A band', '%', above=0, from_text=True):g}%"
        if isinstance(band, str) and band.endswith("%")
        else require_number(band, "A band", above=0)
        for band in listed
    ]


def by_quantity(table: pd.DataFrame, bands: Bands | None = None) -> dict[str, pd.DataFrame]:
    """Summarise `residuals` for people: in file units, with a last row that pools the sensors.

    Shares are percentages, and `attrs["unit"]` is the unit of the other figures.
    """
    tables, units = {}, table.attrs["units"]
    for quantity, own in bands_by_quantity(bands).items():
        if (rows := table[table["quantity"] == quantity]).empty:
            continue
        factor = units.factor(MEASURES[quantity])
        unit = units.label(MEASURES[quantity]) or table.attrs["quality_unit"]
        both = [summarise(them, {quantity: own}) for them in (rows, rows.assign(element="(all)"))]
        summary = pd.concat(both).set_index("element").drop(columns="quantity")
        summary[["observed", "computed", "bias", "mean_error", "rms_error"]] /= factor
        for band in dict.fromkeys(own):
            name = band if isinstance(band, str) else f"{band / factor:.4g} {unit}"
            if column_of(band) in summary:
                summary[f"within {name}"] = 100 * summary.pop(column_of(band))
        summary.attrs = {"unit": unit}
        tables[quantity] = summary
    return tables
