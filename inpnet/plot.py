"""Plots of a model and its results, in the units of its file. Each takes and returns axes."""

from inpnet.report.plots.convergence import convergence
from inpnet.report.plots.grade_line import grade_line
from inpnet.report.plots.network_map import network
from inpnet.report.plots.pump_curve import pump_curve
from inpnet.report.plots.time_series import time_series

__all__ = ["convergence", "grade_line", "network", "pump_curve", "time_series"]
