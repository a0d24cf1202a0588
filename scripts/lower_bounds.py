"""Run the tests on the oldest libraries allowed: python scripts/lower_bounds.py [PYTEST ARG...]

Each lower bound in pyproject.toml becomes an exact pin in a throwaway environment. Use the oldest
Python that inpnet supports, because old libraries have no wheels for a new one.
"""

import os
import re
import subprocess
import sys
import tomllib
import venv
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parents[1]


def lowest_pins() -> list[str]:
    """Pin every requirement that has a lower bound, in the package or an extra, to that bound."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    groups = [project["dependencies"], *project["optional-dependencies"].values()]
    bounds = (re.match(r"([\w.-]+).*>=\s*([\w.]+)", line) for group in groups for line in group)
    return sorted({f"{bound[1]}=={bound[2]}" for bound in bounds if bound})


def run_tests(pins: list[str], arguments: list[str]) -> int:
    """Install the pins and run pytest. Return the exit status of the first to fail, or 0."""
    with TemporaryDirectory() as scratch:
        venv.create(scratch, with_pip=True)
        python = Path(scratch, "Scripts" if os.name == "nt" else "bin", "python")
        # Keep another numba's machine code out of the working tree's cache.
        environment = os.environ | {"NUMBA_CACHE_DIR": str(Path(scratch, "numba"))}

        def run(*command: str) -> int:
            return subprocess.call([python, "-m", *command], cwd=ROOT, env=environment)

        return run("pip", "install", "--quiet", "-e", ".[test]", *pins) or run("pytest", *arguments)


if __name__ == "__main__":
    pins = lowest_pins()
    print("Testing with", ", ".join(pins), flush=True)
    sys.exit(run_tests(pins, sys.argv[1:]))
