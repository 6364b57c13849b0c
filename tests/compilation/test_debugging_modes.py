"""`NUMBA_DISABLE_JIT=1` and `NUMBA_BOUNDSCHECK=1`. Numba reads both when it is imported, so each needs a process."""

import json
import os
import subprocess
import sys
from pathlib import Path

import every_kernel
import numpy as np
import pytest

HERE = Path(__file__).parent


def output_of(script, **variables):
    search_path = os.pathsep.join([str(HERE.parent), *os.environ.get("PYTHONPATH", "").split(os.pathsep)])
    environment = os.environ | {"PYTHONPATH": search_path} | variables
    run = subprocess.run([sys.executable, HERE / script], env=environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert run.stderr == ""
    return json.loads(run.stdout)


@pytest.fixture(scope="module")
def interpreted():
    return output_of("every_kernel.py", NUMBA_DISABLE_JIT="1")


def test_the_scenario_has_every_feature():
    scenario = every_kernel.scenario()
    assert {disruption.kind for disruption in scenario.disruptions} == {"blockage", "speed_limit", "single_line"}
    assert any(train.stock for train in scenario.trains)
    assert any(track.direction == "both" for station in scenario.stations for track in station.tracks)


def test_environments_run_alike_as_plain_python(interpreted):
    for name, numbers in every_kernel.play_environments().items():
        # Python works in 64 bits where compiled code has 32-bit floats.
        np.testing.assert_allclose(interpreted["environments"][name], numbers, atol=1e-5, err_msg=name)


def test_every_agent_makes_the_same_schedule_as_plain_python(interpreted):
    assert interpreted["agents"] == every_kernel.play_agents()


@pytest.mark.parametrize("mode", ["NUMBA_BOUNDSCHECK", "NUMBA_DISABLE_JIT"])
def test_a_bad_index_raises(mode, tmp_path):
    assert output_of("bad_indices.py", NUMBA_CACHE_DIR=str(tmp_path), **{mode: "1"}) == {
        "read_call": [-1, 66],
        "write_call": [-1, 66],
        "read_disturbance": [-1, 1, 65, 66],
        "read_array": [66],
    }
