"""Keeping machine code on disk. Whatever goes wrong here costs a compilation and nothing else.

Numba's own cache aborts the process on a damaged file, raises on a full disk, and does not read a
folder that it cannot write. This one takes its place, and is built on numba's private classes.
"""

import os
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any
from zlib import crc32

import numba
import numpy as np
from numba.core.caching import IndexDataCacheFile, NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from inpnet.jit.fingerprint import fingerprint
from inpnet.jit.releases import IS_TRIED


class Cache(NullCache):  # type: ignore[misc]
    """The compiled versions of one entry."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._source = Path(function.__code__.co_filename)
        self._name = f"{self._source.stem}.{function.__name__}.{sys.implementation.cache_tag}"
        self._stamp = (
            fingerprint(function.__module__),
            function.__qualname__,
            function.__code__.co_firstlineno,
            numba.__version__,
            np.__version__,
            bool(numba.config.BOUNDSCHECK),
        )

    def holds(self, context: Any, signature: Any) -> bool:
        return any(self._saved(signature, context))

    def load_overload(self, signature: Any, context: Any, *_: Any, **__: Any) -> Any:
        for code in self._saved(signature, context):
            with suppress(Exception):
                _prepare_to_load(context)
                return CompileResult._rebuild(context, *code)
        return None

    def _saved(self, signature: Any, context: Any) -> Iterator[Any]:
        """Yield sound code from the folders, as far as the one that `save_overload` would use."""
        for folder in _folders(self._source.parent):
            with suppress(Exception):  # unpickling a damaged file can raise anything
                key = self._key(signature, context.codegen())
                checksum, data = self._files(folder).load(key)
                if checksum == crc32(data):  # LLVM would abort on damaged code, or run it
                    stamp, saved_key, code = pickle.loads(data)
                    # Two processes that save at once can leave the index naming the wrong file.
                    if (stamp, saved_key) == (self._stamp, key):
                        yield code
            if _is_writable(folder):
                break

    def save_overload(self, signature: Any, compiled: Any, *_: Any, **__: Any) -> None:
        with suppress(Exception):
            if compiled.library.has_dynamic_globals:  # addresses that hold in this process alone
                return
            files = self._files(next(filter(_is_writable, _folders(self._source.parent))))
            key = self._key(signature, compiled.codegen)
            data = dumps((self._stamp, key, compiled._reduce()))
            try:
                files.save(key, (crc32(data), data))
            except Exception:  # the index may be damaged, so start a new one
                files.flush()
                files.save(key, (crc32(data), data))

    def _files(self, folder: Path) -> Any:
        return IndexDataCacheFile(str(folder), self._name, self._stamp)

    @staticmethod
    def _key(signature: Any, codegen: Any) -> Any:
        return signature, codegen.magic_tuple()  # which names the processor


def _folders(package: Path) -> Iterator[Path]:
    """Yield the places for a package's machine code, best first."""
    name = f"{package.name}_{sha256(os.fsencode(package)).hexdigest()[:16]}"
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR, name)
    yield package / "__pycache__"
    with suppress(ImportError):
        from numba.misc.appdirs import user_cache_dir

        yield Path(user_cache_dir("numba", appauthor=False), name)


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _prepare_to_load(context: Any) -> None:
    """Start numba's runtime alone if we can: importing the whole compiler takes half a second."""
    if IS_TRIED:
        with suppress(ImportError, AttributeError, TypeError):
            from numba.core.runtime import rtsys

            rtsys.initialize(context)
            return
    context.refresh()
