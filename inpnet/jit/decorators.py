"""How kernels are compiled and cached."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import event
from numba.extending import register_jitable

from inpnet.jit.numba_patches import EntryCompiler, InnerCompiler, load_quickly

Function = TypeVar("Function", bound=Callable[..., Any])

# Not full fastmath, which would assume that NaN never occurs.
_OPTIONS = {"error_model": "numpy", "fastmath": {"contract"}, "no_cfunc_wrapper": True}
_INNER = _OPTIONS | {"pipeline_class": InnerCompiler}
_ENTRY = _OPTIONS | {"pipeline_class": EntryCompiler, "nogil": True}
_SHARED_KERNELS = Path(__file__).parent, Path(__file__).parents[1] / "hydraulics"

# Casts for kernels. Numba compiles a function again for each type of integer it is given, which
# `signed` prevents. A loop over an `unsigned` range needs no test for negative indices.
signed: Callable[[Any], int] = np.int64  # type: ignore[assignment]
unsigned: Callable[[Any], int] = np.uint64  # type: ignore[assignment]


def kernel(function: Function) -> Function:
    """Compile a function into the kernels that call it. From Python it stays plain Python."""
    return register_jitable(**_INNER)(function)


def formula(function: Function) -> Function:
    """Like `kernel`, but always inlined, so that a loop over it can be vectorised."""
    return register_jitable(**_INNER, forceinline=True)(function)


def summing_kernel(function: Function) -> Function:
    """Like `kernel`, but its sums may be taken in any order, and so several terms at a time."""
    return register_jitable(**_INNER | {"fastmath": {"contract", "reassoc", "nsz"}})(function)


def entry(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    # Numba's cache misses edits to callees in other files, so their text goes in the cache's name.
    folders = frozenset({*_SHARED_KERNELS, Path(function.__code__.co_filename).parent})
    function.__qualname__ += f"_{_fingerprint(folders)}"
    try:
        dispatcher = numba.njit(cache=True, **_ENTRY)(function)
    except RuntimeError:  # no writable folder for the cache, not even the user's own
        return numba.njit(**_ENTRY)(function)
    return load_quickly(dispatcher)


def machine_code(function: Function, *kinds: Any) -> Function:
    """Return an entry compiled for these structs or numba types. It trusts its caller."""
    if not hasattr(function, "compile"):  # NUMBA_DISABLE_JIT is set
        return function
    return function.compile(tuple(getattr(kind, "_numba_type_", kind) for kind in kinds))


@cache
def _fingerprint(folders: frozenset[Path]) -> str:
    digest = sha256()
    for path in sorted(path for folder in folders for path in folder.glob("*.py")):
        source = path.read_bytes()
        if b"jit.decorators import" in source or b"numba" in source or b"(Struct)" in source:
            digest.update(source)
    return digest.hexdigest()[:10]


@contextmanager
def on_compile(callback: Callable[[], object]) -> Iterator[None]:
    """Call back once if anything has to be compiled, rather than loaded from the cache."""

    class FirstCompilation(event.Listener):  # type: ignore[misc]
        seen = False

        def on_start(self, _: object) -> None:
            if not self.seen:
                self.seen = True
                callback()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", FirstCompilation()):
        yield
