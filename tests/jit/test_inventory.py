"""`inpnet compile` leaves nothing to be compiled later."""

import ast
from pathlib import Path

import numba
import pytest

import inpnet
from inpnet.cli.commands.compile import compile_solvers
from inpnet.jit.entries import Entry
from inpnet.jit.inventory import entries_of
from tests.jit import jobs

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")


def test_every_entry_is_found():
    written = [
        (path, node.name)
        for path in Path(inpnet.__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if any("entry" in ast.unparse(it) for it in getattr(node, "decorator_list", ()))
    ]
    found = [(Path(it.py_func.__code__.co_filename), it.__name__) for it in entries_of(inpnet)]
    assert sorted(found) == sorted(written)


def test_the_command_saves_every_entry_for_the_types_that_jobs_pass(capsys):
    compile_solvers()
    assert "compiled and saved" in capsys.readouterr().out
    for name in jobs.JOBS:
        jobs.run(name)
    for entry in entries_of(inpnet):
        assert entry.is_cached(), entry.__name__
        assert set(entry.dispatcher.signatures) <= {entry.signature}, entry.__name__


def test_the_command_fails_if_the_code_cannot_be_saved(monkeypatch):
    monkeypatch.setattr(Entry, "is_cached", lambda _: False)
    with pytest.raises(inpnet.InpnetError, match="could not be saved"):
        compile_solvers()
