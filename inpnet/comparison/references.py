"""Running a model in a reference program."""

import subprocess
import sys
import warnings
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Self

import numpy as np
import pandas as pd

from inpnet.comparison import worker
from inpnet.comparison.tolerances import Answer
from inpnet.errors import InpnetError, InpnetWarning
from inpnet.extras import require
from inpnet.formats import read, write
from inpnet.formats.inp.source_map import InpSourceMap
from inpnet.model.arrays import Columns
from inpnet.model.differences import differences
from inpnet.model.network import Network
from inpnet.units import FLOW_UNITS, Quantity, Units


@dataclass(frozen=True)
class Reference:
    key: str
    name: str
    module: str
    extra: str
    version: str  # of .inp that it reads


REFERENCES = {
    reference.key: reference
    for reference in (
        Reference("epanet-2.2", "EPANET 2.2 (wntr's EpanetSimulator)", "wntr", "wntr", "2.2"),
        Reference("epanet-2.3", "EPANET 2.3", "epanet", "epanet", "2.3"),
        Reference("wntr", "wntr's WNTRSimulator", "wntr", "wntr", "2.2"),
    )
}


class ReferenceFailedError(InpnetError):
    """The reference refused the model, or crashed."""


@dataclass(frozen=True)
class Submission:
    """The bytes that a reference is given, and our own ID for each ID in them."""

    data: bytes
    encoding: str
    nodes: dict[str, str]
    links: dict[str, str]

    @classmethod
    def as_filed(cls, network: Network) -> Self | None:
        """Return the user's own file, if the network is still just what it says."""
        origin = network.origin
        if not isinstance(origin, InpSourceMap) or names_files(network):
            return None
        try:
            with warnings.catch_warnings(action="ignore", category=InpnetWarning):
                on_disk = read(origin.path, encoding=origin.file.encoding)
            data = Path(origin.path).read_bytes()
        except (InpnetError, OSError):
            return None
        return None if differences(network, on_disk) else cls(data, origin.file.encoding, {}, {})

    @classmethod
    def rewritten(cls, network: Network, reference: Reference) -> Self:
        plain = network.copy()
        plain.origin, plain.report, plain.other_options, plain.unknown_sections = None, [], [], {}
        with TemporaryDirectory() as scratch, warnings.catch_warnings(action="ignore"):
            path = Path(scratch, "model.inp")
            write(plain, path, version=reference.version)
            ours, theirs = Columns(network), Columns(read(path))
            nodes = dict(zip(theirs.nodes, ours.nodes, strict=True))
            links = dict(zip(theirs.links, ours.links, strict=True))
            return cls(path.read_bytes(), "utf-8", nodes, links)


def choose_reference(key: str) -> Reference:
    if key not in REFERENCES:
        raise InpnetError(f'There is no reference "{key}". Choose from {", ".join(REFERENCES)}.')
    reference = REFERENCES[key]
    if find_spec(reference.module) is None:  # importing it here would only cost time
        require(reference.module, reference.extra)
    return reference


def names_files(network: Network) -> bool:
    """Would EPANET read or write a file that this model names?"""
    lines = (line.strip().upper() for line in (*network.other_options, *network.report))
    return any(line.startswith(("HYDR", "FILE")) for line in lines)


def run_reference(
    reference: Reference, submission: Submission, duration: int, tight: bool = False
) -> Answer:
    command = [sys.executable, "-P", worker.__file__, reference.key, str(duration)]
    with TemporaryDirectory() as scratch:
        Path(scratch, "model.inp").write_bytes(submission.data)
        status = subprocess.run(
            [*command, "tight" if tight else "filed"],
            cwd=scratch,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
        )
        if status.returncode == worker.REFUSED:
            reason = " ".join(Path(scratch, "refusal.txt").read_text("utf-8").split())
            raise ReferenceFailedError(f"refused it: {reason[:300].rstrip('.')}")
        if status.returncode:
            last_words = "".join(status.stderr.strip().splitlines()[-1:])
            raise ReferenceFailedError(
                f"crashed with status {status.returncode} {last_words[:300]}".strip()
            )
        with np.load(Path(scratch, "answer.npz")) as saved:
            return _answer(dict(saved), submission)


def _answer(saved: dict[str, Any], submission: Submission) -> Answer:
    length = flow = 1.0
    if saved["flow_units"] >= 0:
        units = Units(list(FLOW_UNITS)[saved["flow_units"]])
        length, flow = units.factor(Quantity.LENGTH), units.factor(Quantity.FLOW)

    def table(values: Any, family: str) -> pd.DataFrame:
        # The toolkit takes every ID for UTF-8, and escapes the bytes that are not.
        raw = (name.encode(errors="surrogateescape") for name in saved[family].tolist())
        names = (name.decode(submission.encoding, "replace").lstrip("\ufeff") for name in raw)
        ids = [getattr(submission, family).get(name, name) for name in names]
        return pd.DataFrame(np.reshape(values, (-1, len(ids))), saved["times"], ids)

    head = table(saved["head"] * length, "nodes")
    return Answer(
        head,
        head - saved["elevation"] * length,
        table(saved["flow"] * flow, "links"),
        table(saved["closed"], "links"),
    )
