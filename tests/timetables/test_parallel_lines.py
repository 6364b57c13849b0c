"""A fast line by P and Q runs beside an old one by b, c, d and e. They meet at A, M and Z."""

import pytest
from samples import feed_of, from_text, imported, names, table

from rail_rescheduling_env import InputError
from rail_rescheduling_env.model.clock import format_time

OLD = {"A": 0, "b": 20, "c": 40, "M": 60, "d": 80, "e": 100, "Z": 120}
FAST = {"A": 0, "P": 12, "M": 24, "Q": 36, "Z": 48}


def train(name, hour, minutes, stations=None):
    return " ".join([name, *(f"{stop} {format_time(60 * hour + minutes[stop])}" for stop in stations or minutes)])


LOCALS = [train(f"L{hour}{way[0]}", hour, OLD, way) for hour in range(6, 12) for way in ("AbcM", "MdeZ")]
SLOW = [train("S1", 13, OLD), train("S2", 16, OLD, "AMZ")]
EXPRESSES = [train("X1", 6, FAST, "APMZ"), train("X2", 7, FAST, "AMQZ"), train("X3", 8, FAST, "AZ")]
ALL = table(*LOCALS, *SLOW, *EXPRESSES)


def test_the_line_of_the_through_trains_wins_over_the_busier_one(tmp_path):
    instance, report = from_text(tmp_path, ALL, "A", "Z")
    assert names(instance.stations) == list(FAST)
    assert names(instance.trains) == ["X1", "X2", "X3"]
    assert "from A to M, which --via 'b' chooses" in report
    assert "from M to Z, which --via 'd' chooses" in report


@pytest.mark.parametrize("via", [["c"], ["e", "b"], "d"])
def test_via_chooses_the_whole_of_the_other(via, tmp_path):
    instance, report = from_text(tmp_path, ALL, "A", "Z", via=via)
    assert names(instance.stations) == list(OLD)
    assert len(instance.trains) == len(LOCALS) + len(SLOW)
    assert "X3" in report.partition("Left out")[2]


def test_via_may_change_lines_where_they_meet(tmp_path):
    instance, report = from_text(tmp_path, ALL, "A", "Z", via=["P", "e"])
    assert names(instance.stations) == list("APMdeZ")
    assert "X1 in part" in report


def test_stations_of_the_fast_line_that_lie_close_to_the_old_one(tmp_path):
    north = OLD | {"P": 30, "Q": 90}
    stops = [f"{stop},{stop},{50 + place / 100},{8 + 0.01 * (stop in 'PQ')}" for stop, place in north.items()]
    feed = feed_of(
        tmp_path, *LOCALS, *SLOW, *EXPRESSES, stops="\n".join(["stop_id,stop_name,stop_lat,stop_lon", *stops])
    )
    assert names(imported(feed, "A", "Z")[0].stations) == list(FAST)
    assert names(imported(feed, "A", "Z", via=["b"])[0].stations) == list(OLD)


def test_a_line_that_no_train_runs_from_end_to_end(tmp_path):
    halves = ["1 A 6:00 b 6:20 c 6:40", "2 c 7:00 d 7:30 Z 8:00", "X A 9:00 P 9:20 Z 9:40"]
    assert names(from_text(tmp_path, table(*halves), "A", "Z", via=["c"])[0].stations) == list("AbcdZ")


def test_a_fast_line_with_no_station_of_its_own(tmp_path):
    text = table(train("S1", 6, OLD), train("S3", 9, OLD), train("X", 12, FAST, "AZ"))
    instance, report = from_text(tmp_path, text)
    assert names(instance.trains) == ["S1", "S3"]
    assert "do not fit this line" in report.partition("Warnings")[2]
    (tmp_path / "line.csv").write_text("\n".join(["station,order", *(f"{stop},{at}" for stop, at in OLD.items())]))
    assert names(from_text(tmp_path, text, stations=tmp_path / "line.csv")[0].trains) == ["S1", "S3", "X"]


def test_an_express_on_the_same_line_stays(tmp_path):
    instance, _ = from_text(tmp_path, table(train("S1", 6, OLD), "X A 9:00 Z 10:40", *EXPRESSES[:1]), via=["b"])
    assert {"S1", "X"} == set(names(instance.trains))


def test_both_directions_keep_to_the_line(tmp_path):
    back = ["U1 Z 9:00 Q 9:12 A 9:48", "U3 Z 10:00 e 10:20 d 10:40 M 11:00 A 12:00"]
    instance, _ = from_text(tmp_path, table(*SLOW, *EXPRESSES, *back), "A", "Z", both_directions=True)
    assert names(instance.trains) == ["X1", "X2", "X3", "U1"]


@pytest.mark.parametrize(
    ("via", "message"),
    [(["b", "P"], "no train shows one line"), (["Far"], "no line from 'A' to 'Z' runs through 'Far'"), (["Pp"], "'P'")],
)
def test_a_via_that_cannot_be(via, message, tmp_path):
    with pytest.raises(InputError, match=message):
        from_text(tmp_path, ALL + "\nF,Z,20:00,20:00\nF,Far,20:30,20:30", "A", "Z", via=via)
