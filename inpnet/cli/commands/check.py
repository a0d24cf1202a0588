"""`inpnet check`."""

from pathlib import Path
from typing import Any

import typer

from inpnet.cli import terminal
from inpnet.cli.options import Json, Model
from inpnet.cli.reading import NO_FLAGS, Reading, reads_model
from inpnet.errors import Fault, InpnetError, ModelError


@reads_model
def check(model: Model, reading: Reading = NO_FLAGS, as_json: Json = False) -> None:
    """List all of a model's faults, and what looks suspicious.

    Exits with 1 if there are faults. Suspicions alone leave it at 0.
    """
    faults, suspicions = _examine(model, reading.arguments(model))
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


def _examine(model: Path, arguments: dict[str, Any]) -> tuple[list[Fault], list[Fault]]:
    from inpnet.formats import read_leniently
    from inpnet.model.validation import find_faults
    from inpnet.model.validation.suspicions import find_suspicions

    try:
        network, faults = read_leniently(model, **arguments)
    except ModelError as error:
        return error.faults, []
    except InpnetError as error:
        return [Fault(str(error))], []
    faults = [*faults, *find_faults(network, just_read=True)]
    return _by_line(faults), _by_line(find_suspicions(network, just_read=True))


def _by_line(faults: list[Fault]) -> list[Fault]:
    return sorted(dict.fromkeys(faults), key=lambda fault: fault.line)


def _record(fault: Fault) -> dict[str, Any]:
    place = {"line": fault.line or None, "section": fault.section or None}
    return place | {"cause": fault.cause, "fix": fault.fix}


def _show(label: str, faults: list[Fault], style: str) -> None:
    for fault in faults:
        headline, *details = str(fault).split("\n")
        terminal.say(f"{label}: {headline}", style=style)
        terminal.say("\n".join([*details, ""]))
