"""Holding a model against measurements, and fitting it to them."""

from inpnet.calibration.placement import place_sensors
from inpnet.calibration.sensitivity import sensitivities

__all__ = ["place_sensors", "sensitivities"]
