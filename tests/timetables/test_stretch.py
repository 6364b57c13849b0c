"""The order of the stations, and which trains are on the line."""

import pytest
from samples import LONG, calls_of, from_text, names, table

from rail_rescheduling_env import InputError

BOTH_WAYS = LONG + "2,Dale,07:00,07:00\n2,Cliff,07:12,07:13\n2,Ash,07:35,07:35\n"


def test_two_directions_need_a_choice(tmp_path):
    with pytest.raises(InputError, match="--from 'Ash' --to 'Dale'"):
        from_text(tmp_path, BOTH_WAYS)
    instance, _ = from_text(tmp_path, BOTH_WAYS, "dale", "ASH")
    assert names(instance.trains) == ["2"]
    assert names(instance.stations) == ["Dale", "Cliff", "Brook", "Ash"]  # Brook is known from the other direction.
    assert from_text(tmp_path, BOTH_WAYS, "Dale")[0] == instance


@pytest.mark.parametrize(
    ("ends", "message"),
    [
        (("Asch", "Dale"), "did you mean 'Ash'"),
        (("Dale", "Ash"), "no train runs from"),
        (("Ash", "Ash"), "starts and ends"),
    ],
)
def test_ends_that_make_no_stretch(ends, message, tmp_path):
    with pytest.raises(InputError, match=message):
        from_text(tmp_path, LONG, *ends)


def test_the_order_is_pieced_together_when_no_train_runs_through(tmp_path):
    text = table("3 C 8:00 D 8:10 E 8:20", "1 A 6:00 C 6:20", "2 A 7:00 B 7:10 C 7:20 D 7:30")
    assert names(from_text(tmp_path, text, "A", "E")[0].stations) == list("ABCDE")


def test_trains_join_from_a_branch_and_leave_by_one(tmp_path):
    text = table("1 A 6:00 B 6:10 C 6:20 D 6:30", "2 X 6:50 B 7:10 C 7:20 Y 7:40")
    instance, report = from_text(tmp_path, text, "A", "D")
    assert list(calls_of(instance, "2")) == ["B", "C"]
    assert "branch (2): X, Y" in report


def test_a_train_that_goes_round_by_a_branch_is_on_the_line_twice(tmp_path):
    main = "A {0}:00 B {0}:10 C {0}:20 D {0}:30 E {0}:40 F {0}:50"
    text = table("1 " + main.format(6), "2 " + main.format(7), "3 A 8:00 B 8:10 X 8:25 Y 8:40 E 8:55 F 9:05")
    instance, _ = from_text(tmp_path, text)
    assert names(instance.stations) == list("ABCDEF")
    assert [list(calls_of(instance, name)) for name in ("3", "3 (2)")] == [["A", "B"], ["E", "F"]]


def test_stations_that_are_served_in_turns_are_placed_by_time(tmp_path):
    instance, report = from_text(tmp_path, table("1 A 6:00 C 6:20 D 6:30", "2 A 7:00 B 7:10 D 7:30"))
    assert names(instance.stations) == list("ABCD")
    assert "by running time alone" in report


def test_an_express_that_calls_at_neither_end_still_runs_through(tmp_path):
    text = table("1 A 6:00 B 6:10 C 6:20 D 6:40", "2 A 7:00 D 7:32")
    calls = calls_of(from_text(tmp_path, text, "B", "C")[0], "2")
    assert [(call.arrival, call.track) for call in calls.values()] == [(7 * 60 + 8, None), (7 * 60 + 16, None)]


def test_a_train_that_turns_back_gives_each_outward_run(tmp_path):
    instance, _ = from_text(tmp_path, table("1 A 6:00 B 6:10 C 6:20 B 6:30 A 6:40 B 6:50 C 7:00"), "A", "C")
    assert [train.calls[0].departure for train in instance.trains] == [6 * 60, 6 * 60 + 40]


@pytest.mark.parametrize(
    ("trains", "message"),
    [
        ([f"{n} A {n // 30}:{n % 30 * 2:02d} B {n // 30 + 1}:{n % 30 * 2:02d}" for n in range(5001)], "5,000 trains"),
        (["1 " + " ".join(f"S{n} {n // 60}:{n % 60:02d}" for n in range(501))], "the limit is 500"),
        ([f"{n} A 6:00 B {7 + n // 60}:{n % 60:02d}" for n in range(200)], "too crowded"),
    ],
    ids=["trains", "stations", "crowd"],
)
def test_limits(trains, message, tmp_path):
    with pytest.raises(InputError, match=message):
        from_text(tmp_path, table(*trains))
