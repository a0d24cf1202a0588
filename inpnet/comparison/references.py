"""Running a model in a reference program."""

import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Self

import numpy as np
import pandas as pd

from inpnet.comparison import worker
from inpnet.comparison.runs import Run, states_of
from inpnet.errors import InpnetError
from inpnet.extras import require
from inpnet.formats import ReadOptions, WriteOptions
from inpnet.formats.inp import reader, writer
from inpnet.formats.inp.source_map import InpSourceMap
from inpnet.formats.out_layout import LINK_CODES, series_factors
from inpnet.model.arrays import Columns
from inpnet.model.differences import differences
from inpnet.model.network import Network
from inpnet.simulation.engine import Progress
from inpnet.units import FLOW_UNITS, Quantity, Units, clock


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
        Reference("epanet-2.2", "EPANET 2.2", "wntr", "wntr", "2.2"),
        Reference("epanet-2.3", "EPANET 2.3", "epanet", "epanet", "2.3"),
        Reference("wntr", "wntr's WNTRSimulator", "wntr", "wntr", "2.2"),
    )
}


class ReferenceFailedError(InpnetError):
    """The reference refused the model, or crashed."""


class ReferenceTimeoutError(InpnetError):
    """The reference passed its time limit."""


@dataclass(frozen=True)
class Submission:
    """The bytes that a reference is given, and our own ID for each ID in them."""

    data: bytes
    encoding: str
    units: Units
    nodes: dict[str, str]
    links: dict[str, str]

    @classmethod
    def as_filed(cls, network: Network) -> Self | None:
        """Return the user's own file, if the network is still just what it says."""
        origin = network.origin
        if not isinstance(origin, InpSourceMap) or names_files(network):
            return None
        try:
            on_disk = reader.read(origin.path, ReadOptions(origin.file.encoding)).network
            data = Path(origin.path).read_bytes()
        except (InpnetError, OSError):
            return None
        if differences(network, on_disk):
            return None
        return cls(data, origin.file.encoding, on_disk.units, {}, {})

    @classmethod
    def rewritten(cls, network: Network, reference: Reference) -> Self:
        plain = network.copy()
        plain.origin, plain.report, plain.other_options, plain.unknown_sections = None, [], [], {}
        plain.backdrop = []
        _drop_unlinked_junctions(plain)
        with TemporaryDirectory() as scratch:
            path = Path(scratch, "model.inp")
            writer.write(plain, str(path), WriteOptions(reference.version))
            written = reader.read(str(path), ReadOptions()).network
            ours, theirs = Columns(plain), Columns(written)
            nodes = dict(zip(theirs.nodes, ours.nodes, strict=True))
            links = dict(zip(theirs.links, ours.links, strict=True))
            return cls(path.read_bytes(), "utf-8", written.units, nodes, links)


def _drop_unlinked_junctions(network: Network) -> None:
    """EPANET refuses them, and they make no difference to the rest."""
    ends = np.append(*map(Columns(network).link_ends, ("start", "end")))
    unlinked = network.junctions.index[~np.isin(np.arange(len(network.junctions)), ends)]
    network.junctions = network.junctions.drop(unlinked)
    network.sources = network.sources.drop(unlinked, errors="ignore")
    network.extra_demands = network.extra_demands[~network.extra_demands["junction"].isin(unlinked)]


def choose_reference(key: str) -> Reference:
    if key not in REFERENCES:
        choices = ", ".join(REFERENCES)
        raise InpnetError(f'There is no reference "{key}". Choose from {choices}, or an .out file.')
    reference = REFERENCES[key]
    if find_spec(reference.module) is None:  # importing it here would only cost time
        require(reference.module, reference.extra)
    return reference


def names_files(network: Network) -> bool:
    """Would EPANET read or write a file that this model names?"""
    lines = (line.strip().upper() for line in (*network.other_options, *network.report))
    return any(line.startswith(("HYDR", "FILE")) for line in lines)


@dataclass(frozen=True)
class Runner:
    """Runs one reference for one duration, each time in a fresh process and folder."""

    reference: Reference
    duration: int
    time_limit: float | None
    progress: Progress | None

    def run(self, submission: Submission, tight: bool = False) -> Run:
        command = [sys.executable, "-P", worker.__file__, self.reference.key, str(self.duration)]
        with TemporaryDirectory() as name:
            scratch = Path(name)
            (scratch / "model.inp").write_bytes(submission.data)
            status = self._watch([*command, "tight" if tight else "filed"], scratch)
            if status == worker.REFUSED:
                reason = " ".join((scratch / "refusal.txt").read_text("utf-8").split())
                raise ReferenceFailedError(f"refused it: {reason[:300].rstrip('.')}")
            if status:
                said = (scratch / "stderr.txt").read_text(errors="replace").strip().splitlines()
                last_words = "".join(said[-1:])[:300]
                raise ReferenceFailedError(f"crashed with status {status} {last_words}".strip())
            with np.load(scratch / "run.npz") as saved:
                return _run_of(dict(saved), submission)

    def _watch(self, command: list[str], scratch: Path) -> int:
        """Pass on the worker's progress until it ends, and return its exit status."""
        began, done, nowhere = time.monotonic(), 0, subprocess.DEVNULL
        with (scratch / "stderr.txt").open("wb") as stderr:
            process = subprocess.Popen(
                command, cwd=scratch, stdin=nowhere, stdout=nowhere, stderr=stderr
            )
        try:
            while self.time_limit is None or time.monotonic() - began < self.time_limit:
                with suppress(subprocess.TimeoutExpired):
                    process.wait(min(worker.PROGRESS_INTERVAL, self.time_limit or np.inf))
                with suppress(OSError, ValueError):  # not written yet
                    done = min(int((scratch / "progress.txt").read_text()), self.duration)
                if self.progress:
                    self.progress(self.duration if process.returncode == 0 else done, self.duration)
                if process.returncode is not None:
                    return process.returncode
        finally:
            process.kill()
            process.wait()
        raise ReferenceTimeoutError(
            f"{self.reference.name} passed the time limit of {self.time_limit:g} s, having "
            f"simulated {clock(done)} of {clock(self.duration)}. Raise the limit, or shorten the "
            "duration."
        )


def _run_of(saved: dict[str, Any], submission: Submission) -> Run:
    def ids(family: str) -> "pd.Index[Any]":
        # The toolkit takes every ID for UTF-8, and escapes the bytes that are not.
        raw = (name.encode(errors="surrogateescape") for name in saved[family].tolist())
        names = (name.decode(submission.encoding, "replace").lstrip("\ufeff") for name in raw)
        return pd.Index([getattr(submission, family).get(name, name) for name in names])

    times, length, flow, of_epanet = saved["times"], 1.0, 1.0, {}
    if "flow_units" in saved:  # wntr's results are in SI units, and at report times only
        units = Units(list(FLOW_UNITS)[saved["flow_units"]])
        length, flow = units.factor(Quantity.LENGTH), units.factor(Quantity.FLOW)
        pressure = submission.units.factor(Quantity.PRESSURE)
        kinds = [LINK_CODES[kind] for kind in saved["kinds"]]
        factors = series_factors(kinds, np.ones(len(kinds)), units, pressure)["setting"]
        of_epanet = {
            "setting": saved["setting"] * factors,
            "unbalanced": saved["error"] > saved["accuracy"],
            "accuracy": float(saved["accuracy"]),
            "has_every_period": True,
        }
    return Run(
        node_ids=ids("nodes"),
        link_ids=ids("links"),
        times=times,
        report_times=saved.get("report_times", times).astype(int),
        report_rows=saved.get("report_rows", np.arange(len(times))).astype(int),
        elevation=saved["elevation"] * length,
        head=saved["head"] * length,
        demand=saved["demand"] * flow,
        flow=saved["flow"] * flow,
        state=states_of(saved["state"], saved["flow"]),
        **of_epanet,
    )
