"""What holds for every command, mostly seen from outside the process."""

import os
import signal
import subprocess
import sys

import pytest

from inpnet import __version__

COMMAND = [sys.executable, "-m", "inpnet"]


def test_version_and_unknown_command(inpnet):
    assert inpnet("--version").out == f"inpnet {__version__}\n"
    assert inpnet("frobnicate").status == 2


@pytest.mark.parametrize(
    ("command", "unwanted"), [("--help", "numpy"), ("info", "numba"), ("check", "numba")]
)
def test_commands_import_only_what_they_need(model, command, unwanted):
    args = [sys.executable, "-X", "importtime", "-m", "inpnet", command, model()]
    imports = subprocess.run(args, capture_output=True, text=True, check=True).stderr.split()
    assert "typer" in imports
    assert unwanted not in imports


@pytest.mark.parametrize("command", ["info", "run"])
def test_users_text_stays_text(inpnet, model, command):
    out = inpnet(command, model({"One pipe": "A [red]\x1b[2J[/x]", "Town": "T\x1b[0m"})).out
    assert "[red]\\x1b[2J[/x]" in out
    assert "\x1b" not in out


def test_an_ascii_terminal(model):
    path = model({"GPM": "CMH", "One pipe": "Château"})
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = subprocess.run([*COMMAND, "info", path], capture_output=True, env=environment)
    assert done.returncode == 0
    assert b"m3/h" in done.stdout
    assert b"Ch\\xe2teau" in done.stdout


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes")
def test_a_closed_pipe_is_quiet(model):
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*COMMAND, "info", model()], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert done.stderr == b""


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_ctrl_c_ends_a_computation_that_swallows_exceptions():
    script = """
import time
from inpnet.cli.progress import watching
with watching("Working"):
    try:
        print(flush=True)
        time.sleep(30)
    except KeyboardInterrupt:
        pass
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert (process.wait(), process.stderr.read()) == (130, b"")
