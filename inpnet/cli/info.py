"""`inpnet info`."""

from inpnet.cli.arguments import Encoding, Json, Model


def info(model: Model, encoding: Encoding = None, as_json: Json = False) -> None:
    """Summarise what a model holds, without running it."""
    from inpnet.cli import inventory, terminal
    from inpnet.formats import read

    network = read(model, encoding=encoding)
    if as_json:
        terminal.say_json({"model": str(model), **inventory.document(network)})
    else:
        inventory.show(network, str(model))
