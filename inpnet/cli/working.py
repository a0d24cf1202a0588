"""`inpnet run --steps`: one period, solved and shown like a hand calculation."""

from __future__ import annotations

from dataclasses import dataclass
from math import isfinite, nan
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from inpnet.cli import terminal
from inpnet.cli.arguments import bad_usage, refuse_to_overwrite, split_items
from inpnet.cli.progress import watching
from inpnet.methods import METHODS
from inpnet.units import Quantity

if TYPE_CHECKING:
    from inpnet.analysis.solution import Solution
    from inpnet.model.network import Network


def _known_method(name: str) -> str:
    if name not in METHODS:
        message = f'"{terminal.printable(name)}" is unknown. Choose from {", ".join(METHODS)}.'
        raise typer.BadParameter(message)
    return name


Method = Annotated[
    str,
    typer.Option(
        "--method", metavar="NAME", parser=_known_method, help=f"One of {', '.join(METHODS)}."
    ),
]
ShowSteps = Annotated[
    bool, typer.Option("--steps", help="Solve time 0, and show a classical method's iterations.")
]
SaveSteps = Annotated[
    Path | None,
    typer.Option("--save-steps", metavar="FILE", help="Also save them all, as .csv or .md."),
]
Simultaneous = Annotated[
    bool,
    typer.Option("--simultaneous", help="With --steps: apply Hardy Cross corrections all at once."),
]
Loops = Annotated[
    list[str] | None,
    typer.Option(
        "--loop",
        metavar="ID,ID,...",
        help="With --steps: a loop's links, in order of travel. May be repeated.",
    ),
]
FirstFlows = Annotated[
    list[str] | None,
    typer.Option("--first-flows", metavar="ID=Q,...", help="With --steps: each link's first flow."),
]
FirstHeads = Annotated[
    list[str] | None,
    typer.Option(
        "--first-heads", metavar="ID=H,...", help="With --steps: each junction's first head."
    ),
]


@dataclass(frozen=True)
class Working:
    """The options of `run` that choose a method and ask for its steps."""

    method: str
    steps: bool
    save_as: Path | None
    simultaneous: bool
    loops: list[str] | None
    first_flows: list[str] | None
    first_heads: list[str] | None

    @property
    def wanted(self) -> bool:
        return self.steps or self.save_as is not None

    def check(self, model: Path, whole_run_options: dict[str, Any]) -> None:
        """Refuse whatever option would be ignored."""
        if not self.wanted:
            hand_options = {
                "--simultaneous": self.simultaneous,
                "--loop": self.loops,
                "--first-flows": self.first_flows,
                "--first-heads": self.first_heads,
            }
            for option in filter(hand_options.get, hand_options):
                raise bad_usage("it applies to the worked period only. Add --steps.", option)
            return
        if self.method == "newton":
            raise bad_usage("choose a classical method, such as --method hardy-cross.", "--steps")
        for option, value in whole_run_options.items():
            if value is not None:
                raise bad_usage("it cannot go with --steps, which solves only time 0.", option)
        if self.save_as and self.save_as.suffix.lower() not in (".csv", ".md"):
            raise bad_usage("the name must end in .csv or .md.", "--save-steps")
        if self.save_as:
            refuse_to_overwrite(model, [self.save_as], "--save-steps")

    def run(self, network: Network, name: str, as_json: bool) -> None:
        from inpnet.cli import step_listing

        solution = self._solve(network)
        steps = solution.steps
        assert steps is not None
        if self.save_as:
            save = steps.to_csv if self.save_as.suffix.lower() == ".csv" else steps.to_markdown
            save(self.save_as, file_units=True)
            terminal.notify(f"Saved the steps in {self.save_as}.")
        if as_json:
            document = step_listing.document(solution, steps, network.units)
            terminal.say_json({"model": name, **document})
        else:
            terminal.say(f"{name} at 0:00, by {self.method}", style="bold")
            step_listing.show(solution, steps, network.units)

    def _solve(self, network: Network) -> Solution:
        flow, length = map(network.units.factor, (Quantity.FLOW, Quantity.LENGTH))
        options: dict[str, Any] = {
            "loops": [split_items(loop) for loop in self.loops] if self.loops else None,
            "first_flows": _by_id(self.first_flows, flow, "--first-flows"),
            "first_heads": _by_id(self.first_heads, length, "--first-heads"),
        }
        with watching("Solving"):
            from inpnet.analysis.run import solve

            return solve(
                network, self.method, steps=True, simultaneous=self.simultaneous, **options
            )


def _by_id(texts: list[str] | None, factor: float, option: str) -> dict[str, float] | None:
    """Read items such as AB=60 into SI values."""
    if not texts:
        return None
    values = {}
    for item in (item for text in texts for item in split_items(text)):
        name, _, number = (part.strip(" ") for part in item.rpartition("="))
        try:
            value = float(number)
        except ValueError:
            value = nan
        if not name or not isfinite(value):
            raise bad_usage(f'"{item}" is not an ID and a number. Write A=60,B=4.5.', option)
        if name in values:
            raise bad_usage(f'"{name}" is given twice.', option)
        values[name] = value * factor
    return values
