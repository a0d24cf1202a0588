"""Steady-state and extended-period simulation of a network, in one call."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from inpnet.classical.iterations import Step
from inpnet.errors import ConvergenceError
from inpnet.hydraulics.system import DEMAND, EMITTER, LEAK, LEAKAGE
from inpnet.model.network import Network
from inpnet.model.validation.suspicions import warn_of_misspelt_columns
from inpnet.results.results import Results
from inpnet.results.solution import Solution
from inpnet.results.warnings import warn_of
from inpnet.simulation.classical import check_method, choose, with_givens
from inpnet.simulation.engine import Engine, Progress
from inpnet.simulation.threads import run_shared

if TYPE_CHECKING:
    from inpnet.results.iterations import Steps


def solve(
    network: Network,
    method: str = "newton",
    *,
    steps: bool = False,
    loops: Sequence[Sequence[str]] | None = None,
    first_flows: Mapping[str, float] | None = None,
    first_heads: Mapping[str, float] | None = None,
    simultaneous: bool = False,
    datum: str | Mapping[str, float] | None = None,
) -> Solution:
    """Find the steady state at time 0. The network is left as it was.

    Parameters
    ----------
    network : Network
        The model.
    method : str, default "newton"
        The solver: "newton", "hardy-cross", "nodal", "linear-theory", "newton-flows",
        "newton-heads" or "newton-loops". All give the same solution, and "newton" is the fastest.
    steps : bool, default False
        Keep a table of each iteration in ``solution.steps``. Not for "newton". The loops and
        first guesses of a problem that was read from one table are then the defaults.
    loops : list of list of str, optional
        For the methods that correct flows: loops, each as link IDs in order of travel. Any more
        that are needed are found.
    first_flows : dict, optional
        For the methods that correct flows: a first guess [m³/s] for each open link, by ID.
    first_heads : dict, optional
        For "nodal" and "newton-heads": a first guess [m] for each junction, by ID.
    simultaneous : bool, default False
        For "hardy-cross": apply all loops' corrections at once, as hand tables do.
    datum : str or dict, optional
        For a balanced network with no reservoir or tank: the junction whose head is taken as 0,
        or its ID and head [m], as in ``{"A": 100}``. By default, that with the largest inflow.

    Returns
    -------
    Solution
        Heads and flows in SI units, with the residuals that prove them.

    Raises
    ------
    ModelError
        If the network has faults. The error lists them all.
    ConvergenceError
        If a period has no balanced solution, unless ``options.unbalanced`` is "CONTINUE".
        With ``steps=True``, the error's ``steps`` holds the iterations that were made.
    InpnetError
        If an argument is not valid.

    Examples
    --------
    >>> import inpnet
    >>> network = inpnet.Network()
    >>> network.add_reservoir("Lake", head=50)
    >>> network.add_junction("Town", elevation=10, demand=0.1)
    >>> network.add_pipe("Main", "Lake", "Town", length=1000, diameter=0.3, roughness=130)
    >>> print(inpnet.solve(network).nodes.loc["Town", "pressure"].round(2))
    33.57
    """
    options: dict[str, Any] = {
        "loops": loops,
        "first_flows": first_flows,
        "first_heads": first_heads,
        "simultaneous": bool(simultaneous),
    }
    check_method(method, steps=bool(steps), **options)
    engine = Engine(network, method=method, relative=True, datum=datum)
    warn_of_misspelt_columns(network)
    worked = None
    if method == "newton":
        engine.solve()
    elif steps:
        worked = _solve_in_steps(engine, with_givens(network, method, options))
    else:
        engine.set_up()
        engine.balance_classically(choose(engine.system, engine.elements, method, **options))
    solution = engine.solution()
    solution.steps = worked
    warn_of(solution._warnings())
    return solution


def simulate(
    network: Network,
    duration: float | None = None,
    quality: bool | str = True,
    *,
    method: str = "newton",
    keep: Iterable[str] | None = None,
    nodes: Iterable[str] | None = None,
    links: Iterable[str] | None = None,
    workers: int = 1,
    progress: Progress | None = None,
    datum: str | Mapping[str, float] | None = None,
) -> Results:
    """Run an extended-period simulation. The network is left as it was.

    Parameters
    ----------
    network : Network
        The model.
    duration : float, optional
        Length of the run [s]. By default, ``network.times.duration``. 0 is a steady state.
    quality : bool or str, default True
        The water quality to follow: True for what the model asks, False for none, "age", or
        "trace:NODE" for the share of water that came from a node.
    method : str, default "newton"
        The solver: "newton", "hardy-cross", "nodal", "linear-theory", "newton-flows",
        "newton-heads" or "newton-loops". All give the same solution, and "newton" is the fastest.
    keep : iterable of str, optional
        The quantities to keep, such as ``["pressure", "flow"]``. By default, all.
    nodes, links : iterable of str, optional
        The IDs to keep results for. By default, all.
    workers : int, default 1
        Threads to share the periods among. Only a run with no tanks, controls, rules or water
        quality can be shared, and any other uses one thread.
    progress : callable, optional
        Called now and then as ``progress(done, total)``, in simulated seconds.
    datum : str or dict, optional
        For a balanced network with no reservoir or tank: the junction whose head is taken as 0,
        or its ID and head [m], as in ``{"A": 100}``. By default, that with the largest inflow.

    Returns
    -------
    Results
        A table of report time [s] by ID for each quantity, in SI units.

    Raises
    ------
    ModelError
        If the network has faults. The error lists them all.
    ConvergenceError
        If a period has no balanced solution, unless ``options.unbalanced`` is "CONTINUE".
    InpnetError
        If an argument is not valid.

    Examples
    --------
    >>> import inpnet
    >>> network = inpnet.Network()
    >>> network.add_pattern("Day", [1.0, 0.5])
    >>> network.add_reservoir("Lake", head=50)
    >>> network.add_junction("Town", elevation=10, demand=0.1, pattern="Day")
    >>> network.add_pipe("Main", "Lake", "Town", length=1000, diameter=0.3, roughness=130)
    >>> inpnet.simulate(network, duration=3600).flow["Main"].round(3).to_dict()
    {0: 0.1, 3600: 0.05}
    """
    engine = Engine(network, duration, method, quality, relative=True, datum=datum)
    warn_of_misspelt_columns(network)
    results = run_shared(engine, engine.select(keep, nodes, links), workers, progress)
    warn_of(results._warnings)
    return results


def solve_quietly(network: Network, *, strict: bool | None = None) -> Solution:
    """Like `solve`, for use inside other functions: it emits no warning."""
    engine = Engine(network, strict=strict)
    engine.solve()
    return engine.solution()


def simulate_quietly(
    network: Network,
    duration: float | None = None,
    quality: bool | str = False,
    *,
    method: str = "newton",
    keep: Iterable[str] | None = None,
    nodes: Iterable[str] | None = None,
    links: Iterable[str] | None = None,
    strict: bool | None = None,
    progress: Progress | None = None,
    relative: bool = False,
    datum: str | Mapping[str, float] | None = None,
) -> Results:
    """Like `simulate`, for use inside other functions: it emits no warning."""
    engine = Engine(
        network, duration, method, quality, strict=strict, relative=relative, datum=datum
    )
    return engine.run(engine.select(keep, nodes, links), progress)


def _solve_in_steps(engine: Engine, options: dict[str, Any]) -> "Steps":
    from inpnet.results.iterations import Steps

    engine.set_up()
    choices = choose(engine.system, engine.elements, engine.method, **options)
    iterations: list[Step] = []
    steps = Steps(engine.method, iterations, engine.elements, _outlet_names(engine))
    try:
        engine.balance_classically(choices, iterations)
    except ConvergenceError as error:
        error.steps = steps
        raise
    return steps


def _outlet_names(engine: Engine) -> list[str]:
    branches, purposes = engine.system.branches, engine.system.outlets.purpose
    junctions = engine.elements.node_ids[branches.start[branches.first_outlet :]]
    nouns = {EMITTER: "emitter", LEAKAGE: "leak", LEAK: "hole", DEMAND: "demand"}
    return [f"{nouns[p]} at {junction}" for p, junction in zip(purposes, junctions, strict=True)]
