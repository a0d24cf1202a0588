"""Plots of a model and its results, in the units of its file. Each takes and returns axes."""

from inpnet.plot._convergence import convergence
from inpnet.plot._differences import differences
from inpnet.plot._grade_line import grade_line
from inpnet.plot._observed import observed
from inpnet.plot._pump_curve import pump_curve
from inpnet.plot._time_series import time_series
from inpnet.plot.network_map import network

__all__ = [
    "convergence",
    "differences",
    "grade_line",
    "network",
    "observed",
    "pump_curve",
    "time_series",
]
