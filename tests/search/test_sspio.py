import math

import numpy as np
import pytest
from lines import awkward_line

from rail_rescheduling_agents import solve
from rail_rescheduling_agents.search.pigeons import DEPARTURES, ROWS, fly
from rail_rescheduling_agents.search.rollouts import new_observation
from rail_rescheduling_agents.search.sspio import compass_step, landmark_step
from rail_rescheduling_env import Delay, Instance, check, load_instance
from rail_rescheduling_env.core.python_interface import Simulation
from rail_rescheduling_env.model.instance import Call, Rules, Station, Track, Train


class Halves:
    """The paper's `rand`, always 0.5."""

    def random(self, shape):
        return np.full(shape, 0.5)


def flown(instance, place):
    start = Simulation(instance)
    end, position = start.copy(), np.zeros((ROWS, len(start.line.plan)), np.float32)
    place(position, start.line)
    observation = new_observation()
    score = fly(start.line.buffer, start.state, end.state, observation, position, np.zeros_like(position))
    result = end.result()
    assert score == (result.z1, result.z2)
    return result


def test_equations_20_and_21():
    flock, velocity = compass_step(np.array([[10.0]]), np.array([[4.0]]), np.array([2.0]), 0.2 * 3, Halves())
    assert velocity.item() == pytest.approx(4 * math.exp(-0.6) + 0.5 * (2 - 10))
    assert flock.item() == pytest.approx(10 + velocity.item())


def test_equations_22_to_24():
    flock = landmark_step(np.array([[90.0], [30.0], [60.0], [6.0]]), [(9, 0), (3, 0), (8, 0), (1, 0)], 0, Halves())
    centre = (6 / 2 + 30 / 4) / (2 * (1 / 2 + 1 / 4))  # 7, half the weighted mean
    assert flock.ravel().tolist() == pytest.approx([(6 + centre) / 2, (30 + centre) / 2])


@pytest.mark.parametrize("seed", range(30))
def test_the_origin_is_fcfs_and_any_position_is_valid(seed):
    instance, rng = awkward_line(seed), np.random.default_rng(seed)
    assert flown(instance, lambda position, line: None).schedule == solve(instance, "fcfs").schedule
    result = flown(instance, lambda position, line: np.copyto(position, rng.normal(0, 20, position.shape)))
    assert check(instance, result.schedule) == []


def test_a_late_wish_stops_train_8_to_be_overtaken():
    def place(position, line):
        position[DEPARTURES, line.call_numbers["8", "S2"]] = 51

    assert flown(load_instance("zhengxi-case3"), place).z1 == 200


def test_a_flight_has_the_papers_5_and_15_iterations():
    assert len(solve("zhengxi-case3", "sspio", flights=1).history) == 20
    assert len(solve("zhengxi-case3", "sspio", flights=2, compass_iterations=3, landmark_iterations=4).history) == 14


def test_the_second_layer_leaves_the_cheap_track_to_the_heavy_train():
    station = Station("A", (Track("1"), Track("2", 100)))
    light = Train("light", 1, 1, (Call("A", 0, 10, "1", 10),))
    heavy = Train("heavy", 1, 5, (Call("A", 12, 30, "1", 2),))
    instance = Instance("one", Rules(), (station,), (light, heavy), (Delay("light", "A", "departure", 5),))
    fcfs, sspio = solve(instance, "fcfs"), solve(instance, "sspio")
    assert (fcfs.z1, fcfs.z2) == (5, 1 * 1 + 5 * 100)
    assert (sspio.z1, sspio.z2) == (5, 1 * 100 + 5 * 1)
