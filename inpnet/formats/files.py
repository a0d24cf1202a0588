"""Reading text as people save it, and writing a file whole or not at all."""

import codecs
import os
import re
import secrets
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from inpnet.errors import InpnetError
from inpnet.limits import MAX_FILE_BYTES

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_SIGNATURES = {
    b"PK\x03\x04": "a zip archive or a workbook. Unpack or export it first",
    b"\x1f\x8b": "a gzip archive. Unpack it first",
    b"\x59\x48\xc3\x1e": "EPANET's binary results. `inpnet convert` turns them into tables",
    b"%PDF": "a PDF document",
    b"{\\rtf": "a rich-text document. Save it as plain text",
}
_PADDING = "\0\x1a"
_PROJECT_TAG = b"<EPANET2>"  # a .net file opens with it, as a counted string of bytes or UTF-16
_SAMPLE = 4096
_CONTROL = r"[\x00-\x08\x0e-\x1f]"
# What other code pages look like when read as Windows-1252: signs that Western text seldom has,
# a sign inside a word, three accents in a row, or a second byte that passes for a space.
_NOT_WESTERN = re.compile(
    r"[\x80-\x9fƒ†‡ˆ˜‰‹›‚¤¥¦¨¬¯¶¸÷]|[A-Za-zÀ-ÿ][±-³¹¼-¾£][a-zÀ-ÿ]"
    r"|([^\0-\x7f\xa0])(?!\1)[^\0-\x7f\xa0]{2}|[^\0-\x7f\xa0]\xa0"
)


@dataclass(frozen=True)
class DecodedText:
    """A file's text, without its mark or padding. Every line ends in "\\n" or "\\r\\n"."""

    text: str
    encoding: str
    has_mark: bool = False
    guessed: bool = False  # nothing in the file says which code page it uses
    repaired: bool = False  # its only line ends were carriage returns, which were made line feeds
    padding: str = ""

    @property
    def is_wide(self) -> bool:
        return "A".encode(self.encoding) != b"A"

    @cached_property
    def doubtful_line(self) -> int:
        """The first line that suggests that the guessed code page is wrong, or 0."""
        odd = _NOT_WESTERN.search(self.text) if self.guessed else None
        return self.text.count("\n", 0, odd.start()) + 1 if odd else 0

    @property
    def newline(self) -> str:
        first = self.text.find("\n")
        return "\r\n" if self.text[first - 1 : first + 1] == "\r\n" else "\n"

    def encode(self, text: str) -> bytes:
        """Encode other text the way that this was. Raises UnicodeEncodeError if it cannot be."""
        return ("\ufeff" * self.has_mark + text + self.padding).encode(self.encoding)


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """Return a file's contents, or say plainly why not."""
    try:
        status = Path(path).stat()
        if stat.S_ISDIR(status.st_mode):
            raise InpnetError(f"{path} is a folder, not a file.")
        if status.st_size <= MAX_FILE_BYTES:
            with Path(path).open("rb") as file:  # a pipe has no size until it is read
                data = file.read(status.st_size or MAX_FILE_BYTES + 1)
            if len(data) <= MAX_FILE_BYTES:
                return data
    except FileNotFoundError:
        raise InpnetError(f"{path} does not exist.") from None
    except (OSError, ValueError) as error:
        raise InpnetError(f"{path} cannot be read: {getattr(error, 'strerror', error)}.") from None
    raise InpnetError(f"{path} is larger than the limit of {MAX_FILE_BYTES:,} bytes.")


def decode(data: bytes, name: str, encoding: str | None = None) -> DecodedText:
    """Decode by the given encoding, else by the file's mark, else as UTF-8 or Windows-1252."""
    for signature, kind in _SIGNATURES.items():
        if data.startswith(signature):
            raise InpnetError(f"{name} is not a text file, but {kind}.")
    if _PROJECT_TAG in data[:32].replace(b"\0", b"") and data[0] < 32:
        raise InpnetError(
            f"{name} is not a text file, but an EPANET project (.net). "
            "In EPANET, use File > Export > Network."
        )
    marked = next((codec for mark, codec in _MARKS.items() if data.startswith(mark)), None)
    known = encoding or marked or _unmarked_utf16(data)
    if known:
        text, used = _decode_as(data, known, name), codecs.lookup(known).name
        used = "utf-8" if used == "utf-8-sig" else used
    else:
        text, used = _decode_unknown(data)

    body = text.removeprefix("\ufeff")
    if body[-_SAMPLE:].rstrip()[-1:] in _PADDING and not body[-_SAMPLE:].isspace():
        body = body.rstrip().rstrip(_PADDING)
    padding = text.removeprefix("\ufeff")[len(body) :]
    if _is_mostly_control(body[:_SAMPLE]):
        raise InpnetError(f"{name} is a binary file, not text.")
    if "\0" in body:
        line = body.count("\n", 0, body.index("\0")) + 1
        raise InpnetError(f"{name}, line {line}: a NUL byte shows that it is damaged or binary.")
    if not body or body.isspace():
        raise InpnetError(f"{name} is empty.")
    repaired = "\n" not in (content := body.rstrip()) and "\r" in content
    body = body.replace("\r", "\n") if repaired else body
    return DecodedText(body, used, bool(marked), not known and used != "utf-8", repaired, padding)


def _decode_as(data: bytes, encoding: str, name: str) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        raise InpnetError(f'"{encoding}" is not a text encoding. Try "cp1252".') from None
    except UnicodeDecodeError as error:
        if error.start >= len(data) - 1 and chr(data[-1]) in _PADDING:
            return data[:-1].decode(encoding)
        line = data.count(b"\n", 0, error.start) + 1
        raise InpnetError(
            f"{name}, line {line}: this is not {encoding} text. Give the file's real encoding."
        ) from None


def _decode_unknown(data: bytes) -> tuple[str, str]:
    for encoding in ("utf-8", "cp1252"):
        try:
            return data.decode(encoding), encoding
        except UnicodeDecodeError:
            continue
    return data.decode("latin-1"), "latin-1"  # takes any byte, and gives it back on writing


def _unmarked_utf16(data: bytes) -> str | None:
    """Spot UTF-16 by the zero byte that goes with each ASCII character."""
    even, odd = data[:_SAMPLE:2], data[1:_SAMPLE:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > 0.7 * len(high) and low.count(0) < 0.1 * len(low):
            return encoding
    return None


def _is_mostly_control(sample: str) -> bool:
    return len(re.findall(_CONTROL, sample)) > 0.05 * len(sample)


def require_text(text: str, name: str | os.PathLike[str]) -> None:
    """Refuse to write text that `decode` would take for a binary file."""
    if "\0" in text:
        at = text.index("\0")
    elif _is_mostly_control(text[:_SAMPLE]):
        at = next(re.finditer(_CONTROL, text)).start()
    else:
        return
    raise InpnetError(
        f"{name} cannot hold the control characters in {text[max(at - 30, 0) : at + 10]!r}. "
        "Remove them from the model."
    )


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a scratch path, whose file takes the place of `path` if the block succeeds.

    An existing file keeps its permissions, and a symbolic link keeps pointing at it.
    """
    with explaining_failure(path):
        target = writable_target(path)
        scratch = scratch_beside(target)
        try:
            yield scratch
            make_durable(scratch, like=target)
            scratch.replace(target)
        finally:
            with suppress(OSError):
                scratch.unlink()


@contextmanager
def explaining_failure(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InpnetError(f"{path} cannot be written: {error.strerror or error}.") from None


def writable_target(path: str | os.PathLike[str]) -> Path:
    """Return the file that a path leads to, or say why it cannot be replaced."""
    try:
        target = Path(os.path.realpath(path))
    except ValueError:
        raise InpnetError(f"{os.fspath(path)!r} is not a name that a file can have.") from None
    if not target.parent.is_dir():
        raise InpnetError(f"{path} cannot be written: its folder does not exist.")
    if target.exists() and not target.is_file():
        raise InpnetError(f"{path} cannot be written: it is a folder or a device.")
    if target.exists() and not os.access(target, os.W_OK):
        raise InpnetError(f"{path} cannot be written: it is read-only.")
    return target


def scratch_beside(target: Path) -> Path:
    return target.parent / f".{secrets.token_hex(6)}.tmp"


def make_durable(scratch: Path, like: Path) -> None:
    """Put a finished file on the disk, with the permissions of the one that it will replace."""
    with scratch.open("rb+") as file:
        os.fsync(file.fileno())
    if like.exists():
        shutil.copymode(like, scratch)


def write_bytes(path: str | os.PathLike[str], data: bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(data)
