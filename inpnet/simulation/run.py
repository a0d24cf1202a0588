"""The two ways to solve a network once."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from inpnet.classical.iterations import Step
from inpnet.hydraulics.system import DEMAND, EMITTER, LEAK
from inpnet.model.network import Network
from inpnet.model.validation.suspicions import warn_of_misspelt_columns
from inpnet.results.results import Results
from inpnet.results.selection import Selection
from inpnet.results.solution import Solution
from inpnet.results.warnings import warn_of
from inpnet.simulation.classical import check_method, choose
from inpnet.simulation.engine import Engine, Progress
from inpnet.simulation.threads import run_shared


def solve(
    network: Network,
    method: str = "newton",
    *,
    steps: bool = False,
    loops: Sequence[Sequence[str]] | None = None,
    first_flows: Mapping[str, float] | None = None,
    first_heads: Mapping[str, float] | None = None,
    simultaneous: bool = False,
) -> Solution:
    """Solve the period at time 0, leaving the network as it was.

    The other arguments are for the classical methods. `steps` keeps a table of each iteration.
    Each of `loops` lists link IDs in order of travel, and any more that are needed are found.
    `simultaneous` makes Hardy Cross apply its corrections all at once, as hand tables do.
    """
    options: dict[str, Any] = {
        "loops": loops,
        "first_flows": first_flows,
        "first_heads": first_heads,
        "simultaneous": bool(simultaneous),
    }
    check_method(method, steps=bool(steps), **options)
    engine = Engine(network, method=method)
    warn_of_misspelt_columns(network)
    working: list[Step] | None = [] if steps else None
    if method == "newton":
        engine.solve()
    else:
        engine.set_up()
        choices = choose(engine.system, engine.elements, method, **options)
        engine.balance_classically(choices, working)
    solution = engine.solution()
    if working is not None:
        from inpnet.results.iterations import Steps

        solution.steps = Steps(method, working, engine.elements, _outlet_names(engine))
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
) -> Results:
    """Run the model for its own duration, or for `duration` seconds.

    `quality` is True for what the model asks, False for none, "age", or "trace:NODE".
    `keep`, `nodes` and `links` limit the results to some quantities and IDs, which saves memory.
    With no tanks, controls, rules or quality, periods can be shared among `workers` threads.
    `progress(done, total)` is called now and then with simulated seconds.
    """
    engine = Engine(network, duration, method, quality)
    warn_of_misspelt_columns(network)
    results = run_shared(
        engine, Selection.choose(engine.elements, keep, nodes, links), workers, progress
    )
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
) -> Results:
    """Like `simulate`, for use inside other functions: it emits no warning."""
    engine = Engine(network, duration, method, quality, strict=strict)
    return engine.run(Selection.choose(engine.elements, keep, nodes, links), progress)


def _outlet_names(engine: Engine) -> list[str]:
    branches, purposes = engine.system.branches, engine.system.outlets.purpose
    junctions = engine.elements.node_ids[branches.start[branches.first_outlet :]]
    nouns = {EMITTER: "emitter", LEAK: "leak", DEMAND: "demand"}
    return [f"{nouns[p]} at {junction}" for p, junction in zip(purposes, junctions, strict=True)]
