"""Skeletonization: a graph of plain pipes, reduced by steps that can be undone on results."""

from collections import defaultdict, deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import isnan, nan
from typing import NamedTuple

from inpnet.equivalents import series_parallel
from inpnet.equivalents.pipes import Law, Pipe, pipes_of
from inpnet.jit.structs import Floats
from inpnet.model.arrays import Columns
from inpnet.model.later_parts import junctions_with_own_limits
from inpnet.model.network import Network


class DemandKind(NamedTuple):
    """Demands of one kind can be added together and lose nothing."""

    pattern: str
    category: str
    is_inflow: bool


Demands = dict[DemandKind, float]
Point = tuple[float, float]


class Link(NamedTuple):
    """A pipe that may be replaced."""

    id: str
    start: str
    end: str
    pipe: Pipe
    typical_flow: float  # unsigned; NaN if not known
    vertices: tuple[Point, ...]

    def other_end(self, node: str) -> str:
        return self.end if node == self.start else self.start

    def sign_from(self, node: str) -> int:
        return 1 if node == self.start else -1

    def vertices_from(self, node: str) -> tuple[Point, ...]:
        return self.vertices[:: self.sign_from(node)]


@dataclass
class Recovery:
    """Heads and flows by ID, each over the same times, which undoing a step adds to."""

    law: Law
    head: dict[str, Floats]
    flow: dict[str, Floats]
    drawn: Callable[[Demands], Floats]

    def send(self, link: Link, node: str, flow: Floats) -> None:
        """Record a flow out of `node`, and the far end's head if that is not yet known."""
        self.flow[link.id] = link.sign_from(node) * flow
        if (far := link.other_end(node)) not in self.head:
            self.head[far] = self.head[node] - self.law.losses(link.pipe, flow)


class Branch(NamedTuple):
    """A dead end and its pipe, folded into the demands of `root`."""

    link: Link
    root: str
    demands: Demands

    def undo(self, known: Recovery) -> None:
        known.send(self.link, self.root, known.drawn(self.demands))

    def replacements(self) -> list[tuple[str, str, str, str]]:
        leaf = self.link.other_end(self.root)
        return [
            ("junction", leaf, "junction", self.root),
            ("pipe", self.link.id, "junction", self.root),
        ]


class Series(NamedTuple):
    """Two pipes, `near` from `origin` and then `far`, and the junction between them, made one."""

    merged: Link
    origin: str
    near: Link
    far: Link
    demands: Demands
    origin_share: float  # of those demands; the rest went to the other end

    def undo(self, known: Recovery) -> None:
        through = self.merged.sign_from(self.origin) * known.flow[self.merged.id]
        drawn = known.drawn(self.demands)
        entering = through + self.origin_share * drawn
        known.send(self.near, self.origin, entering)
        known.send(self.far, self.near.other_end(self.origin), entering - drawn)

    def replacements(self) -> list[tuple[str, str, str, str]]:
        middle, id = self.near.other_end(self.origin), self.merged.id
        pipes = [("pipe", link.id, "pipe", id) for link in (self.near, self.far)]
        return [("junction", middle, "pipe", id), *pipes]


class Parallel(NamedTuple):
    """Pipes between the same two nodes, made one."""

    merged: Link
    links: list[Link]
    shares: list[float]

    def undo(self, known: Recovery) -> None:
        total = known.flow[self.merged.id]
        for link, share in zip(self.links, self.shares, strict=True):
            known.send(link, self.merged.start, share * total)

    def replacements(self) -> list[tuple[str, str, str, str]]:
        return [("pipe", link.id, "pipe", self.merged.id) for link in self.links]


Step = Branch | Series | Parallel


class Skeleton:
    """Given `typical_flows`, it also takes steps that hold only at those flows."""

    def __init__(
        self,
        network: Network,
        kept_nodes: set[str],
        kept_links: set[str],
        typical_flows: Mapping[str, float] | None,
    ) -> None:
        self.steps: list[Step] = []
        self.demands = _demands(network)
        self.loaded: set[str] = set()  # junctions that have been given demand
        self._law = Law(network.options)
        self._approximate = typical_flows is not None
        self._pressure_driven = network.options.demand_model == "PDA"
        self._fixed_head = {*network.reservoirs.index, *network.tanks.index}
        self._closed_to_demand = _closed_to_demand(network)
        junctions = network.junctions
        self._places = dict(
            zip(junctions.index, junctions[["x", "y"]].to_numpy(float).tolist(), strict=True)
        )

        kept_links = kept_links | _protected_links(network)
        self._anchored: set[str] = set()  # the ends of links that stay
        self._links_at: dict[str, dict[str, Link]] = defaultdict(dict)
        pipes, vertices, flows = pipes_of(network), _vertices(network), typical_flows or {}
        for table in (network.pipes, network.pumps, network.valves):
            for id, start, end in zip(table.index, table["start"], table["end"], strict=True):
                if id in kept_links:
                    self._anchored |= {start, end}
                else:
                    self._add(Link(id, start, end, pipes[id], flows.get(id, nan), vertices[id]))
        self._kept = kept_nodes | _protected_nodes(network) | self._anchored

    @property
    def links(self) -> dict[str, Link]:
        return {id: link for links in self._links_at.values() for id, link in links.items()}

    def skeletonize(self, *, branches: bool, series: bool, parallel: bool) -> None:
        """Take steps until none is left. Branches go first, since they never cost accuracy."""
        if branches:
            self._sweep(branches=True, series=False, parallel=False)
        self._sweep(branches=branches, series=series, parallel=parallel)

    def _sweep(self, *, branches: bool, series: bool, parallel: bool) -> None:
        waiting = deque(self._links_at)
        while waiting:
            node = waiting.popleft()
            if parallel:
                waiting += self._merge_parallels(node)
            links = list(self._links_at[node].values())
            if node in self._kept:
                continue
            if branches and len(links) == 1:
                waiting += self._fold_branch(node, *links)
            elif series and len(links) == 2:
                waiting += self._join_series(node, *links)

    # Each of the three steps returns the nodes at which it may have made another possible.

    def _fold_branch(self, leaf: str, link: Link) -> list[str]:
        root, demands = link.other_end(leaf), self.demands[leaf]
        if len(self._links_at[root]) == 1 and root not in self._anchored:
            return []  # EPANET refuses a node with no link
        if demands and root in self._closed_to_demand:
            return []
        if demands and self._pressure_driven and not self._approximate:
            return []
        self._remove(link)
        self._give(root, demands, 1.0)
        self.steps.append(Branch(link, root, demands))
        return [root]

    def _join_series(self, node: str, near: Link, far: Link) -> list[str]:
        # A full or empty tank shuts its pipe, so heads are recovered from the other end.
        if near.other_end(node) in self._fixed_head:
            near, far = far, near
        origin, target, demands = near.other_end(node), far.other_end(node), self.demands[node]
        exact = not demands and series_parallel.exact_in_series(self._law, near.pipe, far.pipe)
        if origin == target or origin in self._fixed_head or not (exact or self._approximate):
            return []
        if demands and not self._closed_to_demand.isdisjoint((origin, target)):
            return []

        # Copying the pipe that loses more keeps the new length within twice its own.
        typical = (near.typical_flow + far.typical_flow) / 2
        flow = min(near.pipe.working_flow(typical), far.pipe.working_flow(typical))
        near_loss, far_loss = (self._law.loss(link.pipe, flow) for link in (near, far))
        like = near if near_loss >= far_loss else far
        pipe = series_parallel.in_series(self._law, [near.pipe, far.pipe], like.pipe, flow)
        x, y = self._places[node]
        bend = () if isnan(x) or isnan(y) else ((x, y),)
        route = near.vertices_from(origin) + bend + far.vertices_from(node)
        if like.start == (origin if like is near else node):
            merged = Link(like.id, origin, target, pipe, typical, route)
        else:
            merged = Link(like.id, target, origin, pipe, typical, route[::-1])

        share = far_loss / (near_loss + far_loss)
        self._give(origin, demands, share)
        self._give(target, demands, 1 - share)
        self._replace([near, far], merged)
        self.steps.append(Series(merged, origin, near, far, demands, share))
        return [origin, target]

    def _merge_parallels(self, node: str) -> list[str]:
        bundles: dict[tuple[str, object], list[Link]] = defaultdict(list)
        for link in self._links_at[node].values():
            if self._approximate:
                bundles[link.other_end(node), None].append(link)
            elif series_parallel.exact_in_parallel(self._law, link.pipe, link.pipe):
                bundles[link.other_end(node), self._law.exponent(link.pipe)].append(link)
        changed = []
        for (neighbour, _), links in bundles.items():
            if len(links) > 1:
                links.sort(key=lambda link: -link.pipe.diameter)
                like, typical = links[0], sum(link.typical_flow for link in links)
                pipes, flow = [link.pipe for link in links], like.pipe.working_flow(typical)
                pipe, shares = series_parallel.in_parallel(self._law, pipes, like.pipe, flow)
                merged = like._replace(pipe=pipe, typical_flow=typical)
                self._replace(links, merged)
                self.steps.append(Parallel(merged, links, shares))
                changed.append(neighbour)
        return changed

    def _give(self, node: str, demands: Demands, share: float) -> None:
        for kind, demand in demands.items():
            self.demands[node][kind] = self.demands[node].get(kind, 0.0) + share * demand
            self.loaded.add(node)

    def _replace(self, links: list[Link], merged: Link) -> None:
        for link in links:
            self._remove(link)
        self._add(merged)

    def _add(self, link: Link) -> None:
        self._links_at[link.start][link.id] = self._links_at[link.end][link.id] = link

    def _remove(self, link: Link) -> None:
        del self._links_at[link.start][link.id], self._links_at[link.end][link.id]


def _demands(network: Network) -> dict[str, Demands]:
    demands: dict[str, Demands] = defaultdict(dict)
    own, extra = network.junctions, network.extra_demands
    for nodes, table in ((own.index, own), (extra["junction"], extra)):
        rows = zip(nodes, table["demand"], table["pattern"], table["category"], strict=True)
        for node, demand, pattern, category in rows:
            if demand:
                kind = DemandKind(pattern, category, demand < 0)
                demands[node][kind] = demands[node].get(kind, 0.0) + demand
    return demands


def _vertices(network: Network) -> dict[str, tuple[Point, ...]]:
    points: dict[str, list[Point]] = defaultdict(list)
    table = network.vertices
    for link, x, y in zip(table["link"], table["x"], table["y"], strict=True):
        points[link].append((x, y))
    return defaultdict(tuple, {link: tuple(route) for link, route in points.items()})


def _protected_nodes(network: Network) -> set[str]:
    junctions = network.junctions
    return {
        *network.reservoirs.index,
        *network.tanks.index,
        *junctions.index[junctions["emitter"] > 0],
        *network.leaks["node"],
        *junctions_with_own_limits(Columns(network)),
        *network.sources.index,
        network.options.trace_node,
        *network.labels["anchor"],
        *(control.node for control in network.controls),
        *(p.id for rule in network.rules for p in rule.premises if p.subject == "NODE"),
        *_reported(network, "NODE"),
    }


def _protected_links(network: Network) -> set[str]:
    pipes = network.pipes
    leaking = (pipes["leak_area"] > 0) | (pipes["leak_expansion"] > 0)
    return {
        *network.pumps.index,
        *network.valves.index,
        *pipes.index[(pipes["status"] != "OPEN") | leaking],
        *(control.action.link for control in network.controls),
        *(action.link for rule in network.rules for action in (*rule.then, *rule.otherwise)),
        *(p.id for rule in network.rules for p in rule.premises if p.subject == "LINK"),
        *_reported(network, "LINK"),
    }


def _closed_to_demand(network: Network) -> set[str]:
    """Return tanks, reservoirs, and junctions with their own limits or a rule on their demand."""
    return {
        *network.reservoirs.index,
        *network.tanks.index,
        *junctions_with_own_limits(Columns(network)),
        *(p.id for rule in network.rules for p in rule.premises if p.attribute == "DEMAND"),
    }


def _reported(network: Network, subject: str) -> set[str]:
    lines = (line.partition(";")[0].split() for line in network.report)
    return {id for words in lines if words and subject in words[0].upper() for id in words[1:]}
