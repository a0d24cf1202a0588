"""Single edits, one for each pipe of a town: the time per edit, with the rebuilding of tables."""

from collections.abc import Callable, Iterator
from functools import partial
from time import perf_counter

import inpnet
from benchmarks.bench import Bench, Row, duration

Edit = Callable[[inpnet.Network, str], object]

EDITS: dict[str, Edit] = {
    "rename": lambda network, pipe: network.rename(links={pipe: f"new-{pipe}"}),
    "split_pipe": inpnet.Network.split_pipe,
    "reverse_link": inpnet.Network.reverse_link,
    "remove": lambda network, pipe: network.remove(links=pipe),
}


def seconds_each(original: inpnet.Network, edit: Edit) -> float:
    network, pipes = original.copy(), original.pipes.index.tolist()
    start = perf_counter()
    for pipe in pipes:
        edit(network, pipe)
    network.copy()  # rebuilds every table
    return (perf_counter() - start) / len(pipes)


def measure(bench: Bench) -> Iterator[Row]:
    for model in bench.models():
        network = inpnet.read(model)
        times = bench.best(*(partial(seconds_each, network, it) for it in EDITS.values()), rounds=2)
        yield {"Edits": f"{len(network.pipes):,}"} | dict(
            zip(EDITS, map(duration, times), strict=True)
        )
