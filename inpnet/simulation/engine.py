"""Driving the compiled stages of a run from Python."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy
from dataclasses import replace
from functools import partial
from typing import Self

import numpy as np

from inpnet.classical.choices import Choices
from inpnet.classical.iterations import Step
from inpnet.errors import InpnetError
from inpnet.hydraulics.build import build_system
from inpnet.hydraulics.editing import start_cold
from inpnet.hydraulics.fallback import rebalance
from inpnet.hydraulics.recorder import Recorder, Reports, new_recorder
from inpnet.hydraulics.residuals import has_overflowed
from inpnet.hydraulics.snapshot import new_snapshot
from inpnet.hydraulics.system import NEVER, System
from inpnet.hydraulics.timestep import (
    ADVANCE,
    APPRAISE,
    BALANCE,
    RECORD,
    SET_UP,
    SNAPSHOT,
    SOLVE,
    run_stages,
    stage_runner,
)
from inpnet.limits import MAX_PERIODS
from inpnet.model.arguments import require_number
from inpnet.model.controls import Control, Rule
from inpnet.model.network import Network, require_network
from inpnet.model.validation import validate
from inpnet.results.elements import Elements
from inpnet.results.results import QualityRecord, Results
from inpnet.results.selection import Selection
from inpnet.results.setup import Setup
from inpnet.results.solution import Solution
from inpnet.results.tables import energy_table, event_table
from inpnet.results.warnings import unbalanced_warning, warnings_of_run
from inpnet.simulation.buffers import Recording, joined_rows, joined_tallies, water_balance
from inpnet.simulation.classical import check_method
from inpnet.simulation.datum import (
    DatumChoice,
    choose_datum,
    in_given_order,
    mark_datum,
    require_all_joined,
    with_datum_fixed,
)
from inpnet.simulation.diagnostics import convergence_error, departures, size_warnings
from inpnet.simulation.quality import QualityRun
from inpnet.units import clock

Progress = Callable[[int, int], object]
Interventions = Sequence[tuple[int, Callable[[], object]]]  # what to do at each time, in order

_BRANCHES_PER_BATCH = 400_000  # a few hundredths of a second, so that Ctrl-C is prompt


class Engine:
    """A network as arrays, with the names that turn solutions into tables. It emits no warning."""

    def __init__(
        self,
        network: Network,
        duration: float | None = None,
        method: str = "newton",
        quality: bool | str = False,
        *,
        strict: bool | None = None,
        relative: bool = False,
        datum: DatumChoice = None,
    ) -> None:
        """`strict` says whether an unconverged period is an error. By default the model says.

        Only if heads may be `relative` to a `datum` can the network lack a reservoir or tank.
        """
        check_method(method)
        given = validate(require_network(network))
        held = choose_datum(given, datum, allowed=relative)
        columns = with_datum_fixed(given, held) if held else given
        self.system = build_system(columns, _whole_seconds(duration))
        self.method = method
        if strict is not None:
            self.system.tolerances.stop_if_unbalanced = strict
        elif method != "newton":  # a second opinion is worth nothing unless it has converged
            self.system.tolerances.stop_if_unbalanced = True
        self.elements = Elements.of(columns, self.system)
        self.quality = QualityRun.choose(columns, quality)
        if held:
            if self.quality:
                raise InpnetError("Water quality needs a reservoir or tank. Add one.")
            self.elements = mark_datum(self.elements, held, given)
            self._given_order = self.elements.node_ids.get_indexer(given.nodes).astype("uint32")
        self.departures = [*departures(columns), *(self.quality.departures if self.quality else ())]
        self.departures += size_warnings(columns)
        self._title, self._demand_rate = network.title, network.options.demand_charge
        logic: list[Control | Rule] = [*network.controls, *network.rules]
        self._logic = [order for order in logic if order.enabled]
        self._scratch = new_recorder(self.system, Reports())
        self._scratch.snapshot = new_snapshot(self.system)

    def copy(self) -> Self:
        """Return an engine in the same state, that another thread can drive."""
        twin = copy(self)
        twin.system, twin._scratch = self.system.copy(), self._scratch.copy()
        return twin

    def refit(self) -> None:
        """Follow a system that has been given other outlets or elevations."""
        system, scratch = self.system, self._scratch
        links, kind = system.branches.first_outlet, system.branches.kind
        self.elements = replace(
            self.elements, elevation=system.nodes.elevation[:-1], kind=kind[:links]
        )
        scratch.last_state = np.append(scratch.last_state[:links], system.branches.state[links:])
        scratch.last_setting = np.append(
            scratch.last_setting[:links], system.branches.setting[links:]
        )

    def solve(self) -> None:
        """Solve the present period, starting from the flows as they stand."""
        if self.method != "newton":
            self.set_up()
            self.balance_classically(Choices())
        elif not stage_runner()(self.system, self._scratch, SOLVE | SNAPSHOT, 1):
            self._fall_back(self._scratch, SNAPSHOT)
        require_all_joined(self.system, self.elements)

    def iterate(self) -> bool:
        """Set up and iterate by Newton's method alone. Return False if the flows overflow."""
        run_stages(self.system, self._scratch, SET_UP | BALANCE, 1)
        return not has_overflowed(self.system)

    def set_up(self) -> None:
        run_stages(self.system, self._scratch, SET_UP, 1)

    def balance_classically(self, choices: Choices, steps: list[Step] | None = None) -> None:
        from inpnet.classical.driver import CLASSICAL_METHODS, balance

        system, method = self.system, CLASSICAL_METHODS[self.method]
        balance(system, method, choices, steps)
        if not system.outcome.converged:
            # Take the links' states from the fallback, but find the flows afresh.
            iterations, branches = system.outcome.iterations, system.branches
            if rebalance(system, self._scratch):
                pipes = slice(branches.first_pump)
                branches.flow[pipes] = branches.first_flow[pipes] * branches.live[pipes]
                balance(system, method, Choices(), steps, hold_states=True)
                system.outcome.iterations += iterations
        self._appraise(self._scratch, SNAPSHOT)

    def solution(self) -> Solution:
        """Return the latest solution."""
        values, elements = self._scratch.snapshot.copy(), self.elements
        if elements.datum:
            values, elements = in_given_order(values, elements, self._given_order)
        solution = Solution(values, elements, self.departures)
        if self.quality:
            solution.quality = self.quality.node_values.copy()
        return solution

    def advance(self) -> None:
        """Move on from a solved period."""
        self._scratch.periods.count = self._scratch.events.count = 0
        if self.quality:
            self.quality.start(self.system)
        run_stages(self.system, self._scratch, RECORD | ADVANCE, 1)
        if self.quality:
            self.quality.catch_up(self.system)

    def select(
        self, keep: Iterable[str] | None, nodes: Iterable[str] | None, links: Iterable[str] | None
    ) -> Selection:
        """Choose what a run keeps. By default that is all, in the network's own order."""
        if nodes is None and self.elements.datum:
            nodes = self.elements.node_ids[self._given_order]
        return Selection.choose(self.elements, keep, nodes, links)

    def run(
        self,
        selection: Selection,
        progress: Progress | None = None,
        interventions: Interventions = (),
    ) -> Results:
        """Solve every period from the present one to the end."""
        times, reports = self.make_room(selection)
        recording, timing = self.new_recording(reports), self.system.clock
        batches, record = partial(self.batches, recording), None
        if self.quality:
            record = self.quality.new_record(selection, len(times))
            batches = partial(
                self._batches_with_quality, recording, selection, self.quality, record
            )
        for timing.pause, intervene in *interventions, (NEVER, None):
            for _ in batches():
                if progress:
                    progress(min(timing.time, timing.duration), timing.duration)
            if intervene:
                intervene()
        return self.results(selection, times, [recording], record)

    def make_room(self, selection: Selection) -> tuple[range, Reports]:
        """Return the report times still to come, and the arrays for them."""
        timing = self.system.clock
        check_length(self.system)
        times = range(timing.next_report, timing.duration + 1, timing.report_step)
        return times, selection.new_reports(self.elements, len(times))

    def new_recording(self, reports: Reports) -> Recording:
        return Recording(self.system, reports, self._scratch)

    def batches(self, recording: Recording, size: int = 0) -> Iterator[None]:
        """Record periods up to the end or the clock's pause, yielding every so often."""
        system, timing = self.system, self.system.clock
        batch = size or max(_BRANCHES_PER_BATCH // system.branches.count, 1)
        while not timing.finished and timing.time < timing.pause:
            if self.method != "newton":
                self.solve()
                run_stages(system, recording.recorder, RECORD | ADVANCE, 1)
            elif not run_stages(system, recording.recorder, SOLVE | RECORD | ADVANCE, batch):
                self._fall_back(recording.recorder, RECORD | ADVANCE)
            require_all_joined(system, self.elements)
            if recording.is_filling:
                recording.drain(timing.time)
            yield
        recording.drain(timing.time)

    def _batches_with_quality(
        self, recording: Recording, selection: Selection, quality: QualityRun, record: QualityRecord
    ) -> Iterator[None]:
        """After each period, report the water as it was then, and carry it over the step."""
        system = self.system
        quality.start(system)
        for _ in self.batches(recording, 1):
            if record.count < recording.recorder.reports.count:
                quality.report(system, selection, record)
            quality.catch_up(system)
            yield
        record.balance = quality.mass_balance(system)

    def results(
        self,
        selection: Selection,
        times: range,
        recordings: Sequence[Recording],
        quality: QualityRecord | None,
    ) -> Results:
        """Join the recordings of consecutive stretches of a run."""
        system, recorders = self.system, [recording.recorder for recording in recordings]
        elements = replace(self.elements, diameter=system.branches.diameter.copy())
        periods = joined_rows([recording.periods for recording in recordings])
        events = joined_rows([recording.events for recording in recordings])
        of_nodes = joined_tallies([recorder.node_warnings for recorder in recorders])
        of_links = joined_tallies([recorder.link_warnings for recorder in recorders])
        warnings = [
            *self.departures,
            *warnings_of_run(
                elements, of_nodes, of_links, system.branches.first_pump, recorders[0].dry_seconds
            ),
        ]
        if len(unbalanced := periods["time"][~periods["converged"]]):
            warnings.append(unbalanced_warning(int(unbalanced[0]), len(unbalanced)))
        energies = [recorder.energy for recorder in recorders]
        pumps = elements.link_ids[system.branches.first_pump : system.branches.first_valve]
        seconds = max(system.clock.duration - int(periods["time"][0]), 0)
        return Results(
            elements,
            selection,
            times,
            recorders[0].reports,
            periods,
            partial(event_table, events, elements, self._logic, system.nodes.junction_count),
            warnings,
            water_balance(recordings, system.clock.duration),
            partial(energy_table, energies, pumps, seconds),
            self._demand_rate * max(energy.joint_peak_kw for energy in energies),
            quality,
            Setup.of(system, self._title, recordings[0].first_setting),
        )

    def _fall_back(self, recorder: Recorder, stages: int) -> None:
        """Finish a period that the usual iteration could not balance."""
        rebalance(self.system, recorder)
        self._appraise(recorder, stages)

    def _appraise(self, recorder: Recorder, stages: int) -> None:
        """Go on to the later stages, unless the period is unbalanced and nothing excuses that."""
        system = self.system
        run_stages(system, recorder, APPRAISE, 1)
        is_excused = not system.tolerances.stop_if_unbalanced
        if not system.outcome.converged and not (is_excused and not has_overflowed(system)):
            error = convergence_error(system, self.elements, self.method)
            start_cold(system)
            raise error
        require_all_joined(system, self.elements)
        run_stages(system, recorder, stages, 1)


def _whole_seconds(duration: float | None) -> int | None:
    if duration is None:
        return None
    return round(require_number(duration, "duration", "s", at_least=0, at_most=2**53))


def check_length(system: System) -> None:
    timing = system.clock
    step = timing.rule_step * 10 if len(system.rules.priority) else timing.hydraulic_step
    periods = timing.duration // min(step, timing.hydraulic_step)
    if periods > MAX_PERIODS:
        raise InpnetError(
            f"A duration of {clock(timing.duration)} takes {periods:,} periods, past the limit of "
            f"{MAX_PERIODS:,}. Shorten it, or lengthen the time steps."
        )
