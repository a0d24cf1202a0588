"""What the measures share: models, a stopwatch and the form of a table."""

import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from time import perf_counter
from typing import Any

Row = dict[str, str]
Trial = Callable[[], float]  # does the work once and returns the seconds that count

PATIENCE = 3.0  # s; a trial that has used this much is not repeated


@dataclass
class Bench:
    folder: Path
    given: list[Path]
    quick: bool = False

    def models(self) -> list[Path]:
        """Return the models given, or else two towns with tanks, controls and rules."""
        day = {"hours": 24, "tanks": True, "controls": 10, "rules": 10}
        return self.given or [self.town(self.scaled(pipes), **day) for pipes in (1000, 10_000)]

    def scaled(self, pipes: int) -> int:
        return max(30, pipes // 100) if self.quick else pipes

    def town(self, pipes: int, **options: Any) -> Path:
        """Write a town and return its path. The options are those of `write_town`."""
        from benchmarks.towns import write_town  # numpy must load after its threads are limited

        folder = self.folder / "-".join(["town", *(f"{k}{v}" for k, v in options.items())])
        folder.mkdir(exist_ok=True)
        return write_town(folder / f"town-{pipes}.inp", pipes, **options)

    def best(self, *trials: Trial, rounds: int = 5) -> list[float]:
        """Return each trial's least time. They take turns, so that noise falls on all alike."""
        times: list[list[float]] = [[] for _ in trials]
        for _ in range(1 if self.quick else rounds):
            for trial, taken in zip(trials, times, strict=True):
                if sum(taken) < PATIENCE:
                    taken.append(trial())
        return [min(taken) for taken in times]


def timed(work: Callable[..., object], *arguments: Any, **options: Any) -> Trial:
    def trial() -> float:
        start = perf_counter()
        work(*arguments, **options)
        return perf_counter() - start

    return trial


def python(*arguments: str | Path, env: dict[str, str] | None = None) -> str:
    """Run a new Python process and return what it prints."""
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, env=env)
    if done.returncode:
        raise RuntimeError(f"A timed process ended with status {done.returncode}:\n{done.stderr}")
    return done.stdout


def duration(seconds: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3)):
        if seconds >= size:
            return f"{seconds / size:.2f} {unit}"
    return f"{seconds * 1e6:.1f} µs"


def beside(seconds: float, base: float) -> str:
    """Spell a time with its ratio to another.

    >>> beside(0.03, 0.01)
    '30.00 ms (3.0×)'
    """
    return f"{duration(seconds)} ({seconds / base:.1f}×)"


def markdown(rows: list[Row]) -> str:
    lines = [list(rows[0]), ["---"] * len(rows[0]), *(row.values() for row in rows)]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)
