"""Sparing numba work that it need not do in compiling.

These classes override its private methods. If those have moved or changed, importing this module
raises ImportError, and kernels are compiled in numba's usual way.
"""

import gc
from inspect import isfunction, signature
from typing import Any

from llvmlite.binding import Linkage
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _InnerLibrary(JITCodeLibrary):  # type: ignore[misc]
    """A kernel, left unoptimised and apart from its callees until an entry point gathers them all.

    Numba would copy in the callees and optimise them again at every level of calls.
    """

    def __init__(self, codegen: Any, name: str) -> None:
        super().__init__(codegen, name)
        self.callees: list[Any] = []

    def add_linking_library(self, library: Any) -> None:
        if isinstance(library, _InnerLibrary):
            self.callees.append(library)
        else:
            super().add_linking_library(library)

    def _optimize_final_module(self) -> None:
        pass

    def _verify_declare_only_symbols(self) -> None:
        pass


class _EntryLibrary(JITCodeLibrary):  # type: ignore[misc]
    def __init__(self, codegen: Any, name: str) -> None:
        super().__init__(codegen, name)
        self._gathered: set[Any] = set()

    def add_linking_library(self, library: Any) -> None:
        if library not in self._gathered:
            self._gathered.add(library)
            super().add_linking_library(library)
            for callee in getattr(library, "callees", ()):
                self.add_linking_library(callee)

    def _optimize_final_module(self) -> None:
        """Make the gathered kernels private, or calls would go to their unoptimised originals."""
        for function in self._final_module.functions:
            if function.linkage == Linkage.linkonce_odr and not function.name.startswith("NRT"):
                function.linkage = Linkage.internal
        super()._optimize_final_module()


class InnerCompiler(Compiler):  # type: ignore[misc]
    library_class: type = _InnerLibrary

    def compile_extra(self, function: Any) -> Any:
        codegen = self.state.targetctx.codegen()
        self.state.library = self.library_class(codegen, function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class EntryCompiler(InnerCompiler):
    library_class = _EntryLibrary

    def compile_extra(self, function: Any) -> Any:
        """Collect garbage seldom. Most of what numba makes lives on, and is searched in vain."""
        young, *older = gc.get_threshold()
        gc.set_threshold(young and 1_000_000, *older)
        try:
            return super().compile_extra(function)
        finally:
            gc.set_threshold(young, *older)


def _require_fit(patch: type, base: type, *called: str) -> None:
    """Require each method that a patch calls, and each that it overrides with its arity."""
    for name in called:
        if not hasattr(base, name):
            raise ImportError(f"numba has no {base.__name__}.{name}")
    for name, method in vars(patch).items():
        if isfunction(method) and _arity(getattr(base, name, None)) != _arity(method):
            raise ImportError(f"numba has changed {base.__name__}.{name}")


def _arity(method: Any) -> int | None:
    return len(signature(method).parameters) if callable(method) else None


_require_fit(_InnerLibrary, JITCodeLibrary, "enable_object_caching")
_require_fit(_EntryLibrary, JITCodeLibrary)
_require_fit(InnerCompiler, Compiler)
