import numpy as np
import pytest

from rail_rescheduling_agents import solve
from rail_rescheduling_agents.search.lookahead import sampled_lengths
from rail_rescheduling_agents.search.rollouts import RULES, roll_out
from rail_rescheduling_env import Delay, LineGenerator
from rail_rescheduling_env.core.simulation import LastingDelay, Simulation
from rail_rescheduling_env.core.state import NEVER, NONE


def lasting(lasted, estimate=None):
    return LastingDelay(Delay("1", "S1", "arrival", 20, estimate), lasted)


def test_lengths_centre_on_the_estimate_or_else_on_the_usual_delay():
    lengths = sampled_lengths([lasting(0), lasting(0, estimate=90)], 101)
    assert np.median(lengths, axis=0).tolist() == lengths[0].tolist() == [20, 90]
    assert np.log(lengths).std(axis=0) == pytest.approx([0.6, 0.3], abs=0.02)


@pytest.mark.parametrize("estimate", [None, 0, 5, 61])
@pytest.mark.parametrize("lasted", [0, 60, 20_000])
def test_a_sampled_delay_has_not_ended_yet(lasted, estimate):
    assert sampled_lengths([lasting(lasted, estimate)], 8).min() > lasted


def test_quick_passes_on_a_long_line_lose_nothing():
    scenario = LineGenerator.family("large").scenario(0, "validation")
    assert (
        solve(scenario, "lookahead", time_limit=1e6).z1 <= solve(scenario, "lookahead").z1 < solve(scenario, "fcfs").z1
    )


def test_no_rule_waits_for_trains_that_are_themselves_stuck():
    """On this line, joining trains that hold for each other would raise Z1 several hundred times."""
    start = Simulation(LineGenerator.family("large").scenario(1, "validation"))
    buffers = (start.line.buffer, start.state, start.state.copy(), start.observe())
    *yielding, fcfs = (roll_out(*buffers, NONE, rule, NEVER)[0] for rule in RULES)
    assert max(yielding) < fcfs == start.finish().score[0]
