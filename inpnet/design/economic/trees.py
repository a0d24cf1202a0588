"""Continuous diameters of least cost for a branched network."""

import warnings
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from inpnet.design.economic.friction import Friction, Reaches, require_friction
from inpnet.design.economic.head_sharing import Tree, cheapest_diameters, head_range
from inpnet.design.requirements import Limit, Requirements
from inpnet.design.result import Design, refusal, verified
from inpnet.errors import InpnetError, InpnetWarning, name_some
from inpnet.jit.structs import Floats, Ints
from inpnet.model.arguments import require_number
from inpnet.model.network import Network, require_network
from inpnet.model.validation.context import components
from inpnet.model.validation.suspicions import warn_of_misspelt_columns
from inpnet.simulation.run import solve_quietly
from inpnet.units import Quantity

_PLACEHOLDER = 1.0  # m, the diameter of every pipe until it is designed


def design_tree(
    network: Network,
    *,
    min_pressure: Limit = 0.0,
    deliveries: Mapping[str, float] | None = None,
    unit_cost: float = 1.0,
    cost_exponent: float = 1.0,
    friction: Friction | None = None,
) -> Design:
    """Find the continuous diameters of least cost Σ c D^α L for a branched network.

    The design is for the demands and heads at time 0. Closed pipes are left as they are.

    Parameters
    ----------
    network : Network
        A model whose open pipes form no loop, with no pumps, valves, emitters, leaks or
        pressure-driven demands. It is left unchanged.
    min_pressure : float or mapping of str to float, default 0
        Least pressure [m], at every junction or by junction ID.
    deliveries : mapping of str to float, optional
        The flow [m³/s] into every reservoir or tank but one, by ID. Needed if there are
        several.
    unit_cost : float, default 1
        The c in the cost, with D and L in m.
    cost_exponent : float, default 1
        The α in the cost.
    friction : Friction, optional
        Friction of all the pipes. By default each keeps its own.

    Returns
    -------
    Design
        Its ``pipes`` table has ``start``, ``end``, ``length`` [m], ``diameter`` [m], ``flow``
        [m³/s], ``headloss`` [m] and ``cost``.

    Raises
    ------
    InpnetError
        If an argument is wrong, the network is not such a tree, or no diameters meet the
        limits.

    Warns
    -----
    InpnetWarning
        If a pipe has no flow, or the model has a duration.

    Examples
    --------
    >>> from inpnet import Network
    >>> network = Network()
    >>> network.add_reservoir("R", head=50)
    >>> network.add_junction("J", demand=0.05)
    >>> network.add_pipe("P", "R", "J", length=1000, diameter=0.2, roughness=120)
    >>> design_tree(network, min_pressure=30).pipes["diameter"].round(2).tolist()
    [0.19]
    """
    require_number(unit_cost, "The unit cost", above=0)
    require_number(cost_exponent, "The cost exponent", above=0, at_most=10)
    warn_of_misspelt_columns(require_network(network))
    designed = _blank_copy(network, friction)
    open_pipes = designed.pipes.index[designed.pipes["status"] != "CLOSED"]
    limits = Requirements.of(designed, min_pressure=min_pressure, pipes=open_pipes)
    limits = replace(limits, times=np.zeros(1, np.int64))
    nodes, table = _nodes(designed, limits), designed.pipes.loc[open_pipes]
    start, end = (nodes.index.get_indexer(pd.Index(table[side])) for side in ("start", "end"))
    given = {} if deliveries is None else dict(deliveries)
    flow = _tree_flows(list(nodes.index), (start, end), nodes["demand"].to_numpy(), given)

    tree = _tree(designed, nodes, (start, end), flow)
    reaches = _reaches(designed, table[flow != 0], np.abs(flow[flow != 0]), friction)
    sized = cheapest_diameters(tree, reaches, cost_exponent)
    diameter, loss = np.full(len(flow), sized.min()), np.zeros(len(flow))
    diameter[flow != 0], loss[flow != 0] = sized, reaches.loss(sized)
    designed.pipes.loc[open_pipes, "diameter"] = diameter
    if friction:
        friction.apply(designed)

    cost = unit_cost * diameter**cost_exponent * table["length"]
    table = table[["start", "end", "length"]].assign(
        diameter=diameter, flow=flow, headloss=loss, cost=cost
    )
    _check_flows(designed, table["flow"])
    design = verified(designed, limits, table, float(cost.sum()))
    _warn_of_assumptions(designed, table.index[flow == 0])
    return design


def _blank_copy(network: Network, friction: Friction | None) -> Network:
    if friction is not None:
        require_friction(friction)
    _refuse_unless_plain_pipes(network)
    blank = network.copy()
    pipes = blank.pipes
    pipes.loc[(pipes["status"] != "CLOSED") | pipes["diameter"].isna(), "diameter"] = _PLACEHOLDER
    if friction:
        friction.apply(blank)
    return blank


def _refuse_unless_plain_pipes(network: Network) -> None:
    """Refuse whatever makes a flow depend on the diameters, or a head on more than friction."""
    pipes, junctions = network.pipes, network.junctions
    obstacles: dict[str, Collection[str]] = {
        "pumps": network.pumps.index,
        "valves": network.valves.index,
        "emitters": junctions.index[junctions["emitter"] > 0],
        "leaks": [
            *pipes.index[(pipes["leak_area"] > 0) | (pipes["leak_expansion"] > 0)],
            *network.leaks["node"],
        ],
    }
    found = [f"{kind} ({name_some(ids)})" for kind, ids in obstacles.items() if len(ids)]
    found += ["pressure-driven demands"] * (network.options.demand_model == "PDA")
    if found:
        raise InpnetError(
            f"A least-cost tree has only pipes and fixed demands, but this has {', '.join(found)}. "
            "Size it from a catalogue instead."
        )
    if (unmeasured := pipes["length"].isna()).any():
        raise InpnetError(f"Give a length to {name_some(pipes.index[unmeasured])}.")


def _nodes(network: Network, limits: Requirements) -> pd.DataFrame:
    """Tabulate each junction's demand and least head, and every other node's fixed head."""
    # The solver knows how patterns, categories and multipliers add up at time 0.
    state, junctions = solve_quietly(network).nodes, network.junctions
    nodes = pd.DataFrame(index=state.index)
    nodes["demand"] = state["demand"][junctions.index]
    nodes["fixed"] = state["head"].drop(junctions.index)
    nodes["least"] = junctions["elevation"] + limits.min_pressure
    return nodes.fillna({"least": -np.inf})


def _tree_flows(
    nodes: list[str],
    ends: tuple[Ints, Ints],
    demand: Floats,
    deliveries: Mapping[str, float],
) -> Floats:
    """Return each pipe's flow from start to end. `demand` is NaN at reservoirs and tanks."""
    start, end = ends
    part = components(len(nodes), start, end)
    if loops := len(start) - len(nodes) + len(np.unique(part)):
        raise InpnetError(
            f"The network is not a tree: its open pipes form {loops} loop{'s' * (loops > 1)}. "
            "Close a pipe in each, or size it from a catalogue instead."
        )
    drawn = _with_deliveries(nodes, demand, deliveries)
    sources = np.flatnonzero(np.isnan(drawn))
    source_count = np.bincount(part[sources], minlength=len(nodes))[part]
    if len(rivals := sources[source_count[sources] > 1]):
        names = name_some(nodes[at] for at in rivals)
        raise InpnetError(f"Give the flow delivered to all but one of {names}, or none is known.")
    if len(unfed := np.flatnonzero(source_count == 0)):
        raise InpnetError(
            f"Nothing supplies {name_some(nodes[at] for at in unfed)}. Each part of the network "
            "needs one reservoir or tank whose delivery is not given."
        )

    root = len(nodes)  # stands above every source, so that one walk covers all parts
    links = np.append(start, sources), np.append(end, np.full(len(sources), root))
    graph = sparse.coo_array((np.ones(len(links[0])), links), shape=(root + 1, root + 1))
    order, parent = breadth_first_order(graph.tocsr(), root, directed=False)
    beyond = np.append(np.nan_to_num(drawn), 0.0)
    for node in order[:0:-1]:
        beyond[parent[node]] += beyond[node]
    flow = np.where(parent[end] == start, beyond[end], -beyond[start])
    return np.where(np.abs(flow) > 1e-12 * np.nansum(np.abs(drawn)), flow, 0.0)


def _with_deliveries(nodes: list[str], demand: Floats, deliveries: Mapping[str, float]) -> Floats:
    drawn = demand.copy()
    fixed_head = {nodes[at]: at for at in np.flatnonzero(np.isnan(demand))}
    for node, flow in deliveries.items():
        if node not in fixed_head:
            raise InpnetError(
                f'"{node}" is not a reservoir or tank. Deliveries go to {name_some(fixed_head)}.'
            )
        drawn[fixed_head[node]] = require_number(flow, f'The delivery to "{node}"', "m³/s")
    return drawn


def _tree(network: Network, nodes: pd.DataFrame, ends: tuple[Ints, Ints], flow: Floats) -> Tree:
    """Point the pipes downhill, and merge the nodes that a pipe with no flow keeps level."""
    (start, end), still = ends, flow == 0
    if still.all():
        raise InpnetError("No pipe carries any flow at time 0. Give the junctions demands.")
    level = components(len(nodes), start[still], end[still])
    _, group = np.unique(level, return_inverse=True)
    merged = nodes.groupby(group).max()
    upper, lower = np.where(flow > 0, (start, end), (end, start))[:, ~still]
    tree = Tree(group[upper], group[lower], merged["fixed"].to_numpy(), merged["least"].to_numpy())

    floor, ceiling = (bound[group] for bound in head_range(tree))
    free = np.isnan(tree.fixed)[group]
    if (unbounded := free & np.isinf(floor)).any():
        raise InpnetError(f"Give a minimum pressure at {name_some(nodes.index[unbounded])}.")
    if (unbounded := free & np.isinf(ceiling)).any():
        raise InpnetError(
            f"Nothing limits the head at {name_some(nodes.index[unbounded])}, where water enters. "
            "Make the inlet a reservoir, with a negative delivery."
        )
    _refuse_shortfalls(network, nodes["fixed"].fillna(nodes["least"]) - ceiling)
    return tree


def _refuse_shortfalls(network: Network, shortfall: "pd.Series[float]") -> None:
    failing = shortfall[shortfall >= 0].sort_values(ascending=False)
    if len(failing):
        lines = [
            f'"{node}" is {network.units.show(lack, Quantity.LENGTH)} short of the head it needs'
            for node, lack in failing.items()
        ]
        raise refusal("No diameters will do. Even with no friction:", lines)


def _reaches(
    network: Network, pipes: pd.DataFrame, flow: Floats, friction: Friction | None
) -> Reaches:
    options = network.options
    length, roughness, minor = pipes[["length", "roughness", "minor_loss"]].to_numpy(float).T
    colebrook = options.friction == "COLEBROOK"
    reaches = Reaches(
        flow, length, roughness, minor, options.headloss,
        viscosity=options.viscosity, colebrook=colebrook,
    )  # fmt: skip
    if friction is None:
        return reaches
    same = np.full(len(flow), friction.coefficient)
    return replace(reaches, coefficient=same, formula=friction.formula, exponent=friction.exponent)


def _check_flows(network: Network, wanted: "pd.Series[float]") -> None:
    """Pressures alone do not show that each reservoir gets its delivery."""
    error = (solve_quietly(network).links["flow"][wanted.index] - wanted).abs()
    if (wrong := error > 1e-4 * wanted.abs().max()).any():
        raise InpnetError(
            f"The flow in {name_some(wanted.index[wrong])} is not the one designed for. Look for "
            "a check valve, a control, a full or empty tank, or a delivery of 0."
        )


def _warn_of_assumptions(network: Network, still: "pd.Index[str]") -> None:
    messages = []
    if len(still):
        messages.append(
            f"There is no flow in {name_some(still)}, so the smallest diameter is used."
        )
    if network.times.duration:
        messages.append("The design is for time 0 only. Other times may need larger pipes.")
    for message in messages:
        warnings.warn(message, InpnetWarning, stacklevel=3)
