"""Writes to the terminal: results to standard output, everything else to standard error.

IDs and titles come from files, so text is never read as markup and control codes are escaped.
"""

import codecs
import io
import re
import sys
import unicodedata
from typing import Any, TextIO

from inpnet.json_text import to_json

INTERRUPTED = 130  # the exit status that shells give to Ctrl-C

# Control codes other than the line feed, and the marks that reorder text.
_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    r"""Escape whatever a terminal would obey.

    >>> print(printable("J\x1b[2J"))
    J\x1b[2J
    """
    return _CONTROL.sub(lambda code: code[0].encode("unicode_escape").decode(), text)


def say(text: str = "", *, style: str = "") -> None:
    _write(sys.stdout, text, style)


def say_json(document: dict[str, Any]) -> None:
    print(to_json(document, indent=2))


def notify(text: str) -> None:
    _write(sys.stderr, text, "")


def warn(text: str) -> None:
    _write(sys.stderr, f"Warning: {text}", "yellow")


def complain(text: str) -> None:
    _write(sys.stderr, f"Error: {text}", "red")


def counted(count: int, noun: str) -> str:
    """Format a count with its noun.

    >>> counted(1, "pipe"), counted(1200, "pipe")
    ('1 pipe', '1,200 pipes')
    """
    return f"{count:,} {noun}{'s' * (count != 1)}"


def prepare_streams() -> None:
    """Make a terminal that is not UTF-8 show m³ as m3, and escape what else it lacks."""
    codecs.register_error("inpnet", _substitute)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="inpnet")


def _substitute(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    plain = unicodedata.normalize("NFKC", error.object[error.start : error.end])
    return plain.encode("ascii", "backslashreplace").decode(), error.end


def _write(stream: TextIO, text: str, style: str) -> None:
    if stream is sys.stderr:
        sys.stdout.flush()  # keeps the two in order when they go to one place
    if style and stream.isatty():
        from rich.console import Console
        from rich.text import Text

        Console(file=stream, soft_wrap=True).print(Text(printable(text), style))
    else:
        print(printable(text), file=stream)
