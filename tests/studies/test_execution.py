"""A study's table is the same, to the last bit, wherever and in whatever order it is worked out."""

import logging
import multiprocessing
import os
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import pandas as pd
import pytest
from distributed import Client, LocalCluster

import inpnet
from inpnet import studies
from inpnet.studies.execution import run_chunks, split

NET3 = Path(find_spec("wntr").origin).parent / "library/networks/Net3.inp"


@pytest.fixture(scope="module")
def cases():
    """Each study, with its table from one thread."""
    network = inpnet.read(NET3)
    pipes = network.pipes.index[:40]
    closures = {"scenario": pipes, "element": pipes, "attribute": "status", "value": "CLOSED"}
    calls = {
        "fire_flow": partial(studies.fire_flow, network, min_pressure=14.0),
        "criticality": partial(studies.criticality, network, min_pressure=28.0),
        "scenarios": partial(studies.scenarios, network, pd.DataFrame(closures), duration=21600),
        "monte_carlo": partial(
            studies.monte_carlo,
            network,
            70,
            demand_cv=0.2,
            roughness_cv=0.1,
            duration=21600,
            statistics=["mean", "std", "p5"],
        ),
    }
    return {name: (call, call(workers=1)) for name, call in calls.items()}


@pytest.fixture(scope="module")
def client():
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            worker_dashboard_address=None,
            silence_logs=logging.CRITICAL,
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def assert_same(cases, **options):
    for call, expected in cases.values():
        pd.testing.assert_frame_equal(call(**options), expected, check_exact=True)


def test_two_threads(cases):
    assert_same(cases, workers=2)


def test_a_process_pool(cases):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert_same(cases, executor=pool)


def test_a_dask_scheduler_by_its_address(cases, client):
    assert_same(cases, executor=client.scheduler.address)


def test_the_model_is_sent_once_to_each_dask_worker(client):
    size = 2_000_000
    traffic = client.cluster.scheduler.stream_comms  # the scheduler's channel to each worker

    def received():
        logs = client.run(lambda dask_worker: list(dask_worker.transfer_incoming_log))
        return sum(entry["total"] for log in logs.values() for entry in log)

    def instructed():
        return sum(channel.byte_count for channel in traffic.values())

    def work(model, chunk):
        time.sleep(0.01)
        return os.getpid(), len(model)

    before = received(), instructed()
    outcomes = run_chunks(os.urandom(size), work, split(32), executor=client)
    assert [length for _, length in set(outcomes)] == [size, size]
    assert round((received() - before[0]) / size) == 1  # from the worker that had it first
    assert round((instructed() - before[1]) / size) == 1


def test_a_dask_worker_is_lost_midway(cases, client):
    call, expected = cases["monte_carlo"]
    address, pid = min(client.run(os.getpid).items())

    def lose_a_worker(done, total):
        if done == total // 4:
            os.kill(pid, 9)

    table = call(executor=client, progress=lose_a_worker)
    assert address not in client.scheduler_info()["workers"]
    pd.testing.assert_frame_equal(table, expected, check_exact=True)


def test_progress_reaches_its_total(cases):
    calls = []
    cases["criticality"][0](progress=lambda *counts: calls.append(counts))
    assert calls == [(done, len(calls)) for done in range(1, len(calls) + 1)] != []


@pytest.mark.parametrize("options", [{"workers": 0}, {"workers": 1.5}, {"executor": 3}])
def test_bad_ways_to_run(cases, options):
    with pytest.raises(inpnet.InpnetError, match=r"workers|executor"):
        cases["criticality"][0](**options)


def test_a_cluster_without_workers_is_announced(cases):
    call, _ = cases["criticality"]
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(
            n_workers=0, host="127.0.0.1", dashboard_address=None, scheduler_kwargs=quiet
        ) as cluster,
        warnings.catch_warnings(action="error", category=inpnet.InpnetWarning),
        pytest.raises(inpnet.InpnetWarning, match="no workers yet"),
    ):
        call(executor=cluster.scheduler_address)
