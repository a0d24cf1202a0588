"""Time inpnet beside EPANET's toolkit and wntr, and print the tables of docs/speed.md.

    python scripts/benchmark.py [MODEL...] [--only NAME...] [--quick]

To add a measure, write a module in scripts/benchmarks/ whose `measure(bench)` yields one dict
for each row of its table, and name the module in MEASURES. Its docstring heads the table.
"""

import argparse
import os
import platform
import warnings
from contextlib import chdir
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.bench import Bench, markdown

MEASURES = [
    "simulate",
    "quality",
    "resolve",
    "gradient",
    "read",
    "edit",
    "gis",
    "process",
    "first_use",
    "size",
    "length",
    "cores",
    "studies",
    "study_size",
]
PACKAGES = ["inpnet", "numba", "owa-epanet", "wntr"]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description="Time inpnet beside EPANET and wntr.")
    parser.add_argument("models", nargs="*", type=Path, metavar="MODEL", help="default: two towns")
    parser.add_argument("--only", nargs="+", choices=MEASURES, default=MEASURES)
    parser.add_argument("--quick", action="store_true", help="small towns and one round, as a test")
    arguments = parser.parse_args()
    for model in arguments.models:
        if not model.is_file():
            parser.error(f"{model} is not a file")
    return arguments


def main() -> None:
    arguments = parse_arguments()
    models = [model.resolve() for model in arguments.models]
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")  # before numpy loads
    os.environ["INPNET_COMPILE"] = "always"  # or small jobs would be timed in the interpreter
    warnings.simplefilter("ignore")
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores", end=", ")
    print(f"Python {platform.python_version()}", *(f"{p} {version(p)}" for p in PACKAGES), sep=", ")
    # EPANET and wntr leave scratch files in the working folder.
    with TemporaryDirectory() as folder, chdir(folder):
        bench = Bench(Path(folder), models, quick=arguments.quick)
        for name in arguments.only:
            module = import_module(f"benchmarks.{name}")
            print(f"\n## {name}\n\n{module.__doc__}\n", flush=True)
            print(markdown(list(module.measure(bench))), flush=True)


if __name__ == "__main__":
    main()
