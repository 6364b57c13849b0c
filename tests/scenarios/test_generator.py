import hashlib
import json
from dataclasses import replace
from itertools import pairwise
from statistics import mean, median, pstdev

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rail_rescheduling_env import InputError, LineGenerator, check, load_instance
from rail_rescheduling_env.model.least_times import arrival_gap

MIXED = LineGenerator.family("mixed")
TWO_WAY = LineGenerator.family("two-way")


@pytest.fixture(scope="module")
def mixed():
    return [MIXED.line(seed) for seed in range(100)]


@pytest.fixture(scope="module")
def corridors():
    return [LineGenerator.family("corridor").line(seed) for seed in range(40)]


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


def rhythm(line):
    """How dense, uneven and repetitive the plan is."""
    gaps = []
    for station in line.stations:
        arrivals = [call.arrival for train in line.trains for call in train.calls if call.station == station.name]
        gaps += [later - earlier for earlier, later in pairwise(sorted(arrivals))]
    paths = set()
    for train in line.trains:
        start = train.calls[0].arrival
        paths.add(tuple((call.station, call.arrival - start, call.departure - start) for call in train.calls))
    return {
        "trains an hour": 60 / mean(gaps),
        "unevenness of the gaps": pstdev(gaps) / mean(gaps),
        "share of gaps below the headway": mean(gap < arrival_gap(line.rules) for gap in gaps),
        "share of trains that repeat a path": 1 - len(paths) / len(line.trains),
    }


def assert_within(real, drawn, figures=figures):
    samples = [figures(line) for line in drawn]
    for name, value in figures(real).items():
        assert min(s[name] for s in samples) <= value <= max(s[name] for s in samples), name


def test_a_seed_fixes_the_line_and_its_delays():
    assert MIXED.scenario(3) == MIXED.scenario(3)
    assert MIXED.scenario(3).trains == MIXED.line(3).trains != MIXED.line(4).trains
    assert MIXED.scenario(3).delays
    assert not MIXED.line(3).delays


@pytest.mark.parametrize(
    ("family", "count", "digest"),
    [
        ("medium", 6, "f3ca6426d9958b1b"),
        ("large", 1, "29597dcb2fde2c4b"),
        ("severe", 1, "713ec7cfbb695834"),
        ("mixed", 20, "1b835354bd2a7c99"),
        ("short", 20, "7f42fa371a14ebc9"),
    ],
)
def test_a_released_family_generates_the_lines_that_it_did(family, count, digest):
    """The digests were taken with release a79ac41."""
    lines = [LineGenerator.family(family).line(seed, "test").to_dict() for seed in range(count)]
    assert hashlib.sha256(json.dumps(lines).encode()).hexdigest().startswith(digest)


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


def test_real_lines_have_the_rhythm_of_the_corridor_family(corridors, mixed):
    assert_within(load_instance("beijing-tianjin-4"), corridors, rhythm)
    repeats = "share of trains that repeat a path"
    assert median(rhythm(line)[repeats] for line in corridors) > 0.5 > median(rhythm(line)[repeats] for line in mixed)
    assert sum(rhythm(line)["share of gaps below the headway"] > 0 for line in corridors) > len(corridors) / 3


def test_the_taiwan_line_has_the_rhythm_of_the_corridor_family(corridors, shared):
    assert_within(load_instance(shared("corridors/thsr-day.json")), corridors, rhythm)


def test_bunching_makes_the_gaps_uneven_and_regularity_repeats_an_hour():
    alike = LineGenerator(trains=30, stations=3, classes=1, part_way=0, density=6, tracks=4)
    even = rhythm(alike.line(0))
    bunched = rhythm(replace(alike, bunching=0.6).line(0))
    assert bunched["unevenness of the gaps"] > 2 * even["unevenness of the gaps"]
    assert bunched["trains an hour"] == pytest.approx(6, rel=0.15)
    starts = [train.calls[0].arrival for train in replace(alike, regularity=1).line(0).trains]
    assert {later - earlier for earlier, later in zip(starts, starts[6:], strict=False)} == {60}


def test_blocked_lines_have_30_to_100_trains_of_one_direction():
    lines = [LineGenerator.family("blocked").line(seed) for seed in range(12)]
    sizes = sorted(len(line.trains) for line in lines)
    assert 30 <= sizes[0] < 45 and 75 < sizes[-1] <= 100
    assert {line.format for line in lines} == {1}


def test_every_blocked_scenario_has_a_blockage_and_they_run_from_mild_to_two_hours():
    family = replace(LineGenerator.family("blocked"), trains=5, stations=4)  # Small, to be quick.
    kinds = set()
    lengths = []
    for scenario in map(family.scenario, range(40)):
        blockages = [disruption for disruption in scenario.disruptions if disruption.kind == "blockage"]
        assert blockages
        lengths += [blockage.end - blockage.start for blockage in blockages]
        kinds.update(disruption.kind for disruption in scenario.disruptions)
    assert kinds == {"blockage", "speed_limit"}
    assert min(lengths) < 15 and max(lengths) == 120


def test_two_way_scenarios_have_every_kind_of_disruption_and_corridors_have_none():
    kinds = {disruption.kind for seed in range(12) for disruption in TWO_WAY.scenario(seed).disruptions}
    assert kinds == {"blockage", "speed_limit", "single_line"}
    corridor = LineGenerator.family("corridor").scenario(0)
    assert corridor.delays and corridor.format == 1


def test_two_way_lines_share_tracks_and_turn_trains_round():
    with_turnarounds = 0
    for line in map(TWO_WAY.line, range(20)):
        up = [train for train in line.trains if train.direction == "up"]
        assert len(up) == len(line.trains) // 2
        shared = {(s.name, track.name) for s in line.stations for track in s.tracks if track.direction == "both"}
        assert shared
        by_name = {train.name: train for train in line.trains}
        formed = [train for train in line.trains if train.stock]
        assert all(by_name[train.stock.train].direction != train.direction for train in formed)
        with_turnarounds += bool(formed)
        assert load_instance(line.to_dict()) == line
    assert with_turnarounds >= 17


def test_both_directions_are_planned_on_a_shared_track():
    line = replace(TWO_WAY, trains=48, density=9, tracks=2, shared_tracks=1).line(0)
    users = {train.direction for train in line.trains for call in train.calls if call.track == "2"}
    assert users == {"down", "up"}


def test_the_directions_can_be_kept_apart():
    line = replace(TWO_WAY, shared_tracks=0, turnarounds=0).line(0)
    assert {track.direction for station in line.stations for track in station.tracks} == {"down", "up"}
    assert not any(train.stock for train in line.trains)


@settings(max_examples=80)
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
        regularity=st.floats(0, 1),
        bunching=st.floats(0, 1),
        two_way=st.booleans(),
        shared_tracks=st.floats(0, 1),
        turnarounds=st.floats(0, 1),
        turnaround_minutes=st.integers(0, 240),
    ),
    st.integers(0, 2**64 - 1),
)
def test_any_settings_give_a_valid_plan_of_the_size_asked_for(generator, seed):
    line = generator.line(seed)
    assert check(line, line.plan()) == []
    assert (len(line.trains), len(line.stations)) == (generator.trains, generator.stations)
    for direction in {train.direction for train in line.trains}:
        assert {len(line.open_tracks(station, direction)) for station in line.stations} == {generator.tracks}


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ({"trains": 0}, "trains must be a whole number from 1"),
        ({"stations": (9, 4)}, "stations must be"),
        ({"tracks": 2.5}, "tracks must be a whole number"),
        ({"density": float("nan")}, "density must be a number"),
        ({"overtaking": "never"}, "no overtaking rule 'never'"),
        ({"two_way": "no"}, "two_way must be True or False"),
        ({"two_way": True, "tracks": 33}, "on a two-way line it is at most 32"),
        ({"turnarounds": 1.5}, "turnarounds must be a number from 0 to 1"),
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
