"""`inpnet info`."""

from inpnet.cli.options import Json, Model
from inpnet.cli.reading import NO_FLAGS, Reading, reads_model


@reads_model
def info(model: Model, reading: Reading = NO_FLAGS, as_json: Json = False) -> None:
    """Summarise what a model holds, without running it."""
    from inpnet.cli import terminal
    from inpnet.cli.views import info

    network = reading.read(model)
    if as_json:
        terminal.say_json({"model": str(model), **info.document(network)})
    else:
        info.show(network, str(model))
