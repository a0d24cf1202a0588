"""Running kernels as plain Python, with the arithmetic of compiled code.

Numba widens each integer that it reads to 64 bits, whereas numpy's scalars stay narrow and wrap
round. So kernels read integer arrays through memoryviews, which give Python's own integers, and
quickly. Floats are numpy's, which divide by zero and overflow as machine code does.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any
from weakref import ref

import numpy as np


def interpreted(function: Callable[..., Any]) -> Any:
    """Return a function that takes and returns what the compiled entry would."""

    @wraps(function)
    def run(*arguments: Any, **named: Any) -> Any:
        named = {name: for_kernel(value) for name, value in named.items()}
        with np.errstate(all="ignore"):
            return for_python(function(*map(for_kernel, arguments), **named))

    return run


def for_kernel(value: Any) -> Any:
    """Return a value as an interpreted kernel should see it. Arrays and structs share memory."""
    if isinstance(value, np.ndarray):
        return value.data if value.dtype.kind in "iu" and value.ndim == 1 else value
    if isinstance(value, float):
        return np.float64(value)
    if isinstance(value, np.integer):
        return int(value)
    if (view := getattr(value, "_kernel_view", None)) is None:
        return value
    view._struct = ref(value)
    return view


def for_python(value: Any) -> Any:
    """Undo `for_kernel`."""
    if type(value) is tuple:
        return tuple(map(for_python, value))
    if isinstance(value, memoryview):
        return np.asarray(value)
    if isinstance(value, np.generic):
        return value.item()
    return value._struct() if hasattr(value, "_struct") else value
