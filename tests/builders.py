"""Tiny networks whose answers can be worked out by hand."""

import warnings

import inpnet
from tests.physics import pipe_loss
from tests.references import FIXTURES

MAIN = {"length": 1000.0, "diameter": 0.2, "roughness": 120.0}
FIXTURE_NAMES = sorted(path.stem for path in FIXTURES.glob("*.inp"))


def main_loss(flow):
    """The head lost in a pipe of the sizes in `MAIN`."""
    return pipe_loss("H-W", flow, **MAIN)


def one_pipe(*, demand=0.02, elevation=10.0, hours=0):
    """Reservoir "Lake" at 50 m feeds junction "Town" through pipe "Main"."""
    network = inpnet.Network()
    network.add_reservoir("Lake", head=50)
    network.add_junction("Town", elevation=elevation, demand=demand)
    network.add_pipe("Main", "Lake", "Town", **MAIN)
    network.times.duration = hours * 3600
    return network


def pumped(lift, **pump):
    """Pump "Lift" raises water from "Sump" to junction "Top", level with reservoir "Hill"."""
    network = inpnet.Network()
    network.add_reservoir("Sump", head=0)
    network.add_reservoir("Hill", head=lift)
    network.add_junction("Top")
    network.add_curve("Duty", [(0, 40), (0.05, 30), (0.1, 0)], kind="PUMP")  # 40 − 4000 Q²
    network.add_pump("Lift", "Sump", "Top", **(pump or {"curve": "Duty"}))
    network.add_pipe("Stub", "Top", "Hill", length=0.01, diameter=2, roughness=150)
    return network


def valved(kind, setting, *, upstream=100.0, downstream=20.0, **valve):
    """A line of "High", a pipe, "In", valve "V", "Out", an equal pipe, and "Low"."""
    network = inpnet.Network()
    network.add_reservoir("High", head=upstream)
    network.add_reservoir("Low", head=downstream)
    network.add_junction("In")
    network.add_junction("Out")
    network.add_pipe("Before", "High", "In", **MAIN)
    network.add_pipe("After", "Out", "Low", **MAIN)
    network.add_valve("V", "In", "Out", kind=kind, diameter=0.2, setting=setting, **valve)
    return network


def fixture(name):
    return inpnet.read(FIXTURES / f"{name}.inp")


def quietly(run, *args, **options):
    """Call `inpnet.solve` or the like where its warnings are beside the point."""
    with warnings.catch_warnings(action="ignore", category=inpnet.InpnetWarning):
        return run(*args, **options)
