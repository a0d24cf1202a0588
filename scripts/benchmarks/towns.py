"""Write a town-like network of any size as an .inp file.

    python scripts/benchmarks/towns.py 100000 town.inp [--hours 24] [--tanks] [--rules 100]
        [--check-valves 1000] [--intermittent]

A town is a grid of districts joined by looped trunk mains. A district is a random tree of streets,
with enough cross streets to give 1.2 pipes per node, so it has both loops and dead ends.
"""

import argparse
from collections.abc import Iterator
from math import ceil, sqrt
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

PIPES_PER_NODE = 1.2
DISTRICT_SIDE = 20  # junctions
ZONE_SIDE = 3  # districts; each zone has one reservoir, and one tank if tanks are wanted
BLOCK = 100.0  # m between junctions
SOURCE_HEAD = 80.0  # m
DAILY_PATTERN = 1 - 0.5 * np.cos(np.arange(24) * np.pi / 12)
# Shares of the source's head under intermittent supply, which reaches everyone twice a day
RATIONED_PATTERN = np.tile([0.25, 0.25, 0.3, 0.45, 0.8, 0.8, 0.6, 0.45, 0.35, 0.3, 0.25, 0.25], 2)


class Town:
    """Junctions on a grid of districts, and the pipes between them, drawn from a seed."""

    def __init__(self, pipes: int, *, tanks: bool = False, seed: int = 0) -> None:
        self.random = np.random.default_rng(seed)
        self.junctions = np.arange(round(pipes / PIPES_PER_NODE))
        self.side = min(DISTRICT_SIDE, ceil(sqrt(len(self.junctions))))
        component, within = np.divmod(self.junctions, self.side**2)
        self.row, self.column = np.divmod(within, self.side)
        self.inlets = self.junctions[within == 0]
        self.across = ceil(sqrt(len(self.inlets)))
        north, east = np.divmod(component, self.across)
        self.x = (east * self.side + self.column) * BLOCK
        self.y = (north * self.side + self.row) * BLOCK
        self.fed = self.junctions[(within == 0) & (north % ZONE_SIDE + east % ZONE_SIDE == 0)]
        self.stored = self.fed + self.side - 1 if tanks else self.fed[:0]
        self.stored = self.stored[self.stored < len(self.junctions)]
        self._lay_pipes(pipes - len(self.fed) - len(self.stored))

    def _lay_pipes(self, count: int) -> None:
        """Lay trunk mains, a tree in each district, then cross streets up to `count` pipes."""
        inlets, across = self.inlets, self.across
        eastward = np.flatnonzero(np.arange(len(inlets)) % across)
        trunk_start = np.concatenate([inlets[eastward - 1], inlets[:-across]])
        trunk_end = np.concatenate([inlets[eastward], inlets[across:]])

        served = np.setdiff1d(self.junctions, inlets)
        row, column = self.row[served], self.column[served]
        from_west = (row == 0) | ((column > 0) & (self.random.random(len(served)) < 0.5))
        parent = served - np.where(from_west, 1, self.side)
        other = served - np.where(from_west, self.side, 1)
        inner = (row > 0) & (column > 0)
        spare = count - len(trunk_end) - len(served)
        crossed = np.sort(self.random.permutation(np.flatnonzero(inner))[:spare])

        streets = np.where(inner, self.random.choice([100, 150, 150, 200], len(served)), 250)
        self.start = np.concatenate([trunk_start, parent, other[crossed]])
        self.end = np.concatenate([trunk_end, served, served[crossed]])
        self.diameter = np.concatenate([[500] * len(trunk_end), streets, [100] * len(crossed)])
        self.cross_streets = np.arange(count - len(crossed), count)

    def elements(self, check_valves: int, intermittent: bool) -> Iterator[str]:
        """Yield the sections that hold nodes and pipes, in L/s, m and mm."""
        uniform, count = self.random.uniform, len(self.junctions)
        ground = 20 + 10 * np.sin(self.x / 900) * np.cos(self.y / 1300) + uniform(-1, 1, count)
        demand = uniform(0.02, 0.2, count)
        yield section("JUNCTIONS", "J{} {:.2f} {:.4f} Day", self.junctions, ground, demand)
        yield section("RESERVOIRS", f"R{{}} {SOURCE_HEAD}" + " Ration" * intermittent, self.fed)
        yield section("TANKS", f"T{{}} {SOURCE_HEAD - 6} 4 0 8 20 0", self.stored)
        straight = np.hypot(*(axis[self.start] - axis[self.end] for axis in (self.x, self.y)))
        length = straight * uniform(1, 1.3, len(straight))
        roughness = uniform(100, 140, len(length))
        columns = np.arange(len(length)), self.start, self.end, length, self.diameter, roughness
        status = np.full(len(length), "", dtype=object)
        if check_valves:
            status[self.random.permutation(self.cross_streets)[:check_valves]] = " 0 CV"
        yield section("PIPES", "P{} J{} J{} {:.1f} {:.0f} {:.0f}{}", *columns, status)
        yield rows("Supply{0} R{0} J{0} 200 800 130", self.fed)
        yield rows("Riser{0} T{0} J{0} 100 200 130", self.stored)
        place = "{} {:.0f} {:.0f}"
        yield section("COORDINATES", "J" + place, self.junctions, self.x, self.y)
        for prefix, beside in (("R", self.fed), ("T", self.stored)):
            yield rows(prefix + place, beside, self.x[beside], self.y[beside] - BLOCK / 2)

    def switches(self, count: int) -> tuple[NDArray[np.int64], NDArray[np.int64], list[str]]:
        """Return pipes, hours and statuses. Only cross streets close, so nobody is cut off."""
        pipes = np.resize(self.random.permutation(self.cross_streets), (count + 1) // 2)
        statuses = ["OPEN" if k % 2 else "CLOSED" for k in range(count)]
        return pipes.repeat(2)[:count], self.random.integers(1, 24, count), statuses


def rows(template: str, *columns: ArrayLike) -> str:
    return "".join(map((template + "\n").format, *(np.asarray(c).tolist() for c in columns)))


def section(name: str, template: str, *columns: ArrayLike) -> str:
    return f"\n[{name}]\n" + rows(template, *columns)


def write_town(
    path: Path,
    pipes: int,
    *,
    hours: int = 0,
    tanks: bool = False,
    controls: int = 0,
    rules: int = 0,
    check_valves: int = 0,
    intermittent: bool = False,
    seed: int = 0,
) -> Path:
    """Write a town of `pipes` pipes (30 or more) to `path`, and return the path."""
    town = Town(pipes, tanks=tanks, seed=seed)
    control = "LINK P{0} {2} AT CLOCKTIME {1}:00"
    rule = "RULE {0}\nIF SYSTEM CLOCKTIME = {2}:00\nTHEN PIPE P{1} STATUS IS {3}"
    with path.open("w", encoding="ascii") as file:
        file.write(f"[TITLE]\nA generated town of {pipes} pipes, seed {seed}\n")
        file.writelines(town.elements(check_valves, intermittent))
        file.write(section("PATTERNS", "Day {:.3f}", np.roll(DAILY_PATTERN, -8)))
        if intermittent:
            file.write(rows("Ration {}", RATIONED_PATTERN))
        file.write(section("CONTROLS", control, *town.switches(controls)))
        file.write(section("RULES", rule, np.arange(rules), *town.switches(rules)))
        file.write(f"\n[TIMES]\nDuration {hours}:00\nHydraulic Timestep 1:00\n")
        file.write("\n[OPTIONS]\nUnits LPS\nHeadloss H-W\n")
        if intermittent:
            file.write("Demand Model PDA\nMinimum Pressure 0\nRequired Pressure 10\n")
        file.write("\n[END]\n")
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description="Write a town-like network as an .inp file.")
    parser.add_argument("pipes", type=int, help="30 or more")
    parser.add_argument("path", type=Path)
    parser.add_argument("--tanks", action="store_true")
    parser.add_argument("--intermittent", action="store_true")
    for name in ("hours", "controls", "rules", "check-valves", "seed"):
        parser.add_argument(f"--{name}", type=int, default=0)
    arguments = parser.parse_args()
    if arguments.pipes < 30:
        parser.error("a town needs at least 30 pipes")
    write_town(**vars(arguments))


if __name__ == "__main__":
    main()
