"""The list of commands."""

from typing import Annotated

import typer

from inpnet import __version__
from inpnet.cli import terminal
from inpnet.cli.commands.calibrate import calibrate
from inpnet.cli.commands.check import check
from inpnet.cli.commands.compare import compare
from inpnet.cli.commands.compile import compile_solvers
from inpnet.cli.commands.convert import convert
from inpnet.cli.commands.demo import demo
from inpnet.cli.commands.design import design
from inpnet.cli.commands.info import info
from inpnet.cli.commands.reduce import reduce
from inpnet.cli.commands.report import report
from inpnet.cli.commands.run import run
from inpnet.cli.commands.sensitivity import sensitivity, sensors
from inpnet.cli.commands.study_closures import study

app = typer.Typer(
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (run, check, info, convert, compare, calibrate, reduce, report, demo):
    app.command()(command)
app.command()(sensitivity)
app.command()(sensors)
app.command("compile")(compile_solvers)
app.add_typer(design)
app.add_typer(study)


def _show_version(context: typer.Context, wanted: bool) -> None:
    if wanted and not context.resilient_parsing:  # the shell would offer it as a completion
        terminal.say(f"inpnet {__version__}")
        raise typer.Exit


@app.callback()
def _inpnet(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Simulate and check water-network models in EPANET's .inp format.

    New here? Try: inpnet demo
    """
