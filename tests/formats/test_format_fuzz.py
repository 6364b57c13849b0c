"""Any file is read or refused with an `InputError`."""

import json
import os
import random
from contextlib import suppress

import pytest
from damage import damaged_bytes, damaged_json, damaged_table
from lines import awkward_line

from rail_rescheduling_env import InputError, Result, check, load_instance, load_result
from rail_rescheduling_env.scenarios.delay_input import read_delays
from rail_rescheduling_env.scenarios.disruption_input import read_disruptions

RUNS = int(os.environ.get("FUZZ_RUNS", 200))


def fuzz(path, damage, read):
    accepted = 0
    for seed in range(RUNS):
        content = damage(random.Random(seed))
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        with suppress(InputError):
            read(path)
            accepted += 1
    assert 0 < accepted < RUNS


@pytest.mark.parametrize("format_2", [False, True])
def test_instances(format_2, tmp_path):
    content = awkward_line(3, disruptions=format_2, two_way=format_2).to_dict()
    fuzz(tmp_path / "line.json", lambda rng: json.dumps(damaged_json(content, rng)), load_instance)


@pytest.mark.parametrize("ending", ["json", "csv", "xlsx"])
def test_schedules(ending, tmp_path):
    instance = awkward_line(3, disruptions=True, two_way=True)
    result = Result(instance, instance.plan(), "plan", history=((9, 9), (0, 9)), actions=(0, 1))
    path = tmp_path / f"schedule.{ending}"
    result.save(path)
    saved = path.read_bytes()
    damage = {
        "json": lambda rng: json.dumps(damaged_json(result.to_dict(), rng)),
        "csv": lambda rng: damaged_table(saved.decode(), rng),
        "xlsx": lambda rng: damaged_bytes(saved, rng),
    }

    def read(path):
        back = load_result(path, result.instance)
        return check(back.instance, back.schedule), back.to_dict()

    fuzz(path, damage[ending], read)


def test_delays(tmp_path):
    text, line = "train,station,event,minutes,estimate\n5,S1,arrival,10,5\n9,S2,departure,7,", load_instance("zhengxi")
    fuzz(tmp_path / "delays.csv", lambda rng: damaged_table(text, rng), lambda path: read_delays(path, line))


def test_disruptions(tmp_path):
    text = "kind,from,to,start,end,min_run,estimate\nblockage,S2,S3,14:50,15:50,,40\nslow,S4,S3,13:55,14:30,50,"
    line = load_instance("zhengxi-both")
    fuzz(tmp_path / "works.csv", lambda rng: damaged_table(text, rng), lambda path: read_disruptions(path, line))
