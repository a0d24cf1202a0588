"""Building arrays of a network's quality data, and filling its pipes and tanks."""

from dataclasses import dataclass
from math import inf, pi
from typing import Self

import numpy as np

from inpnet.hydraulics.build.patterns_curves import pattern_numbers
from inpnet.hydraulics.system import System
from inpnet.jit.structs import Floats
from inpnet.model.arrays import Columns
from inpnet.model.options import Options
from inpnet.model.schema import NODE_TABLES
from inpnet.quality import water as codes
from inpnet.quality.water import NONE, Balance, Reactions, Route, Segments, Sources, Water
from inpnet.units import Quantity

_MIXING = {
    "MIXED": codes.MIXED,
    "2COMP": codes.TWO_COMPARTMENTS,
    "FIFO": codes.FIFO,
    "LIFO": codes.LIFO,
}


@dataclass(frozen=True)
class Recipe:
    """All that a run needs from the network, so that it can start again after edits to pipes."""

    kind: int
    trace_node: int
    step: int
    tolerance: float
    initial: Floats  # by node
    in_tanks: Floats  # as in EPANET, a tank's contents keep their initial value even in a trace
    mixing: list[int]
    mixing_fraction: Floats
    sources: Sources
    reactions: Reactions
    correlated: Floats  # by pipe: the factor on its roughness, if that sets its wall coefficient
    roughness_per_diameter: float  # turns e/d in SI into e/d as a file has them

    @classmethod
    def of(cls, columns: Columns, kind: str, trace_node: int) -> Self:
        """A model's initial values and tolerance count only for the kind that it asks for."""
        network, options = columns.network, columns.network.options
        initial = np.concatenate([columns(table.name, "initial_quality") for table in NODE_TABLES])
        if kind != options.quality:
            initial[:] = 0.0
        contents = initial
        if kind == "TRACE":
            initial = 100.0 * (np.arange(len(initial)) == trace_node)
            contents = np.clip(contents, initial, 100.0)
        own_wall, units = columns("pipes", "wall_coefficient"), network.units
        correlation = float(options.roughness_correlation) if kind == "CHEMICAL" else 0.0
        return cls(
            kind=getattr(codes, kind),
            trace_node=trace_node,
            step=network.times.in_effect().quality_step,
            tolerance=(options if kind == options.quality else Options()).quality_tolerance,
            initial=initial,
            in_tanks=contents[len(contents) - len(network.tanks) :],
            mixing=[_MIXING[name] for name in columns("tanks", "mixing")],
            mixing_fraction=np.minimum(columns("tanks", "mixing_fraction"), 1.0),
            sources=_sources(columns, kind == "CHEMICAL"),
            reactions=_reactions(columns, kind),
            correlated=np.isnan(own_wall) * correlation,
            roughness_per_diameter=units.factor(Quantity.PIPE_DIAMETER)
            / units.factor(Quantity.ROUGHNESS),
        )


def _sources(columns: Columns, are_used: bool) -> Sources:
    count = len(columns.nodes)
    sources = Sources(
        kind=np.zeros(count, np.int8), base=np.zeros(count), pattern=np.zeros(count, np.uint32)
    )
    if are_used:
        nodes = columns.find("nodes", columns.network.sources.index.to_numpy(object))
        sources.kind[nodes] = [getattr(codes, kind) for kind in columns("sources", "kind")]
        sources.base[nodes] = columns("sources", "strength")
        sources.pattern[nodes] = pattern_numbers(columns, "sources", "pattern")
    return sources


def _reactions(columns: Columns, kind: str) -> Reactions:
    options, is_chemical = columns.network.options, kind == "CHEMICAL"

    def coefficients(table: str, name: str) -> Floats:
        own = columns(table, name)
        return np.where(np.isnan(own), getattr(options, name), own) * is_chemical

    in_pipes, in_tanks = (coefficients(table, "bulk_coefficient") for table in ("pipes", "tanks"))
    bulk = np.concatenate([in_pipes, np.zeros(len(columns.links) - len(in_pipes)), in_tanks])
    wall = coefficients("pipes", "wall_coefficient")
    has_wall = wall.any() or (is_chemical and options.roughness_correlation != 0)
    orders = (
        (in_pipes.any(), options.bulk_order),
        (in_tanks.any(), options.tank_order),
        (has_wall, options.wall_order),
    )
    is_limited = bulk.any() and options.limiting_concentration != 0
    return Reactions(
        are_present=kind == "AGE" or any(present for present, _ in orders),
        are_linear=not is_limited and all(order == 1 for present, order in orders if present),
        bulk=bulk,
        bulk_order=options.bulk_order,
        tank_order=options.tank_order,
        limit=options.limiting_concentration,
        wall=wall,
        wall_order=options.wall_order,
        diffusivity=options.diffusivity,
        first_order=np.zeros(len(bulk)),
        wall_ceiling=np.zeros(len(bulk)),
    )


def fill(system: System, recipe: Recipe) -> Water:
    """Return the water at the start of a run, in the pipes as they now are."""
    branches, pipes, tanks = system.branches, system.branches.first_pump, system.tanks
    capacity = np.append(np.zeros(branches.first_outlet), tanks.max_volume)
    # As in EPANET, a check-valve pipe holds no water. Nor does one that is given by K and n alone.
    volume = pi / 4 * branches.diameter[:pipes] ** 2 * system.pipes.length
    capacity[:pipes] = np.nan_to_num(volume) * ~branches.is_check_valve[:pipes]
    mixing = np.array(recipe.mixing, np.int8)
    zone = np.where(
        mixing == codes.TWO_COMPARTMENTS, recipe.mixing_fraction * tanks.max_volume, inf
    )
    segments = _first_segments(system, recipe, capacity, zone)
    reactions = recipe.reactions.copy()
    if recipe.correlated.any():
        wall = np.where(recipe.correlated, _correlated_walls(system, recipe), reactions.wall)
        reactions.wall = wall
    reactions.wall = np.where(capacity[:pipes] > 0, reactions.wall, 0.0)
    with np.errstate(over="ignore"):  # the run reports it
        initial = float(segments.volume @ segments.value)
    return Water(
        kind=recipe.kind,
        trace_node=recipe.trace_node,
        step=recipe.step,
        time=system.clock.time,
        initial=recipe.initial,
        value=recipe.initial.copy(),
        mixing=mixing,
        mixing_zone=zone,
        tank_volume=tanks.volume.copy(),
        segments=segments,
        route=_new_route(system.nodes.count, branches.first_outlet),
        reactions=reactions,
        sources=recipe.sources,
        balance=Balance(initial=initial),
    )


def _correlated_walls(system: System, recipe: Recipe) -> Floats:
    """Rougher pipes react faster: f/C, f/|ln(e/d)| or f·n."""
    roughness = system.pipes.roughness
    relative = (
        roughness / system.branches.diameter[: len(roughness)] * recipe.roughness_per_diameter
    )
    with np.errstate(divide="ignore"):
        by_formula = 1 / roughness, 1 / np.abs(np.log(relative)), roughness
    return np.nan_to_num(recipe.correlated * by_formula[system.pipes.formula], posinf=0, neginf=0)


def _first_segments(system: System, recipe: Recipe, capacity: Floats, zone: Floats) -> Segments:
    """A pipe starts as one segment with its end node's value, and a tank as two compartments."""
    links, tank_volume = system.branches.first_outlet, system.tanks.volume
    pipes, tanks = np.flatnonzero(capacity[:links]), links + np.arange(len(zone))
    in_zone = np.minimum(tank_volume, zone)
    vessel = np.concatenate([pipes, tanks, tanks])
    value = np.append(recipe.initial[system.branches.end[pipes]], np.tile(recipe.in_tanks, 2))
    size, used = 4 * len(capacity) + 16, len(vessel)
    fronts = np.arange(len(pipes), len(pipes) + len(tanks))
    neighbour, end = np.full((size, 2), NONE), np.full((len(capacity), 2), NONE)
    end[pipes] = np.arange(len(pipes))[:, None]
    end[tanks, codes.FRONT] = neighbour[fronts + len(tanks), codes.FRONT] = fronts
    end[tanks, codes.BACK] = neighbour[fronts, codes.BACK] = fronts + len(tanks)
    spare = 0, size - used
    return Segments(
        volume=np.pad(np.concatenate([capacity[pipes], in_zone, tank_volume - in_zone]), spare),
        value=np.pad(value, spare),
        vessel=np.pad(vessel, spare),
        neighbour=neighbour.ravel(),
        end=end.ravel(),
        capacity=capacity,
        tolerance=recipe.tolerance,
        used=used,
        first_spare=NONE,
    )


def _new_route(nodes: int, links: int) -> Route:
    return Route(
        direction=np.zeros(links, np.int8),
        rate=np.zeros(links),
        order=np.zeros(nodes, np.uint32),
        first=np.zeros(2 * nodes + 1, np.uint32),
        links=np.zeros(2 * links, np.uint32),
        leaving=np.zeros(nodes),
        waiting=np.zeros(nodes, np.int64),
        is_pending=np.zeros(links, bool),
        trail=np.zeros(nodes, np.int64),
    )
