"""Each file in awkward/ is made up after a real one that was misread or refused."""

import pytest
from samples import AWKWARD, PLAIN_STOPS, calls_of, imported, names, stops

from rail_rescheduling_env import Delay, InputError
from rail_rescheduling_env.scenarios.delay_input import read_delays


def awkward(name, **settings):
    return imported(AWKWARD / name, "Ash", "Dale", **settings)


@pytest.mark.parametrize(
    ("file", "note"),
    [
        ("plain.csv", "Left out: nothing"),
        ("number-and-name.csv", "Train Name"),
        ("sheet-per-day.xlsx", "sheet 'Sunday' (--weekday sunday)"),
        ("event-rows.csv", "Left out: nothing"),
        ("four-digit-times.csv", "0700 is 07:00"),
        ("times-with-offset.csv", "Left out: nothing"),
        ("korean.csv", "Left out: nothing"),
        ("trains-in-columns.csv", "one train a column"),
        ("listed-twice.csv", "101 (row 2 is taken, not row 10)"),
        ("one-bad-row.csv", "train 105 is left out: row 12"),
        ("gtfs-through-train", "101 and 201 at Beech"),
        ("gtfs-coupled", "151 with 101"),
        ("gtfs-gleis", "4 stations"),
        ("gtfs-festival-day", "Monday 2026-03-02"),
    ],
)
def test_it_reads_as_the_plain_timetable(file, note):
    instance, report = awkward(file)
    assert stops(instance) == PLAIN_STOPS
    assert instance.trains == awkward("plain.csv")[0].trains
    assert note in report


def test_a_zero_at_an_end_is_no_time():
    assert stops(awkward("zero-at-ends.csv")[0])["101"] == "Ash 17:00 Beech 17:15-17:18 Cork 17:35-17:37 Dale 17:55"


def test_a_date_on_each_call():
    assert calls_of(awkward("date-per-call.csv")[0], "103")["Dale"].arrival == 24 * 60 + 30


def test_the_sunday_sheet():
    assert names(awkward("sheet-per-day.xlsx", weekday="sunday")[0].trains) == ["901"]


def test_metres():
    assert [station.km for station in awkward("metres.csv")[0].stations] == [0, 40, 85, 130]


@pytest.mark.parametrize(
    ("file", "event"), [("delays-in-seconds.csv", "departure"), ("delays-with-type.csv", "arrival")]
)
def test_delays(file, event):
    assert read_delays(AWKWARD / file, awkward("plain.csv")[0]) == [Delay("101", "Beech", event, 10)]


def test_strict_refuses_one_bad_train():
    with pytest.raises(InputError, match="row 12: train '105' goes back in time"):
        awkward("one-bad-row.csv", strict=True)


def test_parallel_lines():
    old, report = awkward("gtfs-parallel-lines")
    assert names(old.stations) == ["Ash", "Beech", "Cork", "Dale"]
    assert names(old.trains) == ["101", "103", "105"]
    assert "--via 'Parkway' chooses (2): 1, 3" in report
    fast, report = awkward("gtfs-parallel-lines", via=["Parkway"])
    assert names(fast.stations) == ["Ash", "Parkway", "Dale"]
    assert names(fast.trains) == ["1", "3"]
    assert "--via 'Beech' chooses (3): 101, 103, 105" in report


def test_no_distance_is_taken_from_0_0():
    kms = [station.km for station in awkward("gtfs-no-coordinates")[0].stations]
    assert kms == pytest.approx([0, 0.3 * 111.2, None, 111.2])


def test_the_platform_code_is_the_track():
    instance, _ = awkward("gtfs-platform-code")
    assert [calls_of(instance, name)["Beech"].track for name in ("101", "103")] == ["3", "4"]
