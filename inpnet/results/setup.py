"""What a run was given, as far as an .out file repeats it."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from inpnet.hydraulics.system import System
from inpnet.jit.structs import Floats


@dataclass(frozen=True)
class Setup:
    title: str
    duration: int
    report_step: int
    junction_count: int
    tank_area: Floats  # of each node after the junctions; 0 for a reservoir
    length: Floats  # of each pipe
    roughness: Floats
    first_setting: Floats  # of each link, before the run's first event
    last_setting: Floats

    @classmethod
    def of(cls, system: System, title: str, first_setting: Floats) -> Self:
        nodes, links = system.nodes, slice(system.branches.first_outlet)
        return cls(
            title,
            system.clock.duration,
            system.clock.report_step,
            nodes.junction_count,
            np.append(np.zeros(nodes.first_tank - nodes.junction_count), _mean_areas(system)),
            system.pipes.length,
            system.pipes.roughness.copy(),
            first_setting[links],
            system.branches.setting[links].copy(),
        )


def _mean_areas(system: System) -> Floats:
    """A tank with a volume curve has the curve's mean slope, whatever its diameter."""
    tanks, curves, area = system.tanks, system.curves, system.tanks.area.copy()
    has_curve = tanks.curve >= 0
    first, last = curves.first[tanks.curve[has_curve]], curves.first[tanks.curve[has_curve] + 1] - 1
    rise = curves.x[last] - curves.x[first]
    area[has_curve] = (curves.y[last] - curves.y[first]) / np.where(rise > 0, rise, np.inf)
    return area
