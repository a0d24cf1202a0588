"""Checking our results against a reference's, from running it to the verdict."""

from contextlib import suppress
from typing import NamedTuple

import pandas as pd

from inpnet.comparison import diagnosis
from inpnet.comparison.findings import Names
from inpnet.comparison.references import ReferenceFailedError, Runner, Submission, names_files
from inpnet.comparison.runs import Run
from inpnet.comparison.tolerances import Reported, Tolerances, agree, gaps, history
from inpnet.comparison.verdict import Verdict, judge
from inpnet.errors import InpnetError, name_some
from inpnet.formats.inp.writer.versions import InexpressibleError
from inpnet.model.arrays import Columns
from inpnet.model.later_parts import junctions_with_own_limits
from inpnet.model.network import Network
from inpnet.simulation.engine import Engine
from inpnet.simulation.run import simulate_quietly
from inpnet.units import Quantity, clock


class Outcome(NamedTuple):
    passed: bool
    differences: pd.DataFrame
    notes: list[str]
    verdict: Verdict
    summary: str
    history: pd.DataFrame


class CrossCheck:
    """Gives the reference every fair chance to agree, and notes each that it needed."""

    def __init__(self, network: Network, duration: float | None, tolerances: Tolerances) -> None:
        self.network, self.tolerances = network, tolerances
        self.results = simulate_quietly(network, duration)
        self.fresh = Engine(network, duration)
        self.duration = self.fresh.system.clock.duration
        self.ours, self.names = Reported.of(self.results), Names(self.fresh)
        self.notes: list[str] = []

    def with_program(self, runner: Runner) -> Outcome:
        if unseen := _beyond_inp(self.network):
            raise InpnetError(
                f"{runner.reference.name} has no results to compare. It is given an .inp file, in "
                f"which it would not see {unseen}. Compare a copy of the model without them."
            )
        own_file = Submission.as_filed(self.network)
        submission, theirs = self._first_run(runner, own_file)
        if not self._agrees(theirs) and runner.reference.key != "wntr":
            theirs = self._tightened(runner, submission, theirs)
        if not self._agrees(theirs) and submission is own_file:
            with suppress(InpnetError):
                rewrite = Submission.rewritten(self.network, runner.reference)
                if self._agrees(again := runner.run(rewrite, tight=True)):
                    return self._misread(theirs, again)
        return self.with_run(theirs)

    def with_run(self, theirs: Run) -> Outcome:
        reported, passed = theirs.reported(), self._agrees(theirs)
        table = gaps(self.ours, reported, self.tolerances)
        notes = [*self.notes, *diagnosis.cut_off_nodes(self.ours, "inpnet")]
        if passed:
            verdict = Verdict("agree", "")
            summary = f"The results agree, to {self._size(table)}."
        else:
            verdict = self._judge(theirs)
            notes += diagnosis.unmatched(self.ours, reported, ("inpnet", "the reference"))
            summary = f"The results cannot all be compared: {verdict.reason}."
            if table["beyond"].any():
                notes.append(f"The results first part at {clock(int(table['from'].min()))}.")
                summary = f"The results differ by up to {self._size(table)}: {verdict.reason}."
        notes += verdict.notes
        return Outcome(passed, table, notes, verdict, summary, history(self.ours, reported))

    def _judge(self, theirs: Run) -> Verdict:
        if unseen := _beyond_inp(self.network):
            return Verdict("different-model", f"the model has {unseen}, which EPANET does not see")
        return judge(self.network, self.fresh, self.results, theirs, self.tolerances)

    def _size(self, table: pd.DataFrame) -> str:
        largest = table["difference"]
        head = self.names.show(largest.drop("flow", errors="ignore").max(), Quantity.LENGTH, 3)
        flow = self.names.show(largest.get("flow", 0.0), Quantity.FLOW, 3)
        only_flows = (
            table["beyond"].any() and not table["beyond"].drop("flow", errors="ignore").any()
        )
        return f"{flow} of flow" if only_flows else f"{head} of head and {flow} of flow"

    def _agrees(self, run: Run) -> bool:
        """The reference must have a value wherever we do."""
        theirs = run.reported()
        for ours, other in (self.ours.head, theirs.head), (self.ours.flow, theirs.flow):
            if (ours.notna() & other.reindex_like(ours).isna()).to_numpy().any():
                return False
        return agree(gaps(self.ours, theirs, self.tolerances))

    def _first_run(self, runner: Runner, own_file: Submission | None) -> tuple[Submission, Run]:
        reference, refusal = runner.reference, ""
        if own_file:
            try:
                return own_file, runner.run(own_file)
            except ReferenceFailedError as failure:
                why = f"given the file itself, it {failure}"
                refusal = f"Given the file itself, it {failure}. "
        elif names_files(self.network):
            why = "the model names files that the reference would read or write"
        else:
            why = "the model is not an .inp file as it stands on disk"
        self.notes.append(f"The reference got inpnet's rewrite of the model, because {why}.")
        try:
            rewrite = Submission.rewritten(self.network, reference)
        except InexpressibleError as error:
            problem = f"It cannot express {'; '.join(error.features)}."
        except InpnetError as error:
            problem = f"The model cannot be rewritten for it:\n{error}"
        else:
            try:
                return rewrite, runner.run(rewrite)
            except ReferenceFailedError as failure:
                problem = f"Given inpnet's rewrite, it {failure}."
        hint = "" if reference.key == "epanet-2.3" else '\nTry the reference "epanet-2.3".'
        raise InpnetError(f"{reference.name} has no results to compare. {refusal}{problem}{hint}")

    def _tightened(self, runner: Runner, submission: Submission, loose: Run) -> Run:
        try:
            tight = runner.run(submission, tight=True)
        except InpnetError:
            return loose
        if len(tight.report_times) < len(loose.report_times):
            return loose
        moved = gaps(loose.reported(), tight.reported(), self.tolerances)
        if moved["beyond"].any() or self._agrees(tight):
            head = self.names.show(moved["difference"].get("head", 0.0), Quantity.LENGTH, 3)
            self.notes.append(
                f"At the file's ACCURACY of {loose.accuracy:g} the reference is only loosely "
                f"converged. Run again at 1e-05, its heads moved by up to {head}. The figures are "
                "from that run."
            )
        return tight

    def _misread(self, on_file: Run, on_rewrite: Run) -> Outcome:
        """Our results pass, but the user must learn what the reference makes of the file."""
        misread, outcome = self.with_run(on_file), self.with_run(on_rewrite)
        verdict = misread.verdict
        note = (
            "The reference agrees on inpnet's rewrite of the file, and the figures are from that."
        )
        if verdict.name != "different-model":
            return outcome._replace(
                notes=[*outcome.notes, note, f"On the file itself: {misread.summary}"]
            )
        note = (
            "The reference reads the file itself differently. It agrees on inpnet's rewrite, and "
            "the figures are from that run."
        )
        return outcome._replace(
            verdict=verdict, summary=misread.summary, notes=[*outcome.notes, note, *verdict.notes]
        )


def _beyond_inp(network: Network) -> str:
    """Name the leaks and pressure limits that act here, and that no reference reads."""
    parts = {"the leaks at": network.leaks["node"].unique().tolist()}
    if network.options.demand_model == "PDA":
        parts["the pressure limits of"] = junctions_with_own_limits(Columns(network))
    return " and ".join(f"{what} {name_some(ids)}" for what, ids in parts.items() if ids)
