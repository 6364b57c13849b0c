import random

import pytest
from published import careless_trains
from samples import calls_of, diagram, feed_of, from_text, imported, names, stops, table

from rail_rescheduling_env import InputError
from rail_rescheduling_env.model.clock import format_time
from rail_rescheduling_env.model.instance import Stock

TRAINS = ["1 A 7:00 B 7:20-7:22 C 7:40", "2 C 8:00 B 8:18-8:20 A 8:40", "3 A 8:50 C 9:25"]
TEXT = table(*TRAINS)


def both(folder, text=TEXT, stations=None, **settings):
    if stations is not None:
        (folder / "stations.csv").write_text(stations)
        settings["stations"] = folder / "stations.csv"
    return from_text(folder, text, both_directions=True, **settings)


def tracks(instance, number):
    return [(track.name, track.direction, track.cost) for track in instance.stations[number].tracks]


def stock(instance):
    return {train.name: train.stock for train in instance.trains if train.stock}


def test_each_direction_has_its_trains_and_two_tracks(tmp_path):
    instance, report = both(tmp_path)
    assert [(train.name, train.direction) for train in instance.trains] == [("1", "down"), ("3", "down"), ("2", "up")]
    assert stops(instance)["2"] == "C 08:00 B 08:18-08:20 A 08:40"
    assert tracks(instance, 1) == [("1", "down", 1), ("2", "down", 1), ("3", "up", 1), ("4", "up", 1)]
    assert stock(instance) == {}
    assert "--infer-turnarounds" in report


def test_one_direction_stays_format_1(tmp_path):
    feed = feed_of(tmp_path, *TRAINS, trips={number: {"block_id": "x"} for number in range(3)})
    assert imported(feed, "A", "C")[0].format == 1


def test_turnarounds_from_blocks(tmp_path):
    feed = feed_of(tmp_path, *TRAINS[::-1], trips={number: {"block_id": "x"} for number in range(3)})
    instance, report = imported(feed, "A", "C", both_directions=True)
    assert stock(instance) == {"2": Stock("1", 15), "3": Stock("2", 10)}  # The plan gives the second only 10.
    assert "1 forms 2 at C" in report
    assert stock(imported(feed, "A", "B", both_directions=True, turnaround=4)[0]) == {"3": Stock("2", 4)}


def test_turnarounds_from_circuits(tmp_path):
    content = diagram() | {"circuits": [{"order": [{"checi": "G1"}, {"checi": "G2"}]}]}
    instance, report = both(tmp_path, content)
    assert stock(instance) == {"G2": Stock("G1", 15)}
    assert "as on the next day (1): G2 to G1" in report
    assert tracks(instance, 1) == [("3", "down", 1), ("5", "up", 1)]


def test_a_train_that_turns_back_forms_its_own_return(tmp_path):
    instance, _ = both(tmp_path, table("1 A 7:00 B 7:20 C 7:40-7:50 B 8:10 A 8:30"))
    assert stops(instance) == {"1": "A 07:00 B 07:20 C 07:40", "1 (2)": "C 07:50 B 08:10 A 08:30"}
    assert stock(instance) == {"1 (2)": Stock("1", 10)}


def test_turnarounds_are_inferred_on_request(tmp_path):
    text = table(*TRAINS, "5 A 9:10 C 9:45", "4 C 15:00 A 15:40")
    instance, report = both(tmp_path, text, infer_turnarounds=True)
    assert stock(instance) == {"2": Stock("1", 15), "5": Stock("2", 15)}  # 3 leaves too soon, and 4 too late.
    assert "2 forms 5 at A" in report.partition("Assumed")[2]


def test_the_stations_table_gives_own_and_shared_tracks(tmp_path):
    stations = "station,tracks,down tracks,up tracks,shared tracks,reserve tracks\nA,1,,,,\nB,,2,1,1,1\nC,,,,2,"
    instance, _ = both(tmp_path, stations=stations)
    assert tracks(instance, 0) == [("1", "down", 1), ("2", "up", 1)]
    assert tracks(instance, 1) == [("1", "down", 1), ("2", "down", 1), ("3", "up", 1), ("4", "both", 100)]
    assert [direction for _, direction, _ in tracks(instance, 2)] == ["down", "up", "both", "both"]
    one_way, _ = from_text(tmp_path, TEXT, "A", "C", stations=tmp_path / "stations.csv")
    assert [cost for _, _, cost in tracks(one_way, 1)] == [1, 1, 100]


def test_a_platform_that_both_directions_use_is_shared(tmp_path):
    text = "train,station,time,platform\n1,A,7:00,5\n1,B,7:20,1\n2,B,8:00,2\n2,A,8:20,5"
    instance, _ = both(tmp_path, text)
    assert tracks(instance, 0) == [("1", "down", 1), ("2", "up", 1), ("5", "both", 1)]
    assert [calls_of(instance, name)["A"].track for name in "12"] == ["5", "5"]


def test_a_shared_track_that_both_want_at_once(tmp_path):
    down = ["1 A 7:00 B 7:20-7:30 C 7:50", "3 A 7:05 B 7:25-7:34 C 7:54"]
    up = ["2 C 7:00 B 7:20-7:30 A 7:50", "4 C 7:08 B 7:28-7:34 A 7:54"]
    instance, report = both(tmp_path, table(*down, *up), "station,tracks,shared_tracks\nB,1,1")
    assert [calls_of(instance, name)["B"].track for name in "1324"] == ["1", "3", "2", "2"]
    assert "by 3 min in all" in report  # 4 arrives a minute after 2 has left.


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"stations": "station,down_tracks,up_tracks,shared_tracks\nB,1,0,2"}, "'B' has no track for up trains alone"),
        ({"text": table(TRAINS[0])}, "no train runs from 'C' towards 'A'"),
    ],
)
def test_what_cannot_be_a_two_way_line(settings, message, tmp_path):
    with pytest.raises(InputError, match=message):
        both(tmp_path, **settings)


def test_turnarounds_need_both_directions(tmp_path):
    with pytest.raises(InputError, match="needs --both-directions"):
        from_text(tmp_path, TEXT, "A", "C", infer_turnarounds=True)


@pytest.mark.parametrize("seed", range(10))
def test_careless_trains_fit_any_tracks(seed, tmp_path):
    """An `Instance` exists only if the checker accepts its plan."""
    rng = random.Random(seed)
    rows = ["train,station,arrival,departure,platform"]
    for way, stations in enumerate(["ABCD", "DCBA"]):
        for number, calls in enumerate(careless_trains(2 * seed + way, trains=4, stations=4, minutes=40)):
            for place, times in calls.items():
                platform = rng.choice(["", "1", "2", "3"])
                rows.append(",".join([f"{stations[0]}{number}", stations[place], *map(format_time, times), platform]))
    counts = [",".join([name, *(rng.choice(["", "1", "1", "2"]) for _ in range(3))]) for name in "ABCD"]
    stations = "\n".join(["station,down_tracks,up_tracks,shared_tracks,order", *(f"{c},{ord(c[0])}" for c in counts)])
    instance, _ = both(tmp_path, "\n".join(rows), stations, infer_turnarounds=True, turnaround=2)
    assert sorted(names(instance.trains)) == ["A0", "A1", "A2", "A3", "D0", "D1", "D2", "D3"]
    for station, row in zip(instance.stations, counts, strict=True):
        for direction, count in zip(("down", "up", "both"), row.split(",")[1:], strict=True):
            assert count in ("", str(sum(track.direction == direction for track in station.tracks)))
