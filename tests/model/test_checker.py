"""Each rule is broken by one minute or one name, and the schedule just inside it is accepted."""

import ast
from pathlib import Path

import pytest
from two_trains import FAST, RULES, SLOW, edited, faults, line, with_call

from rail_rescheduling_env import Delay, InputError, Result, Schedule, check
from rail_rescheduling_env.model.checker import binding_delays, ready_times
from rail_rescheduling_env.model.instance import Call, Closure, Train

LINE = line()
OVERTAKE = {"slow_B": (115, 138), "slow_C": (151, 153)}


def broken(instance=LINE, **edits):
    return faults(instance, **edits)


def test_the_plan_and_an_overtake_are_valid_and_scored():
    assert broken() == broken(**OVERTAKE) == []
    result = Result(LINE, edited(LINE, **OVERTAKE, fast_C=(146, 150)), "test")
    assert result.total_delay == 21 + 21 + 21 + 2
    assert result.z1 == 1 * 63 + 3 * 2
    assert result.z2 == 1 * 3 + 3 * 2


def test_a_calls_own_track_costs_override_the_stations():
    instance = line(trains=(with_call(SLOW, 1, track_costs=(("1", 40),)), FAST))
    assert Result(instance, edited(instance), "test").z2 == 9 - 1 + 40
    assert Result(instance, edited(instance, slow_B=(115, 117, "2")), "test").z2 == 9 - 1 + 100


def test_rule_1_nothing_is_early():
    assert broken(slow_A=(99, 102)) == [(1, ("slow",), "A", (99, 100))]


@pytest.mark.parametrize("minutes", [(3, 5), (5, 3)])
def test_rule_1_the_larger_of_two_delays_holds(minutes):
    instance = LINE.with_delays([Delay("fast", "C", "departure", m) for m in minutes])
    assert broken(instance, fast_C=(146, 152)) == [(1, ("fast",), "C", (152, 153))]
    assert broken(instance, fast_C=(146, 153)) == []


def test_only_the_longest_delay_of_an_event_binds():
    short = Delay("fast", "C", "departure", 3)
    long = Delay("fast", "C", "departure", 5)
    other_event = Delay("fast", "C", "arrival", 1)
    assert binding_delays(LINE.with_delays([short, other_event, long])) == [long, other_event]


def test_a_train_is_ready_after_its_delay_and_its_least_dwell():
    instance = LINE.with_delays([Delay("slow", "A", "departure", 5)])
    schedule = edited(instance, slow_A=(100, 110), slow_B=(123, 140), fast_B=(135, 139, "2"))
    slow = [102 + 5, 123 + 2, 132]
    fast = [122, 135 + 1, 148]  # Its added stop at B takes a minute.
    assert ready_times(instance, schedule) == slow + fast


@pytest.mark.parametrize(
    ("edits", "train", "station", "words"),
    [
        ({"slow_C": (131, 132)}, "slow", "C", "stops for 1 min and needs 2"),
        ({"slow_C": (132, 132, None)}, "slow", "C", "no track for its planned stop"),
        ({"fast_B": (134, 135)}, "fast", "B", "same minute"),
        ({"fast_B": (135, 135, "1"), "fast_C": (149, 151)}, "fast", "B", "stops for 0 min and needs 1"),
        ({"slow_C": (130, 132, "9")}, "slow", "C", "track 9, which does not exist"),
    ],
)
def test_rule_2_stops(edits, train, station, words):
    [violation] = check(LINE, edited(LINE, **edits))
    assert violation[:3] == (2, (train,), station)
    assert words in violation.message


def test_rule_2_a_pass_may_become_a_stop_but_not_on_a_closed_track():
    stop = {"fast_B": (135, 136, "2", "2-in", "2-out"), "fast_C": (149, 151)}
    assert broken(**stop) == []
    assert broken(line(closed=[Closure("B", track="2")]), **stop) == [(2, ("fast",), "B", (135, 136))]


def test_rule_3_running_time_counts_the_supplements_of_actual_stops():
    assert broken(slow_A=(100, 103)) == [(3, ("slow",), "A", (103, 115))]  # 10 + 2 + 1
    assert broken(fast_B=(135, 135)) == []  # 10 + 1
    assert broken(fast_B=(135, 136, "2"), fast_C=(148, 150)) == [(3, ("fast",), "B", (136, 148))]
    assert broken(fast_B=(134, 135, "2"), fast_C=(148, 150)) == [(3, ("fast",), "A", (122, 134))]
    assert broken(fast_C=(500, 502)) == []


def test_rule_4_arrival_headway():
    assert broken(slow_C=(142, 144)) == []
    assert broken(slow_C=(143, 145)) == [(4, ("slow", "fast"), "C", (143, 146))]
    following = line(rules=RULES._replace(following_headway=6))
    assert broken(following, slow_C=(141, 143)) == [(4, ("slow", "fast"), "C", (141, 146))]


def test_rule_4_passing_a_standing_train_adds_the_stop_supplement():
    assert broken(**OVERTAKE | {"slow_B": (129, 138)}) == []
    assert broken(**OVERTAKE | {"slow_B": (130, 138)}) == [(4, ("slow", "fast"), "B", (130, 134))]
    assert broken(slow_B=(130, 132), slow_C=(145, 147), fast_C=(149, 151)) == []  # It has left by then.


def test_rule_5_departure_headway():
    assert broken(slow_C=(130, 146)) == []
    assert broken(slow_C=(130, 147)) == [(5, ("slow", "fast"), "C", (147, 148))]


def test_rule_5_an_overtaken_train_waits_for_the_start_supplement():
    assert broken(**OVERTAKE | {"slow_B": (115, 137)}) == [(5, ("fast", "slow"), "B", (134, 137))]


def visitors(*arrivals, priorities=(1, 1, 1), **changes):
    """Trains p, q and r, which pass A and go no further."""
    trains = [
        Train(name, rank, 1, (Call("A", t, t),)) for name, t, rank in zip("pqr", arrivals, priorities, strict=False)
    ]
    return line(trains=trains, **changes)


def test_rule_6_the_planned_gap_is_enough_in_the_planned_order_only():
    instance = visitors(100, 103, priorities=(1, 2))
    assert broken(instance, p_A=(110, 110), q_A=(113, 113)) == []
    assert broken(instance, p_A=(110, 110), q_A=(112, 112)) == [(4, ("p", "q"), "A", (110, 112))]
    assert broken(instance, p_A=(113, 113), q_A=(110, 110)) == [(4, ("q", "p"), "A", (110, 113))]


def test_rule_6_a_train_before_the_last_can_bind():
    instance = visitors(100, 101, 99, priorities=(2, 2, 1), rules=RULES._replace(departure_headway=1))
    assert [fault[:2] for fault in broken(instance, r_A=(102, 102))] == [(4, ("p", "r")), (4, ("q", "r"))]


def test_rule_6_no_plan_has_two_arrivals_in_one_minute():
    with pytest.raises(InputError, match=r"rule 4 at A.*0 min apart"):
        visitors(100, 100)


def test_rule_7_no_overtaking_on_the_open_line():
    assert broken(slow_C=(151, 153)) == [(7, ("slow", "fast"), "B", (151, 146))]


def test_rule_8_only_a_higher_priority_overtakes():
    equals = (SLOW, FAST._replace(priority=1))
    assert broken(line(trains=equals), **OVERTAKE) == [(8, ("slow", "fast"), "B", (138, 134))]
    assert broken(line(trains=equals, rules=RULES._replace(overtaking="any")), **OVERTAKE) == []


def test_rule_8_a_planned_overtake_needs_no_priority():
    waiting = with_call(with_call(SLOW, 1, departure=138), 2, arrival=151, departure=153)
    assert broken(line(trains=(waiting._replace(priority=9), FAST))) == []


def test_rule_8_trains_enter_in_planned_order():
    assert broken(visitors(100, 110), p_A=(120, 120)) == [(8, ("p", "q"), "A", (120, 110))]
    assert broken(visitors(100, 110, priorities=(1, 2)), p_A=(120, 120)) == []


def test_rule_8_a_joining_train_goes_anywhere_among_through_trains():
    joiner = Train("joiner", 0, 1, (Call("C", 137, 137),))
    assert broken(line(trains=(SLOW, joiner)), slow_C=(141, 143)) == []


def test_rule_9_one_train_a_track():
    assert broken(slow_C=(130, 143, "2")) == []
    assert broken(slow_C=(130, 144, "2")) == [(9, ("slow", "fast"), "C", (144, 146))]


def test_rule_9_a_long_stop_blocks_every_train_behind_it():
    third = Train("third", 3, 1, (Call("C", 160, 162, "2", 2),))
    found = broken(line(trains=(SLOW, FAST, third)), slow_C=(130, 170, "2"))
    assert [fault[:2] for fault in found] == [(9, ("slow", "fast")), (9, ("slow", "third"))]


@pytest.mark.parametrize(
    ("closed", "edits", "words"),
    [
        ((), {"slow_A": (100, 102, "1", "w2", "r1")}, "receiving route w2, which is not connected to track 1"),
        ((), {"slow_A": (100, 102, "1", "w1", None)}, "has no departure route"),
        ((), {"fast_B": (134, 134, None, "1-in", None)}, "passes, so it can use no route"),
        ([Closure("A", route="r1")], {}, "departure route r1, which is closed"),
    ],
)
def test_rule_10_routes(closed, edits, words):
    instance = line(closed=closed)
    [violation] = check(instance, edited(instance, **edits))
    assert violation.rule == 10
    assert words in violation.message


def test_rule_10_another_open_route_will_do():
    assert broken(line(closed=[Closure("A", route="r1")]), slow_A=(100, 102, "1", "w1", "r2")) == []


def test_every_fault_is_listed_with_its_trains_station_and_times():
    first, second = map(str, check(LINE, edited(LINE, slow_A=(99, 102), slow_C=(143, 145))))
    assert first == "rule 1 at A: the arrival of train slow at 01:39 is before the earliest, 01:40"
    assert (
        second == "rule 4 at C: the arrivals of train slow at 02:23 and train fast at 02:26 are 3 min apart and need 4"
    )


def test_a_schedule_of_other_trains_or_calls_is_bad_input():
    slow, fast = LINE.plan().trains
    for trains, words in (
        ((slow,), "'fast' is missing"),
        ((slow, slow, fast), "twice"),
        ((slow, fast._replace(name="other")), "'other' is not in the instance"),
        ((slow, fast._replace(calls=fast.calls[:2])), "calls at A, B, but its plan has A, B, C"),
    ):
        with pytest.raises(InputError, match=words):
            check(LINE, Schedule(trains))
    assert check(LINE, Schedule((fast, slow))) == []


def imported_by(folder):
    for path in folder.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                yield from (node.module or "").split(".")
                yield from (alias.name for alias in node.names)


def test_the_checker_shares_no_logic_with_the_simulation_or_the_solver():
    root = Path(__file__).parents[2]
    assert not {"core", "rail_rescheduling_agents"} & set(imported_by(root / "rail_rescheduling_env" / "model"))
    for judged in (root / "rail_rescheduling_env" / "core", root / "agents" / "milp"):
        assert not {"least_times", "check_one_train", "check_two_trains"} & set(imported_by(judged))
