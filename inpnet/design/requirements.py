"""What a design must achieve, and which pipes it may change."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from math import inf, isnan
from numbers import Real
from typing import Any, Self, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from inpnet.errors import InpnetError, name_some
from inpnet.model.arguments import find_ids
from inpnet.model.network import Network, require_network

# Called with the share spent, and the best cost so far (infinite if nothing is feasible yet).
Progress = Callable[[float, float], object]
Limit: TypeAlias = "float | Mapping[str, float] | pd.Series[float]"


@dataclass(frozen=True, eq=False)
class Requirements:
    """Limits in SI units, in the order of the network's tables. A free limit is infinite."""

    min_pressure: NDArray[np.float64]  # by junction
    max_pressure: NDArray[np.float64]
    max_velocity: NDArray[np.float64]  # by pipe, sized or not
    pipes: NDArray[np.intp]  # positions of the pipes to size
    times: NDArray[np.int64]  # the report times [s] at which the limits must hold

    @classmethod
    def of(
        cls,
        network: Network,
        *,
        min_pressure: Limit,
        max_pressure: "Limit | None" = None,
        max_velocity: "Limit | None" = None,
        pipes: Iterable[str] | None = None,
        times: Iterable[float] | None = None,
    ) -> Self:
        """Check a user's arguments. A limit is one number for all, or some numbers by ID."""
        require_network(network)
        if min_pressure is None:
            raise InpnetError("Give min_pressure: with no limit, the smallest pipes would do.")
        junctions, all_pipes = network.junctions.index, network.pipes.index
        least = numbers_by_id("min_pressure", min_pressure, junctions, "junction", -inf)
        most = numbers_by_id("max_pressure", max_pressure, junctions, "junction", inf)
        fastest = numbers_by_id("max_velocity", max_velocity, all_pipes, "pipe", inf)
        if (least > most).any():
            names = name_some(junctions[least > most])
            raise InpnetError(f"The minimum pressure is above the maximum at {names}.")
        if (fastest <= 0).any():
            raise InpnetError("The maximum velocity must be above 0.")
        return cls(least, most, fastest, _sized(network, pipes), _times(network, times))


def numbers_by_id(
    name: str, given: "Limit | None", ids: "pd.Index[Any]", noun: str, free: float
) -> NDArray[np.float64]:
    def checked(value: object, where: str = "") -> float:
        if isinstance(value, bool) or not isinstance(value, Real):
            either = "" if where else f", or a dict of numbers by {noun} ID"
            raise InpnetError(f"{name}{where} must be a number{either}, not {value!r:.40}.")
        if isnan(value) or value == -free:
            raise InpnetError(f"{name}{where} cannot be {value}.")
        return float(value)

    limits = np.full(len(ids), free)
    if isinstance(given, Mapping | pd.Series):
        by_id: dict[Any, Any] = dict(given.items())
        limits[find_ids(ids, list(by_id), noun)] = [
            checked(v, f' of "{k}"') for k, v in by_id.items()
        ]
    elif given is not None:
        limits[:] = checked(given)
    return limits


def _sized(network: Network, pipes: Iterable[str] | None) -> NDArray[np.intp]:
    table = network.pipes
    at = np.arange(len(table)) if pipes is None else np.unique(find_ids(table.index, pipes, "pipe"))
    if not len(at):
        raise InpnetError("There are no pipes to size.")
    chosen = table.iloc[at]
    if (fixed := chosen["resistance"].notna()).any():
        raise InpnetError(
            f"Cannot size {name_some(chosen.index[fixed])}: the loss is given by K and n, which "
            "no diameter changes. Give a length and roughness instead, or size only other pipes."
        )
    return at.astype(np.intp)


def _times(network: Network, times: Iterable[float] | None) -> NDArray[np.int64]:
    run = network.times.in_effect()
    reported = range(run.report_start, run.duration + 1, run.report_step)
    if times is None:
        return np.array(reported, np.int64)
    wanted = list(times) if isinstance(times, Iterable) and not isinstance(times, str) else [times]
    if not wanted:
        raise InpnetError("Give at least one time, or leave times out to use them all.")
    for time in wanted:
        if not (isinstance(time, Real) and time % 1 == 0 and int(float(time)) in reported):
            raise InpnetError(
                f"{time!r:.40} is not a report time in seconds. This model reports from "
                f"{reported[0]} to {reported[-1]} s, every {reported.step} s."
            )
    return np.unique(np.array(wanted, np.int64))
