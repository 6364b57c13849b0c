"""A real Dask scheduler and two workers, each a process of its own, on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

import numpy as np
import pytest
from own_models import SCENARIOS, normalised

from rail_rescheduling_agents import evaluate
from rail_rescheduling_agents.evaluation.experts import label
from rail_rescheduling_env import InputError, load_suite

distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")


@contextmanager
def started(folder, count):
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:

        def start(*arguments):
            command = [sys.executable, "-m", "dask", *arguments, *loopback, "--scheduler-file", folder / "address.json"]
            process = stack.enter_context(subprocess.Popen(command, cwd=folder))
            stack.callback(process.kill)
            return process

        scheduler = start("scheduler", "--port", "0")
        workers = [start("worker", "--nthreads", "1", "--no-nanny", "--local-directory", folder) for _ in range(count)]
        address = wait_for_address(folder / "address.json")
        yield address, scheduler, workers


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with started(tmp_path_factory.mktemp("dask"), 2) as (address, _, workers):
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, workers


def wait_for_address(path):
    for _ in range(1200):
        try:
            return json.loads(path.read_text())["address"]
        except (OSError, ValueError):
            time.sleep(0.1)
    pytest.fail("the scheduler did not start")


def test_a_worker_killed_mid_run_loses_nothing(cluster, tmp_path):
    address, workers = cluster
    pids, marker, asked = [worker.pid for worker in workers], tmp_path / "killed", []

    def rule(observation, mask):
        asked.append(None)
        if os.getpid() in pids and len(asked) == 5:  # in the middle of an episode
            try:
                marker.touch(exist_ok=False)
            except FileExistsError:
                pass
            else:
                os.kill(os.getpid(), signal.SIGKILL)
        return int(np.flatnonzero(mask)[0])

    settings = {"sources": "small", "agents": ["random", rule], "scenarios": 12, "baseline": None}
    remote = evaluate(**settings, scheduler=address)
    assert sorted(str(worker.poll()) for worker in workers) == [str(-signal.SIGKILL), "None"]
    assert not remote.failures
    local = evaluate(**settings, workers=0)
    assert [run._replace(seconds=0) for run in remote.runs] == [run._replace(seconds=0) for run in local.runs]


@pytest.mark.filterwarnings("ignore:.*illegal action")
def test_a_trained_model_scores_as_it_does_here(cluster):
    agent, play = normalised()
    evaluation = evaluate("paper", agent, baseline=None, scheduler=cluster[0])
    assert [run.z1 for run in evaluation.runs] == [play(scenario, "full") for scenario in SCENARIOS]


def test_labels_equal_the_local_ones(cluster):
    scenarios = load_suite("paper")
    assert label(scenarios, scheduler=cluster[0]) == label(scenarios, workers=0)


def test_a_scheduler_that_dies_ends_the_run_with_a_message(tmp_path, monkeypatch):
    from rail_rescheduling_agents.evaluation import cluster

    def parcels():
        yield 0, b""
        scheduler.kill()

    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 3)
    with started(tmp_path, 0) as (address, scheduler, _), pytest.raises(InputError, match=r"Dask cluster at .* failed"):
        list(cluster.on_cluster(parcels(), address))


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    monkeypatch.setattr("rail_rescheduling_agents.evaluation.cluster.CONNECT_SECONDS", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="cannot reach a Dask scheduler"):
            evaluate("paper", "fcfs", baseline=None, scheduler=f"tcp://127.0.0.1:{silent.getsockname()[1]}")
