"""Sharing a study's work among threads, an executor, or a Dask cluster."""

import os
import pickle
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor, as_completed
from contextlib import ExitStack
from functools import partial
from typing import Any, TypeVar
from uuid import uuid4

from inpnet.errors import InpnetError, InpnetWarning
from inpnet.extras import require
from inpnet.model.arguments import require_integer
from inpnet.simulation.engine import Progress

Model = TypeVar("Model")
Chunk = TypeVar("Chunk")
Outcome = TypeVar("Outcome")

_CHUNKS = 32  # enough to keep workers evenly busy, and few enough to cost nothing
_LONGEST_CHUNK = 64
_CONNECTION_SECONDS = 15
_own = threading.local()


def split(count: int, shortest: int = 1) -> list[range]:
    """Cut the numbers below `count` into chunks, in a way that depends on nothing else."""
    size = max(min(-(-count // _CHUNKS), _LONGEST_CHUNK), shortest)
    return [range(first, min(first + size, count)) for first in range(0, count, size)]


def run_chunks(
    model: Model,
    work: Callable[[Model, Chunk], Outcome],
    chunks: Sequence[Chunk],
    *,
    executor: Any = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> list[Outcome]:
    """Return `work(model, chunk)` for each chunk. Other threads work on copies of the model.

    `executor` is None for local threads, a `concurrent.futures` executor, a Dask client, or the
    address of a Dask scheduler. `progress` is called with the chunks done and their total.
    """
    if workers is not None:
        workers = require_integer(workers, "workers", at_least=1)
        if executor is not None:
            raise InpnetError("`workers` is a count of local threads, so give no executor with it.")
    if executor is None and (workers == 1 or len(chunks) < 2):
        return _run_here(model, work, chunks, progress)
    parcel: Any = pickle.dumps(model, pickle.HIGHEST_PROTOCOL)
    completed: Callable[[Any], Iterator[Any]] = as_completed
    with ExitStack() as stack:
        if executor is None:
            executor = stack.enter_context(ThreadPoolExecutor(workers or _usable_cores()))
        elif isinstance(executor, str):
            executor = stack.enter_context(_connect(executor))
        if hasattr(executor, "scheduler_info"):
            _warn_if_no_workers(executor)
            # As a task's result, the model goes to each worker once, and outlives the loss of any.
            parcel = executor.submit(bytes, parcel, pure=False)
            completed = partial(require("distributed", "dask").as_completed, loop=executor.loop)
        elif not isinstance(executor, Executor):
            raise InpnetError(
                "The executor must be a concurrent.futures executor, a Dask client or a "
                f"scheduler's address, not {type(executor).__name__}."
            )
        study = uuid4().hex
        futures = [executor.submit(_work_on, study, parcel, work, chunk) for chunk in chunks]
        try:
            for done, future in enumerate(completed(futures), 1):
                future.result()
                if progress:
                    progress(done, len(futures))
            return [future.result() for future in futures]
        except BaseException:
            for future in futures:
                future.cancel()
            raise


def _run_here(
    model: Model,
    work: Callable[[Model, Chunk], Outcome],
    chunks: Sequence[Chunk],
    progress: Progress | None,
) -> list[Outcome]:
    outcomes = []
    for chunk in chunks:
        outcomes.append(work(model, chunk))
        if progress:
            progress(len(outcomes), len(chunks))
    return outcomes


def _work_on(study: str, parcel: bytes, work: Callable[[Any, Any], Any], chunk: Any) -> Any:
    if getattr(_own, "study", None) != study:
        _own.model = pickle.loads(parcel)
        _own.study = study
    return work(_own.model, chunk)


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _warn_if_no_workers(client: Any) -> None:
    """Not an error, since an adaptive cluster starts its workers only once it has work."""
    if not client.nthreads():
        message = "The Dask cluster has no workers yet. The study waits until one joins."
        warnings.warn(message, InpnetWarning, stacklevel=4)


def _connect(address: str) -> Any:
    distributed = require("distributed", "dask")
    try:
        return distributed.Client(address, timeout=_CONNECTION_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InpnetError(f'Cannot reach a Dask scheduler at "{address}": {error}') from None
