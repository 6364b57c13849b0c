"""Any input gives an instance or an `InputError`."""

import json
import os
import random
from contextlib import suppress

import pytest
from damage import damaged_bytes, damaged_json, damaged_table
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import FEED, LONG, diagram, from_text, imported, write_feed, zipped

from rail_rescheduling_env import InputError, check, load_instance

RUNS = int(os.environ.get("FUZZ_RUNS", 150))
RICH = (
    "train,type,days,seq,station,km,tracks,track,pass,arrival,departure\n"
    "1,Local,daily,1,A,0,2,1,no,,6:00\n,,,2,B,10,1,1,no,6:10,6:15\n,,,3,C,20,2,2,no,6:25,\n"
    "2,Fast,12345,1,A,0,2,2,no,6:04,6:05\n,,,2,B,10,1,,yes,6:12,6:12\n,,,3,C,20,2,1,no,6:19,6:20\n"
)
WIDE = (
    "train,days,A,B,C,D\n1,daily,6:00,6:10/6:15,6:25,6:40\n2,12345--,6:05,--:--,6:20,xxxxx\n3,7,xxxxx,23:50,0:05,0:20\n"
)


def outcomes(attempt):
    """Run an attempt for each seed. Damage must be of both kinds, harmless and fatal, or it tests little."""
    accepted = 0
    for seed in range(RUNS):
        with suppress(InputError):
            instance, _ = attempt(random.Random(seed))
            assert check(instance, instance.plan()) == []
            assert load_instance(json.loads(json.dumps(instance.to_dict()))) == instance
            accepted += 1
    assert 0 < accepted < RUNS


@pytest.mark.parametrize("text", [LONG, RICH, WIDE], ids=["long", "rich", "wide"])
def test_damaged_tables(text, tmp_path):
    outcomes(lambda rng: from_text(tmp_path, damaged_table(text, rng)))


def test_damaged_bytes(tmp_path):
    outcomes(lambda rng: from_text(tmp_path, damaged_bytes(LONG.encode(rng.choice(["utf-8", "utf-16"])), rng)))


def test_damaged_station_tables(tmp_path):
    def attempt(rng):
        text = "station,order,km,tracks,reserve_tracks\nAsh,1,0,2,1\nBrook,2,9,1,0\nCliff,3,20,2,0\nDale,4,31,3,1"
        (tmp_path / "stations.csv").write_text(damaged_table(text, rng), encoding="utf-8")
        return from_text(tmp_path, LONG, stations=tmp_path / "stations.csv")

    outcomes(attempt)


def test_damaged_feeds(tmp_path):
    files = FEED | {"frequencies.txt": "trip_id,start_time,end_time,headway_secs\nt2,9:00:00,10:00:00,1800"}

    def attempt(rng):
        name = rng.choice(list(files))
        changes = {name[:-4]: text for name, text in (files | {name: damaged_table(files[name], rng)}).items()}
        return imported(write_feed(tmp_path, **changes), "A", "Ds")

    outcomes(attempt)


def test_damaged_zips(tmp_path):
    def attempt(rng):
        content = bytearray(zipped(FEED))
        content[rng.randrange(len(content))] = rng.randrange(256)
        return from_text(tmp_path, bytes(content), "A", "Ds", file="feed.zip")

    outcomes(attempt)


def test_damaged_diagrams(tmp_path):
    outcomes(lambda rng: from_text(tmp_path, json.dumps(damaged_json(diagram(), rng)), "甲", file="line.pyetgr"))


CALLS = st.tuples(st.sampled_from("ABCDE"), st.integers(0, 700), st.none() | st.integers(0, 200))


@settings(max_examples=RUNS)
@given(st.lists(st.lists(CALLS, min_size=2, max_size=6), min_size=1, max_size=4), st.none() | st.integers(1, 2))
def test_trains_that_wander_at_will(tmp_path, trains, tracks):
    def at(second):
        return f"{second // 3600}:{second // 60 % 60:02d}:{second % 60:02d}"

    rows = ["train,station,arrival,departure"]
    for name, calls in enumerate(trains):
        clock = 0
        for station, run, dwell in calls:
            rows.append(f"{name},{station},{'' if dwell is None else at(clock + run)},{at(clock + run + (dwell or 0))}")
            clock += run + (dwell or 0)
    try:
        instance, _ = from_text(tmp_path, "\n".join(rows), trains[0][0][0], trains[0][-1][0], tracks=tracks)
    except InputError as error:
        assert "starts and ends" in str(error) or "no train" in str(error)
    else:
        assert check(instance, instance.plan()) == []
