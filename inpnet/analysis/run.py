"""The two ways to solve a network once."""

from collections.abc import Iterable

from inpnet.analysis.engine import Engine, Progress
from inpnet.analysis.keeping import Keeping
from inpnet.analysis.notices import warn_of
from inpnet.analysis.results import Results
from inpnet.analysis.solution import Solution
from inpnet.model.network import Network


def solve(network: Network) -> Solution:
    """Solve the period at time 0, leaving the network as it was."""
    engine = Engine(network)
    engine.solve()
    solution = engine.solution()
    warn_of(solution._notices())
    return solution


def simulate(
    network: Network,
    duration: float | None = None,
    quality: bool = True,
    *,
    keep: Iterable[str] | None = None,
    nodes: Iterable[str] | None = None,
    links: Iterable[str] | None = None,
    progress: Progress | None = None,
) -> Results:
    """Run the model for its own duration, or for `duration` seconds.

    `keep`, `nodes` and `links` limit the results to some quantities and IDs, which saves memory.
    `progress(done, total)` is called now and then with simulated seconds.
    """
    engine = Engine(network, duration)
    results = engine.run(Keeping.choose(engine.elements, keep, nodes, links), progress)
    warn_of(results._notices)
    return results
