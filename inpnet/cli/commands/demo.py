"""`inpnet demo`."""

from pathlib import Path
from typing import Annotated

from inpnet.cli import terminal
from inpnet.cli.commands.run import simulate
from inpnet.cli.options import Json, bad_usage, option

DEMO = Path(__file__).parents[1] / "demo.inp"

Save = Annotated[
    Path | None, option("--save", "PATH", "Save the town's .inp file instead of running it.")
]


def demo(save: Save = None, as_json: Json = False) -> None:
    """Simulate a day in a small built-in town."""
    from inpnet.cli.views import run as view
    from inpnet.formats import read

    if save:
        _save(save)
        return
    network = read(DEMO)
    results = simulate(network)
    if as_json:
        terminal.say_json({"model": "demo", **view.document(network, results)})
    else:
        view.show(network, results, "demo")
        terminal.notify("\nTo edit and run this town yourself: inpnet demo --save town.inp")


def _save(path: Path) -> None:
    from inpnet.formats.files import write_bytes

    content = DEMO.read_bytes()
    if path.is_dir():
        raise bad_usage(f"{path} is a folder. Name a file, such as town.inp.", "--save")
    if path.exists() and not (path.is_file() and path.read_bytes() == content):
        raise bad_usage(f"{path} already exists. Remove it, or choose another name.", "--save")
    write_bytes(path, content)
    terminal.notify(f"Saved the town as {path}. Simulate it with `inpnet run`.")
