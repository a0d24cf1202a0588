"""`inpnet check`."""

from typing import Any

import typer

from inpnet.cli import terminal
from inpnet.cli.options import Json, Model
from inpnet.cli.reading import NO_FLAGS, Reading, reads_model
from inpnet.errors import Fault


@reads_model
def check(model: Model, reading: Reading = NO_FLAGS, as_json: Json = False) -> None:
    """List all of a model's faults, and what looks suspicious.

    Exits with 1 if there are faults. Suspicions alone leave it at 0.
    """
    from inpnet.formats.check import examine

    faults, suspicions = examine(model, reading.arguments(model))
    if as_json:
        terminal.say_json(
            {
                "model": str(model),
                "faults": [_record(fault) for fault in faults],
                "suspicions": [_record(suspicion) for suspicion in suspicions],
            }
        )
    else:
        _show("Fault", faults, "bold red")
        _show("Suspicious", suspicions, "bold yellow")
        counts = {"fault": len(faults), "suspicion": len(suspicions)}
        verdict = (terminal.counted(n, noun) if n else f"no {noun}s" for noun, n in counts.items())
        terminal.say(f"{model}: {', '.join(verdict)}.")
    if faults:
        raise typer.Exit(1)


def _record(fault: Fault) -> dict[str, Any]:
    place = {"line": fault.line or None, "section": fault.section or None}
    return place | {"cause": fault.cause, "fix": fault.fix}


def _show(label: str, faults: list[Fault], style: str) -> None:
    for fault in faults:
        headline, *details = str(fault).split("\n")
        terminal.say(f"{label}: {headline}", style=style)
        terminal.say("\n".join([*details, ""]))
