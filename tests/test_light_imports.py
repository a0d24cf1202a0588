"""Help and the version come at once. The commands' own imports are tested in tests/cli/."""

import subprocess
import sys

import pytest


@pytest.mark.parametrize("arguments", ["--version", "run --help", "convert --help"])
def test_asking_about_the_command_imports_no_numerics(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "inpnet", *arguments.split()]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr.split()
    assert "inpnet" in imports
    assert not {"pandas", "numba"} & set(imports)
