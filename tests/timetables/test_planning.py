"""Passing times, moves, tracks, margins and priorities. An `Instance` exists only if the checker accepts its plan."""

import pytest
from least_moves import least_moves
from lines import awkward_line
from published import careless_trains, import_stops, stops_of
from samples import LONG, calls_of, from_text, names, table

from rail_rescheduling_env import InputError, LineGenerator


def with_stations(folder, text, stations, **settings):
    (folder / "stations.csv").write_text(stations)
    return from_text(folder, text, stations=folder / "stations.csv", **settings)


def test_nothing_moves_where_a_plan_exists(tmp_path):
    lines = [*map(awkward_line, range(60)), *map(LineGenerator.family("mixed").line, range(5))]
    assert {import_stops(trains, tmp_path)[1] for line in lines if (trains := stops_of(line))} == {0}


@pytest.mark.parametrize("seed", [*range(12), 93, 94])  # The last two need both trains to give way at once.
def test_moves_are_the_proven_least(seed, tmp_path):
    trains = careless_trains(seed)
    assert import_stops(trains, tmp_path)[1] == least_moves(trains)


@pytest.mark.parametrize("seed", range(8))
def test_stated_tracks_and_supplements_always_hold(seed, tmp_path):
    rules = {"start_supplement": 3, "stop_supplement": 2, "track_clearance": 3}
    instance, _ = import_stops(careless_trains(seed, trains=5, stations=4), tmp_path, tracks=1, rules=rules)
    assert {len(station.tracks) for station in instance.stations} == {1}
    assert rules.items() <= instance.rules._asdict().items()


def test_an_overtake_between_stops_opens_a_dwell_and_is_reported(tmp_path):
    instance, report = from_text(tmp_path, table("slow A 6:00 B 6:20 C 6:40", "fast A 6:10 C 6:30"))
    stop = calls_of(instance, "slow")["B"]
    assert stop.departure - stop.arrival == 2  # One minute before the express, and one after.
    assert "by 2 min in all" in report and "slow" in report.partition("Moved")[2]


def test_a_stop_is_added_rather_than_a_time_moved(tmp_path):
    text = table("all A 5:00 B 5:20 C 5:40", "slow A 6:00 C 6:45", "fast A 6:10 C 6:35")
    instance, report = from_text(tmp_path, text)
    assert calls_of(instance, "slow")["B"].track is not None
    assert "slow at B" in report and "Moved: no published time" in report


def test_a_run_that_is_squeezed_to_keep_the_times_is_reported(tmp_path):
    _, report = from_text(tmp_path, table("slow A 6:00 B 6:12-6:14 C 6:55", "fast A 6:10 C 6:50"))
    assert "fast from A in 3 min" in report and "Moved: no published time" in report


def test_a_run_of_no_minutes_gets_one(tmp_path):
    instance, report = from_text(tmp_path, table("1 A 6:00 B 6:00-6:05 C 6:10"))
    assert calls_of(instance, "1")["A"].min_run == 1
    assert "by 1 min in all" in report


def test_tracks_are_as_many_as_stand_at_once(tmp_path):
    text = table(*(f"{n} A 6:0{n} B 6:2{n}-6:4{n} C 7:0{n}" for n in (0, 4, 8)))
    instance, report = from_text(tmp_path, text)
    assert [len(station.tracks) for station in instance.stations] == [2, 3, 2]
    assert "3 at B" in report


def test_a_stations_table_wins(tmp_path):
    stations = "Station;km;Tracks;Reserve tracks\nash;0;4;1\nBrook;10,5;1;\nHalt;15;0;\nCliff;20;;\nDale;30;;"
    instance, _ = with_stations(tmp_path, LONG, stations, tracks=3)
    assert [(s.name, s.km, [track.cost for track in s.tracks]) for s in instance.stations] == [
        ("Ash", 0, [1, 1, 1, 100]),
        ("Brook", 10.5, [1]),
        ("Halt", 15, []),
        ("Cliff", 20, [1, 1, 1]),
        ("Dale", 30, [1, 1, 1]),
    ]


@pytest.mark.parametrize(
    ("stations", "message"),
    [
        ("station,tracks\nBrook,0", "'Brook' is given no track"),
        ("station,km\nAsh,0\nBrook,20\nCliff,10\nDale,30", "'Cliff' .* comes after 'Brook'"),
        ("station,km\nAsh,0\nAsh,1", "stations.csv: row 3"),
        ("station,tracks\nAsh,many", "stations.csv: row 2, column 'tracks'"),
    ],
)
def test_a_stations_table_that_cannot_hold(stations, message, tmp_path):
    with pytest.raises(InputError, match=message):
        with_stations(tmp_path, LONG, stations)


def test_columns_win(tmp_path):
    text = (
        "train,priority,weight,station,km,track,time\n"
        "1,5,9,A,0,4b,6:00\n,,,B,10,II,6:10\n,,,C,40,,6:40\n2,,,A,0,,7:00\n,,,C,40,,7:40\n3,,,B,0,,8:00\n,,,C,30,,8:30"
    )
    instance, _ = from_text(tmp_path, text, priorities={"3": 7})
    assert [train[1:3] for train in instance.trains] == [(5, 9), (2, 2), (7, 7)]
    assert [call.track for call in instance.trains[0].calls] == ["4b", "II", "1"]
    assert [station.km for station in instance.stations] == [0, 10, 40]
    assert calls_of(instance, "2")["B"].arrival == 7 * 60 + 11  # 2 to start, and a quarter of the other 37.


@pytest.mark.parametrize(("reserve", "run", "dwell"), [(0, 40, 10), (0.1, 36, 9), (0.5, 20, 5)])
def test_the_reserve_sets_minimum_runs_and_dwells(reserve, run, dwell, tmp_path):
    call = calls_of(from_text(tmp_path, table("1 A 6:00-6:10 B 6:53"), reserve=reserve)[0], "1")["A"]
    assert (call.min_run, call.min_dwell) == (run, dwell)  # 43 minutes, less supplements of 2 and 1.


def test_a_wait_to_be_overtaken_is_not_a_minimum_dwell(tmp_path):
    instance, _ = from_text(tmp_path, LONG)
    assert calls_of(instance, "0101")["Brook"].min_dwell == 2  # As for 0103, though it stands for 8.
    assert names(sorted(instance.trains, key=lambda train: train.priority))[-1] == "0007"


@pytest.mark.parametrize(
    "settings",
    [
        {"reserve": 8},
        {"reserve": float("nan")},
        {"tracks": 0},
        {"rules": {"headway": 2}},
        {"rules": {"arrival_headway": 0}},
        {"priorities": {"Freight": 1}},
        {"date": "26/07/2017"},
        {"weekday": "someday"},
        {"routes": ["1"]},
        {"encoding": "klingon"},
    ],
)
def test_bad_settings_are_refused(settings, tmp_path):
    with pytest.raises(InputError):
        from_text(tmp_path, LONG, **settings)
