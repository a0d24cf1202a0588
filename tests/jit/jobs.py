"""Small jobs for every kind of kernel. As a script, it pickles their results to a file."""

import os
import pickle
import subprocess
import sys
import warnings
from pathlib import Path

import pandas as pd

import inpnet
from inpnet import studies
from inpnet.hydraulics.build import CONTINUITY_TOLERANCE
from inpnet.hydraulics.timestep import run_stages
from inpnet.jit import entries
from inpnet.methods import METHODS

FIXTURES = Path(__file__).parents[2] / "fixtures"
MODELS = [
    "chezy-manning",
    "controls",
    "darcy-weisbach",
    "emitters-and-leaks",
    "pressure-driven",
    "pumps",
    "regulating-valves",
    "rules",
    "tanks",
    "throttling-valves",
]
HOUR = 3600


def read(name):
    return inpnet.read(FIXTURES / f"{name}.inp")


def hydraulics(name):
    results = inpnet.simulate(read(name), quality=False)
    return [results.head, results.flow, results.energy]


def quality(kind, mixing):
    network = read("tanks")
    network.tanks["mixing"] = mixing
    network.tanks["mixing_fraction"] = 0.5
    network.reservoirs["initial_quality"] = 1.0
    network.options.bulk_coefficient, network.options.bulk_order = -1e-5, 1.5
    network.options.wall_coefficient = -1e-6
    network.options.quality, network.options.trace_node = kind, network.reservoirs.index[0]
    return [inpnet.simulate(network, duration=6 * HOUR).quality]


def classical(name, method):
    solution = inpnet.solve(read(name), method=method)
    return [solution.nodes["head"], solution.links["flow"]]


def edits():
    simulation = inpnet.Simulation(network := read("design/village"))
    simulation.set_diameters(network.pipes["diameter"].to_numpy() * 0.9)
    simulation.set_demands(network.junctions["demand"].to_numpy() * 1.2)
    return [simulation.solve().nodes["head"]]


def stepping():
    simulation = inpnet.Simulation(network := read("controls"), quality="age")
    link = network.controls[0].action.link
    simulation.hold(link, "CLOSED")
    simulation.step()
    simulation.set_tank_levels(network.tanks["max_level"] * 0.9)
    simulation.set_emitters({network.junctions.index[0]: 1e-4})
    simulation.step()
    simulation.release(link)
    results = simulation.run()
    return [results.head, results.quality]


def study(name, *arguments, **options):
    return [getattr(studies, name)(read("design/village"), *arguments, **options)]


def sizing():
    catalogue = FIXTURES / "design/catalogue.csv"
    village = read("design/village")
    return [inpnet.design.size_pipes(village, catalogue, min_pressure=20, evaluations=300).pipes]


def sensitivities(times):
    """One time takes the adjoint sweep, and many take the forward one."""
    network = read("tanks")
    wanted = pd.DataFrame({"element": network.tanks.index[0], "quantity": "head", "time": times})
    return [inpnet.calibration.sensitivities(network, wanted, "roughness")]


JOBS = {
    **{name: lambda name=name: hydraulics(name) for name in MODELS},
    "age": lambda: quality("AGE", "FIFO"),
    "trace": lambda: quality("TRACE", "LIFO"),
    "chemical": lambda: quality("CHEMICAL", "2COMP"),
    **{
        f"{method} on {name}": lambda name=name, method=method: classical(name, method)
        for method in METHODS[1:]
        for name in ("darcy-weisbach", "pumps", "regulating-valves")
    },
    "edits": edits,
    "stepping": stepping,
    "fire flow": lambda: study("fire_flow", min_pressure=10),
    "criticality": lambda: study("criticality", min_pressure=20),
    "monte carlo": lambda: study("monte_carlo", 10, demand_cv=0.2, roughness_cv=0.1),
    "sizing": sizing,
    "adjoint": lambda: sensitivities([2 * HOUR]),
    "forward": lambda: sensitivities(range(HOUR, 2 * HOUR, 30)),
}


def run(name):
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        warnings.simplefilter("ignore", inpnet.InpnetWarning)
        return JOBS[name]()


def check_in_new_process(folder, *arguments, **variables):
    """Require the same results from the script as from the machine code of this process."""
    expected = {name: run(name) for name in JOBS}
    command = [sys.executable, "-P", __file__, folder / "results", *arguments]
    subprocess.run(command, env=os.environ | variables, check=True)
    results = pickle.loads((folder / "results").read_bytes())
    for name in JOBS:
        for ours, compiled in zip(results[name], expected[name], strict=True):
            tables = pd.DataFrame(ours), pd.DataFrame(compiled)
            # Rounding may leave an idle pipe any flow within the tolerance on continuity.
            pd.testing.assert_frame_equal(*tables, rtol=1e-7, atol=CONTINUITY_TOLERANCE, obj=name)


if __name__ == "__main__":
    if "solver-only" in sys.argv:
        run_stages.compile()
        entries.should_compile = lambda: False
        entries.Entry.is_cached = lambda _: False
    Path(sys.argv[1]).write_bytes(pickle.dumps({name: run(name) for name in JOBS}))
