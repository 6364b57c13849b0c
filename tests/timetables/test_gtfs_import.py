import pytest
from samples import FEED, calls_of, imported, names, write_feed, zipped

from rail_rescheduling_env import InputError

ENDS = ("Ash", "Dale")


@pytest.fixture
def feed(tmp_path):
    return write_feed(tmp_path / "feed")


def test_platforms_and_directions_merge_into_stations(feed):
    instance, report = imported(feed, *ENDS, date="2026-01-05")
    assert names(instance.stations) == ["Ash Central", "Brook", "Cliff", "Dale"]
    assert names(instance.trains) == ["101", "7"]
    assert [train.priority for train in instance.trains] == [1, 2]
    assert instance.stations[-1].km == pytest.approx(0.4 * 111.2)
    assert "Bus" in report and "102" in report
    assert imported(feed, "A2", "Dn", date="2026-01-05")[0] == instance


def test_a_blank_time_is_a_stop_placed_by_distance(feed):
    call = calls_of(imported(feed, *ENDS)[0], "101")["Cliff"]
    assert call.track is not None
    assert abs(call.arrival - (6 * 60 + 28)) <= 1  # A third of the way from 06:18 to 06:48.


@pytest.mark.parametrize(
    ("day", "trains"),
    [({"date": "2026-01-07"}, ["900"]), ({"weekday": "monday"}, ["101", "7"]), ({}, ["101", "7"])],
)
def test_the_calendar_and_its_exceptions(day, trains, feed):
    assert names(imported(feed, *ENDS, **day)[0].trains) == trains


def test_a_day_without_trains_gives_the_calendar_s_range(feed):
    with pytest.raises(InputError, match="2026-01-05 to 2026-01-30"):
        imported(feed, *ENDS, date="2026-01-10")


def test_trips_that_refer_to_nothing_are_reported(tmp_path):
    trips = FEED["trips.txt"].replace("L,fair", "L,fare").replace("X,week", "Y,week")
    _, report = imported(write_feed(tmp_path, trips=trips), *ENDS)
    assert "calendar lacks (1): fare" in report and "routes.txt lacks (1): Y" in report


def test_routes_can_be_chosen(feed):
    assert names(imported(feed, routes=["Bus"])[0].trains) == ["bus"]
    with pytest.raises(InputError, match="choose from Local, Express, Bus"):
        imported(feed, routes=["Tram"])


def test_frequencies_repeat_a_trip_until_their_end(tmp_path):
    feed = write_feed(tmp_path, frequencies="trip_id,start_time,end_time,headway_secs\nt2,9:00:00,10:00:00,1800")
    instance, _ = imported(feed, *ENDS, date="2026-01-05")
    assert names(instance.trains) == ["101", "7@09:00", "7@09:30"]
    assert calls_of(instance, "7@09:30")["Dale"].arrival == 9 * 60 + 58


def test_distant_namesakes_stay_apart(tmp_path):
    feed = write_feed(tmp_path, stops=FEED["stops.txt"].replace("Cliff", "Dale"))
    assert names(imported(feed, "A", "Ds")[0].stations) == ["Ash Central", "Brook", "Dale", "Dale (Ds)"]


@pytest.mark.parametrize(
    "files",
    [
        FEED,
        {f"export/gtfs/{name}": text for name, text in FEED.items()} | {"__MACOSX/stop_times.txt": "x"},
        {"inner.zip": zipped(FEED)},
        {name: text.replace(",", ";").replace("\n", "\r\n\r\n").encode("utf-16") for name, text in FEED.items()},
        {name: ('"' + text.replace(",", '",', 1)).encode("utf-8-sig") for name, text in FEED.items()},
    ],
)
def test_a_zip_equals_the_folder(files, feed, tmp_path):
    (tmp_path / "feed.zip").write_bytes(zipped(files))
    assert imported(tmp_path / "feed.zip", *ENDS)[0] == imported(feed, *ENDS)[0]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"trips": None}, "has no trips.txt"),
        ({"stop_times": None}, "has no stop_times.txt"),
        ({"stop_times": FEED["stop_times.txt"].replace("Bs", "Z")}, "stop_times.txt: row 3: stops.txt has no stop 'Z'"),
        ({"stop_times": FEED["stop_times.txt"].replace("C,9", "C,2")}, "stop_sequence 2 twice"),
        ({"stop_times": FEED["stop_times.txt"].replace("stop_id", "halt")}, "no column stop_id"),
        ({"calendar": FEED["calendar.txt"].replace("0130", "0132")}, "calendar.txt: row 2: .* not a day"),
        ({"frequencies": "trip_id,start_time,end_time,headway_secs\nt2,0:00,9000:00,1"}, "limit of 3,000,000"),
        ({"frequencies": "trip_id,start_time,end_time,headway_secs\nt2,0:00,9:00,0"}, "row 2: headway_secs"),
    ],
)
def test_a_fault_names_its_file_and_row(changes, message, tmp_path):
    with pytest.raises(InputError, match=message):
        imported(write_feed(tmp_path, **changes), *ENDS, strict=True)


def test_a_zip_that_unpacks_too_far_is_refused_unread(tmp_path):
    (tmp_path / "feed.zip").write_bytes(zipped(FEED | {"stop_times.txt": "\n" * 40 * 2**20}))
    with pytest.raises(InputError, match="unpacked, it would take 40 MB"):
        imported(tmp_path / "feed.zip")
