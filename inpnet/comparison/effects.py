"""What a change to a model does to its pressures, flows, tanks and pumps."""

import os
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from inpnet.comparison.tolerances import Tolerances
from inpnet.model.network import Network
from inpnet.model.schema import LINK_TABLES
from inpnet.results.results import Results
from inpnet.units import Quantity

CUT_OFF, BELOW, RECONNECTED, RECOVERED = "newly cut off", "newly below", "reconnected", "recovered"
# What the columns of each table measure. Any other has its unit in its name, or has none.
_CHANGES = "mean_change", "largest_change", "lowest_before", "lowest_after"
MEASURES = {
    "pressure": dict.fromkeys((*_CHANGES, "lowest_change"), Quantity.PRESSURE),
    "flow": dict.fromkeys(("mean_before", "mean_after", "size_change"), Quantity.FLOW)
    | dict.fromkeys(("reversal_before", "reversal_after"), Quantity.FLOW)
    | dict.fromkeys(("peak_velocity_before", "peak_velocity_after"), Quantity.VELOCITY),
    "tanks": dict.fromkeys((*_CHANGES, "final_before", "final_after"), Quantity.LENGTH),
    "energy": {},
}


@dataclass(frozen=True, repr=False)
class Effects:
    """The effect of changing one model into another, as `Comparison.effects` holds it.

    Each table has a row for each ID in either model, and its ``presence`` is "both", "added" or
    "removed". Values are in SI units, and a change is after less before. Pressures, flows and
    levels are taken at the report times that the models share.

    Attributes
    ----------
    pressure : DataFrame
        By junction: ``mean_change``, ``largest_change`` and its ``time`` [s], ``lowest_before``,
        ``lowest_after`` and ``lowest_change``, all in m. A ``customer`` has a demand, and its
        ``service`` is "newly cut off", "newly below", "reconnected", "recovered" or empty.
    flow : DataFrame
        By link, positive as the second model draws it [m³/s]: ``mean_before``, ``mean_after``, and
        ``size_change``, the change in the mean flow whichever way it runs. ``reversals`` counts the
        report times at which it runs the other way. The strongest is at ``time`` [s], from
        ``reversal_before`` to ``reversal_after``. ``peak_velocity_before`` and
        ``peak_velocity_after`` are in m/s.
    tanks : DataFrame
        By tank, of its level [m]: ``mean_change``, ``largest_change`` and its ``time`` [s],
        ``lowest_before``, ``lowest_after``, ``final_before`` and ``final_after``.
    energy : DataFrame
        By pump: ``kwh_per_day`` and ``cost_per_day``, each ending in ``_before``, ``_after`` and
        ``_change``. A pump that a model lacks uses nothing there.
    min_pressure : float
        The limit that ``service`` refers to [m].
    """

    pressure: pd.DataFrame
    flow: pd.DataFrame
    tanks: pd.DataFrame
    energy: pd.DataFrame
    min_pressure: float
    _before: Network = field(compare=False)
    _after: Network = field(compare=False)

    def save(self, path: str | os.PathLike[str], *, crs: str | None = None) -> None:
        """Save the tables, in the units of the first model's file.

        Parameters
        ----------
        path : str or os.PathLike
            A name that ends in .xlsx or .json, or a folder for CSV files. A name that ends in
            .gpkg, .geojson or .shp gets the second model's layers, with the tables as fields.
        crs : str, optional
            For GIS files: the coordinate system that the model's coordinates are in.

        Raises
        ------
        InpnetError
            If the suffix is unknown, its library is not installed, or the file cannot be written.

        Warns
        -----
        InpnetWarning
            Of removed elements, which the second model's layers cannot hold.
        """
        from inpnet.comparison.effects_export import save_effects

        save_effects(self, path, crs)

    def __repr__(self) -> str:
        return (
            f"<Effects: {len(self.pressure)} junctions, {len(self.flow)} links, "
            f"{len(self.tanks)} tanks, {len(self.energy)} pumps>"
        )


@dataclass(frozen=True)
class _Side:
    """One model's run, at the report times that both have."""

    network: Network
    results: Results
    times: "pd.Index[int]"

    def series(self, name: str, ids: "pd.Index[str] | None" = None) -> pd.DataFrame:
        table: pd.DataFrame = getattr(self.results, name).loc[self.times]
        return table if ids is None else table[ids]

    def customers(self) -> "pd.Index[str]":
        junctions, demands = self.network.junctions, self.network.extra_demands
        listed = junctions.index.isin(demands.loc[demands["demand"] > 0, "junction"])
        return junctions.index[(junctions["demand"] > 0) | listed]

    def ends(self) -> pd.DataFrame:
        return pd.concat(getattr(self.network, t.name)[["start", "end"]] for t in LINK_TABLES)


def find_effects(
    networks: tuple[Network, Network],
    runs: tuple[Results, Results],
    min_pressure: float,
    tolerances: Tolerances,
) -> Effects:
    times = runs[0].head.index.intersection(runs[1].head.index)
    before, after = (_Side(*pair, times) for pair in zip(networks, runs, strict=True))
    return Effects(
        _pressure(before, after, min_pressure),
        _flow(before, after, tolerances.flow),
        _tanks(before, after),
        _energy(runs[0].energy, runs[1].energy),
        min_pressure,
        before.network.copy(),
        after.network.copy(),
    )


def _rows(before: "pd.Index[str]", after: "pd.Index[str]", noun: str) -> pd.DataFrame:
    """Start a table with a row for each ID that either side has."""
    ids = after.append(before.difference(after, sort=False)).rename(noun)
    presence = np.select([~ids.isin(before), ~ids.isin(after)], ["added", "removed"], "both")
    return pd.DataFrame({"presence": presence}, index=ids)


def _time_of_largest(sizes: pd.DataFrame) -> "pd.Series[Any]":
    return sizes.dropna(axis=1, how="all").idxmax() if len(sizes) else pd.Series(dtype=float)


def _at(table: pd.DataFrame, times: "pd.Series[Any]") -> "pd.Series[float]":
    """Pick each column's value at its own time."""
    rows, columns = table.index.get_indexer(pd.Index(times)), table.columns.get_indexer(times.index)
    return pd.Series(table.to_numpy(float)[rows, columns], times.index)


def _changes(before: pd.DataFrame, after: pd.DataFrame, noun: str) -> pd.DataFrame:
    change = after - before
    time = _time_of_largest(change.abs())
    return _rows(before.columns, after.columns, noun).assign(
        mean_change=change.mean(),
        largest_change=_at(change, time),
        time=time.astype("Int64"),
        lowest_before=before.min(),
        lowest_after=after.min(),
    )


def _pressure(before: _Side, after: _Side, limit: float) -> pd.DataFrame:
    old, new = (side.series("pressure", side.network.junctions.index) for side in (before, after))
    table = _changes(old, new, "junction")
    ids = table.index
    was_customer, is_customer = ids.isin(before.customers()), ids.isin(after.customers())
    was_dry = old.isna().reindex(columns=ids, fill_value=False).to_numpy(bool) & was_customer
    is_dry = new.isna().reindex(columns=ids, fill_value=False).to_numpy(bool)
    was_low = (table["lowest_before"] < limit).to_numpy() & was_customer
    is_low = (table["lowest_after"] < limit).to_numpy()
    services = {
        CUT_OFF: (is_dry & ~was_dry).any(axis=0),
        RECONNECTED: was_dry.any(axis=0) & ~is_dry.any(axis=0),
        BELOW: is_low & ~was_low,
        RECOVERED: was_low & ~is_low,
    }
    return table.assign(
        lowest_change=table["lowest_after"] - table["lowest_before"],
        customer=np.where(table["presence"] == "removed", was_customer, is_customer),
        service=np.select([is_customer & case for case in services.values()], list(services), ""),
    )


def _flow(before: _Side, after: _Side, trickle: float) -> pd.DataFrame:
    old, new = before.series("flow"), after.series("flow")
    # A link that is only drawn the other way has not reversed.
    drawn, redrawn = before.ends(), after.ends().reindex(old.columns)
    turned = (drawn["start"] == redrawn["end"]) | (drawn["end"] == redrawn["start"])
    old = old * np.where(turned, -1, 1)
    one, other = old.align(new, join="inner")
    weaker = one.abs().clip(upper=other.abs())
    reversals = weaker.where((one * other < 0) & (weaker > trickle))
    time = _time_of_largest(reversals)
    table = _rows(old.columns, new.columns, "link")
    return table.assign(
        mean_before=old.mean(),
        mean_after=new.mean(),
        size_change=new.abs().mean().sub(old.abs().mean(), fill_value=0),
        reversals=reversals.count().reindex(table.index, fill_value=0),
        time=time.astype("Int64"),
        reversal_before=_at(old, time),
        reversal_after=_at(new, time),
        peak_velocity_before=before.series("velocity").max(),
        peak_velocity_after=after.series("velocity").max(),
    )


def _tanks(before: _Side, after: _Side) -> pd.DataFrame:
    old, new = (side.series("pressure", side.network.tanks.index) for side in (before, after))
    return _changes(old, new, "tank").assign(
        final_before=old.tail(1).max(), final_after=new.tail(1).max()
    )


def _energy(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    """Go by the day, so that runs of different lengths can be compared."""
    table = _rows(before.index, after.index, "pump")
    old, new = (
        energy.assign(kwh_per_day=energy["mean_kw"] * energy["usage"] / 100 * 24)
        .reindex(table.index)
        .fillna(0.0)
        for energy in (before, after)
    )
    for name in "kwh_per_day", "cost_per_day":
        table[f"{name}_before"], table[f"{name}_after"] = old[name], new[name]
        table[f"{name}_change"] = new[name] - old[name]
    return table
