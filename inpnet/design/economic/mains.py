"""One gravity main: its theoretical diameter, and the commercial sizes that stand for it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from inpnet.design.catalogue import Catalogue, CatalogueSource, load_catalogue
from inpnet.design.economic.friction import Friction, Reaches, require_friction
from inpnet.design.requirements import Requirements
from inpnet.design.result import Design, verified
from inpnet.errors import InpnetError
from inpnet.model.arguments import require_number
from inpnet.model.network import Network
from inpnet.simulation.run import solve_quietly
from inpnet.units import Units

_SHORTEST = 1e-9  # the share of the main below which a second size is only rounding


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MainDesign(Design):
    """A gravity main in one or two sizes: a `Design`, with these attributes besides.

    Attributes
    ----------
    theoretical_diameter : float
        The one diameter [m] that would lose exactly the head available.
    surplus_head : float
        The head [m] that a valve at the outlet must take while the pipe is new.
    grade_lines : DataFrame
        The ``head`` [m above the outlet] at each end and change of size, by ``order`` ("larger
        first" or "smaller first"), ``condition`` ("worn" or "new") and ``distance`` [m].
    """

    theoretical_diameter: float
    surplus_head: float
    grade_lines: pd.DataFrame


def design_main(
    catalogue: CatalogueSource,
    *,
    flow: float,
    length: float,
    head: float,
    worn: Friction,
    new: Friction | None = None,
    larger_first: bool = True,
) -> MainDesign:
    """Size a gravity main to carry a flow on the head available, once it is worn.

    It is laid in the two sizes on either side of the theoretical diameter, in the lengths that
    together lose the same head.

    Parameters
    ----------
    catalogue : path or DataFrame
        The sizes on sale: ``diameter`` [m] and ``cost`` per m, or other units named in the
        headers, as for `size_pipes`.
    flow : float
        Design flow [m³/s].
    length : float
        Length of the main [m].
    head : float
        Head at the inlet [m above the outlet].
    worn : Friction
        Friction at the end of the main's life.
    new : Friction, optional
        Friction when it is laid. By default, the same as `worn`.
    larger_first : bool, default True
        Whether the larger size is laid upstream.

    Returns
    -------
    MainDesign
        A `Design` that also has the ``theoretical_diameter`` [m], the ``surplus_head`` [m]
        while the pipe is new, and ``grade_lines``: a table of ``head`` [m] by ``order``,
        ``condition`` and ``distance`` [m].

    Raises
    ------
    InpnetError
        If an argument is wrong, the largest size is too small, or the new pipe loses more than
        the worn one.

    Examples
    --------
    >>> import pandas as pd
    >>> sizes = pd.DataFrame({"diameter": [0.15, 0.2, 0.25], "cost": [40, 60, 90]})
    >>> main = design_main(sizes, flow=0.05, length=1000, head=10, worn=Friction("H-W", 120))
    >>> main.pipes["diameter"].tolist()
    [0.25, 0.2]
    """
    require_number(head, "The head", "m", above=0)
    reach, new = Reaches.single(flow, length, worn), new or worn
    require_friction(new)
    sizes = buyable(catalogue, worn)
    sections = _sections(sizes, reach, head)
    orders = {"larger first": sections, "smaller first": sections[::-1]}
    chosen = orders["larger first" if larger_first else "smaller first"]
    network = _main(chosen, flow, head, worn)
    table = network.pipes[["start", "end", "length", "diameter"]].assign(
        cost=chosen["cost"].to_numpy()
    )
    limits = Requirements.of(network, min_pressure={"Outlet": 0.0})
    design = verified(network, limits, table, table["cost"].sum())

    lines = [
        _grade_line(_main(laid, flow, head, friction)).assign(order=order, condition=condition)
        for order, laid in orders.items()
        for condition, friction in (("worn", worn), ("new", new))
    ]
    grade_lines = pd.concat(lines, ignore_index=True)[["order", "condition", "distance", "head"]]
    if (surplus := float(grade_lines["head"].iloc[-1])) < design.margins["pressure"].min() - 1e-4:
        raise InpnetError("The new pipe loses more head than the worn one. Are they swapped?")
    return MainDesign(
        **vars(design),
        theoretical_diameter=float(reach.diameter(head)[0]),
        surplus_head=max(surplus, 0.0),
        grade_lines=grade_lines,
    )


def buyable(catalogue: CatalogueSource, friction: Friction) -> Catalogue:
    """Load a catalogue without its "not built" row."""
    return load_catalogue(catalogue, Units(headloss=friction.formula)).built()


def _sections(sizes: Catalogue, reach: Reaches, head: float) -> pd.DataFrame:
    """Return the diameter, length and cost of each section, from the larger."""
    loss = reach.loss(sizes.diameter)
    if loss[-1] > head * (1 + _SHORTEST):
        raise InpnetError(
            f"The largest size, {sizes.diameter[-1] * 1e3:g} mm, leaves the outlet "
            f"{loss[-1] - head:.4g} m short of head. The main needs "
            f"{reach.diameter(head)[0] * 1e3:.1f} mm."
        )
    larger = int(np.argmax(loss <= head * (1 + _SHORTEST)))
    rows = np.array([larger, max(larger - 1, 0)])
    narrow = (head - loss[larger]) / (loss[larger - 1] - loss[larger]) if larger else 0.0
    share = np.array([1 - narrow, narrow] if narrow > _SHORTEST else [1.0, 0.0])
    length = share * reach.length[0]
    columns = {"diameter": sizes.diameter[rows], "length": length}
    return pd.DataFrame(columns).assign(cost=sizes.cost[rows] * length)[share > 0]


def _main(sections: pd.DataFrame, flow: float, head: float, friction: Friction) -> Network:
    network = Network(title="Gravity main")
    network.add_reservoir("Inlet", head=head, x=0, y=0)
    ends = ["Change", "Outlet"][-len(sections) :]
    start, distance = "Inlet", 0.0
    laid = zip(ends, sections["length"], sections["diameter"], strict=True)
    for number, (end, length, diameter) in enumerate(laid, 1):
        distance += length
        network.add_junction(end, demand=flow * (end == "Outlet"), x=distance, y=0)
        network.add_pipe(f"Main{number}", start, end, length=length, diameter=diameter, roughness=1)
        start = end
    friction.apply(network)
    return network


def _grade_line(main: Network) -> pd.DataFrame:
    heads = solve_quietly(main).nodes["head"][["Inlet", *main.pipes["end"]]]
    return pd.DataFrame({"distance": [0, *main.pipes["length"].cumsum()], "head": heads.to_numpy()})
