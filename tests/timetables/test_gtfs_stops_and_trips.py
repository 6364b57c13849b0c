"""Which stops are one station, and which trips are trains."""

import pytest
from samples import PLAIN_STOPS, PLAIN_TRAINS, calls_of, feed_of, imported, names, stops

HEADER = "stop_id,stop_name,stop_lat,stop_lon,parent_station,location_type,platform_code"
OTHERS = "Ash,Ash,50,8\nCork,Cork,50.65,8\nDale,Dale,51,8"
TWO_PLATFORMS = [train.replace("Beech", f"B{number}") for number, train in enumerate(PLAIN_TRAINS, 1)]


def with_beech(folder, *rows):
    return imported(feed_of(folder, *TWO_PLATFORMS, stops="\n".join([HEADER, OTHERS, *rows])), "Ash", "Dale")


@pytest.mark.parametrize(
    "form",
    [
        "Beech Voie {}",
        "Beech - Binario {}",
        "Beech (vía {})",
        "Beech spoor {}a",
        "Beech Gl.{}",
        "Beech {}番線",
        "Beech{}站台",
        "Beech {}번 승강장",
        "Beech {}. vágány",
        "Beech путь {}",
    ],
)
def test_platforms_in_other_languages_need_no_position(form, tmp_path):
    instance, _ = with_beech(tmp_path, f"B1,{form.format(1)}", f"B2,{form.format(2)}")
    assert stops(instance) == PLAIN_STOPS


@pytest.mark.parametrize(
    ("one", "other", "east", "name"),
    [
        ("Beech 1", "Beech 2", 8.003, "Beech"),
        ("Beech", "Beech αποβάθρα 2", 8.0001, "Beech"),
        ("Beech αποβάθρα 1", "Beech αποβάθρα 2", 8.002, "Beech αποβάθρα"),
    ],
)
def test_platforms_in_unknown_words_stand_side_by_side(one, other, east, name, tmp_path):
    instance, report = with_beech(tmp_path, f"B1,{one},50.3,8", f"B2,{other},50.3,{east}")
    assert names(instance.stations) == ["Ash", name, "Cork", "Dale"]
    assert "side by side" in report


@pytest.mark.parametrize("name", ["Via Roma", "Hallesches Tor", "Terminal 2", "Gare de Lyon"])
def test_a_name_that_only_looks_like_a_platform_s(name, tmp_path):
    assert with_beech(tmp_path, f"B1,{name}", f"B2,{name}")[0].stations[1].name == name


@pytest.mark.parametrize(
    ("parents", "platforms"),
    [
        (("50.3,8", "50.31,8"), ("50.3,8", "50.31,8")),
        ((",", ","), ("50.3,8", "50.4,8")),
        (("0,0", "0,0"), ("50.3,8", "50.4,8")),
        ((",", ","), (",", ",")),
    ],
    ids=["a km apart", "placed by their platforms", "at 0, 0", "nowhere"],
)
def test_two_parent_stations_of_one_name_stay_two(parents, platforms, tmp_path):
    rows = [f"P{n},Beech,{parents[n - 1]},,1\nB{n},Beech,{platforms[n - 1]},P{n}" for n in (1, 2)]
    instance, report = with_beech(tmp_path, *rows)
    assert {"Beech", "Beech (P2)"} <= set(names(instance.stations))
    assert "share a name" in report


@pytest.mark.parametrize("position", ["0.0,0.0", "0.000001,0", ",", "999,999", "-1,-1"])
def test_a_position_that_is_no_place(position, tmp_path):
    instance, _ = with_beech(tmp_path, f"B1,Beech,{position}", f"B2,Beech,{position}")
    assert [station.km for station in instance.stations] == pytest.approx([0, None, 0.65 * 111.2, 111.2])


@pytest.mark.parametrize(("codes", "tracks"), [(("4b", "Gleis 7"), ["4b", "7"]), (("SB", "SB"), ["1", "1"])])
def test_platform_codes(codes, tracks, tmp_path):
    instance, _ = with_beech(tmp_path, f"B1,Beech,,,,,{codes[0]}", f"B2,Beech,,,,,{codes[1]}")
    assert [calls_of(instance, name)["Beech"].track for name in PLAIN_STOPS] == tracks


@pytest.mark.parametrize(
    ("route", "trip"),
    [
        ("B,Line 9,,714", "9,B,"),
        ("B,Line 9,,110", "9,B,"),
        ("B,SEV,,2", "9,B,"),
        ("B,RE1,Schienenersatzverkehr Ash - Dale,2", "9,B,"),
        ("B,,,3", "Bus 9,R,"),
        ("B,,,3", "9,R,Dale (rail replacement bus)"),
    ],
)
def test_replacement_buses_are_left_out(route, trip, tmp_path):
    feed = feed_of(tmp_path, *PLAIN_TRAINS, "9 Ash 7:05 Dale 9:30")
    (feed / "routes.txt").write_text(f"route_id,route_short_name,route_long_name,route_type\nR,Rail,,2\n{route}")
    trips = f"all,t0,101,R,Dale bus station\nall,t1,103,R,Dale\nall,t2,{trip}"
    (feed / "trips.txt").write_text(f"service_id,trip_id,trip_short_name,route_id,trip_headsign\n{trips}")
    assert stops(imported(feed)[0]) == PLAIN_STOPS


@pytest.mark.parametrize(
    "rows",
    [
        "t2,,,,1,zone,08:00:00,2\nt2,,,,2,zone,08:00:00,1",
        "t2,Ash,,,1,,08:00:00,2\nt2,Dale,,,2,,08:00:00,1",
        "t2,Ash,10:00:00,10:00:00,1,,,2\nt2,Dale,10:55:00,10:55:00,2,,,1",
    ],
    ids=["an area", "a window of time", "by phone"],
)
def test_trips_on_demand_are_left_out(rows, tmp_path):
    feed = feed_of(tmp_path, *PLAIN_TRAINS, "taxi")
    header, body = (feed / "stop_times.txt").read_text().split("\n", 1)
    (feed / "stop_times.txt").write_text(
        f"{header},location_id,start_pickup_drop_off_window,pickup_type\n{body}\n{rows}"
    )
    instance, report = imported(feed, strict=True)
    assert stops(instance) == PLAIN_STOPS
    assert "only on demand (1): taxi" in report
