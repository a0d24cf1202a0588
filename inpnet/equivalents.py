"""Equivalent pipes, from one fitting to a whole model."""

from inpnet.analysis.equivalents.combining import parallel, series
from inpnet.analysis.equivalents.minor_losses import minor_losses_to_length
from inpnet.analysis.equivalents.reduction import Reduction, reduce

__all__ = ["Reduction", "minor_losses_to_length", "parallel", "reduce", "series"]
