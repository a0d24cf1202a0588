"""The steps of a reduction, each with what is needed to undo it on a set of results."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from inpnet.equivalents.pipes import Law, Pipe
from inpnet.jit.structs import Floats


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
