"""EPANET's binary results as a reference."""

import numpy as np
import pandas as pd

from inpnet.comparison.runs import SINGLE_PRECISION, Run, states_of
from inpnet.errors import InpnetError, name_some
from inpnet.formats.out import read_out
from inpnet.formats.out_layout import UNKNOWN
from inpnet.model.arrays import Columns
from inpnet.model.network import Network


def stored_run(path: str, network: Network, duration: int) -> Run:
    """Read the periods up to `duration`, unless the file cannot be of this network."""
    stored, columns = read_out(path, network.options.headloss), Columns(network)
    nodes, links = pd.Index(stored.node_ids), pd.Index(stored.link_ids)
    if stored.statistic != "NONE":
        raise InpnetError(
            f"{path} holds only each value's {stored.statistic.lower()} over time, which cannot "
            "be checked. Run EPANET again with STATISTIC NONE."
        )
    for noun, theirs, ours in ("nodes", nodes, columns.nodes), ("links", links, columns.links):
        if 2 * (shared := len(theirs.intersection(ours))) < max(len(theirs), len(ours)):
            raise InpnetError(
                f"{path} does not match the model: it has {len(theirs):,} {noun} and the model "
                f"has {len(ours):,}, with {shared:,} in common. Only one of them has "
                f"{name_some(theirs.symmetric_difference(ours), 3)}."
            )
    if np.isnan(stored.flow).any() or (stored.status == UNKNOWN).any():
        raise InpnetError(f"{path} lacks some links' flows or statuses, so it cannot be checked.")
    count = int((stored.times <= duration).sum())
    if not count:
        raise InpnetError(f"{path} does not match the model: it starts after the run has ended.")
    is_pipe = np.isin(stored.kind, ("CV", "PIPE"))
    return Run(
        node_ids=nodes,
        link_ids=links,
        times=stored.times[:count],
        report_times=stored.times[:count],
        report_rows=np.arange(count),
        elevation=stored.elevation,
        head=stored.head[:count],
        demand=stored.demand[:count],
        flow=stored.flow[:count],
        state=states_of(stored.status[:count], stored.flow[:count]),
        setting=None if np.isnan(stored.setting[:, ~is_pipe]).any() else stored.setting[:count],
        precision=SINGLE_PRECISION,
        accuracy=network.options.accuracy,
        sizes={
            "diameter": np.where(stored.diameter > 0, stored.diameter, np.nan),
            "length": np.where(is_pipe, stored.length, np.nan),
            "roughness": np.where(is_pipe, stored.setting[0], np.nan),
            "start": columns.nodes.get_indexer(nodes)[stored.start].astype(float),
            "end": columns.nodes.get_indexer(nodes)[stored.end].astype(float),
        },
    )
