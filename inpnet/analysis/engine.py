"""Driving the compiled stages of a run from Python."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from inpnet.analysis.departures import departures
from inpnet.analysis.elements import Elements
from inpnet.analysis.events import event_table
from inpnet.analysis.failure import convergence_error
from inpnet.analysis.keeping import Keeping
from inpnet.analysis.methods import check_method
from inpnet.analysis.notices import notices_of_run, unbalanced_notice
from inpnet.analysis.results import Results
from inpnet.analysis.solution import Solution
from inpnet.classical.choices import Choices
from inpnet.classical.working import Step
from inpnet.errors import InpnetError, InpnetWarning
from inpnet.hydraulics.editing import restart_flows
from inpnet.hydraulics.ledger import Events, Periods, Reports, Volumes, new_ledger
from inpnet.hydraulics.lowering import lower
from inpnet.hydraulics.periods import ADVANCE, APPRAISE, RECORD, SET_UP, SOLVE, run_stages
from inpnet.hydraulics.system import System
from inpnet.limits import MAX_PERIODS
from inpnet.model.added_columns import misspelt_columns
from inpnet.model.controls import Control, Rule
from inpnet.model.network import Network
from inpnet.model.validation import validate
from inpnet.units import clock

Progress = Callable[[int, int], object]

_BRANCHES_PER_BATCH = 400_000  # a few hundredths of a second, so that Ctrl-C is prompt


class Engine:
    """A network lowered to arrays, with the names that turn its answers back into tables."""

    def __init__(
        self, network: Network, duration: float | None = None, method: str = "newton"
    ) -> None:
        check_method(method)
        if not isinstance(network, Network):
            raise InpnetError(
                f"Expected a Network, not {type(network).__name__}. Use inpnet.read to open a file."
            )
        columns = validate(network)
        for message in misspelt_columns(network):
            warnings.warn(message, InpnetWarning, stacklevel=3)
        self.system = lower(columns, _whole_seconds(duration))
        self.method = method
        if method != "newton":  # a second opinion is worth nothing unless it has converged
            self.system.tolerances.stop_if_unbalanced = True
        self.elements = Elements.of(columns, self.system)
        self.departures = list(departures(columns))
        logic: list[Control | Rule] = [*network.controls, *network.rules]
        self._logic = [order for order in logic if order.enabled]
        self._scratch = new_ledger(self.system, Reports())

    def solve(self) -> None:
        """Solve the present period, starting from the flows as they stand."""
        if self.method == "newton":
            run_stages(self.system, self._scratch, SOLVE, 1)
            self._require_balance()
        else:
            self.set_up()
            self.balance_classically(Choices())

    def set_up(self) -> None:
        run_stages(self.system, self._scratch, SET_UP, 1)

    def balance_classically(self, choices: Choices, working: list[Step] | None = None) -> None:
        from inpnet.classical.rounds import CLASSICAL_METHODS, balance  # it loads scipy

        balance(self.system, CLASSICAL_METHODS[self.method], choices, working)
        run_stages(self.system, self._scratch, APPRAISE, 1)
        self._require_balance()

    def solution(self) -> Solution:
        return Solution(self.system, self.elements, self.departures)

    def advance(self) -> None:
        """Move on from a solved period."""
        self._scratch.periods.count = self._scratch.events.count = 0
        run_stages(self.system, self._scratch, RECORD | ADVANCE, 1)

    def run(self, keeping: Keeping, progress: Progress | None = None) -> Results:
        """Solve every period from the present one to the end."""
        system, timing = self.system, self.system.clock
        _check_length(system)
        times = range(timing.next_report, timing.duration + 1, timing.report_step)
        ledger = new_ledger(system, keeping.new_reports(self.elements, len(times)))
        ledger.last_state[:] = self._scratch.last_state
        ledger.last_setting[:] = self._scratch.last_setting
        periods, events = _Log(ledger.periods), _Log(ledger.events)
        batch = max(_BRANCHES_PER_BATCH // system.branches.count, 1)
        while not timing.finished:
            if self.method == "newton":
                run_stages(system, ledger, SOLVE | RECORD | ADVANCE, batch)
                self._require_balance()
            else:
                self.solve()
                run_stages(system, ledger, RECORD | ADVANCE, 1)
            periods.drain()
            events.drain()
            if periods.count > MAX_PERIODS:
                raise InpnetError(
                    f"By {clock(timing.time)} the run has passed the limit of {MAX_PERIODS:,} "
                    "periods. Look for controls or tanks that switch every few seconds."
                )
            if progress:
                progress(min(timing.time, timing.duration), timing.duration)

        solved = periods.columns()
        notices = [
            *self.departures,
            *notices_of_run(
                self.elements,
                ledger.node_troubles,
                ledger.link_troubles,
                system.branches.first_pump,
            ),
        ]
        if len(unbalanced := solved["time"][~solved["converged"]]):
            notices.append(unbalanced_notice(int(unbalanced[0]), len(unbalanced)))
        tabulate_events = partial(
            event_table, events.columns(), self.elements, self._logic, system.nodes.junction_count
        )
        volumes = _water_balance(ledger.volumes, timing.duration)
        return Results(
            self.elements, keeping, times, ledger.reports, solved, tabulate_events, notices, volumes
        )

    def _require_balance(self) -> None:
        system = self.system
        if system.outcome.is_fatal:
            error = convergence_error(system, self.elements, self.method)
            restart_flows(system)
            raise error


class _Log:
    """Collects the rows of one of the ledger's fixed-size lists."""

    def __init__(self, rows: Periods | Events) -> None:
        self.count = 0
        self._rows = rows
        self._parts = {
            name: [column[:0]]
            for name, column in rows.__getstate__().items()
            if isinstance(column, np.ndarray)
        }

    def drain(self) -> None:
        count, self._rows.count = self._rows.count, 0
        self.count += count
        if count:
            for name, parts in self._parts.items():
                parts.append(getattr(self._rows, name)[:count].copy())

    def columns(self) -> dict[str, NDArray[Any]]:
        return {name: np.concatenate(parts) for name, parts in self._parts.items()}


def _whole_seconds(duration: float | None) -> int | None:
    if duration is None:
        return None
    if not isinstance(duration, int | float | np.number) or not 0 <= duration < 2**53:
        raise InpnetError(f"The duration must be a number of seconds, 0 or more, not {duration!r}.")
    return round(duration)


def _check_length(system: System) -> None:
    timing = system.clock
    step = timing.rule_step * 10 if len(system.rules.priority) else timing.hydraulic_step
    periods = timing.duration // min(step, timing.hydraulic_step)
    if periods > MAX_PERIODS:
        raise InpnetError(
            f"A duration of {clock(timing.duration)} takes {periods:,} periods, past the limit of "
            f"{MAX_PERIODS:,}. Shorten it, or lengthen the time steps."
        )


def _water_balance(volumes: Volumes, duration: int) -> dict[str, float]:
    sources = {"from_reservoirs": volumes.from_reservoirs, "from_junctions": volumes.from_junctions}
    uses = {
        "demand": volumes.demand,
        "emitters": volumes.emitters,
        "leakage": volumes.leakage,
        "to_reservoirs": volumes.to_reservoirs,
        "stored": volumes.stored if duration else volumes.to_tanks,
        "spilled": volumes.spilled,
    }
    imbalance = sum(sources.values()) - sum(uses.values())
    return sources | uses | {"unserved": volumes.unserved, "imbalance": imbalance}
