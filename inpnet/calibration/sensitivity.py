"""How each result changes with each pipe's, junction's or valve's value."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from inpnet.calibration.measurements import Observed, load_measurements
from inpnet.calibration.parameters import Parameters, values_of
from inpnet.calibration.probes import Probes
from inpnet.calibration.sweeps import jacobian
from inpnet.calibration.trajectory import record_run
from inpnet.errors import InpnetError, InpnetWarning, name_some
from inpnet.jit.structs import Floats
from inpnet.limits import MAX_RESULT_VALUES
from inpnet.model.arguments import hint_for
from inpnet.model.network import Network
from inpnet.simulation.engine import Engine

PARAMETERS = "roughness", "diameter", "minor_loss", "demand", "setting"
_BLOWN_UP = 100  # m, or m³/s, for each metre of a tank's earlier level


def sensitivities(network: Network, observed: Observed, parameter: str) -> pd.DataFrame:
    """Return the derivative of each observation by each element's value.

    Over an extended period this includes the effect on the tanks, and on the times at which their
    levels switch pumps and valves.

    Parameters
    ----------
    network : Network
        The model, which is not changed.
    observed : DataFrame or path
        The ``element``, ``quantity`` and ``time`` [s] of each observation. The quantity is head,
        pressure, level, flow or demand. No values are needed.
    parameter : {"roughness", "diameter", "minor_loss", "demand", "setting"}
        A column of the pipes, each junction's first base demand, or each valve's setting.

    Returns
    -------
    DataFrame
        The rows of `observed`, and a column for each pipe, junction or valve. Values are
        in m or m³/s per SI unit of the parameter, and NaN for the head of a cut-off node.

    Warns
    -----
    InpnetWarning
        If the run magnifies a change in a tank's level so much that derivatives blow up.
    """
    if parameter not in PARAMETERS:
        raise InpnetError(
            f'There is no parameter "{parameter}".{hint_for([str(parameter)], PARAMETERS)} '
            f"Choose from {', '.join(PARAMETERS)}."
        )
    engine = Engine(network)
    readings = load_measurements(observed, network, need_values=False)
    if (readings["quantity"].to_numpy() == "quality").any():
        raise InpnetError("There are no sensitivities of water quality. Leave out those rows.")
    ids, parameters = each_element(engine, parameter)
    _, slopes = differentiate(engine, Probes.of(engine, readings), [parameters])
    rows = observed.index if isinstance(observed, pd.DataFrame) else None
    return pd.DataFrame(slopes, rows, ids, copy=False)


def each_element(engine: Engine, kind: str, first: int = 0) -> tuple[pd.Index[Any], Parameters]:
    """Give a column, counting from `first`, to every element that has this kind of parameter."""
    branches, ids = engine.system.branches, engine.elements.link_ids
    start, stop = 0, branches.first_pump
    if kind.startswith("demand"):
        stop, ids = engine.system.nodes.junction_count, engine.elements.node_ids
    elif kind == "setting":
        start, stop = branches.first_valve, branches.first_outlet
    columns = np.arange(stop - start)
    parameters = Parameters(kind, start + columns, first + columns, np.ones(len(columns)))
    return ids[start:stop], parameters


def differentiate(
    engine: Engine, probes: Probes, parameters: Sequence[Parameters]
) -> tuple[Floats, Floats]:
    """Run an engine as far as the probes need. Return their values and their Jacobian."""
    system = engine.system
    if (size := probes.count * sum(each.width for each in parameters)) > MAX_RESULT_VALUES:
        raise InpnetError(
            f"That makes {size:,} sensitivities, past the limit of {MAX_RESULT_VALUES:,}. "
            "Ask for fewer observations at a time."
        )
    for each in parameters:
        if each.kind == "setting":
            # By its last bit, so that a control is seen to act even if it orders the same value.
            values_of(system, "setting")[each.elements] *= 1 + np.finfo(float).eps
    system.clock.duration = int(probes.last_times.max(initial=0))
    initial, periods = system.copy(), record_run(engine)
    values, gain = probes.values(periods), np.zeros(len(system.tanks.area))
    slopes = jacobian(initial, periods, probes, parameters, gain=gain)
    slopes[np.isnan(values)] = np.nan
    _warn_if_blown_up(engine, gain)
    return values, slopes


def _warn_if_blown_up(engine: Engine, gain: Floats) -> None:
    if (worst := gain.max(initial=0)) > _BLOWN_UP:
        # Tanks that feed the worst ones are magnified too, but far less.
        tanks = engine.system.nodes.first_tank + np.flatnonzero(gain > worst / 10)
        warnings.warn(
            f"The run magnifies a small change in the level of "
            f"{name_some(engine.elements.node_ids[tanks])} up to {worst:.3g} times, so some "
            "sensitivities hold only for tiny changes. If tanks swap water from one step to the "
            "next, shorten the hydraulic step or model them as one tank.",
            InpnetWarning,
            stacklevel=4,
        )
