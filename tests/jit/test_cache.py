"""The cache, tried on a package with one tiny entry."""

import os
import subprocess
import sys
from importlib import import_module, invalidate_caches

import numba
import pytest

from inpnet.jit import cache, fingerprint

SOURCES = {
    "__init__": "",
    "units": "GRAVITY = 10.0",
    "constants": "from scratch import units\nWEIGHT = 2 * units.GRAVITY",
    "unrelated": "",
    "solver": """
from inpnet.jit.decorators import entry, kernel
from scratch.constants import WEIGHT

@kernel
def weigh(mass):
    return mass * WEIGHT

@entry
def solve(mass):
    return weigh(mass)
""",
}
COMPILED, LOADED = (60, False), (60, True)

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")


@pytest.fixture
def package(tmp_path, monkeypatch):
    folder = tmp_path / "scratch"
    folder.mkdir()
    for name, text in SOURCES.items():
        (folder / f"{name}.py").write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr("numba.misc.appdirs.user_cache_dir", lambda *_, **__: tmp_path / "user")
    yield folder
    forget()


def forget():
    for name in [name for name in sys.modules if name.partition(".")[0] == "scratch"]:
        del sys.modules[name]
    fingerprint._read.cache_clear()
    fingerprint._modules_in.cache_clear()
    invalidate_caches()


def run(mass=3.0):
    """Import the package afresh. Return its answer, and whether that came from the cache."""
    forget()
    solve = import_module("scratch.solver").solve
    return solve(mass), bool(solve.dispatcher.stats.cache_hits)


def forbid(monkeypatch, is_forbidden):
    """Make folders read-only, which permissions would not do for root."""
    create = cache.TemporaryFile

    def refusing(dir):
        if is_forbidden(dir):
            raise PermissionError(dir)
        return create(dir=dir)

    monkeypatch.setattr(cache, "TemporaryFile", refusing)


def flip(data, place):
    return data[:place] + bytes([data[place] ^ 0x10]) + data[place + 1 :]


DAMAGE = {
    "empty": lambda data: b"",
    "cut short": lambda data: data[: len(data) // 2],
    "zeroed": lambda data: bytes(len(data)),
    "one bit": lambda data: flip(data, len(data) // 3),
}


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", DAMAGE.values(), ids=DAMAGE)
def test_a_damaged_file_is_replaced(package, suffix, damage):
    assert run() == COMPILED
    (path,) = package.glob(f"__pycache__/*.{suffix}")
    path.write_bytes(damage(path.read_bytes()))
    assert run()[0] == 60
    assert run() == LOADED


def test_code_for_other_argument_types_is_not_run(package):
    assert [run(3.0), run(3)] == [COMPILED, COMPILED]
    for_floats, for_integers = sorted(package.glob("__pycache__/*.nbc"))
    for_floats.write_bytes(for_integers.read_bytes())
    assert [run(3.0), run(3)] == [COMPILED, LOADED]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_file_that_cannot_be_written_does_not_stop_the_run(package, suffix):
    run()
    (path,) = package.glob(f"__pycache__/*.{suffix}")
    path.unlink()
    path.mkdir()
    assert run() == COMPILED


def test_only_a_change_that_can_reach_the_entry_compiles_it_again(package):
    run()
    (package / "unrelated.py").write_text("CHANGED = True")
    os.utime(package / "solver.py", (0, 0))
    assert run() == LOADED
    (package / "units.py").write_text("GRAVITY = 20.0")
    assert run() == (120, False)
    assert len(list(package.glob("__pycache__/*.nbc"))) == 1


def test_code_without_bounds_checks_is_not_used_when_they_are_asked_for(package, monkeypatch):
    run()
    monkeypatch.setattr(numba.config, "BOUNDSCHECK", not numba.config.BOUNDSCHECK)
    assert run() == COMPILED


@pytest.mark.parametrize("chosen", ["", "chosen"])
def test_a_read_only_install_uses_its_warm_cache(package, monkeypatch, chosen):
    monkeypatch.setattr(numba.config, "CACHE_DIR", chosen and str(package.parent / chosen))
    run()
    forbid(monkeypatch, lambda folder: True)
    assert [run(3.0), run(3), run(3)] == [LOADED, COMPILED, COMPILED]


def test_a_read_only_install_saves_what_it_lacks_for_the_user(package, monkeypatch):
    run()
    forbid(monkeypatch, lambda folder: folder.is_relative_to(package))
    assert [run(3), run(3), run(3.0)] == [COMPILED, LOADED, LOADED]
    assert len(list(package.parent.glob("user/*/*.nbc"))) == 1


OTHER_NUMBAS = {
    "moved": "del codegen.JITCodeLibrary, caching.IndexDataCacheFile",
    "changed": """
old = compiler.CompilerBase.compile_extra
compiler.CompilerBase.compile_extra = lambda self, function, new=None: old(self, function)
caching.IndexDataCacheFile.__init__ = lambda self: None
""",
    "untried": "numba.version_info = numba.version_info._replace(short=(9, 9))",
}
ON_ANOTHER_NUMBA = """
import numba
from numba.core import caching, codegen, compiler
numba.njit(lambda: 0)()  # lets numba finish its own imports
{change}
from inpnet.jit import decorators, structs
from scratch.solver import solve
print(solve(3.0), "pipeline_class" in decorators._ENTRY)
"""


@pytest.mark.parametrize("change", OTHER_NUMBAS.values(), ids=OTHER_NUMBAS)
def test_another_numba_gives_the_same_answer_without_the_patches(package, change):
    command = [sys.executable, "-c", ON_ANOTHER_NUMBA.format(change=change)]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(package.parent / "cache")}
    done = subprocess.run(
        command, cwd=package.parent, env=environment, capture_output=True, text=True
    )
    assert done.stdout.split() == ["60.0", "False"], done.stderr
