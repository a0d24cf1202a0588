"""Writing a file whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from inpnet.errors import InpnetError


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a scratch path, whose file takes the place of `path` if the block succeeds.

    An existing file keeps its permissions, and a symbolic link keeps pointing at it.
    """
    target = Path(os.path.realpath(path))
    scratch = target.parent / f".{secrets.token_hex(6)}{target.suffix}"
    try:
        if not target.parent.is_dir():
            raise InpnetError(f"{path} cannot be written: its folder does not exist.")
        if target.exists() and not target.is_file():
            raise InpnetError(f"{path} cannot be written: it is a folder or a device.")
        if target.exists() and not os.access(target, os.W_OK):
            raise InpnetError(f"{path} cannot be written: it is read-only.")
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)
    except OSError as error:
        raise InpnetError(f"{path} cannot be written: {error.strerror or error}.") from None
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_bytes(path: str | os.PathLike[str], data: bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(data)
