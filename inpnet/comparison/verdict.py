"""Weighing the audit, the lock step and the first parting, where two runs differ."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from inpnet.comparison import audit, fitting, switching
from inpnet.comparison.audit import Breach
from inpnet.comparison.findings import Finding, Names, strongest_first
from inpnet.comparison.replay import Replay
from inpnet.comparison.rivals import Rivals
from inpnet.comparison.runs import Run, own_run
from inpnet.comparison.tolerances import Tolerances
from inpnet.hydraulics.conditions import is_constant_power
from inpnet.model.network import Network
from inpnet.results.results import Results
from inpnet.simulation.engine import Engine
from inpnet.units import Quantity, clock

_MOST_NOTED = 4


@dataclass(frozen=True)
class Verdict:
    name: str
    reason: str  # a clause, to follow the size of the difference
    findings: list[Finding] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def culprits(self) -> list[str]:
        return list(dict.fromkeys(it.element for it in self.findings if it.element))


def judge(
    network: Network, fresh: Engine, results: Results, theirs: Run, tolerances: Tolerances
) -> Verdict:
    """Say why a reference's run is not within tolerance of our results."""
    elements = fresh.elements
    # EPANET refuses a junction that no link reaches, so the rewrite leaves it out.
    linked = elements.node_ids[np.union1d(elements.start, elements.end)]
    unlinked = elements.node_ids[: fresh.system.nodes.junction_count].difference(linked)
    unmatched = [
        Finding(name, f'{noun} "{name}" {fate}')
        for noun, here, there in (
            ("link", elements.link_ids, theirs.link_ids),
            ("node", elements.node_ids, theirs.node_ids),
        )
        for fate, one, other in (("is missing", here, there), ("is added", there, here))
        for name in one.difference(other, sort=False)
        if noun == "link" or name not in unlinked
    ]
    if unmatched:
        return _different_model(unmatched)
    return _Inquiry(network, fresh, results, theirs, tolerances).verdict()


def _with_findings(name: str, lead: str, findings: list[Finding]) -> Verdict:
    first, *others = findings
    count = len({it.element for it in findings}) - 1
    more = f" ({count:,} more {'element is' if count == 1 else 'elements are'} involved)"
    notes = [f"Also, {finding.text}." for finding in others[:_MOST_NOTED]]
    return Verdict(name, f"{lead}{first.text}{more * bool(count)}", findings, notes)


def _different_model(findings: list[Finding]) -> Verdict:
    lead = "the reference's results are of another model, in which "
    return _with_findings("different-model", lead, strongest_first(findings))


class _Inquiry:
    """The evidence on one pair of runs, each kind gathered only when it is needed."""

    def __init__(
        self, network: Network, fresh: Engine, results: Results, theirs: Run, tolerances: Tolerances
    ) -> None:
        self.fresh, self.tolerances, self.names = fresh, tolerances, Names(fresh)
        self.events: pd.DataFrame = results.events
        self.ours = own_run(fresh.copy(), results)
        theirs = theirs.ordered_like(self.ours)
        self.theirs = switching.with_known_orders(theirs, self.ours, fresh.system)
        self.replay = Replay(fresh, self.theirs)
        self.rivals = Rivals(network, self.replay, self.names, tolerances)

    def verdict(self) -> Verdict:
        verdict = self._against_inpnet() or self._as_stated() or self._against_reference()
        if verdict and verdict.name != "reference-wrong":
            return verdict
        verdict = verdict or self._without_a_breach()
        verdict.notes.append(self._lock_step_note())
        if self.parting and verdict.name != "drift":
            verdict.notes.append(f"The first switch to differ: {self.parting.finding.text}.")
        return verdict

    def _against_inpnet(self) -> Verdict | None:
        replay = Replay(self.fresh, self.ours)
        for row in range(len(self.ours.times)):
            breaches = audit.audit_period(replay, row)
            if breaches := breaches or (audit.audit_step(replay, row) if row else []):
                return self._broken("inpnet-wrong", "inpnet's", replay, breaches)
        return None

    def _as_stated(self) -> Verdict | None:
        """Look for another model in what the reference itself says of its elements and orders."""
        replay, system = self.replay, self.fresh.system
        replay.load(0)
        strengths = audit.residuals(replay).head
        findings = (
            self.rivals.of_formula()
            or fitting.stated_differences(replay, strengths, self.names, self.tolerances)
            or fitting.first_levels(replay, system, self.names)
        )
        return _different_model(findings) if findings else None

    def _against_reference(self) -> Verdict | None:
        """Take the earliest evidence, since whatever comes later may only follow from it."""
        orders = switching.foreign_orders(self.theirs, self.ours, self.fresh.system, self.names)
        until = min((-finding.strength for finding in orders), default=np.inf)
        for row in np.flatnonzero(self.theirs.times < until).tolist():
            breaches = audit.audit_step(self.replay, row) if self._is_whole_step(row) else []
            if not breaches and not self.lock_step[row][0]:
                breaches = audit.audit_period(self.replay, row)
            if breaches and (fits := self._fits(breaches)):
                return _different_model(fits)
            if breaches:
                return self._broken("reference-wrong", "the reference's", self.replay, breaches)
        return _different_model(orders) if orders else None

    def _fits(self, breaches: list[Breach]) -> list[Finding]:
        """One change that explains everything comes before a value for each element."""
        unbalanced = self.theirs.unbalanced
        if unbalanced is not None and unbalanced[breaches[0].row]:
            return []
        if not (breaches := [it for it in breaches if not self._is_idle_pump(it)]):
            return []
        return self.rivals.of_breaches(breaches) or fitting.fit(self.replay, breaches, self.names)

    def _is_idle_pump(self, breach: Breach) -> bool:
        """A stalled pump that passes nothing in our run either does not rule out another model."""
        system, k, row = self.fresh.system, breach.index, breach.row
        if breach.law != audit.LAW or not is_constant_power(system, k):
            return False
        flows = (
            self.theirs.flow[row, k],
            self.ours.flow[self.ours.row_at(self.theirs.times[row]), k],
        )
        return bool(np.abs(flows).max() <= self.tolerances.flow)

    def _is_whole_step(self, row: int) -> bool:
        """Is it known that the reference solved nothing between this period and the one before?"""
        theirs, ours = self.theirs, self.ours
        if row == 0 or theirs.has_every_period:
            return row > 0
        first, last = (ours.row_at(time) for time in theirs.times[row - 1 : row + 1])
        if self.parting and self.parting.time <= theirs.times[row]:
            return False
        is_same_step = (
            ours.times[first : last + 1].tolist() == theirs.times[row - 1 : row + 1].tolist()
        )
        return is_same_step and not (self.events["time"].between(1, theirs.times[row])).any()

    def _broken(self, name: str, whose: str, replay: Replay, breaches: list[Breach]) -> Verdict:
        findings = [audit.describe(breach, replay, self.names) for breach in breaches]
        return _with_findings(name, f"{whose} results break a law, since ", findings)

    def _without_a_breach(self) -> Verdict:
        theirs, ours, parting = self.theirs, self.ours, self.parting
        lawful = "neither side is shown to break a law"
        findings = [parting.finding] if parting else []
        if len(missing := np.setdiff1d(ours.report_times, theirs.report_times)):
            reason = f"the reference has no results for {clock(int(missing[0]))}, and {lawful}"
            return Verdict("undecided", reason)
        if failed := [row for row, (agrees, _) in enumerate(self.lock_step) if not agrees]:
            when = clock(int(theirs.times[failed[0]]))
            reason = f"the period at {when} differs even in lock step, yet {lawful}"
            return Verdict("undecided", reason, findings)
        lead = "every period agrees in lock step, and only switching has moved, first where "
        if parting and parting.time > 0:
            return _with_findings("drift", lead, findings)
        if not parting and (tanks := self._drifted_tanks()):
            return _with_findings("drift", "every period agrees in lock step, and ", tanks)
        return Verdict("undecided", f"both sets of results solve the model: {lawful}", findings)

    def _drifted_tanks(self) -> list[Finding]:
        """Levels also drift where switches fall between reports, or steps magnify rounding."""
        theirs, ours, first = self.theirs, self.ours, self.fresh.system.nodes.first_tank
        _, there, here = np.intersect1d(theirs.report_times, ours.report_times, return_indices=True)
        gaps = theirs.head[theirs.report_rows[there]] - ours.head[ours.report_rows[here]]
        findings = []
        for i, gap in enumerate(np.abs(gaps[:, first:]).max(0, initial=0), first):
            if gap > 0:
                size = self.names.show(gap, Quantity.LENGTH, 3)
                findings.append(self.names.of_node(i, f"the level of {{}} drifts by {size}", gap))
        return strongest_first(findings)[:1]

    @cached_property
    def lock_step(self) -> list[tuple[bool, float]]:
        rows = range(len(self.theirs.times))
        return [self.replay.lock_step(row, self.tolerances) for row in rows]

    @cached_property
    def parting(self) -> switching.Parting | None:
        system = self.fresh.system
        return switching.first_parting(self.theirs, self.ours, system, self.events, self.names)

    def _lock_step_note(self) -> str:
        gaps = [gap for agrees, gap in self.lock_step if agrees]
        within = self.names.show(max(gaps, default=0.0), Quantity.LENGTH, 2)
        return (
            f"Solved again from the reference's tank levels and switching, {len(gaps):,} of its "
            f"{len(self.lock_step):,} periods agree{f', with heads within {within}' * bool(gaps)}."
        )
