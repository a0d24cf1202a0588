"""Cutting pipes into lengths of different sizes, joined by new junctions."""

from itertools import count
from typing import Any

import numpy as np
import pandas as pd

from inpnet.model.network import Network

_LONGEST_ID = 31  # bytes, in EPANET


def cut_pipes(network: Network, segments: pd.DataFrame) -> tuple[Network, pd.DataFrame]:
    """Return a copy with these segments for pipes, and the segments by their new IDs.

    `segments` has `pipe`, `length`, `diameter` and `roughness`, in order from each pipe's start.
    The first keeps the pipe's ID and status, so that controls and check valves still act.
    """
    cut = network.copy()
    places = _places(network)
    node_ids = set(places.index)
    link_ids = {*network.pipes.index, *network.pumps.index, *network.valves.index}
    rows: dict[str, dict[Any, Any]] = {}
    for name, parts in segments.groupby("pipe", sort=False):
        pipe_id, pipe = str(name), network.pipes.loc[str(name)].to_dict()
        ids = [pipe_id, *(_new_id(pipe_id, link_ids) for _ in range(len(parts) - 1))]
        joints = [_new_id(pipe_id, node_ids, "j") for _ in ids[1:]]
        shares = parts["length"].to_numpy() / pipe["length"]
        if joints:
            _add_joints(cut, places.loc[[pipe["start"], pipe["end"]]], ids, joints, shares)
        nodes = [pipe["start"], *joints, pipe["end"]]
        for at, part in enumerate(parts[["length", "diameter", "roughness"]].to_dict("records")):
            rows[ids[at]] = pipe | part | {"start": nodes[at], "end": nodes[at + 1]}
            rows[ids[at]]["minor_loss"] *= shares[at]
            rows[ids[at]]["status"] = "OPEN" if at else pipe["status"]
    changed = pd.DataFrame.from_dict(rows, orient="index").rename_axis("id")
    added = changed.index.difference(network.pipes.index, sort=False)
    kept = network.pipes.drop(index=changed.index, errors="ignore")
    cut.pipes = pd.concat([kept, changed]).loc[network.pipes.index.append(added)]
    ends = changed[["start", "end"]]
    return cut, pd.concat([ends, segments.set_axis(changed.index)], axis=1)


def _places(network: Network) -> pd.DataFrame:
    """Return each node's x, y and ground level, which a reservoir lacks."""
    tables = network.junctions, network.reservoirs, network.tanks
    return pd.concat([table.reindex(columns=["x", "y", "elevation"]) for table in tables])


def _new_id(stem: str, taken: set[str], letter: str = "") -> str:
    suffixes = (f".{letter}{number}" for number in count(1 if letter else 2))
    names = (stem.encode()[: _LONGEST_ID - len(s)].decode(errors="ignore") + s for s in suffixes)
    taken.add(name := next(name for name in names if name not in taken))
    return name


def _add_joints(
    network: Network, ends: pd.DataFrame, ids: list[str], joints: list[str], shares: Any
) -> None:
    """Place junctions along a pipe's drawn route, and give each bend to its segment."""
    is_bend = network.vertices["link"] == ids[0]
    points = ends[["x", "y"]].to_numpy()
    route = np.vstack([points[0], network.vertices.loc[is_bend, ["x", "y"]], points[1]])
    steps = np.hypot(*np.diff(route, axis=0).T)
    along = np.append(0, np.cumsum(steps if steps.sum() > 0 else np.ones_like(steps)))
    along /= along[-1]
    cuts = np.cumsum(shares)[:-1]
    ground = ends["elevation"].fillna(ends["elevation"].min()).fillna(0).to_numpy()
    for joint, at in zip(joints, cuts, strict=True):
        x, y = (float(np.interp(at, along, coordinates)) for coordinates in route.T)
        network.add_junction(joint, elevation=float(np.interp(at, [0, 1], ground)), x=x, y=y)
    if is_bend.any():
        network.vertices.loc[is_bend, "link"] = np.array(ids)[np.searchsorted(cuts, along[1:-1])]
