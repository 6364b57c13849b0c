"""Rules 11 to 14 in the simulation, worked by hand on the lines of `two_ways` and `two_trains`.

Each holds online too, whatever the estimate: a train moves as early as the true window allows.
"""

from dataclasses import replace

import pytest
from two_trains import RULES, line
from two_ways import DOWN, UP, blockage, single_line, speed_limit, two_way_line
from wandering import require_valid

from rail_rescheduling_env import Action, Delay
from rail_rescheduling_env.core.python_interface import Simulation

RUN = 10 + 2 + 1  # from a stop to a stop
HOLD_DOWN = {("departure", "down", "A"): Action.HOLD}


@pytest.fixture(
    params=[("full", None), ("online", None), ("online", 1), ("online", 500)],
    ids=["full", "no estimate", "short estimate", "long estimate"],
)
def play(request):
    """Gives each call by train and station. `orders` are given whenever they are legal, and the rest is fcfs."""
    information, estimate = request.param

    def calls_of(scenario, orders=None):
        disruptions = [disruption._replace(estimate=estimate) for disruption in scenario.disruptions]
        simulation = Simulation(replace(scenario, disruptions=disruptions), information)
        while not simulation.done:
            action = (orders or {}).get(simulation.decision[:3], Action.GO)
            simulation.step(action)  # An illegal action is replaced by the first legal one.
        return {(train.name, call.station): call for train, _, call in require_valid(simulation).calls()}

    return calls_of


@pytest.mark.parametrize(
    ("blockages", "departure"),
    [
        ([blockage(102, 110)], 110),
        ([blockage(90, 102)], 102),
        ([blockage(103, 200)], 102),
        ([blockage(90, 200, "BA")], 102),
        ([blockage(107, 112), blockage(100, 105), blockage(105, 108)], 112),
        ([blockage(100, 105), blockage(106, 112)], 105),
    ],
    ids=["from its minute", "up to its minute", "behind it", "the other way", "one after another", "a minute's gap"],
)
def test_rule_11_a_train_leaves_at_the_first_open_minute(play, blockages, departure):
    calls = play(two_way_line(*blockages))
    assert calls["down", "A"].departure == departure
    assert calls["down", "B"].arrival == departure + RUN


def test_rule_11_a_passing_train_waits_outside_or_on_a_track(play):
    scenario = line(disruptions=[blockage(130, 140, "BC")])
    outside = play(scenario)
    assert outside["fast", "B"][1:4] == (140, 140, None)
    assert outside["fast", "C"].arrival == 140 + 10 + 1

    on_a_track = play(scenario, {("pass", "fast", "B"): Action.ADD_STOP})
    assert on_a_track["fast", "B"][1:4] == (122 + RUN, 140, "1")
    assert on_a_track["fast", "C"].arrival == 140 + RUN


@pytest.mark.parametrize(
    ("disruptions", "arrival"),
    [
        ([speed_limit(102, 200, 25)], 102 + 25 + 3),
        ([speed_limit(100, 110, 25)], 110 + RUN),
        ([speed_limit(100, 200, 8)], 102 + RUN),
        ([speed_limit(90, 102, 25)], 102 + RUN),
        ([speed_limit(103, 200, 25)], 102 + RUN),
        ([speed_limit(100, 200, 14), speed_limit(100, 110, 25)], 110 + RUN),
        ([speed_limit(105, 200, 25), blockage(100, 105)], 105 + 25 + 3),
    ],
    ids=["slowed", "lifted on the way", "no slower", "over", "behind it", "the worse of two", "after a blockage"],
)
def test_rule_12_a_train_is_slowed_by_the_limits_at_its_departure(play, disruptions, arrival):
    assert play(two_way_line(*disruptions))["down", "B"].arrival == arrival


@pytest.mark.parametrize(("late", "brought_in"), [(5, 135), (6, 136), (60, 190)])
def test_rule_13_a_train_waits_for_its_stock(play, late, brought_in):
    """The plan has 20 minutes for a turnaround of 15."""
    calls = play(two_way_line(delays=[Delay("down", "A", "departure", late)]))
    assert calls["down", "B"].arrival == 115 + late
    assert calls["back", "B"].arrival == brought_in


def test_rule_13_the_forecast_carries_a_delay_through_the_turnaround():
    simulation = Simulation(two_way_line(delays=[Delay("down", "A", "departure", 20)]))
    assert simulation.forecast == 3 * 20 + 4 * 15 == simulation.finish().score[0]


def opposing_departures(calls):
    return calls["down", "A"].departure, calls["up", "B"].departure


def opposing_trains(*disruptions, **changes):
    return two_way_line(*disruptions, trains=(DOWN, UP), **changes)


@pytest.mark.parametrize(
    ("window", "departures"),
    [
        (single_line(100, 200), (102, 115 + 3)),
        (single_line(100, 103), (102, 115 + 3)),
        (single_line(103, 200), (102, 107)),
        (single_line(100, 200, "BA"), (102, 115 + 3)),
        (single_line(100, 110, "BA"), (102, 110)),
    ],
    ids=["down crosses over", "it reopens behind it", "it closes behind it", "up crosses over", "up's own reopens"],
)
def test_rule_14_the_first_to_come_has_the_single_line(play, window, departures):
    assert opposing_departures(play(opposing_trains(window))) == departures


@pytest.mark.parametrize(
    ("window", "departures"),
    [
        (single_line(100, 200), (120 + 3, 107)),
        (single_line(100, 200, "BA"), (120 + 3, 107)),
        (single_line(100, 110), (110, 107)),
        (single_line(100, 105), (105, 107)),
    ],
    ids=["down crosses over", "up crosses over", "its own track reopens", "it reopens before up leaves"],
)
def test_rule_14_a_hold_leaves_the_single_line_to_the_opposing_train(play, window, departures):
    assert opposing_departures(play(opposing_trains(window), HOLD_DOWN)) == departures


def test_rule_14_takes_the_line_s_opposing_headway(play):
    scenario = opposing_trains(single_line(100, 200), rules=RULES._replace(opposing_headway=7))
    assert opposing_departures(play(scenario)) == (102, 115 + 7)


def test_rule_9_a_shared_track_is_cleared_between_the_directions(play):
    """Both are sent to the shared track at B. `up` stands on it until 114, and it takes 3 minutes to clear."""
    scenario = opposing_trains(delays=[Delay("up", "B", "departure", 7)])
    calls = play(scenario, {("stop", "up", "B"): Action.OTHER_TRACK, ("stop", "down", "B"): Action.OTHER_TRACK})
    assert calls["up", "B"][1:4] == (105, 114, "S")
    assert calls["down", "B"][1:4] == (114 + 3, 119, "S")
