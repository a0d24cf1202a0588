"""When an entry is interpreted, and when it is compiled."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
import pytest

from inpnet.jit import patience
from inpnet.jit.decorators import compiled_as, entry, machine_code, on_compile
from inpnet.jit.structs import Ints
from tests.jit.jobs import FIXTURES

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")


def _yes():
    return True


@compiled_as(_yes)
def is_compiled():
    return False


def probe(numbers: Ints) -> bool:
    return is_compiled()


NUMBERS = np.arange(3)


@pytest.fixture(autouse=True)
def first_use(monkeypatch, tmp_path):
    monkeypatch.delenv("INPNET_COMPILE")
    monkeypatch.setattr(patience, "_seconds_left", patience._PATIENCE)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr("inpnet.jit.cache.fingerprint", str)  # pytest imports tests its own way


@pytest.mark.parametrize(
    ("sizes", "expected"),
    [([], False), ([500] * 99, False), ([5000], False), ([5000] * 2, True), ([1e5], True)],
)
def test_a_large_job_or_a_second_medium_one_is_compiled_and_announced(sizes, expected):
    announced = []
    for size in sizes:
        patience.expect_work(size)
    with on_compile(lambda: announced.append(True)):
        assert entry(probe)(NUMBERS) == expected == bool(announced)


@pytest.mark.parametrize("wrap", [lambda it: it, machine_code])
def test_a_loop_of_small_jobs_is_compiled_in_the_end(monkeypatch, wrap):
    monkeypatch.setattr(patience, "thread_time", iter(np.arange(0, 99, 0.5)).__next__)
    function = wrap(entry(probe))
    assert [function(NUMBERS) for _ in range(6)] == [False] * 4 + [True] * 2


def test_cached_code_is_used_and_then_called_directly():
    entry(probe).compile()
    function = entry(probe)
    assert function(NUMBERS)
    assert function.func is function.dispatcher


def test_an_interpreted_entry_passes_ordinary_arrays_to_a_compiled_one():
    inner = entry(probe)
    inner.compile()
    inner(NUMBERS)

    def outer(numbers: Ints) -> tuple[bool, bool]:
        return is_compiled(), inner(numbers)

    assert entry(outer)(NUMBERS) == (False, True)
    assert inner.dispatcher.signatures == [inner.signature]


def test_threads_may_be_in_an_entry_while_it_is_compiled(monkeypatch):
    def total(numbers: Ints) -> int:
        result = 0
        for i in range(len(numbers)):
            result += numbers[i]
        return result

    monkeypatch.setattr(patience, "_seconds_left", 0.02)
    function, numbers = entry(total), np.arange(20_000)
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(function, [numbers] * 400)) == {numbers.sum()}
    assert len(function.dispatcher.signatures) == 1


@pytest.mark.parametrize(
    "arguments", [["demo"], ["run", FIXTURES / "darcy-weisbach.inp", "--method", "hardy-cross"]]
)
def test_a_newcomers_first_command_compiles_nothing(tmp_path, arguments):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    command = [sys.executable, "-m", "inpnet", *arguments]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    assert "Converged" in done.stdout
    assert "Compiling" not in done.stderr
    assert not list(tmp_path.rglob("*.nbc"))
