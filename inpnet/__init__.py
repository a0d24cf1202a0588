"""Read, simulate and write water-network models in EPANET's .inp format."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from inpnet.errors import ConvergenceError, InpnetError, InpnetWarning, ModelError

if TYPE_CHECKING:
    from inpnet import calibration, design, equivalents, metrics, plot, report, studies
    from inpnet.comparison.compare import Comparison, compare
    from inpnet.equivalents.exponential import fit_exponential
    from inpnet.formats import read, write
    from inpnet.formats.check import check
    from inpnet.formats.graph import to_networkx
    from inpnet.formats.tables.problem import from_table
    from inpnet.formats.wntr.objects import from_wntr, to_wntr
    from inpnet.model.network import Network
    from inpnet.results.from_out import read_results
    from inpnet.results.results import Results
    from inpnet.results.solution import Solution
    from inpnet.simulation.prepared import Simulation
    from inpnet.simulation.run import simulate, solve

__version__ = "0.1.0"

__all__ = [
    "Comparison",
    "ConvergenceError",
    "InpnetError",
    "InpnetWarning",
    "ModelError",
    "Network",
    "Results",
    "Simulation",
    "Solution",
    "calibration",
    "check",
    "compare",
    "design",
    "equivalents",
    "fit_exponential",
    "from_table",
    "from_wntr",
    "metrics",
    "plot",
    "read",
    "read_results",
    "report",
    "simulate",
    "solve",
    "studies",
    "to_networkx",
    "to_wntr",
    "write",
]

# Imported on first use, so that a command loads pandas or numba only if it needs them.
_HOMES = {
    "Comparison": "inpnet.comparison.compare",
    "check": "inpnet.formats.check",
    "compare": "inpnet.comparison.compare",
    "Network": "inpnet.model.network",
    "Results": "inpnet.results.results",
    "Simulation": "inpnet.simulation.prepared",
    "Solution": "inpnet.results.solution",
    "fit_exponential": "inpnet.equivalents.exponential",
    "from_table": "inpnet.formats.tables.problem",
    "from_wntr": "inpnet.formats.wntr.objects",
    "read": "inpnet.formats",
    "read_results": "inpnet.results.from_out",
    "simulate": "inpnet.simulation.run",
    "solve": "inpnet.simulation.run",
    "to_networkx": "inpnet.formats.graph",
    "to_wntr": "inpnet.formats.wntr.objects",
    "write": "inpnet.formats",
}


def __getattr__(name: str) -> Any:
    if name in ("calibration", "design", "equivalents", "metrics", "plot", "report", "studies"):
        return import_module(f"inpnet.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'inpnet' has no attribute {name!r}")
    globals()[name] = value = getattr(import_module(_HOMES[name]), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
