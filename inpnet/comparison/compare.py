"""Cross-checking a model against another program, or against another model."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import pandas as pd

from inpnet.comparison import diagnosis
from inpnet.comparison.effects import Effects
from inpnet.comparison.references import (
    Reference,
    ReferenceFailedError,
    Submission,
    choose_reference,
    names_files,
    run_reference,
)
from inpnet.comparison.tolerances import Answer, Tolerances, agree, gaps, history
from inpnet.errors import InpnetError
from inpnet.formats import read
from inpnet.formats.inp.writer.versions import InexpressibleError
from inpnet.model.differences import Difference
from inpnet.model.network import Network
from inpnet.simulation.run import simulate_quietly
from inpnet.units import Quantity, Units, clock

Model = Network | str | os.PathLike[str]


@dataclass(frozen=True)
class Comparison:
    """How two sets of results compare, as `compare` returns it.

    Attributes
    ----------
    first : str
        "inpnet", or the name of the first model.
    second : str
        The name of the reference program, or of the second model.
    passed : bool
        Whether they agree within the tolerances.
    tolerances : Tolerances
        The ``head`` [m], ``flow`` [m³/s] and ``relative_flow`` tolerances used.
    differences : DataFrame
        A row each for head [m], pressure [m] and flow [m³/s]. It gives the ``element`` and
        ``time`` [s] of the largest ``difference``, the ``first`` and ``second`` values there,
        how many values are ``beyond`` tolerance of those ``compared``, and the time [s]
        ``from`` which any is.
    notes : list of str
        How the comparison was made, and what is known of why the results differ.
    changes : list of Difference
        How the inputs of two models differ. Empty for a cross-check.
    verdict : str
        For a cross-check: "agree", "drift", "different-model", "reference-wrong", "inpnet-wrong"
        or "undecided". Two models either "agree" or are a "different-model".
    culprits : list of str
        The IDs of the elements that explain a difference, the strongest first.
    summary : str
        The verdict in a sentence, with the size of the difference and what explains it.
    history : DataFrame
        By report time [s], the largest difference in ``head`` [m] and in ``flow`` [m³/s].
    effects : Effects or None
        For two models, tables of what the change does to ``pressure``, ``flow``, ``tanks`` and
        ``energy``. None for a cross-check.
    units : Units
        The units of the first model's file, which plots use.
    """

    first: str
    second: str
    passed: bool
    tolerances: Tolerances
    differences: pd.DataFrame  # a row each for head, pressure and flow
    notes: list[str]
    changes: list[Difference] = field(default_factory=list)  # between two models' inputs
    verdict: str = "undecided"
    culprits: list[str] = field(default_factory=list)
    summary: str = ""
    history: pd.DataFrame = field(default_factory=pd.DataFrame)
    effects: Effects | None = None
    units: Units = field(default_factory=lambda: Units("LPS"), repr=False)


def compare(
    model: Model,
    other: Model | None = None,
    *,
    reference: str | os.PathLike[str] | None = None,
    duration: float | None = None,
    head_tolerance: float = 0.01,
    flow_tolerance: float = 1e-4,
    relative_flow_tolerance: float = 1e-3,
    relative_head_tolerance: float = 1e-4,
    min_pressure: float | None = None,
    accept_drift: bool = False,
    time_limit: float | None = 600,
    progress: Callable[[int, int], object] | None = None,
) -> Comparison:
    """Compare a model's hydraulics with a reference program's, or with another model's.

    Parameters
    ----------
    model : Network or path
        The model to check.
    other : Network or path, optional
        A second model, to compare with in place of a reference program.
    reference : {"epanet-2.2", "epanet-2.3", "wntr"}, optional
        The program to check against. By default "epanet-2.2", which is wntr's EpanetSimulator.
    duration : float, optional
        Length of each run [s]. By default, the model's.
    head_tolerance : float, default 0.01
        Largest difference allowed in a head or pressure [m].
    flow_tolerance : float, default 1e-4
        Largest difference allowed in a flow [m³/s], before the relative tolerance is added.
    relative_flow_tolerance : float, default 1e-3
        Further difference allowed in a flow, as a fraction of it.
    relative_head_tolerance : float, default 1e-4
        Difference allowed in a head or pressure as a fraction of the pressure there, where that
        is more than `head_tolerance` allows. See the manual for how it is applied.
    min_pressure : float, optional
        For two models: the pressure that customers need [m]. By default, 0.
    accept_drift : bool, default False
        Whether the verdict "drift" passes too.
    time_limit : float or None, default 600
        How long each run of the reference may take [s].
    progress : callable, optional
        Called now and then as ``progress(done, total)``, in seconds that the reference simulated.

    Returns
    -------
    Comparison
        Whether the check ``passed``, the largest ``differences``, and ``notes`` on them.

    Raises
    ------
    InpnetError
        If both `other` and `reference` are given, or the reference is not installed or cannot
        run the model.
    ModelError
        If the network is not valid.
    ConvergenceError
        If the network cannot be solved.

    Examples
    --------
    >>> from inpnet import Network
    >>> network = Network()
    >>> network.add_reservoir("R", head=50)
    >>> network.add_junction("J", demand=0.05)
    >>> network.add_pipe("P", "R", "J", length=1000, diameter=0.2, roughness=120)
    >>> compare(network, network.copy()).passed
    True
    """
    tolerances = Tolerances(
        head_tolerance, flow_tolerance, relative_flow_tolerance, relative_head_tolerance
    )
    if other is None:
        if min_pressure is not None:
            raise InpnetError('"min_pressure" needs a second model to compare with.')
        program = choose_reference(os.fspath(reference or "epanet-2.2"))
        network = _network(model)
        checked = _CrossCheck(network, program, duration, tolerances).run()
        return replace(checked, units=network.units)
    if reference is not None:
        raise InpnetError("Give either a second model or a reference, not both.")
    from inpnet.comparison.two_models import compare_models

    return compare_models(
        _network(model), _network(other), duration, tolerances, min_pressure, progress
    )


def _network(model: Model) -> Network:
    return model if isinstance(model, Network) else read(model)


class _CrossCheck:
    """Gives the reference every fair chance to agree, and notes each that it needed."""

    def __init__(
        self, network: Network, reference: Reference, duration: float | None, tolerances: Tolerances
    ) -> None:
        self.network, self.reference, self.tolerances = network, reference, tolerances
        self.results = simulate_quietly(network, duration)
        self.duration = int(network.times.duration if duration is None else round(duration))
        self.ours = Answer.of(self.results)
        self.notes: list[str] = []

    def run(self) -> Comparison:
        own_file = Submission.as_filed(self.network)
        submission, theirs = self._first_answer(own_file)
        if not self._agrees(theirs) and self.reference.key != "wntr":
            theirs = self._tightened(submission, theirs)
        if not self._agrees(theirs) and submission is own_file:
            theirs = self._unless_misread(theirs)
        table, passed = gaps(self.ours, theirs, self.tolerances), self._agrees(theirs)
        self.notes += diagnosis.cut_off_nodes(self.ours, "inpnet")
        if not passed:
            self._explain(theirs, table)
        return Comparison(
            "inpnet",
            self.reference.name,
            passed,
            self.tolerances,
            table,
            self.notes,
            verdict="agree" if passed else "undecided",
            summary="The results agree." if passed else "The results differ.",
            history=history(self.ours, theirs),
        )

    def _agrees(self, theirs: Answer) -> bool:
        """The reference must have a value wherever we do."""
        for ours, other in (self.ours.head, theirs.head), (self.ours.flow, theirs.flow):
            if (ours.notna() & other.reindex_like(ours).isna()).to_numpy().any():
                return False
        return agree(gaps(self.ours, theirs, self.tolerances))

    def _first_answer(self, own_file: Submission | None) -> tuple[Submission, Answer]:
        if own_file:
            try:
                return own_file, run_reference(self.reference, own_file, self.duration)
            except ReferenceFailedError as failure:
                why = f"given the file itself, it {failure}"
        elif names_files(self.network):
            why = "the model names files that the reference would read or write"
        else:
            why = "the model is not an .inp file as it stands on disk"
        self.notes.append(f"The reference got inpnet's rewrite of the model, because {why}.")
        try:
            rewrite = Submission.rewritten(self.network, self.reference)
            return rewrite, run_reference(self.reference, rewrite, self.duration)
        except ReferenceFailedError as failure:
            problem = f"Given inpnet's rewrite, it {failure}."
        except InexpressibleError as error:
            problem = f"It cannot express {'; '.join(error.features)}."
        except InpnetError as error:
            problem = f"The model cannot be rewritten for it:\n{error}"
        hint = "" if self.reference.key == "epanet-2.3" else '\nTry the reference "epanet-2.3".'
        raise InpnetError(f"{self.reference.name} has no answer to compare. {problem}{hint}")

    def _tightened(self, submission: Submission, loose: Answer) -> Answer:
        try:
            tight = run_reference(self.reference, submission, self.duration, tight=True)
        except ReferenceFailedError:
            return loose
        moved = gaps(loose, tight, self.tolerances)
        if len(tight.head) < len(loose.head) or (agree(moved) and not self._agrees(tight)):
            return loose
        head = self.network.units.show(moved["difference"].get("head", 0.0), Quantity.LENGTH)
        self.notes.append(
            f"At the file's ACCURACY of {self.network.options.accuracy:g} the reference is only "
            f"loosely converged. Run again at 1e-05, its heads moved by up to {head}. The figures "
            "are from that run."
        )
        return tight

    def _unless_misread(self, theirs: Answer) -> Answer:
        try:
            rewrite = Submission.rewritten(self.network, self.reference)
            again = run_reference(self.reference, rewrite, self.duration, tight=True)
        except InpnetError:
            return theirs
        if not self._agrees(again):
            return theirs
        head = gaps(self.ours, theirs, self.tolerances)["difference"].get("head", 0.0)
        self.notes.append(
            "The reference reads the file itself differently, with heads up to "
            f"{self.network.units.show(head, Quantity.LENGTH)} away. It agrees on inpnet's "
            "rewrite, and the figures are from that run."
        )
        return again

    def _explain(self, theirs: Answer, table: pd.DataFrame) -> None:
        names = "inpnet", "the reference"
        self.notes += diagnosis.unmatched(self.ours, theirs, names)
        if len(theirs.head) < len(self.ours.head):
            self.notes.append("A reference that stops early has usually failed to balance.")
        if not table["beyond"].any():
            return
        began = int(table["from"].min())
        self.notes += [
            f"The answers first part at {clock(began)}.",
            *diagnosis.first_status_difference(self.results, theirs, names),
            *diagnosis.departures(self.network, self.results, theirs, self.reference, began),
            *diagnosis.sensitivity(self.network, self.duration, self.ours, self.tolerances),
        ]
