"""A model prepared once, then changed and solved again and again."""

import pickle
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from inpnet.errors import InpnetError
from inpnet.hydraulics.editing import (
    hold_link,
    order_link,
    release_link,
    set_multipliers,
    set_reservoir_heads,
    set_tank_head,
)
from inpnet.hydraulics.emitters import emitter_coefficients, set_emitters
from inpnet.hydraulics.restore import restore
from inpnet.model.arguments import find_ids
from inpnet.model.network import Network
from inpnet.model.validation.suspicions import warn_of_misspelt_columns
from inpnet.results.results import Results
from inpnet.results.selection import Selection
from inpnet.results.solution import Solution
from inpnet.simulation.engine import Engine, Progress
from inpnet.simulation.inputs import Changes, Input, changed, require_levels, require_multipliers
from inpnet.simulation.settings import require_setting


class Simulation:
    """A model prepared once, to solve again and again or to step through, with changes in between.

    The `set_` methods change this simulation, never the network. Each solve starts from the last
    one's flows. Warnings are listed in each solution's `warnings`, and are not raised as Python
    warnings. Iterating over a simulation steps it to the end. Use one simulation per thread.

    Parameters
    ----------
    network : Network
        The model. Later edits to it do not reach the simulation.
    duration : float, optional
        Length of the run [s]. By default, ``network.times.duration``. 0 is a steady state.
    quality : bool or str, default True
        The water quality to follow: True for what the model asks, False for none, "age", or
        "trace:NODE" for the share of water that came from a node.
    method : str, default "newton"
        The solver: "newton", "hardy-cross", "nodal", "linear-theory", "newton-flows",
        "newton-heads" or "newton-loops". All give the same solution, and "newton" is the fastest.

    Raises
    ------
    ModelError
        If the network has faults. The error lists them all.

    Examples
    --------
    >>> import inpnet
    >>> network = inpnet.Network()
    >>> network.add_reservoir("Lake", head=50)
    >>> network.add_junction("Town", elevation=10, demand=0.1)
    >>> network.add_pipe("Main", "Lake", "Town", length=1000, diameter=0.3, roughness=130)
    >>> simulation = inpnet.Simulation(network)
    >>> simulation.set_diameters({"Main": 0.25})
    >>> print(simulation.solve().nodes.loc["Town", "pressure"].round(1))
    24.4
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
        self._start = system.copy()
        self._solved = False
        self._pattern_ids = list(network.patterns)
        self._emitter_law = network.options.emitter_exponent, network.options.emitter_backflow
        junctions = self.node_ids[: system.nodes.junction_count]
        pipes = self.link_ids[: system.branches.first_pump]
        self._demands = Input(system.demands.base, junctions, "junction", "demand")
        self._diameters = Input(system.branches.diameter, pipes, "pipe", "diameter", above=0.0)
        self._roughness = Input(system.pipes.roughness, pipes, "pipe", "roughness", above=0.0)

    def __getstate__(self) -> bytes:
        # In one piece, or joblib and Dask would hand its arrays back read-only or shared.
        return pickle.dumps(vars(self))

    def __setstate__(self, state: bytes | dict[str, Any]) -> None:
        vars(self).update(state if isinstance(state, dict) else pickle.loads(state))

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
        """Whether the run has passed its last period."""
        return self._system.clock.finished

    def set_demands(self, demands: Changes) -> None:
        """Replace junctions' base demands. Patterns and extra demands still apply.

        Parameters
        ----------
        demands : dict, Series or array
            Base demands [m³/s],
            by ID or as an array with one value for each row of ``network.junctions``.

        Raises
        ------
        InpnetError
            If an ID is unknown, or a value is not finite. Nothing is then changed.
        """
        self._demands.assign(demands)
        self._solved = False

    def set_diameters(self, diameters: Changes) -> None:
        """Replace pipes' diameters.

        Parameters
        ----------
        diameters : dict, Series or array
            Diameters [m],
            by ID or as an array with one value for each row of ``network.pipes``.

        Raises
        ------
        InpnetError
            If an ID is unknown, or a value is not above 0. Nothing is then changed.
        """
        self._diameters.assign(diameters)
        self._system.pipes.edited, self._solved = True, False

    def set_roughness(self, roughness: Changes) -> None:
        """Replace pipes' roughness.

        Parameters
        ----------
        roughness : dict, Series or array
            Hazen-Williams C, Darcy-Weisbach roughness [m] or Manning's n, as the model uses,
            by ID or as an array with one value for each row of ``network.pipes``.

        Raises
        ------
        InpnetError
            If an ID is unknown, or a value is not above 0. Nothing is then changed.
        """
        self._roughness.assign(roughness)
        self._system.pipes.edited, self._solved = True, False

    def set_tank_levels(self, levels: Changes) -> None:
        """Put tanks at these levels at the present `time`.

        The water that is added or taken away has the quality of that in the tank.

        Parameters
        ----------
        levels : dict, Series or array
            Levels [m] above the tanks' bottoms,
            by ID or as an array with one value for each row of ``network.tanks``.

        Raises
        ------
        InpnetError
            If an ID is unknown, or a level is outside its tank's range. Nothing is then changed.
        """
        system, tanks = self._system, slice(self._system.nodes.first_tank, len(self.node_ids))
        bottom, ids = system.nodes.elevation[tanks], self.node_ids[tanks]
        old = system.nodes.head[tanks] - bottom
        new = changed(old, levels, ids, "tank", "level")
        require_levels(new, system.tanks.min_head - bottom, system.tanks.max_head - bottom, ids)
        for tank in np.flatnonzero(new != old).tolist():
            set_tank_head(system, tank, bottom[tank] + new[tank])
            if self._engine.quality:
                self._engine.quality.follow_tank(system, tank)
        self._solved = False

    def set_reservoir_heads(self, heads: Changes) -> None:
        """Replace reservoirs' heads. Their patterns still apply.

        Parameters
        ----------
        heads : dict, Series or array
            Heads [m], by ID or as an array with one value for each row of ``network.reservoirs``.

        Raises
        ------
        InpnetError
            If an ID is unknown, or a value is not finite. Nothing is then changed.
        """
        nodes = self._system.nodes
        rows = slice(nodes.junction_count, nodes.first_tank)
        new = changed(nodes.elevation[rows], heads, self.node_ids[rows], "reservoir", "head")
        set_reservoir_heads(self._system, new)
        self._engine.refit()
        self._solved = False

    def set_patterns(self, patterns: Mapping[str, ArrayLike]) -> None:
        """Replace the multipliers of some of the model's patterns.

        Parameters
        ----------
        patterns : dict
            For each pattern's ID, any number of multipliers. As in the model, they count from the
            start of the run, whatever the present `time`.

        Raises
        ------
        InpnetError
            If an ID is unknown, or a multiplier is not finite. Nothing is then changed.
        """
        if not isinstance(patterns, Mapping):
            raise InpnetError("Expected a dict of multipliers by the pattern's ID.")
        rows = find_ids(pd.Index(self._pattern_ids, dtype=object), patterns, "pattern")
        series = [require_multipliers(*item) for item in patterns.items()]
        set_multipliers(self._system, dict(zip(rows.tolist(), series, strict=True)))
        self._solved = False

    def set_emitters(self, coefficients: Changes) -> None:
        """Replace junctions' emitter coefficients. Any junction can be given one, and 0 removes it.

        Parameters
        ----------
        coefficients : dict, Series or array
            Flows [m³/s] at a pressure of 1 m,
            by ID or as an array with one value for each row of ``network.junctions``.

        Raises
        ------
        InpnetError
            If an ID is unknown, or a value is negative or not finite. Nothing is then changed.
        """
        ids, name = self.node_ids[: self._system.nodes.junction_count], "emitter coefficient"
        new = changed(emitter_coefficients(self._system), coefficients, ids, "junction", name)
        for i in np.flatnonzero(new < 0).tolist():
            raise InpnetError(f'The {name} of junction "{ids[i]}" must be 0 or more: {new[i]}.')
        for system in self._system, self._start:
            set_emitters(system, new, *self._emitter_law)
        self._engine.refit()
        self._solved = False

    def set_status(self, link: str, status: str) -> None:
        """Open or close a link, as a control would. Later controls act on it, unless it is held.

        Parameters
        ----------
        link : str
            The ID of a pipe, pump or valve.
        status : {"OPEN", "CLOSED"}
            A valve that is set "OPEN" stops regulating, until it is given a setting.

        Raises
        ------
        InpnetError
            If the link or the status is unknown.
        """
        if status not in ("OPEN", "CLOSED"):
            raise InpnetError(f'A status must be "OPEN" or "CLOSED", not {status!r}.')
        k = int(find_ids(self.link_ids, [link], "link")[0])
        order_link(self._system, k, status)
        self._solved = False

    def set_setting(self, link: str, setting: float | str) -> None:
        """Give a link any value that a control may, such as a pump's speed or a valve's setting.

        Parameters
        ----------
        link : str
            The ID of a pipe, pump or valve.
        setting : float or {"OPEN", "CLOSED"}
            A pump's relative speed; a pressure [m] for a PRV, PSV or PBV; a flow [m³/s] for an FCV;
            a loss coefficient for a TCV; or the percent open of a PCV. A pipe is closed by 0, and
            opened by more.

        Raises
        ------
        InpnetError
            If the link is unknown, or a control could not give it this value.
        """
        k = int(find_ids(self.link_ids, [link], "link")[0])
        order_link(self._system, k, require_setting(self._engine, k, setting))
        self._solved = False

    def hold(self, link: str, setting: float | str | None = None) -> None:
        """Keep the model's controls, rules and speed patterns from changing a link.

        The link still answers to the hydraulics: a valve regulates, and a full tank shuts its
        inlet. `set_status` and `set_setting` still change it.

        Parameters
        ----------
        link : str
            The ID of a pipe, pump or valve.
        setting : float or {"OPEN", "CLOSED"}, optional
            What to hold it at, as for `set_setting`. By default, it is held as it is.

        Raises
        ------
        InpnetError
            If the link is unknown, or cannot take this setting. Nothing is then changed.
        """
        k = int(find_ids(self.link_ids, [link], "link")[0])
        is_status = isinstance(setting, str) and setting in ("OPEN", "CLOSED")
        if setting is not None and not is_status:  # even a check valve takes a status
            setting = require_setting(self._engine, k, setting)
        hold_link(self._system, k)
        if setting is not None:
            order_link(self._system, k, setting)
        self._solved = False

    def release(self, link: str) -> None:
        """Hand a held link back to the model. A link that is not held is left as it is.

        The link takes the last order that a control, rule or pattern gave it during the hold. If
        there was none, it goes back to how it was before the hold.

        Parameters
        ----------
        link : str
            The ID of a pipe, pump or valve.

        Raises
        ------
        InpnetError
            If the link is unknown.
        """
        release_link(self._system, int(find_ids(self.link_ids, [link], "link")[0]))
        self._solved = False

    def solve(self) -> Solution:
        """Solve the period at `time`, and stay there.

        Returns
        -------
        Solution
            Heads and flows in SI units.

        Raises
        ------
        ConvergenceError
            If a period has no balanced solution, unless ``options.unbalanced`` is "CONTINUE".
        """
        self._engine.solve()
        self._solved = True
        return self._engine.solution()

    def step(self) -> Solution:
        """Solve the period at `time`, then move on to the next time at which anything changes.

        Returns
        -------
        Solution
            Heads and flows in SI units, at the time before the move.

        Raises
        ------
        ConvergenceError
            If a period has no balanced solution, unless ``options.unbalanced`` is "CONTINUE".
        InpnetError
            If the run has finished.
        """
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
        """Run from `time` to the end.

        Parameters
        ----------
        keep : iterable of str, optional
            The quantities to keep, such as ``["pressure", "flow"]``. By default, all.
        nodes, links : iterable of str, optional
            The IDs to keep results for. By default, all.
        progress : callable, optional
            Called now and then as ``progress(done, total)``, in simulated seconds.

        Returns
        -------
        Results
            A table of report time [s] by ID for each quantity, in SI units.

        Raises
        ------
        ConvergenceError
            If a period has no balanced solution, unless ``options.unbalanced`` is "CONTINUE".
        InpnetError
            If the run has finished.
        """
        self._require_unfinished()
        self._solved = False
        return self._engine.run(
            Selection.choose(self._engine.elements, keep, nodes, links), progress
        )

    def reset(self) -> None:
        """Go back to time 0, with tanks and link statuses as the network has them.

        Held links are released. Changed demands, diameters, roughness, reservoir heads, patterns
        and emitters stay changed.
        """
        restore(self._system, self._start)
        if self._engine.quality:
            self._engine.quality.reset()
        self._solved = False

    def _require_unfinished(self) -> None:
        if self.finished:
            raise InpnetError("The run has finished. Call reset() to start it again.")
