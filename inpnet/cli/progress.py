"""Keeps the user informed during a long computation, and lets Ctrl-C end it at once."""

from __future__ import annotations

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from time import monotonic
from typing import TYPE_CHECKING

from inpnet.cli import terminal

if TYPE_CHECKING:
    from rich.progress import Progress

_PATIENCE = 0.5  # seconds of work before a bar appears
_REDRAW = 0.1


@contextmanager
def watching(label: str) -> Iterator[Callable[[float, float], None]]:
    """Yield a `progress(done, total)` callback. Write no file inside: Ctrl-C does not unwind."""
    bar = _Bar(label)

    def quit_now(*_: object) -> None:
        # A KeyboardInterrupt raised while numba compiles can be swallowed by its callbacks.
        try:
            bar.close()
        finally:
            os._exit(terminal.INTERRUPTED)

    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            stack.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, quit_now))
        from inpnet.jit.decorators import on_compile

        stack.enter_context(on_compile(announce_compiling))
        stack.callback(bar.close)
        yield bar.update


@contextmanager
def showing(label: str) -> Iterator[Callable[[float, float], None]]:
    """Yield a `progress(done, total)` callback, for work that deals with Ctrl-C itself."""
    from inpnet.jit.decorators import on_compile

    with on_compile(announce_compiling), closing(_Bar(label)) as bar:
        yield bar.update


def announce_compiling() -> None:
    terminal.notify("Compiling the solver for this machine. This happens once; please wait.")


class _Bar:
    """A progress bar that shows only on a terminal, and only if the work takes a while."""

    def __init__(self, label: str) -> None:
        self._label = label
        self._due: float | None = None
        self._display: Progress | None = None

    def update(self, done: float, total: float) -> None:
        now = monotonic()
        if self._due is None:
            self._due = now + _PATIENCE
        if now < self._due or not sys.stderr.isatty():
            return
        self._due = now + _REDRAW
        if self._display is None:
            from rich.console import Console
            from rich.progress import Progress

            self._display = Progress(
                console=Console(stderr=True),
                transient=True,
                auto_refresh=False,
                redirect_stdout=False,
            )
            self._display.add_task(self._label, completed=int(done), total=total)
            self._display.start()
        self._display.update(self._display.task_ids[0], completed=done, total=total, refresh=True)

    def close(self) -> None:
        if self._display is not None:
            self._display.stop()
