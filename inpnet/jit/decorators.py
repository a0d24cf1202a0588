"""How kernels are compiled and cached."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import lower_builtin, overload, register_jitable, type_callable

from inpnet.jit.entries import Entry
from inpnet.jit.interpreter import interpreted
from inpnet.jit.releases import IS_TRIED

Function = TypeVar("Function", bound=Callable[..., Any])

# Not full fastmath, which would assume that NaN never occurs.
_OPTIONS = {"error_model": "numpy", "fastmath": {"contract"}, "no_cfunc_wrapper": True}
_OPTIONS["no_rewrites"] = True  # they serve array expressions, which kernels do without
_INNER, _ENTRY = dict(_OPTIONS), _OPTIONS | {"nogil": True}
if IS_TRIED:
    with suppress(ImportError):
        from inpnet.jit.numba_patches import EntryCompiler, InnerCompiler

        _INNER["pipeline_class"], _ENTRY["pipeline_class"] = InnerCompiler, EntryCompiler


def _integer_cast(kind: Any) -> Callable[[Any], int]:
    """Return a function that is a cast in compiled code, and `int` in Python."""

    def convert(value: Any) -> int:
        return int(value)

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.cast(builder, arguments[0], signature.args[0], kind)

    convert.__name__ = convert.__qualname__ = f"to_{kind}"
    type_callable(convert)(lambda _: lambda value: kind)
    lower_builtin(convert, numba.types.Any)(lower)
    return convert


# Numba compiles a function again for each type of integer it is given, which `signed` prevents.
# A loop over an `unsigned` range needs no test for negative indices.
signed, unsigned = _integer_cast(numba.int64), _integer_cast(numba.uint64)


def kernel(function: Function) -> Function:
    """Compile a function into the kernels that call it. From Python it stays plain Python."""
    return register_jitable(**_INNER)(function)


def formula(function: Function) -> Function:
    """Like `kernel`, but always inlined, so that a loop over it can be vectorised."""
    return register_jitable(**_INNER, forceinline=True)(function)


def compiled_as(twin: Callable[..., Any]) -> Callable[[Function], Function]:
    """Have compiled code use a twin `formula`, where Python has a quicker way to the same value."""

    def register(function: Function) -> Function:
        options = _INNER | {"forceinline": True}
        overload(function, jit_options=options, strict=False)(lambda *_: twin)
        return function

    return register


def summing_kernel(function: Function) -> Function:
    """Like `kernel`, but its sums may be taken in any order, and so several terms at a time."""
    return register_jitable(**_INNER | {"fastmath": {"contract", "reassoc", "nsz"}})(function)


def entry(function: Function) -> Function:
    """Mark a function that Python calls. Compiled, it releases the GIL and is cached on disk."""
    if numba.config.DISABLE_JIT:
        return interpreted(function)
    dispatcher, is_cached = numba.njit(**_ENTRY)(function), None
    # With no source to fingerprint, or a numba that the cache does not fit, each process compiles.
    with suppress(OSError, ImportError, AttributeError, TypeError):
        from inpnet.jit.cache import Cache

        dispatcher._cache = cache = Cache(function)
        is_cached = partial(cache.holds, dispatcher.targetctx)
    return cast(Function, Entry.of(dispatcher, is_cached))


def machine_code(function: Function) -> Function:
    """Return an entry without numba's check of argument types. It trusts its caller."""
    return cast(Function, function.unchecked()) if isinstance(function, Entry) else function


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


def as_python(function: Function) -> Function:
    """Return an entry's own Python function. The entries that it calls stay compiled."""
    return getattr(function, "py_func", function)
