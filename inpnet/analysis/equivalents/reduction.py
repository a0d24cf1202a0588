"""Reducing a whole model, measuring what that costs, and recovering the heads it removed."""

import warnings
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from inpnet.analysis.equivalents.pipes import Law, known_ids
from inpnet.analysis.equivalents.protection import protected_links, protected_nodes
from inpnet.analysis.equivalents.rebuilding import rebuild, replacement_table
from inpnet.analysis.equivalents.skeleton import Skeleton
from inpnet.analysis.equivalents.steps import Demands, Recovery
from inpnet.analysis.results import Results
from inpnet.analysis.run import simulate
from inpnet.errors import InpnetError, InpnetWarning
from inpnet.hydraulics.structs import Floats
from inpnet.model.network import Network
from inpnet.model.schema import LINK_TABLES, NODE_TABLES, Table
from inpnet.model.validation import validate


class Reduction:
    """A reduced `network`, and the table of what was `replaced` by what."""

    def __init__(self, original: Network, skeleton: Skeleton) -> None:
        self._original, self._steps = original, skeleton.steps
        self.replaced = replacement_table(skeleton.steps)
        self.network = rebuild(original, skeleton, self.replaced)

    def head_error(self, *, duration: float | None = None) -> pd.DataFrame:
        """Run both models, and return reduced minus original head [m] by report time and kept node.

        It is 0 where both cut a node off, and infinite where only one does.
        """
        return head_error(self._original, self.network, duration)

    def recover_heads(self, results: Results) -> pd.DataFrame:
        """From the reduced network's results, return every original node's head [m] over time."""
        if not isinstance(results, Results):
            raise InpnetError(f"Expected what simulate returns, not {type(results).__name__}.")
        head, flow = results.head, results.flow
        nodes, links = _ids(self.network, NODE_TABLES), _ids(self.network, LINK_TABLES)
        if set(head.columns) != set(nodes) or set(flow.columns) != set(links):
            raise InpnetError("These results must hold every node and link of the reduced network.")
        drawn = _demand_at(self._original, head.index.to_numpy())
        known = Recovery(Law(self._original.options), _by_id(head), _by_id(flow), drawn)
        for step in reversed(self._steps):
            step.undo(known)
        ids = pd.Index(_ids(self._original, NODE_TABLES), dtype=object, name=head.columns.name)
        return pd.DataFrame(np.column_stack([known.head[id] for id in ids]), head.index, ids)

    def __repr__(self) -> str:
        old, new = self._original, self.network
        return (
            f"<Reduction: {len(old.junctions):,} to {len(new.junctions):,} junctions, "
            f"{len(old.pipes):,} to {len(new.pipes):,} pipes>"
        )


def reduce(
    network: Network,
    *,
    keep_nodes: Iterable[str] = (),
    keep_links: Iterable[str] = (),
    branches: bool = True,
    series: bool = True,
    parallel: bool = True,
    approximate: bool = False,
) -> Reduction:
    """Fold branches into demands and merge pipes in series and in parallel, until none is left.

    Only steps that leave every kept head as it was, at all flows, are taken. With `approximate`,
    so are those that move a demand within a loop or hold only at the run's mean flows.
    """
    validate(network)
    nodes = known_ids(keep_nodes, set(_ids(network, NODE_TABLES)), "node")
    links = known_ids(keep_links, set(_ids(network, LINK_TABLES)), "link")
    flows: Any = _run(network, keep=["flow"]).flow.abs().mean().to_dict() if approximate else None
    skeleton = Skeleton(
        network, protected_nodes(network) | {*nodes}, protected_links(network) | {*links}, flows
    )
    skeleton.shrink(branches=branches, series=series, parallel=parallel)
    return Reduction(network.copy(), skeleton)


def head_error(original: Network, changed: Network, duration: float | None) -> pd.DataFrame:
    """Return changed minus original head [m] by report time, at the changed network's nodes."""
    nodes = _ids(changed, NODE_TABLES)
    before, after = (
        _run(network, duration, keep=["head"], nodes=nodes).head for network in (original, changed)
    )
    return (after - before).fillna(np.inf).mask(before.isna() & after.isna(), 0.0)


def _run(network: Network, duration: float | None = None, **keeping: Any) -> Results:
    with warnings.catch_warnings(action="ignore", category=InpnetWarning):
        return simulate(network, duration, quality=False, **keeping)


def _ids(network: Network, tables: Iterable[Table]) -> list[str]:
    return [id for table in tables for id in getattr(network, table.name).index]


def _by_id(table: pd.DataFrame) -> dict[str, Floats]:
    return dict(zip(table.columns, np.array(table.to_numpy().T, float, order="C"), strict=True))


def _demand_at(network: Network, times: Floats) -> Callable[[Demands], Floats]:
    """Return the function that sums some base demands at each of these times."""
    clock, options = network.times.in_effect(), network.options
    periods = ((times + clock.pattern_start) // clock.pattern_step).astype(int)
    factors = {
        id: np.take(pattern.multipliers or [1.0], periods, mode="wrap")
        for id, pattern in network.patterns.items()
    }

    def drawn(demands: Demands) -> Floats:
        total = np.zeros(len(times))
        for kind, demand in demands.items():
            total += demand * factors.get(kind.pattern or options.default_pattern, 1.0)
        return total * options.demand_multiplier

    return drawn
