"""Choosing pipe diameters at least cost. Each design is verified by a hydraulic solve."""

from inpnet.design.friction import Friction
from inpnet.design.mains import design_main
from inpnet.design.pumping import design_rising_main, pumping_power
from inpnet.design.result import Design
from inpnet.design.sizing import size_pipes
from inpnet.design.split_pipes import size_split_pipes
from inpnet.design.trees import design_tree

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
