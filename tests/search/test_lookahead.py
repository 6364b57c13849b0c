import numpy as np
import pytest

from rail_rescheduling_agents import solve
from rail_rescheduling_agents.search.possible_worlds import LengthBelief, length_beliefs, sampled_lengths
from rail_rescheduling_agents.search.rollouts import RULES, new_observation, roll_out
from rail_rescheduling_env import Delay, Disruption, LineGenerator, load_instance
from rail_rescheduling_env.core.python_interface import NEVER, NONE, Simulation


def test_lengths_centre_on_the_estimate_or_else_on_the_usual_length():
    delays = [Delay("5", "S1", "departure", 90), Delay("6", "S1", "departure", 90, estimate=90)]
    blockage = Disruption("blockage", "S2", "S3", 13 * 60, 20 * 60)
    simulation = Simulation(load_instance("zhengxi").with_delays(delays, disruptions=[blockage]), "online")
    while len(simulation.lasting_delays()) < 2:
        simulation.step(simulation.mask().argmax())
    beliefs = [belief._replace(lasted=0) for belief in length_beliefs(simulation)]

    lengths = sampled_lengths(beliefs, 101)
    assert np.median(lengths, axis=0).tolist() == lengths[0].tolist() == [20, 90, 52]
    assert np.log(lengths).std(axis=0) == pytest.approx([0.6, 0.3, 1.43], abs=0.03)


@pytest.mark.parametrize("lasted", [0, 60, 20_000])
def test_a_sampled_delay_has_not_ended_yet(lasted):
    assert sampled_lengths([LengthBelief(lasted, 20, 0.6)], 8).min() > lasted


def test_quick_passes_on_a_long_line_lose_nothing():
    scenario = LineGenerator.family("large").scenario(0, "validation")
    assert (
        solve(scenario, "lookahead", time_limit=1e6).z1 <= solve(scenario, "lookahead").z1 < solve(scenario, "fcfs").z1
    )


def test_no_rule_waits_for_trains_that_are_themselves_stuck():
    """On this line, joining trains that hold for each other would raise Z1 several hundred times."""
    start = Simulation(LineGenerator.family("large").scenario(1, "validation"))
    buffers = (start.line.buffer, start.state, start.state.copy(), new_observation())
    *yielding, fcfs = (roll_out(*buffers, NONE, rule, NEVER)[0] for rule in RULES)
    assert max(yielding) < fcfs == start.finish().score[0]
