"""What `compare FOLDER` prints: a row for each model, as soon as it is done."""

import sys
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from rich.cells import cell_len, set_cell_size

from inpnet.cli import terminal
from inpnet.cli.views.compare import comparison_document
from inpnet.comparison.compare import Comparison


@dataclass(frozen=True)
class Row:
    model: Path
    verdict: str  # or "error"
    summary: str
    passed: bool = False
    details: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, model: Path, comparison: Comparison) -> Self:
        document = comparison_document(comparison)
        return cls(model, comparison.verdict, comparison.summary, comparison.passed, document)

    def document(self) -> dict[str, Any]:
        outcome = {"passed": self.passed, "verdict": self.verdict, "summary": self.summary}
        return {"model": str(self.model)} | outcome | self.details


def show_rows(rows: Iterable[Row], files: list[Path], as_json: bool) -> bool:
    """Print each row and then a tally, and return whether all passed."""
    width = max(cell_len(terminal.printable(name)) for name in ["model", *(f.name for f in files)])

    def line(model: str, verdict: str, summary: str) -> str:
        return f"{set_cell_size(terminal.printable(model), width)}  {verdict:15}  {summary}"

    if not as_json:
        terminal.say(line("model", "verdict", "summary"), style="bold")
    done = []
    for row in rows:
        done.append(row)
        if not as_json:
            terminal.say(line(row.model.name, row.verdict, _gist(row.summary)))
            sys.stdout.flush()
    passes, tally = sum(row.passed for row in done), Counter(row.verdict for row in done)
    if as_json:
        models = [row.document() for row in done]
        terminal.say_json({"passed": passes == len(done), "verdicts": tally, "models": models})
    else:
        counts = ", ".join(f"{count:,} {verdict}" for verdict, count in tally.most_common())
        terminal.say()
        terminal.say(f"{passes:,} of {len(done):,} passed: {counts}.", style="bold")
    return passes == len(done)


def _gist(text: str) -> str:
    """Fit a message on one line. An error may list many faults."""
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    return " ".join(lines[:2]) + " ..." * (len(lines) > 2)
