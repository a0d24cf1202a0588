"""The time and peak memory of reading and simulating a model, in a process of its own."""

import json
import resource
import sys
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple


class Footprint(NamedTuple):
    read: float  # s
    simulate: float  # s
    peak: float  # MB, Python and its libraries included


def footprint(model: Path, *, one_node: bool = False, rounds: int = 1, **options: Any) -> Footprint:
    """Measure a model, keeping all results or one node's heads. Times are the best of `rounds`.

    The options are those of `simulate`. Quality is left out unless they ask for it.
    """
    from benchmarks.bench import python  # not importable in the measured process

    request = json.dumps([str(model), one_node, rounds, {"quality": False, **options}])
    return Footprint(*json.loads(python("-P", __file__, request)))


def peak_megabytes() -> float:
    status = Path("/proc/self/status")
    if status.exists():  # on Linux, getrusage would count the parent's peak too
        return int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def measure_here(model: str, one_node: bool, rounds: int, options: dict[str, Any]) -> Footprint:
    import inpnet

    demo = Path(inpnet.__file__).parent / "cli" / "demo.inp"
    inpnet.simulate(
        inpnet.read(demo), quality="age" if options["quality"] else False
    )  # loads the compiled code

    def once() -> tuple[float, float]:
        start = perf_counter()
        network = inpnet.read(model)
        read = perf_counter()
        chosen = {"keep": ["head"], "nodes": network.junctions.index[:1]} if one_node else {}
        inpnet.simulate(network, **options, **chosen)
        return read - start, perf_counter() - read

    reading, simulating = zip(*(once() for _ in range(rounds)), strict=True)
    return Footprint(min(reading), min(simulating), peak_megabytes())


if __name__ == "__main__":
    print(json.dumps(measure_here(*json.loads(sys.argv[1]))))
