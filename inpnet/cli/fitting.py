"""The flags with which `inpnet calibrate` adjusts a model."""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from inpnet.cli import terminal
from inpnet.cli.flag_sets import offers_flags
from inpnet.cli.guard import check_output
from inpnet.cli.options import bad_usage, option, repeated, time_option
from inpnet.cli.progress import showing

if TYPE_CHECKING:
    import pandas as pd

    from inpnet.calibration.outcome import Calibration
    from inpnet.model.network import Network

_PARAMETERS = "roughness", "demand", "bulk", "wall"


def _groups(flag: str, what: str) -> Any:
    return option(flag, "GROUPS", f"Fit {what}.")


def _bounds(parameter: str) -> Any:
    return option(f"--{parameter}-bounds", "LOW HIGH", f"The range of factors on {parameter}.")


@dataclass(frozen=True)
class Fitting:
    roughness: Annotated[
        str | None,
        _groups(
            "--roughness",
            "a factor on the roughness of each group of pipes: "
            "all, each, tag, diameter, zone, or a table of id and group",
        ),
    ] = None
    demand: Annotated[
        str | None, _groups("--demand", "a factor on the demands of each group of junctions")
    ] = None
    bulk: Annotated[str | None, _groups("--bulk", "each group's bulk reaction coefficient")] = None
    wall: Annotated[str | None, _groups("--wall", "each group's wall reaction coefficient")] = None
    roughness_bounds: Annotated[tuple[float, float] | None, _bounds("roughness")] = None
    demand_bounds: Annotated[tuple[float, float] | None, _bounds("demand")] = None
    hold_out: Annotated[
        list[str] | None, repeated("--hold-out", "ID", "Use this sensor only to test the fit.")
    ] = None
    hold_out_after: Annotated[
        int | None, time_option("--hold-out-after", "Use later readings only to test the fit.")
    ] = None
    save: Annotated[Path | None, option("--save", "FILE", "Save the calibrated model.")] = None

    @property
    def is_wanted(self) -> bool:
        return any(getattr(self, name) is not None for name in _PARAMETERS)

    def check(self, model: Path, measurements: list[Path]) -> None:
        """Refuse flags that would do nothing, and an output that cannot be saved."""
        for name in (field.name for field in fields(self)):
            if getattr(self, name) in (None, []):
                continue
            flag, parameter = "--" + name.replace("_", "-"), name.removesuffix("_bounds")
            if parameter != name and getattr(self, parameter) is None:
                raise bad_usage(f"it needs --{parameter}.", flag)
            if not self.is_wanted:
                raise bad_usage("it needs --roughness, --demand, --bulk or --wall.", flag)
        for path in measurements:
            check_output(self.save, "--save", ".inp", model=model, measurements=path)

    def run(self, network: "Network", readings: "pd.DataFrame", duration: int) -> "Calibration":
        """Calibrate, and save the result if asked to, with the `duration` of its own file."""
        from inpnet.calibration.fitting import calibrate
        from inpnet.formats import write

        arguments: dict[str, Any] = vars(self) | {"hold_out": self.hold_out or ()}
        del arguments["save"]
        with showing("Calibrating") as progress:
            fit = calibrate(network, readings, **arguments, progress=progress)
        if self.save:
            saved = fit.network.copy()
            saved.times.duration = duration
            write(saved, self.save)
            terminal.notify(f"Saved {self.save}.")
        return fit


fits_model = offers_flags("fitting", Fitting)
NO_FITTING = Fitting()


def finish(fit: "Calibration") -> None:
    """Say if the search was cut short."""
    if fit.interrupted:
        terminal.notify("Interrupted. These are the best values so far.")
        raise typer.Exit(terminal.INTERRUPTED)
    if not fit.converged:
        terminal.warn("The search used up its runs. Calibrating the result again may improve it.")
