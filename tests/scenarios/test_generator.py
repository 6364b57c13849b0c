from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rail_rescheduling_env import InputError, LineGenerator, check, load_instance

MIXED = LineGenerator.family("mixed")


@pytest.fixture(scope="module")
def mixed():
    return [MIXED.line(seed) for seed in range(100)]


def overtakes(line):
    """Each planned (overtaken, overtaker)."""
    visits = [(train, call) for train in line.trains for call in train.calls]
    return [
        (slow, fast)
        for slow, waits in visits
        if waits.departure > waits.arrival + 1
        for fast, passes in visits
        if passes.station == waits.station and waits.arrival < passes.arrival and passes.departure < waits.departure
    ]


def figures(line):
    calls = [call for train in line.trains for call in train.calls]
    runs = [(a, b) for train in line.trains for a, b in pairwise(train.calls)]
    stops = [call for call in calls if call.track]
    return {
        "overtakes a train": len(overtakes(line)) / len(line.trains),
        "share of stops": len(stops) / len(calls),
        "share of trains part of the way": sum(len(t.calls) < len(line.stations) for t in line.trains)
        / len(line.trains),
        "minimum run": sum(a.min_run for a, _ in runs) / len(runs),
        "planned over minimum run": sum(b.arrival - a.departure for a, b in runs) / sum(a.min_run for a, _ in runs),
        "dwell": sum(call.departure - call.arrival for call in stops) / len(stops),
        "trains": len(line.trains),
        "stations": len(line.stations),
    }


def assert_within(real, drawn):
    samples = [figures(line) for line in drawn]
    for name, value in figures(real).items():
        assert min(s[name] for s in samples) <= value <= max(s[name] for s in samples), name


def test_a_seed_fixes_the_line_and_its_delays():
    assert MIXED.scenario(3) == MIXED.scenario(3)
    assert MIXED.scenario(3).trains == MIXED.line(3).trains != MIXED.line(4).trains
    assert MIXED.scenario(3).delays
    assert not MIXED.line(3).delays


def test_splits_share_no_line_even_where_the_settings_leave_little_choice():
    tiny = LineGenerator(trains=1, stations=2, section_minutes=5, classes=1, dwell=1, supplement=1, reserve=0)
    plans = [{tiny.line(seed, split).trains for seed in range(150)} for split in ("train", "validation", "test")]
    assert len(set.union(*plans)) == sum(map(len, plans))


def test_mixed_lines_have_every_feature(mixed):
    assert {line.rules.overtaking for line in mixed} == {"priority", "any"}
    assert {len(station.tracks) for line in mixed for station in line.stations} == {1, 2, 3, 4, 5, 6}
    assert {track.cost for line in mixed for station in line.stations for track in station.tracks} == {1, 100}
    ends = {(t.calls[0].station == "S1", t.calls[-1].station == s.stations[-1].name) for s in mixed for t in s.trains}
    assert len(ends) == 4  # through, joining, leaving, and both
    pairs = [pair for line in mixed[:30] for pair in overtakes(line)]
    assert sum(fast.priority > slow.priority for slow, fast in pairs) > 0.8 * len(pairs) > 100


def test_the_paper_s_line_lies_within_the_mixed_family(mixed):
    assert_within(load_instance("zhengxi"), mixed)


def test_a_real_line_lies_within_the_mixed_family(mixed, shared):
    assert_within(load_instance(shared("corridors/thsr-peak.json")), mixed)


@settings(max_examples=60)
@given(
    st.builds(
        LineGenerator,
        trains=st.integers(1, 14),
        stations=st.integers(2, 7),
        density=st.floats(0.5, 60),
        section_minutes=st.floats(1, 120),
        classes=st.integers(1, 5),
        speed_ratio=st.floats(1, 4),
        dwell=st.integers(0, 30),
        reserve=st.floats(0, 1),
        tracks=st.integers(1, 12),
        part_way=st.floats(0, 1),
        headway=st.integers(1, 30),
        supplement=st.integers(0, 10),
        track_clearance=st.integers(1, 30),
        buffer=st.integers(-2, 30),
    ),
    st.integers(0, 2**64 - 1),
)
def test_any_settings_give_a_valid_plan_of_the_size_asked_for(generator, seed):
    line = generator.line(seed)
    assert check(line, line.plan()) == []
    assert (len(line.trains), len(line.stations)) == (generator.trains, generator.stations)
    assert {len(station.tracks) for station in line.stations} == {generator.tracks}


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ({"trains": 0}, "trains must be a whole number from 1"),
        ({"stations": (9, 4)}, "stations must be"),
        ({"tracks": 2.5}, "tracks must be a whole number"),
        ({"density": float("nan")}, "density must be a number"),
        ({"overtaking": "never"}, "no overtaking rule 'never'"),
        ({"disturbances": 3}, "must be a Disturbances"),
    ],
)
def test_bad_settings_are_refused_by_name(setting, message):
    with pytest.raises(InputError, match=message):
        replace(MIXED, **setting)


def test_bad_names_and_seeds_are_refused():
    with pytest.raises(InputError, match="choose from medium, large, severe, mixed"):
        LineGenerator.family("huge")
    with pytest.raises(InputError, match="no split 'dev'"):
        MIXED.line(0, "dev")
    with pytest.raises(InputError, match="seed"):
        MIXED.line(-1)


def test_a_plan_too_long_for_an_instance_says_which_settings_to_change():
    with pytest.raises(InputError, match="fewer trains"):
        LineGenerator(trains=400, stations=2, density=0.5).line(0)
