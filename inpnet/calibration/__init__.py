"""Holding a model against measurements, and fitting it to them."""

from inpnet.calibration.fitting import calibrate
from inpnet.calibration.measurements import read_measurements
from inpnet.calibration.misfit import errors, residuals
from inpnet.calibration.outcome import Calibration
from inpnet.calibration.placement import place_sensors
from inpnet.calibration.sensitivity import sensitivities

__all__ = [
    "Calibration",
    "calibrate",
    "errors",
    "place_sensors",
    "read_measurements",
    "residuals",
    "sensitivities",
]
