"""A model prepared once, then changed and solved again and again."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from math import inf, isfinite
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from inpnet.errors import InpnetError
from inpnet.hydraulics.editing import Checkpoint, order_link, quick_copier
from inpnet.hydraulics.system import CHECK_VALVE, GPV, PIPE
from inpnet.jit.structs import Floats
from inpnet.model.arguments import find_ids, require_number
from inpnet.model.network import Network
from inpnet.model.validation.suspicions import warn_of_misspelt_columns
from inpnet.results.results import Results
from inpnet.results.selection import Selection
from inpnet.results.solution import Solution
from inpnet.simulation.engine import Engine, Progress

Changes = Mapping[str, float] | ArrayLike


class Simulation:
    """Re-solves a period, or steps through a run, with changes in between.

    The `set_` methods take SI values, either by ID (a dict or Series) or as an array with one
    value for each row of the network's table. They change this simulation, never the network.
    Each solve starts from the last one's flows. Trouble is listed in each answer's `warnings`
    and is not raised as Python warnings. Use one Simulation per thread.
    """

    def __init__(
        self,
        network: Network,
        *,
        duration: float | None = None,
        quality: bool | str = True,
        method: str = "newton",
    ) -> None:
        self._engine = engine = Engine(network, duration, method, quality)
        warn_of_misspelt_columns(network)
        self._system = system = engine.system
        self._start = Checkpoint(system)
        self._solved = False
        junctions = self.node_ids[: system.nodes.junction_count]
        pipes = self.link_ids[: system.branches.first_pump]
        self._demands = Input(system.demands.base, junctions, "junction", "demand")
        self._diameters = Input(system.branches.diameter, pipes, "pipe", "diameter", above=0.0)
        self._roughness = Input(system.pipes.roughness, pipes, "pipe", "roughness", above=0.0)

    @property
    def node_ids(self) -> "pd.Index[Any]":
        """The order of a solution's node arrays: junctions, reservoirs, tanks."""
        return self._engine.elements.node_ids

    @property
    def link_ids(self) -> "pd.Index[Any]":
        """The order of a solution's link arrays: pipes, pumps, valves."""
        return self._engine.elements.link_ids

    @property
    def time(self) -> int:
        """The time [s] of the period that will be solved next."""
        return self._system.clock.time

    @property
    def finished(self) -> bool:
        return self._system.clock.finished

    def set_demands(self, demands: Changes) -> None:
        """Replace the junctions' `demand` column [m³/s]. Patterns and extra demands still apply."""
        self._demands.assign(demands)
        self._solved = False

    def set_diameters(self, diameters: Changes) -> None:
        """Replace pipes' diameters [m]."""
        self._diameters.assign(diameters)
        self._system.pipes.edited, self._solved = True, False

    def set_roughness(self, roughness: Changes) -> None:
        """Replace pipes' roughness, in the terms of the network's head-loss formula."""
        self._roughness.assign(roughness)
        self._system.pipes.edited, self._solved = True, False

    def set_status(self, link: str, status: str) -> None:
        """Make a link "OPEN" or "CLOSED", as a control would. Later controls still act on it."""
        if status not in ("OPEN", "CLOSED"):
            raise InpnetError(f'A status must be "OPEN" or "CLOSED", not {status!r}.')
        k = int(find_ids(self.link_ids, [link], "link")[0])
        order_link(self._system, k, status)
        self._solved = False

    def set_setting(self, link: str, setting: float) -> None:
        """Set a pump's relative speed, or a valve's setting in SI units, as a control would."""
        k = int(find_ids(self.link_ids, [link], "link")[0])
        if self._system.branches.kind[k] in (PIPE, CHECK_VALVE, GPV):
            raise InpnetError(f'Link "{link}" has no setting. Use set_status to open or close it.')
        order_link(self._system, k, require_number(setting, f'The setting of "{link}"', at_least=0))
        self._solved = False

    def solve(self) -> Solution:
        """Solve the period at `time`, and stay there."""
        self._engine.solve()
        self._solved = True
        return self._engine.solution()

    def step(self) -> Solution:
        """Solve the period at `time`, then move on to the next time at which anything changes."""
        self._require_unfinished()
        solution = self._engine.solution() if self._solved else self.solve()
        self._engine.advance()
        self._solved = False
        return solution

    def __iter__(self) -> Iterator[Solution]:
        """Step to the end of the run."""
        while not self.finished:
            yield self.step()

    def run(
        self,
        *,
        keep: Iterable[str] | None = None,
        nodes: Iterable[str] | None = None,
        links: Iterable[str] | None = None,
        progress: Progress | None = None,
    ) -> Results:
        """Run from `time` to the end. The arguments are those of `simulate`."""
        self._require_unfinished()
        self._solved = False
        return self._engine.run(
            Selection.choose(self._engine.elements, keep, nodes, links), progress
        )

    def reset(self) -> None:
        """Go back to time 0, with tanks and link statuses as the network has them.

        Changed demands, diameters and roughness stay changed.
        """
        self._start.restore()
        if self._engine.quality:
            self._engine.quality.reset()
        self._solved = False

    def _require_unfinished(self) -> None:
        if self.finished:
            raise InpnetError("The run has finished. Call reset() to start it again.")


_FLOAT = np.dtype(float)


class Input:
    """The leading entries of one of a system's arrays, by ID. A refused change alters nothing."""

    def __init__(
        self, array: Floats, ids: "pd.Index[Any]", noun: str, name: str, above: float = -inf
    ) -> None:
        self._array, self._ids, self._shape = array, ids, ids.shape
        self._noun, self._name, self._above = noun, name, above

    @cached_property
    def _rows(self) -> dict[str, int]:
        return {name: row for row, name in enumerate(self._ids.tolist())}

    def assign(self, changes: Any) -> None:
        # Searches and calibrations make these two kinds of change millions of times.
        if type(changes) is np.ndarray and changes.dtype is _FLOAT and changes.shape == self._shape:
            if quick_copier()(changes, self._array, self._above) < 0:
                return
        elif type(changes) is dict and len(changes) == 1:
            ((name, value),) = changes.items()
            if isinstance(value, float) and self._above < value < inf and name in self._rows:
                self._array[self._rows[name]] = value
                return
        if not isinstance(changes, Mapping | pd.Series):
            self._copy(changes, self._array, self._ids, self._shape)
            return
        names = list(changes.keys())
        try:
            rows: Any = [self._rows[name] for name in names]
        except (KeyError, TypeError):
            rows = find_ids(self._ids, names, self._noun)  # which says what is wrong
        values = list(changes.values()) if isinstance(changes, Mapping) else changes.to_numpy()
        checked = np.empty(len(rows))
        self._copy(values, checked, names, checked.shape)
        self._array[rows] = checked

    def _copy(self, given: Any, target: Floats, ids: Any, shape: tuple[int, ...]) -> None:
        try:
            values = np.ascontiguousarray(given, np.float64)
        except (TypeError, ValueError):
            raise InpnetError(f"Each {self._name} must be a number.") from None
        if values.shape != shape:
            raise InpnetError(
                f"Expected one {self._name} for each of the {len(self._ids)} {self._noun}s, "
                f"or a dict of them by ID, not {values.size}."
            )
        if (bad := quick_copier()(values, target, self._above)) >= 0:
            limit = f"above {self._above:g}" if isfinite(values[bad]) else "a number"
            raise InpnetError(
                f'The {self._name} of {self._noun} "{ids[bad]}" must be {limit}: {values[bad]}.'
            )
