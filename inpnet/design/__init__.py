"""Choosing pipe diameters at least cost. Each design is verified by a hydraulic solve."""

from inpnet.design.economic.friction import Friction
from inpnet.design.economic.mains import design_main
from inpnet.design.economic.pumping import design_rising_main, pumping_power
from inpnet.design.economic.trees import design_tree
from inpnet.design.result import Design
from inpnet.design.sizing import size_pipes
from inpnet.design.split import size_split_pipes

__all__ = [
    "Design",
    "Friction",
    "design_main",
    "design_rising_main",
    "design_tree",
    "pumping_power",
    "size_pipes",
    "size_split_pipes",
]
