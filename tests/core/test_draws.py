"""The disruptions that `Disturbances` draws. tests/released holds the delays that a seed drew in the first release."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from two_trains import line
from two_ways import blockage, two_way_line

from rail_rescheduling_env import Disturbances, InputError, load_instance

EVERY_KIND = Disturbances(blockages=1, speed_limits=2, single_lines=3, closure_chance=0.5, estimate_noise=0.3)


@pytest.fixture(scope="module")
def both_ways():
    return load_instance("zhengxi-both")


@pytest.fixture(scope="module")
def scenarios(both_ways):
    return [EVERY_KIND.draw(both_ways, seed) for seed in range(200)]


def calls_aimed_at(scenario, disruption):
    """Those that are planned to leave for the section in the window, at most 15 minutes after its start."""
    last_minute = min(disruption.end - 1, disruption.start + 15)
    for train in scenario.trains:
        for call, onward in zip(train.calls, train.calls[1:], strict=False):
            on_section = (call.station, onward.station) == (disruption.from_station, disruption.to_station)
            if on_section and disruption.start <= call.departure <= last_minute:
                yield call


def test_the_defaults_draw_no_disruption_and_keep_the_line_s_own():
    assert Disturbances().draw(two_way_line(), 0).disruptions == ()
    assert Disturbances().draw(two_way_line(blockage(90, 120)), 0).disruptions == (blockage(90, 120),)


def test_drawn_disruptions_replace_the_line_s_own():
    (drawn,) = Disturbances(speed_limits=1).draw(two_way_line(blockage(90, 120)), 0).disruptions
    assert drawn.kind == "speed_limit"


def test_a_seed_draws_the_same_delays_and_closure_with_disruptions_as_without(both_ways, scenarios):
    without = replace(EVERY_KIND, blockages=0, speed_limits=0, single_lines=0)
    for seed, scenario in enumerate(scenarios[:30]):
        assert without.draw(both_ways, seed) == scenario.with_delays(scenario.delays, disruptions=())


def test_each_kind_is_drawn_as_often_as_asked(scenarios):
    for scenario in scenarios:
        kinds = Counter(disruption.kind for disruption in scenario.disruptions)
        assert kinds == {"blockage": 1, "speed_limit": 2, "single_line": 3}


def test_a_range_gives_every_count_in_it():
    settings = Disturbances(blockages=(0, 2))
    assert {len(settings.draw(line(), seed).disruptions) for seed in range(30)} == {0, 1, 2}


def test_a_one_way_line_gets_no_single_line_working():
    assert Disturbances(single_lines=2).draw(line(), 0).disruptions == ()


def test_each_is_aimed_at_a_train_and_a_speed_limit_slows_it(scenarios):
    for scenario in scenarios:
        for disruption in scenario.disruptions:
            runs = [call.min_run for call in calls_aimed_at(scenario, disruption)]
            assert runs
            if disruption.kind == "speed_limit":
                assert any(1.5 * run <= disruption.min_run <= 3 * run for run in runs)


def test_single_line_working_closes_either_direction_and_never_both(scenarios):
    closed = set()
    for scenario in scenarios:
        windows = [disruption for disruption in scenario.disruptions if disruption.kind == "single_line"]
        closed.add(frozenset(map(scenario.direction_of, windows)))
    assert closed == {frozenset({"down"}), frozenset({"up"})}


def test_lengths_and_estimates_are_as_documented(scenarios):
    """Of 1,200 lengths. The tolerances are about three standard errors."""
    disruptions = [disruption for scenario in scenarios for disruption in scenario.disruptions]
    lengths = np.array([disruption.end - disruption.start for disruption in disruptions])
    estimates = np.array([disruption.estimate for disruption in disruptions])
    assert np.median(lengths) == pytest.approx(52, rel=0.16)
    assert lengths.max() == 240
    assert np.mean(lengths == 240) == pytest.approx(1 / 7, abs=0.03)
    assert np.log(estimates / lengths).std() == pytest.approx(0.3, abs=0.02)


def test_telling_estimates_changes_nothing_else(both_ways):
    settings = Disturbances(blockages=3, disruption_median=30, disruption_sigma=0)
    untold = settings.draw(both_ways, 0).disruptions
    told = replace(settings, estimate_noise=0).draw(both_ways, 0).disruptions
    assert [(disruption.end - disruption.start, disruption.estimate) for disruption in untold] == [(30, None)] * 3
    assert told == tuple(disruption._replace(estimate=30) for disruption in untold)


def test_no_two_splits_share_a_set_of_disruptions():
    """There are only 4 runs and 16 starts for each, so 100 draws repeat themselves."""
    settings = Disturbances(count=0, blockages=1, disruption_median=30, disruption_sigma=0)
    scenario = line()
    drawn = []
    for split in ("train", "validation", "test"):
        drawn.append({settings.draw(scenario, seed, split).disruptions for seed in range(100)})
    assert len(set.union(*drawn)) == sum(map(len, drawn)) > 40


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("blockages", -1),
        ("speed_limits", (2, 1)),
        ("single_lines", 0.5),
        ("disruption_median", 0),
        ("disruption_sigma", float("nan")),
        ("longest_disruption", 0),
    ],
)
def test_a_bad_setting_is_refused_by_name(name, value):
    with pytest.raises(InputError, match=f"{name} must be"):
        Disturbances(**{name: value})
