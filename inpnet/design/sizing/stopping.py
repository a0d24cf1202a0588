"""How long a search may go on."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from time import monotonic

from inpnet.design.requirements import Progress
from inpnet.design.sizing.evaluator import Evaluator
from inpnet.errors import InpnetError

_DEFAULT_SECONDS = 30.0


class Budget:
    """Runs out at a time limit or a count of evaluations, whichever comes first, or at Ctrl-C."""

    def __init__(
        self,
        judge: Evaluator,
        seconds: float | None = None,
        evaluations: int | None = None,
        progress: Progress | None = None,
    ) -> None:
        for name, limit in ("time_limit", seconds), ("evaluations", evaluations):
            if limit is not None and not (isinstance(limit, int | float) and 0 < limit < inf):
                raise InpnetError(f"`{name}` must be a number above 0, not {limit!r}.")
        self.seconds = seconds or (inf if evaluations else _DEFAULT_SECONDS)
        self.evaluations = evaluations or inf
        self.interrupted = False
        self._judge, self._progress, self._began = judge, progress, monotonic()

    @property
    def elapsed(self) -> float:
        return monotonic() - self._began

    def spent(self) -> float:
        """Return the share that has been used, from 0 to 1, and report it."""
        share = min(max(self.elapsed / self.seconds, self._judge.evaluations / self.evaluations), 1)
        if self._progress:
            self._progress(share, self._judge.best_cost)
        return 1.0 if self.interrupted else share

    @contextmanager
    def ending_at_ctrl_c(self) -> Iterator[None]:
        """Let Ctrl-C finish the search between evaluations. A second one interrupts as usual."""

        def finish(*_: object) -> None:
            self.interrupted = True
            signal.signal(signal.SIGINT, usual)

        if threading.current_thread() is not threading.main_thread():
            yield
            return
        usual = signal.signal(signal.SIGINT, finish)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, usual)
