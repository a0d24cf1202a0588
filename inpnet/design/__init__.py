"""Choosing pipe diameters at least cost. Each design is verified by a hydraulic solve."""

from inpnet.design.result import Design

__all__ = [
    "Design",
]
