"""Sparing numba work that it need not do, in compiling and in loading.

These override its private methods, so they are used only with the releases that they were tried on.
"""

from contextlib import suppress
from typing import Any

import numba
from llvmlite.binding import Linkage
from numba.core.caching import FunctionCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.runtime import rtsys

_IS_TRIED = numba.version_info.short in {(0, 68)}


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
        if _IS_TRIED:
            codegen = self.state.targetctx.codegen()
            self.state.library = self.library_class(codegen, function.__qualname__)
            self.state.library.enable_object_caching()
        return super().compile_extra(function)


class EntryCompiler(InnerCompiler):
    library_class = _EntryLibrary


def load_quickly(dispatcher: Any) -> Any:
    """Load cached machine code without importing the whole compiler, which takes half a second."""
    if _IS_TRIED and hasattr(dispatcher, "_cache"):  # it has none under NUMBA_DISABLE_JIT
        dispatcher._cache.__class__ = _QuickCache
    return dispatcher


class _QuickCache(FunctionCache):  # type: ignore[misc]
    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        with suppress(OSError):
            return self._load_overload(signature, context)
        return None
