"""Cross-checking a model against another program, or against another model."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import pandas as pd

from inpnet.comparison.cross_check import CrossCheck
from inpnet.comparison.effects import Effects
from inpnet.comparison.references import Runner, choose_reference
from inpnet.comparison.stored import stored_run
from inpnet.comparison.tolerances import Tolerances
from inpnet.errors import InpnetError
from inpnet.formats import read
from inpnet.model.arguments import require_number
from inpnet.model.differences import Difference
from inpnet.model.network import Network
from inpnet.units import Units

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
        The ``head`` [m], ``flow`` [m³/s], ``relative_flow`` and ``relative_head`` tolerances used.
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

    def _repr_html_(self) -> str:
        from inpnet.comparison.display import comparison_html

        return comparison_html(self)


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
    reference : {"epanet-2.2", "epanet-2.3", "wntr"} or path, optional
        The program to check against, or a file of EPANET's binary results whose name ends in
        .out. By default "epanet-2.2", which is the library that wntr ships.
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
        is more than `head_tolerance` allows.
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
        Whether the check ``passed``, its ``verdict`` and ``summary``, and the ``differences``.

    Raises
    ------
    InpnetError
        If both `other` and `reference` are given, or the reference is not installed, cannot run
        the model or passes its time limit, or an .out file is damaged or of another network.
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
        if time_limit is not None:
            time_limit = require_number(time_limit, "time_limit", "s", at_least=0)
        name = os.fspath(reference or "epanet-2.2")
        comparison = _cross_check(_network(model), name, duration, tolerances, time_limit, progress)
        is_excused = accept_drift and comparison.verdict == "drift"
        return replace(comparison, passed=True) if is_excused else comparison
    if reference is not None:
        raise InpnetError("Give either a second model or a reference, not both.")
    from inpnet.comparison.two_models import compare_models

    return compare_models(
        _network(model), _network(other), duration, tolerances, min_pressure, progress
    )


def _network(model: Model) -> Network:
    return model if isinstance(model, Network) else read(model)


def _cross_check(
    network: Network,
    reference: str,
    duration: float | None,
    tolerances: Tolerances,
    time_limit: float | None,
    progress: Callable[[int, int], object] | None,
) -> Comparison:
    program = None if reference.lower().endswith(".out") else choose_reference(reference)
    check = CrossCheck(network, duration, tolerances)
    if program:
        outcome = check.with_program(Runner(program, check.duration, time_limit, progress))
    else:
        outcome = check.with_run(stored_run(reference, network, check.duration))
    return Comparison(
        "inpnet",
        program.name if program else reference,
        outcome.passed,
        tolerances,
        outcome.differences,
        outcome.notes,
        verdict=outcome.verdict.name,
        culprits=outcome.verdict.culprits,
        summary=outcome.summary,
        history=outcome.history,
        units=network.units,
    )
