"""Rules 11 to 14 and the second direction. Each is broken by one minute, and the schedule just inside is accepted."""

import pytest
from two_trains import RULES, edited, faults, line, with_call
from two_ways import BACK, DOWN, UP, blockage, single_line, speed_limit, two_way_line

from rail_rescheduling_env import check
from rail_rescheduling_env.model.instance import Stock
from rail_rescheduling_env.model.least_times import limited_run


def down(departure, arrival=None):
    """Edits by which the down train leaves A at `departure`, and runs at full speed unless it has an `arrival`."""
    arrival = arrival or departure + 13
    return {"down_A": (100, departure), "down_B": (arrival, arrival + 2)}


def up(departure):
    return {"up_B": (105, departure), "up_A": (departure + 13, departure + 15)}


def without_turnaround(*disruptions, **changes):
    return two_way_line(*disruptions, trains=(DOWN, UP), **changes)


@pytest.mark.parametrize(("departure", "blocked"), [(104, False), (105, True), (109, True), (110, False)])
def test_rule_11_the_window_has_its_start_and_not_its_end(departure, blocked):
    found = faults(without_turnaround(blockage(105, 110)), **down(departure))
    assert found == [(11, ("down",), "A", (departure, 110))] * blocked


def test_rule_11_a_train_in_the_section_runs_on_and_the_other_direction_is_free():
    assert faults(two_way_line(blockage(103, 200))) == []
    assert faults(without_turnaround(blockage(0, 200, "BA"))) == [(11, ("up",), "B", (107, 200))]


def test_rule_11_overlapping_and_touching_blockages_all_hold():
    instance = without_turnaround(blockage(100, 110), blockage(108, 115), blockage(115, 118))
    assert [fault[3] for fault in faults(instance, **down(109))] == [(109, 110), (109, 115)]
    assert [fault[3] for fault in faults(instance, **down(115))] == [(115, 118)]
    assert faults(instance, **down(118)) == []


def test_rule_11_stops_a_passing_train_and_only_on_its_own_section():
    assert faults(line(disruptions=[blockage(134, 135, "BC")])) == [(11, ("fast",), "B", (134, 135))]
    assert faults(line(disruptions=[blockage(134, 135, "AB")])) == []


@pytest.mark.parametrize(
    ("departure", "first_arrival"),
    [
        (104, 104 + 10 + 3),  # before the window
        (105, 105 + 25 + 3),  # the limit's own time, since 130 + 10 - 105 = 35 is more
        (115, 115 + 25 + 3),  # 130 + 10 - 115 = 25: the two are equal
        (116, 116 + 24 + 3),  # 130 + 10 - 116 = 24: it speeds up when the limit is lifted
        (129, 129 + 11 + 3),  # the window's last minute
        (130, 130 + 10 + 3),  # after it
    ],
)
def test_rule_12_the_run_under_a_speed_limit(departure, first_arrival):
    instance = without_turnaround(speed_limit(105, 130, min_run=25))
    assert faults(instance, **down(departure, first_arrival)) == []
    rule = 12 if 105 <= departure < 130 else 3
    too_soon = first_arrival - 1
    assert faults(instance, **down(departure, too_soon)) == [(rule, ("down",), "A", (departure, too_soon))]


def test_rule_12_a_limit_above_the_train_s_own_speed_changes_nothing():
    instance = without_turnaround(speed_limit(0, 200, min_run=7))
    assert faults(instance) == []
    assert faults(instance, **down(103, 115)) == [(3, ("down",), "A", (103, 115))]


def test_rule_12_of_two_limits_the_slower_holds_and_the_other_direction_is_free():
    instance = without_turnaround(speed_limit(100, 200, min_run=15), speed_limit(100, 110, min_run=40))
    # The second gives min(40, 110 + 10 - 102) = 18, which is more than the first's 15.
    assert faults(instance, **down(102, 102 + 18 + 3)) == []
    assert faults(instance, **down(102, 102 + 17 + 3)) == [(12, ("down",), "A", (102, 122))]
    # Leaving at 108, it gives only 12.
    assert faults(instance, **down(108, 108 + 15 + 3)) == []
    assert faults(instance, **down(108, 108 + 14 + 3)) == [(12, ("down",), "A", (108, 125))]


def test_rule_12_adds_only_the_supplements_of_actual_stops():
    instance = line(disruptions=[speed_limit(130, 200, min_run=20, section="BC")])
    assert faults(instance, fast_C=(134 + 20 + 1, 157)) == []  # It passes B and stops at C.
    assert faults(instance, fast_C=(154, 157)) == [(12, ("fast",), "B", (134, 154))]


@pytest.mark.parametrize("min_run", [5, 11, 25, 90])
def test_rule_12_waiting_never_brings_a_train_in_sooner(min_run):
    limit = speed_limit(105, 130, min_run)
    arrivals = [departure + limited_run(limit, 10, departure) for departure in range(95, 140)]
    assert arrivals == sorted(arrivals)


def test_rule_13_counts_from_the_stock_s_arrival_to_the_train_s_first_arrival():
    instance = two_way_line()
    assert faults(instance, **down(107, 120)) == []  # 120 + 15 = 135
    assert faults(instance, **down(107, 121)) == [(13, ("down", "back"), "B", (121, 135))]
    assert faults(instance, **down(107, 121), back_B=(136, 138), back_A=(151, 153)) == []
    assert faults(instance, **down(107, 121), back_B=(135, 160), back_A=(173, 175)) != []  # Leaving late is no help.


def test_rule_13_ignores_when_the_stock_leaves_its_track_and_how_the_trains_are_listed():
    assert faults(two_way_line(), down_B=(115, 160)) == []
    reordered = two_way_line(trains=(BACK, UP, DOWN))
    assert faults(reordered, **down(107, 121)) == [(13, ("down", "back"), "B", (121, 135))]


def test_rule_13_with_no_minutes_the_two_may_arrive_together():
    instance = two_way_line(trains=(DOWN, BACK._replace(stock=Stock("down", 0))))
    assert faults(instance, **down(102, 135)) == []
    assert faults(instance, **down(102, 136)) == [(13, ("down", "back"), "B", (136, 135))]


def test_rule_14_the_train_that_crosses_over_goes_first():
    instance = without_turnaround(single_line(100, 200))
    assert faults(instance, **up(115 + 3)) == []
    assert faults(instance, **up(117)) == [(14, ("down", "up"), "A", (102, 117))]


def test_rule_14_the_opposing_train_goes_first():
    instance = without_turnaround(single_line(100, 200))
    assert faults(instance, **down(120 + 3)) == []
    assert faults(instance, **down(122)) == [(14, ("down", "up"), "A", (122, 107))]


def test_rule_14_uses_the_line_s_opposing_headway():
    instance = without_turnaround(single_line(100, 200), rules=RULES._replace(opposing_headway=7))
    for valid, too_soon in ((up(115 + 7), up(121)), (down(120 + 7), down(126))):
        assert faults(instance, **valid) == []
        assert [fault[0] for fault in faults(instance, **too_soon)] == [14]


@pytest.mark.parametrize(("departure", "crosses_over"), [(104, False), (105, True), (109, True), (110, False)])
def test_rule_14_only_a_train_that_leaves_in_the_window_crosses_over(departure, crosses_over):
    found = faults(without_turnaround(single_line(105, 110)), **down(departure))
    assert found == [(14, ("down", "up"), "A", (departure, 107))] * crosses_over


def test_rule_14_binds_an_opposing_train_that_leaves_outside_the_window():
    after_it = without_turnaround(single_line(102, 103))
    assert faults(after_it) == [(14, ("down", "up"), "A", (102, 107))]
    before_it = without_turnaround(single_line(110, 200))
    assert faults(before_it, **down(110)) == [(14, ("down", "up"), "A", (110, 107))]


def test_rule_14_a_closed_up_track_sends_the_up_trains_over():
    instance = without_turnaround(single_line(107, 110, "BA"))
    assert faults(instance) == [(14, ("up", "down"), "B", (107, 102))]
    assert faults(instance, **up(110)) == []  # Waiting for its own track is quicker than waiting for the other.


def test_rule_14_counts_every_opposing_train_and_overlapping_windows_once():
    instance = two_way_line(single_line(100, 200), single_line(100, 150), trains=(DOWN, UP, BACK._replace(stock=None)))
    assert faults(instance, **down(123)) == [(14, ("down", "back"), "A", (123, 137))]  # 123 + 13 + 3 = 139


def test_rule_14_trains_of_one_direction_follow_each_other_as_usual():
    instance = line(disruptions=[single_line(0, 200)])
    assert faults(instance, slow_A=(100, 117), slow_B=(130, 132), slow_C=(145, 147), fast_C=(149, 151)) == []


def test_headways_and_overtaking_rules_do_not_hold_between_the_directions():
    same_minutes = {"down_B": (115, 120), "up_B": (115, 120), "up_A": (133, 135)}
    assert faults(without_turnaround(), **same_minutes) == []
    assert faults(without_turnaround(), **up(140)) == []  # The down train comes later to B, and leaves first.


def test_headways_and_order_hold_between_up_trains():
    instance = two_way_line()
    assert faults(instance, up_A=(146, 148, "S")) == []
    assert faults(instance, up_A=(147, 149, "S")) == [(4, ("up", "back"), "A", (147, 150))]
    assert faults(instance, up_A=(160, 162, "S")) == [(7, ("up", "back"), "B", (160, 150))]


def test_rule_9_holds_between_the_directions_on_a_shared_track():
    instance = without_turnaround()
    assert faults(instance, down_A=(100, 117, "S"), down_B=(130, 132), up_A=(120, 122, "S")) == []
    found = faults(instance, down_A=(100, 118, "S"), down_B=(131, 133), up_A=(120, 122, "S"))
    assert found == [(9, ("down", "up"), "A", (118, 120))]


def test_a_train_may_not_use_the_other_direction_s_track():
    assert faults(two_way_line(), down_A=(100, 102, "U")) == [(2, ("down",), "A", (100, 102))]
    assert faults(two_way_line(), up_A=(120, 122, "1")) == [(2, ("up",), "A", (120, 122))]


def test_a_train_that_ends_at_the_far_station_is_not_in_the_section():
    visitor = with_call(UP._replace(calls=UP.calls[:1]), 0, min_run=None)
    assert faults(two_way_line(single_line(0, 200), trains=(DOWN, visitor))) == []


def test_each_violation_says_what_happened_and_what_was_needed():
    instance = two_way_line(blockage(100, 110), speed_limit(100, 200, min_run=20), single_line(100, 200))
    assert [str(violation) for violation in check(instance, edited(instance, **down(108, 121)))] == [
        "rule 12 at A: train down leaves at 01:48 and reaches B at 02:01; under the speed limit from 01:40 to 03:20 "
        "the run needs 23 min with its supplements",
        "rule 11 at A: train down leaves for B at 01:48, while the section is blocked from 01:40 to 01:50",
        "rule 14 at A: train down runs on the opposite track to B from 01:48 to 02:01, and train up runs against it "
        "from 01:47 to 02:00; one must leave at least 3 min after the other has arrived",
        "rule 13 at B: train back is brought to its track at 02:15; its stock arrives as train down at 02:01 "
        "and needs 15 min to turn round",
    ]
