"""How long a search may go on."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from time import monotonic

from inpnet.design.requirements import Progress
from inpnet.design.sizing.evaluator import Evaluator
from inpnet.model.arguments import require_number

_DEFAULT_SECONDS = 30.0


class StoppingRule:
    """Ends a search at the first of a time limit, a count of evaluations, and Ctrl-C."""

    def __init__(
        self,
        evaluator: Evaluator,
        seconds: float | None = None,
        evaluations: int | None = None,
        progress: Progress | None = None,
    ) -> None:
        self.seconds = _DEFAULT_SECONDS if evaluations is None else inf
        self.evaluations = inf
        if seconds is not None:
            self.seconds = require_number(seconds, "time_limit", "s", above=0)
        if evaluations is not None:
            self.evaluations = require_number(evaluations, "evaluations", above=0)
        self.interrupted = False
        self._evaluator, self._progress, self._began = evaluator, progress, monotonic()

    @property
    def elapsed(self) -> float:
        return monotonic() - self._began

    def spent(self) -> float:
        """Return the share that has been used, from 0 to 1, and report it."""
        evaluated = self._evaluator.evaluations / self.evaluations
        share = min(max(self.elapsed / self.seconds, evaluated), 1)
        if self._progress:
            self._progress(share, self._evaluator.best_cost)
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
