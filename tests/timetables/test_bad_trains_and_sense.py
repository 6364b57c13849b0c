import pytest
from samples import PLAIN, PLAIN_STOPS, PLAIN_TRAINS, diagram, feed_of, from_text, imported, names, stops, table

from rail_rescheduling_env import InputError


@pytest.mark.parametrize(
    ("text", "place"),
    [
        (PLAIN + "105,Ash,9:00,9:00\n105,Beech,9:75,9:18", "row 11, column 'arrival'"),
        (PLAIN + "105,Ash,9:00,9:00\n105,Beech,9:18,9:15\n105,Cork,9:35,9:37", "row 11: train '105' goes back"),
        (PLAIN + "105,Ash,9:00,9:00\n105,Beech, North,9:15,9:18\n105,Cork,9:35,9:37", "row 11 has 5 cells"),
        (PLAIN + "105,Ash,9:00,9:00\n105,,9:15,9:18\n105,Cork,9:35,9:37", "row 11, column 'station'"),
        (PLAIN + "105,Dale,9:55,9:55\n105,Ash,9:00,9:00\n105,Cork,9:35,9:37", "row 11: train '105' goes back"),
        (
            "train,Ash,Beech,Cork,Dale\n101,7:00,7:15/7:18,7:35/7:37,7:55\n105,9:00,soon,9:35,9:55\n"
            "103,8:00,8:15/8:18,8:35/8:37,8:55",
            "row 3, column 'Beech'",
        ),
        (
            "Station,101,105,103\nAsh,7:00,9:00,8:00\nBeech,7:15/7:18,9:15,8:15/8:18\nCork,7:35/7:37,9:3,8:35/8:37\n"
            "Dale,7:55,9:55,8:55",
            "row 4, column '105'",
        ),
    ],
    ids=range(7),
)
def test_one_bad_train_in_a_table(text, place, tmp_path):
    instance, report = from_text(tmp_path, text)
    assert stops(instance) == PLAIN_STOPS
    assert f"train 105 is left out: {place}" in report.partition("Warnings")[2]
    with pytest.raises(InputError, match=place):
        from_text(tmp_path, text, strict=True)


@pytest.mark.parametrize(("time", "place"), [("23:05:00", r"trains[1], at '乙'"), (None, "trains[1]: timetable[2]")])
def test_one_bad_train_in_a_diagram(time, place, tmp_path):
    content = diagram()
    content["trains"][1]["timetable"][2]["ddsj"] = time
    instance, report = from_text(tmp_path, content, "甲")
    assert names(instance.trains) == ["G1"]
    assert f"train D3 is left out: {place}" in report


def test_one_bad_trip_in_a_feed(tmp_path):
    instance, report = imported(feed_of(tmp_path, *PLAIN_TRAINS, "105 Ash 9:00 Cork late Dale 9:55"))
    assert stops(instance) == PLAIN_STOPS
    assert "train 105 is left out: stop_times.txt: row 11" in report


def test_more_than_a_fifth_refuse_the_file(tmp_path):
    good = [f"{hour} A {hour}:00 B {hour}:30" for hour in range(6, 14)]
    bad = [f"b{hour} A {hour}:30 B {hour}:00" for hour in range(15, 18)]
    assert len(from_text(tmp_path, table(*good, *bad[:2]))[0].trains) == 8
    with pytest.raises(InputError, match=r"row 19: train 'b15' goes back .*\(3 of 11 trains are bad\)"):
        from_text(tmp_path, table(*good, *bad))


def test_bad_trains_elsewhere_do_not_count(tmp_path):
    bad = [f"b{hour} X {hour}:30 Y {hour}:00" for hour in range(6, 12)]
    assert stops(from_text(tmp_path, table(*PLAIN_TRAINS, *bad), "Ash", "Dale", strict=True)[0]) == PLAIN_STOPS


def with_km(*kms, times=("7:00", "7:20", "7:40")):
    return "train,station,km,time\n" + "\n".join(f"1,{s},{km},{t}" for s, km, t in zip("ABC", kms, times, strict=True))


@pytest.mark.parametrize(
    ("text", "subject", "cause"),
    [
        (with_km(0, 40_000, 85_000), "1 from A to B in 20 min at 120,000 km/h", "may be metres"),
        (with_km(0, 0.4, 0.85), "1 from A to B", "another unit"),
        (with_km(0, 40, 40), "B and C, 0 m apart", "platforms of one"),
        (with_km(0, 40, 85, times=("7:00", "7:02", "7:40")), "1 from A to B in 2 min at 1,200 km/h", "a time or"),
        (table("1 A 7:00 B 7:20-17:22 C 17:40"), "1 at B for 602 min", "wrong hour"),
        (table("1 A 7:00 B 7:20", "3 A 8:00 B 8:20", "5 A 9:00 B 19:20"), "5 from A to B in 620 min", "wrong hour"),
    ],
    ids=["metres", "too slow", "too close", "too fast", "dwell", "run"],
)
def test_what_no_railway_has_is_warned_of(text, subject, cause, tmp_path):
    warnings = from_text(tmp_path, text)[1].partition("Warnings")[2]
    assert subject in warnings
    assert cause in warnings
