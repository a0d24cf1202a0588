"""`inpnet info`."""

from inpnet.cli.options import Encoding, Json, Model


def info(model: Model, encoding: Encoding = None, as_json: Json = False) -> None:
    """Summarise what a model holds, without running it."""
    from inpnet.cli import terminal
    from inpnet.cli.views import info
    from inpnet.formats import read

    network = read(model, encoding=encoding)
    if as_json:
        terminal.say_json({"model": str(model), **info.document(network)})
    else:
        info.show(network, str(model))
