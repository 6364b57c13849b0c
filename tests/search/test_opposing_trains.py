"""The searches choose which direction goes first, on a single line and on a shared track."""

import numpy as np
import pytest
from two_trains import RULES
from two_ways import DOWN, STATIONS, UP, single_line, two_way_line

from rail_rescheduling_agents import solve
from rail_rescheduling_agents.search.ants import Ant
from rail_rescheduling_agents.search.pigeons import CONCESSIONS, ROWS, fly
from rail_rescheduling_agents.search.rollouts import FCFS, new_observation
from rail_rescheduling_env import Delay, Instance
from rail_rescheduling_env.core.python_interface import Simulation, new_stream
from rail_rescheduling_env.model.instance import Call, Train

SEARCHES = ["sspio", "ant-colony", "lookahead"]

# `down` is ready at 102 and `up` at 107. The one that goes second is late at three events, by these minutes.
UP_WAITS = 3 * (115 + 3 - 107)
DOWN_WAITS = 3 * (120 + 3 - 102)


def meeting(closed_section, up_weight):
    return two_way_line(single_line(100, 200, closed_section), trains=(DOWN, UP._replace(weight=up_weight)))


@pytest.mark.parametrize("closed_section", ["AB", "BA"])
@pytest.mark.parametrize("agent", SEARCHES)
def test_the_single_line_goes_to_the_train_that_would_lose_more(agent, closed_section):
    assert solve(meeting(closed_section, up_weight=1), agent).z1 == UP_WAITS
    heavy_up = meeting(closed_section, up_weight=2)
    assert solve(heavy_up, agent).z1 == DOWN_WAITS < solve(heavy_up, "fcfs").z1 == 2 * UP_WAITS


@pytest.mark.parametrize("closed_section", ["AB", "BA"])
def test_a_pigeon_s_position_decides_the_order(closed_section):
    """Whatever it costs: `down` gives way once it wishes to leave after `up`, which is ready 5 minutes later."""
    start = Simulation(meeting(closed_section, up_weight=1))
    position = np.zeros((ROWS, len(start.line.plan)), np.float32)
    for wish, z1 in [(4, UP_WAITS), (6, DOWN_WAITS)]:
        position[CONCESSIONS, start.line.call_numbers["down", "A"]] = wish
        score = fly(start.line.buffer, start.state, start.state.copy(), new_observation(), position, position.copy())
        assert score[0] == z1


@pytest.mark.parametrize("closed_section", ["AB", "BA"])
def test_ants_try_both_orders(closed_section):
    ant = Ant(Simulation(meeting(closed_section, up_weight=1)), new_stream(0))
    tried = {ant.explore(FCFS, greed=0).score[0] for _ in range(20)}
    assert tried >= {UP_WAITS, DOWN_WAITS}


@pytest.mark.parametrize("agent", SEARCHES)
def test_the_shared_track_goes_to_the_train_that_would_lose_more(agent):
    """Each direction's own track is taken until 160. `light` comes first, and would have the shared one until 130."""
    trains = (
        Train("stuck down", 1, 1, (Call("A", 80, 90, "1", 2),)),
        Train("stuck up", 1, 1, (Call("A", 80, 90, "U", 2),), "up"),
        Train("light", 2, 1, (Call("A", 100, 130, "1", 2),)),
        Train("heavy", 2, 5, (Call("A", 102, 104, "U", 2),), "up"),
    )
    delays = [Delay(name, "A", "departure", 70) for name in ("stuck down", "stuck up")]
    scenario = Instance("one station", RULES, STATIONS[:1], trains, delays)
    assert solve(scenario, "fcfs").z1 == 2 * 70 + 5 * 2 * (130 + 3 - 102)
    assert solve(scenario, agent).z1 == 2 * 70 + (104 + 3 - 100)
