"""EPANET's binary results as `Results`."""

import os
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from inpnet.errors import InpnetError, warn_caller
from inpnet.formats import out_layout as codes
from inpnet.formats.out import OutFile, read_out
from inpnet.formats.out_match import match_network
from inpnet.model.network import Network, require_network
from inpnet.model.result_schema import OUT_RESULTS, RESULTS
from inpnet.results.elements import Elements
from inpnet.results.results import QualityRecord, Results
from inpnet.results.selection import Selection
from inpnet.results.to_out import KINDS
from inpnet.units import DAY, HOUR, clock

# By status code. The last is for UNKNOWN, which is -1.
_STATUS_WORDS = np.array([*["CLOSED"] * 3, "OPEN", "ACTIVE", *["OPEN"] * 3, None], object)
_WARNINGS = {
    1: ("unbalanced", "no balanced solution was found"),
    2: ("unstable", "a solution was found only with the links' statuses held fixed"),
    3: ("cut off", "junctions with a demand were cut off from every source"),
    4: ("pump cannot deliver", "a pump could not deliver its head or flow"),
    5: ("valve cannot deliver", "a valve could not deliver its setting"),
    6: ("negative pressure", "demand was drawn at negative pressure"),
}


def read_results(path: str | os.PathLike[str], network: Network | None = None) -> Results:
    """Read EPANET's binary results, an .out file, in SI units.

    The file holds the series and the pumps' energy. It has no `periods`, `events` or
    `water_balance`, so asking for one raises `InpnetError`, and `mass_balance` is None.
    `warnings` has the run's last warning, and any about the file, with no element or time.

    Parameters
    ----------
    path : str or os.PathLike
        A file from EPANET 2.0.12 or later, or from `Results.save`.
    network : Network, optional
        The model that was run. The file is checked against it, and the results take its order of
        nodes and links, and its units. A map or a report needs that.

    Returns
    -------
    Results
        To the file's precision, which is about seven digits.

    Raises
    ------
    InpnetError
        If the file is of another kind, truncated or damaged, holds a statistic and no series, or
        has other nodes or links than `network`.

    Warns
    -----
    InpnetWarning
        If the run had a warning or stopped early, or if the file's elevations, lengths or
        diameters are not those of `network`.

    Examples
    --------
    >>> import inpnet, pathlib, tempfile
    >>> network = inpnet.Network()
    >>> network.add_reservoir("Lake", head=50)
    >>> network.add_junction("Town", elevation=10, demand=0.1)
    >>> network.add_pipe("Main", "Lake", "Town", length=1000, diameter=0.3, roughness=130)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     inpnet.simulate(network).save(path := pathlib.Path(folder, "town.out"))
    ...     results = inpnet.read_results(path, network)
    >>> results.pressure.round(2)["Town"].to_dict()
    {0: 33.57}
    """
    if not isinstance(path, str | os.PathLike):
        raise InpnetError(f"Expected the path of a file, not {type(path).__name__}.")
    formula = "H-W" if network is None else require_network(network).options.headloss
    out, doubts = read_out(path, formula), list[str]()
    if out.statistic != "NONE":
        raise InpnetError(
            f"{path} holds only a statistic, the {out.statistic.lower()} over time, and no series. "
            "Set STATISTIC NONE in [TIMES], and run EPANET again."
        )
    if network is not None:
        out, doubts = match_network(out, network, str(path))
    results = StoredResults(out, Path(path).name, doubts)
    warn_caller(f"{path}: {message}" for message in results.warnings["message"])
    return results


class StoredResults(Results):
    """Results that were read from an .out file, which has no record of the solver's work."""

    def __init__(self, out: OutFile, name: str, doubts: list[str]) -> None:
        self._out, self._source, self._doubts = out, name, doubts
        self._elements = Elements(
            pd.Index(out.node_ids, dtype=object, name="id"),
            pd.Index(out.link_ids, dtype=object, name="id"),
            out.elevation,
            out.start.astype(np.uint32),
            out.end.astype(np.uint32),
            np.array([KINDS[kind] for kind in out.kind], np.int8),
            out.diameter,
            np.where(out.length > 0, out.length, np.nan),
            _is_tank(out),
            out.units,
            blocks={},
        )
        self._times = pd.Index(out.times, name="time")
        self._selection = _what_is_held(out)
        self._quality = _quality_of(out)
        self.demand_charge = out.demand_charge
        self._originals = []

    def in_units(self, flow: str | None, pressure: str | None) -> "StoredResults":
        """Return the same results, to be saved in other units."""
        units = self.units if flow is None else replace(self.units, flow=flow, pressure="")
        units = replace(units, pressure=pressure or units.pressure)
        return StoredResults(replace(self._out, units=units), self._source, self._doubts)

    @cached_property
    def periods(self) -> NoReturn:
        self._lacks("iterations or residuals")

    @cached_property
    def events(self) -> NoReturn:
        self._lacks("events")

    @cached_property
    def water_balance(self) -> NoReturn:
        self._lacks("water balance")

    @cached_property
    def mass_balance(self) -> None:
        return None

    @cached_property
    def energy(self) -> pd.DataFrame:
        out, hours = self._out, (self._out.duration or HOUR) / HOUR
        table = pd.DataFrame(out.energy, index=self._elements.link_ids[out.pump_links])
        table.insert(2, "kwh", table["mean_kw"] * table["usage"] / 100 * hours)
        table.insert(6, "cost", table["cost_per_day"] * hours * HOUR / DAY)
        return table

    @cached_property
    def warnings(self) -> pd.DataFrame:
        out, messages = self._out, {}
        if out.warning:
            kind, what = _WARNINGS.get(out.warning, ("unknown", f"code {out.warning}"))
            messages[kind] = (
                f"The run warned that {what}. The file keeps one warning, with no time or place."
            )
        if out.report_step > 0 and (last := int(out.times[-1])) + out.report_step <= out.duration:
            messages["stopped early"] = (
                f"The results stop at {clock(last)}, in a run of {clock(out.duration)}."
            )
        rows = [*(("model differs", doubt) for doubt in self._doubts), *messages.items()]
        table = pd.DataFrame(rows, columns=["kind", "message"])
        table = table.assign(element="", time=np.nan, periods=np.nan)
        return table[["kind", "element", "time", "periods", "message"]]

    @property
    def _duration(self) -> int:
        return self._out.duration

    def _as_out(self) -> OutFile:
        return self._out

    def _values(self, name: str) -> NDArray[Any]:
        selection, elements = self._selection, self._elements
        if name == "tank_level":
            return elements.tank_level(self._values("head"), selection.nodes)
        if name == "unit_headloss":
            return np.asarray(self._values("headloss") / elements.length[selection.links])
        values = getattr(self._out, name)
        values = values[:, selection.nodes if RESULTS[name].of == "node" else selection.links]
        return np.asarray(_STATUS_WORDS[values] if name == "status" else values)

    def _lacks(self, what: str) -> NoReturn:
        raise InpnetError(
            f"These results are from {self._source}, and an .out file holds no {what}. "
            "Simulate the model for that."
        )


def _is_tank(out: OutFile) -> NDArray[np.bool_]:
    is_tank = np.zeros(len(out.node_ids), bool)
    is_tank[out.tank_nodes] = out.tank_area > 0  # the file lists reservoirs as tanks of no area
    return is_tank


def _what_is_held(out: OutFile) -> Selection:
    """Leave out the quantities and elements that were not kept, which are NaN throughout."""
    held = {"node": np.zeros(len(out.node_ids), bool), "link": np.zeros(len(out.link_ids), bool)}
    known = {}
    for name, result in OUT_RESULTS.items():
        values = getattr(out, name)
        known[name] = (values != codes.UNKNOWN if name == "status" else ~np.isnan(values)).any(0)
        if out.quality_kind != "NONE" or not result.is_quality:
            held[result.of] |= known[name]
    return Selection(
        tuple(name for name in OUT_RESULTS if known[name].any() or not known[name].size),
        *(np.flatnonzero(held[of]).astype(np.uint32) for of in ("node", "link")),
    )


def _quality_of(out: OutFile) -> QualityRecord | None:
    if out.quality_kind == "NONE":
        return None
    ours = {"AGE": ("Age", "h"), "TRACE": (f"Trace of {out.trace_node}", "%")}
    name, unit = ours.get(out.quality_kind, (out.quality_name or "Chemical", out.quality_unit))
    return QualityRecord(name, unit, out.quality, out.link_quality)
