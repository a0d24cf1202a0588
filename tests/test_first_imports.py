"""Public names load on first use, so an import circle may show only when one is imported first."""

import subprocess
import sys

import pytest

import inpnet

# Names that share a module start the same chain of imports, so one of them speaks for the rest.
ONE_NAME_PER_MODULE = {inpnet._HOMES.get(name, name): name for name in inpnet.__all__}


@pytest.mark.parametrize("name", ONE_NAME_PER_MODULE.values())
def test_a_public_name_can_be_the_first_import(name):
    command = [sys.executable, "-c", f"from inpnet import {name}"]
    process = subprocess.run(command, capture_output=True, text=True)
    assert process.returncode == 0, process.stderr
