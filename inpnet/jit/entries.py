"""Functions that Python calls: interpreted at first, and machine code once there is any."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property, partial, update_wrapper
from inspect import get_annotations
from typing import Annotated, Any, Self, get_args, get_origin

import numba
from numba.extending import typeof_impl

from inpnet.jit.interpreter import for_python, interpreted
from inpnet.jit.patience import interpreting, should_compile
from inpnet.jit.structs import Codes, Flags, Floats, Indices, Ints

FloatRows = Annotated[Floats, numba.float64[:, ::1]]
CacheQuery = Callable[[tuple[Any, ...]], bool]  # is there code on disk for these numba types?

_NUMBA_TYPES: dict[Any, Any] = {
    bool: numba.boolean,
    int: numba.int64,
    float: numba.float64,
    Floats: numba.float64[::1],
    Ints: numba.int64[::1],
    Indices: numba.uint32[::1],
    Codes: numba.int8[::1],
    Flags: numba.boolean[::1],
}


_lock = threading.Lock()
_direct: list["Entry"] = []  # the entries that point straight at machine code
_interpreted_calls = 0  # in progress, on any thread


class Entry(partial[Any]):
    """A numba dispatcher that is left alone until its code is cached or is worth compiling.

    It is a `partial` so that, once it points at machine code, a call runs no Python on the way.
    """

    dispatcher: Any
    py_func: Callable[..., Any]
    _is_cached: CacheQuery | None
    _is_checked: bool
    _code: Callable[..., Any] | None

    @classmethod
    def of(cls, dispatcher: Any, is_cached: CacheQuery | None, *, checked: bool = True) -> Self:
        self = cls(dispatcher)
        update_wrapper(self, dispatcher.py_func)
        self.dispatcher, self.py_func, self._code = dispatcher, dispatcher.py_func, None
        self._is_cached, self._is_checked = is_cached, checked
        self._point_at(self._choose_and_call)
        return self

    def unchecked(self) -> Self:
        """Return a twin that trusts its arguments to have the annotated types."""
        return self.of(self.dispatcher, self._is_cached, checked=False)

    @property
    def signature(self) -> tuple[Any, ...]:
        """The numba types of the arguments, from their annotations."""
        annotations = get_annotations(self.py_func, eval_str=True)
        return tuple(_numba_type(kind) for name, kind in annotations.items() if name != "return")

    def compile(self) -> Any:
        """Return the machine code for the annotated types, from the cache if it is there."""
        return self.dispatcher.compile(self.signature)

    def is_cached(self) -> bool:
        return self._is_cached is not None and self._is_cached(self.signature)

    def _choose_and_call(self, *arguments: Any, **named: Any) -> Any:
        if self._code is None:
            if not (should_compile() or self.dispatcher.signatures or self._was_cached):
                with _calls_diverted(), interpreting():
                    return interpreted(self.py_func)(*arguments, **named)
            self._code = self.dispatcher if self._is_checked else self.compile()
        with _lock:
            if not _interpreted_calls:
                self._point_at(self._code)
                _direct.append(self)
        named = {name: for_python(value) for name, value in named.items()}
        return self._code(*map(for_python, arguments), **named)

    @cached_property
    def _was_cached(self) -> bool:
        return self.is_cached()

    def _point_at(self, target: Callable[..., Any]) -> None:
        self.__setstate__((target, (), {}, vars(self)))  # type: ignore[attr-defined]


@contextmanager
def _calls_diverted() -> Iterator[None]:
    """Send all calls through Python, as machine code cannot take an interpreted kernel's values."""
    global _interpreted_calls
    with _lock:
        while _direct:
            entry = _direct.pop()
            entry._point_at(entry._choose_and_call)
        _interpreted_calls += 1
    try:
        yield
    finally:
        with _lock:
            _interpreted_calls -= 1


@typeof_impl.register(Entry)  # type: ignore[untyped-decorator]
def _type_in_kernels(entry: Entry, context: Any) -> Any:
    return typeof_impl(entry.dispatcher, context)


def _numba_type(kind: Any) -> Any:
    """Return the type for an annotation. `Annotated[Floats, float64[:, ::1]]` gives its own."""
    if get_origin(kind) is Annotated:
        return get_args(kind)[1]
    return _NUMBA_TYPES.get(kind) or kind._numba_type_
