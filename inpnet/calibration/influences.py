"""Which changes to pipes, demands and valves most affect one junction's pressure."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from inpnet.calibration.parameters import Parameters, values_of
from inpnet.calibration.probes import HEAD, Probes
from inpnet.calibration.sensitivity import differentiate, each_element
from inpnet.calibration.trajectory import record_run
from inpnet.errors import ConvergenceError, InpnetError
from inpnet.hydraulics.system import HAZEN_WILLIAMS
from inpnet.model.arguments import find_ids
from inpnet.model.network import Network
from inpnet.simulation.engine import Engine
from inpnet.simulation.run import simulate_quietly
from inpnet.units import clock

SHARE = 0.1  # by which each value is changed
_KINDS = "diameter", "roughness", "demand_factor", "setting"
_NEGLIGIBLE = 1e-4  # m


class Influences(NamedTuple):
    time: int
    pressure: float
    changes: pd.DataFrame  # parameter, element, factor, estimate [m] and rerun [m]


def find_influences(network: Network, junction: str, time: int | None, top: int) -> Influences:
    """Rank all changes by their sensitivities, and run the model with each of the `top` of a kind.

    The time is by default the report time at which the pressure is lowest.
    """
    engine = Engine(network)
    system, node = engine.system, find_ids(network.junctions.index, junction, "junction")
    if time is None:
        pressure = simulate_quietly(network, quality=False).pressure[junction]
        time = int(pressure.index[int(pressure.fillna(np.inf).argmin())])
    elif time > system.clock.duration:
        raise InpnetError(f"The run ends at {clock(system.clock.duration)}, before {clock(time)}.")
    probe = Probes(system, np.array([HEAD]), node.astype(int), np.array([float(time)]))
    system.clock.duration = int(probe.last_times[0])
    changes, parameters = _candidates(engine)
    (head,), (slopes,) = differentiate(engine.copy(), probe, parameters)
    if np.isnan(head):
        raise InpnetError(f'Junction "{junction}" is cut off at {clock(time)}. Try another time.')
    changes["estimate"] = slopes * (changes["factor"] - 1)
    ranked = changes.sort_values("estimate", key=abs, ascending=False, kind="stable")
    ranked = ranked[ranked["estimate"].abs() > _NEGLIGIBLE]
    best = pd.concat([ranked[ranked["parameter"] == kind].head(top) for kind in _KINDS])
    rows = zip(best["parameter"], best.pop("number"), best["factor"], strict=True)
    best["rerun"] = np.array([_head_after(engine, probe, *row) for row in rows]) - head
    best["parameter"] = best["parameter"].replace("demand_factor", "demand")
    return Influences(time, head - system.nodes.elevation[node[0]], best.reset_index(drop=True))


def _candidates(engine: Engine) -> tuple[pd.DataFrame, list[Parameters]]:
    """Return a row and a column for a factor on each value. Pipes get wider, and rougher."""
    system, tables, parameters, first = engine.system, [], [], 0
    for kind in _KINDS:
        ids, each = each_element(engine, kind, first)
        if not each.of_junctions:
            each.scale[:] = np.nan_to_num(values_of(system, kind)[each.elements])
        falls = kind == "roughness" and system.pipes.formula == HAZEN_WILLIAMS
        factor = 1 - SHARE if falls else 1 + SHARE
        columns = {"parameter": kind, "element": ids, "number": each.elements, "factor": factor}
        tables.append(pd.DataFrame(columns))
        parameters.append(each)
        first += len(ids)
    return pd.concat(tables, ignore_index=True), parameters


def _head_after(engine: Engine, probe: Probes, kind: str, element: int, factor: float) -> float:
    engine = engine.copy()
    system = engine.system
    if kind == "demand_factor":
        system.demands.base[system.demands.node == element] *= factor
    else:
        values_of(system, kind)[element] *= factor
        system.pipes.edited = True
    try:
        return float(probe.values(record_run(engine))[0])
    except ConvergenceError:
        return np.nan
