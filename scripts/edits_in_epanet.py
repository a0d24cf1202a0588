"""Edit models, and let EPANET 2.3 judge the saved files.

    python scripts/edits_in_epanet.py MODEL...

Prints the largest change of head [m] in the first day after renaming every element, splitting a
fifth of the pipes and reversing a fifth. Then it removes a tenth of the nodes, and requires that
EPANET opens the file, which it refuses to do if any line names what is gone.
"""

import random
import sys
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

import inpnet
from inpnet.model.editing.references import SPACES, all_ids

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.references import epanet_project, run_epanet


def some(ids: list[str], share: float) -> list[str]:
    return random.Random(0).sample(ids, round(share * len(ids)))


def heads(network: inpnet.Network, path: Path) -> pd.DataFrame:
    inpnet.write(network, path)
    head: pd.DataFrame = run_epanet(path).head
    return head


def head_changes(network: inpnet.Network, path: Path) -> dict[str, float]:
    renamed, split, turned = network.copy(), network.copy(), network.copy()
    ids = {space: all_ids(network, space) for space in SPACES}
    renames = {space: dict(zip(it, some(it, 1), strict=True)) for space, it in ids.items()}
    renamed.rename(**renames)
    for pipe in some(network.pipes.index.tolist(), 0.2):
        split.split_pipe(pipe, 0.3)
    for pipe in some(network.pipes.index[network.pipes["status"] != "CV"].tolist(), 0.2):
        turned.reverse_link(pipe)
    before = heads(network, path)
    after = {
        "renamed": heads(renamed, path).rename(columns={b: a for a, b in renames["nodes"].items()}),
        "split": heads(split, path),
        "reversed": heads(turned, path),
    }
    return {name: (it[before.columns] - before).abs().max().max() for name, it in after.items()}


def remove_and_open(network: inpnet.Network, path: Path) -> int:
    gone = network.remove(nodes=some(all_ids(network, "nodes"), 0.1))
    links = pd.concat([network.pipes, network.pumps, network.valves])
    network.remove(nodes=set(all_ids(network, "nodes")) - {*links["start"], *links["end"]})
    network.junctions["demand"] = network.extra_demands["demand"] = 0.0  # some are cut off
    inpnet.write(network, path)
    with epanet_project(path):
        return len(gone)


def main() -> None:
    warnings.simplefilter("ignore")
    with TemporaryDirectory() as folder:
        path = Path(folder, "edited.inp")
        for model in sys.argv[1:]:
            network = inpnet.read(model)
            network.times.duration = min(network.times.duration, 24 * 3600)
            changes = ", ".join(f"{k} {v:.1e}" for k, v in head_changes(network, path).items())
            print(f"{Path(model).stem}: {changes}; opens without {remove_and_open(network, path)}")


if __name__ == "__main__":
    main()
