"""Reducing a whole model, measuring what that costs, and recovering the heads it removed."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from inpnet.equivalents.pipes import Law, Pipe, known_ids
from inpnet.equivalents.skeleton import Demands, Link, Recovery, Skeleton, Step
from inpnet.errors import InpnetError
from inpnet.jit.structs import Floats
from inpnet.model.arguments import require_number
from inpnet.model.frames import build_frame
from inpnet.model.network import Network, require_network
from inpnet.model.schema import EXTRA_DEMANDS, LINK_TABLES, NODE_TABLES, VERTICES, Table
from inpnet.model.validation import validate
from inpnet.results.results import Results
from inpnet.results.selection import Selection
from inpnet.simulation.engine import Engine
from inpnet.simulation.run import simulate_quietly

_ROUNDING = 1e-9  # so that a pipe of 12 in is no wider than 0.3048 m


class Reduction:
    """A skeletonized model and its relation to the original, as `reduce` returns it.

    Attributes
    ----------
    network : Network
        The reduced model.
    replaced : DataFrame
        A row for each junction or pipe that was removed or changed: the kind of ``element``,
        its ``id``, the ``step`` ("branch", "series" or "parallel"), and the ``by_element`` and
        ``by_id`` of what stands for it in the reduced model.
    """

    def __init__(self, original: Network, skeleton: Skeleton) -> None:
        self._original, self._steps = original, skeleton.steps
        self.replaced = _replacement_table(skeleton.steps)
        self.network = _rebuild(original, skeleton, self.replaced)

    def head_error(self, *, duration: float | None = None) -> pd.DataFrame:
        """Simulate both models, and measure how far the reduction moves the heads.

        Parameters
        ----------
        duration : float, optional
            Length of each run [s]. By default, the model's.

        Returns
        -------
        DataFrame
            Reduced minus original head [m], by report time [s] and kept node. It is 0 where both
            models cut a node off, and infinite where only one does.

        Raises
        ------
        ConvergenceError
            If either model cannot be solved.
        """
        return head_error(self._original, self.network, duration)

    def recover_heads(self, results: Results) -> pd.DataFrame:
        """Work out the head at every original node from the reduced model's results.

        Parameters
        ----------
        results : Results
            A simulation of the reduced model, with head and flow at all its nodes and links.

        Returns
        -------
        DataFrame
            Head [m], by report time [s] and node of the original model.

        Raises
        ------
        InpnetError
            If the results are of another model, or leave some of it out.
        """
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
    max_diameter: float | None = None,
    branches: bool = True,
    series: bool = True,
    parallel: bool = True,
    approximate: bool = False,
) -> Reduction:
    """Skeletonize a model: fold branches into demands, and merge pipes in series and parallel.

    By default, only steps that leave every kept head as it was, at all flows, are taken. Tanks,
    reservoirs, pumps, valves, emitters, leaks, sources, junctions with their own pressure
    limits, pipes that leak or are not plainly open, and
    whatever a control or rule names are always kept.

    Parameters
    ----------
    network : Network
        The model. It is left unchanged.
    keep_nodes : iterable of str, optional
        IDs of further nodes to keep.
    keep_links : iterable of str, optional
        IDs of further links to keep as they are.
    max_diameter : float, optional
        Keep every pipe that is wider than this [m] as it is, with its end nodes.
    branches : bool, default True
        Whether to fold dead ends into the demand of the junction that feeds them.
    series : bool, default True
        Whether to merge pipes in series.
    parallel : bool, default True
        Whether to merge pipes in parallel.
    approximate : bool, default False
        Whether also to take steps that move a demand within a loop, or that hold only at the
        mean flows of a simulation. `Reduction.head_error` measures what they cost.

    Returns
    -------
    Reduction
        The reduced ``network``, and the table of what was ``replaced``.

    Raises
    ------
    InpnetError
        If an ID to keep is unknown, or `max_diameter` is not above 0.
    ModelError
        If the network is not valid.

    Examples
    --------
    >>> from inpnet import Network
    >>> network = Network()
    >>> network.add_reservoir("R", head=50)
    >>> network.add_junction("J", demand=0.05)
    >>> network.add_pipe("A", "R", "J", length=1000, diameter=0.2, roughness=120)
    >>> network.add_pipe("B", "R", "J", length=1000, diameter=0.2, roughness=120)
    >>> reduce(network)
    <Reduction: 1 to 1 junctions, 2 to 1 pipes>
    """
    validate(require_network(network))
    nodes = known_ids(keep_nodes, _ids(network, NODE_TABLES), "node")
    links = known_ids(keep_links, _ids(network, LINK_TABLES), "link")
    if max_diameter is not None:
        widest = require_number(max_diameter, "max_diameter", "m", above=0) * (1 + _ROUNDING)
        links = [*links, *network.pipes.index[network.pipes["diameter"] > widest]]
    flows: Any = None
    if approximate:
        flows = simulate_quietly(network, keep=["flow"]).flow.abs().mean().to_dict()
    skeleton = Skeleton(network, {*nodes}, {*links}, flows)
    skeleton.skeletonize(branches=branches, series=series, parallel=parallel)
    return Reduction(network.copy(), skeleton)


def head_error(original: Network, changed: Network, duration: float | None) -> pd.DataFrame:
    """Return changed minus original head [m] by report time, at the changed network's nodes."""
    nodes = _ids(changed, NODE_TABLES)
    before, after = (_heads(network, duration, nodes) for network in (original, changed))
    return (after - before).fillna(np.inf).mask(before.isna() & after.isna(), 0.0)


def _heads(network: Network, duration: float | None, nodes: list[str]) -> pd.DataFrame:
    engine = Engine(network, duration)
    return engine.run(Selection.choose(engine.elements, ["head"], nodes, None)).head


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


def _replacement_table(steps: list[Step]) -> pd.DataFrame:
    """List each removed or changed element, with what stands for it in the reduced network."""
    final: dict[tuple[str, str], tuple[str, str]] = {}
    reasons: dict[tuple[str, str], str] = {}
    for step in reversed(steps):
        for element, id, by_element, by in step.replacements():
            final[element, id] = final.get((by_element, by), (by_element, by))
            reasons[element, id] = type(step).__name__.lower()
    rows = sorted((*old, reasons[old], *new) for old, new in final.items())
    return pd.DataFrame(
        rows, columns=["element", "id", "step", "by_element", "by_id"], dtype=object
    )


def _rebuild(network: Network, skeleton: Skeleton, replaced: pd.DataFrame) -> Network:
    junctions, pipes = (set(replaced["id"][replaced["element"] == e]) for e in ("junction", "pipe"))
    merged = [link for id, link in skeleton.links.items() if id in pipes]
    reduced = network.copy()
    reduced.junctions = reduced.junctions.drop(index=list(junctions))
    reduced.pipes = reduced.pipes.drop(index=list(pipes - {link.id for link in merged}))
    _resize(reduced, merged)
    bends = [(link.id, x, y) for link in merged for x, y in link.vertices]
    reduced.vertices = _exchange(reduced.vertices, VERTICES, pipes, bends)

    loaded = [id for id in reduced.junctions.index if id in skeleton.loaded]
    first, extra = [], []
    for id in loaded:
        own, *more = [(q, kind.pattern, kind.category) for kind, q in skeleton.demands[id].items()]
        first.append(own)
        extra += [(id, *row) for row in more]
    _assign(reduced.junctions, loaded, ("demand", "pattern", "category"), first)
    outdated = junctions | skeleton.loaded
    reduced.extra_demands = _exchange(reduced.extra_demands, EXTRA_DEMANDS, outdated, extra)
    return reduced


def _resize(network: Network, links: list[Link]) -> None:
    rows = [(link.start, link.end, *link.pipe) for link in links]
    _assign(network.pipes, [link.id for link in links], ("start", "end", *Pipe._fields), rows)


def _assign(frame: pd.DataFrame, ids: list[str], names: tuple[str, ...], rows: list[Any]) -> None:
    for place, name in enumerate(names):
        column = frame[name].astype(object if frame[name].dtype.kind == "O" else float)
        column.loc[ids] = [row[place] for row in rows]
        frame[name] = column


def _exchange(frame: pd.DataFrame, table: Table, owners: set[str], rows: list[Any]) -> pd.DataFrame:
    """Drop the rows whose first column names one of `owners`, and add `rows`."""
    kept = frame[~frame[next(iter(table.columns))].isin(owners)].reset_index(drop=True)
    if not rows:
        return kept
    added = build_frame(table, dict(zip(table.columns, zip(*rows, strict=True), strict=True)))
    return pd.concat([kept, added], ignore_index=True) if len(kept) else added
