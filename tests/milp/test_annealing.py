"""The annealer works out times by itself, a little at a time. They must be those of a valid schedule."""

import math

import numpy as np
from lines import awkward_line

from rail_rescheduling_agents import solve
from rail_rescheduling_agents.milp.annealing.annealer import Annealer
from rail_rescheduling_agents.milp.dispatch import Dispatcher
from rail_rescheduling_agents.milp.preparation import problem_of
from rail_rescheduling_agents.milp.solver import Solver
from rail_rescheduling_agents.milp.track_choice import take_free_tracks
from rail_rescheduling_agents.milp.traffic import traffic_of
from rail_rescheduling_env import Result, check
from rail_rescheduling_env.core.python_interface import Simulation
from rail_rescheduling_env.scenarios.disturbances import Disturbances
from rail_rescheduling_env.scenarios.generator import LineGenerator


def annealed(line, moves):
    """The annealer's own schedule, with no repair."""
    problem = problem_of(line)
    start = Dispatcher(Simulation(line), problem).rules()[0]
    timing = Annealer(traffic_of(problem), seed=0).anneal(start, np.ones(len(line.trains), bool), moves, math.inf)
    assert take_free_tracks(problem, timing, Solver()) == []
    result = Result(line, problem.schedule(timing), "annealer")
    assert check(line, result.schedule) == [], line.name
    return result


def test_it_finds_the_optimum_of_nine_in_ten_small_lines():
    lines = [awkward_line(seed, disruptions=seed % 2 == 1) for seed in range(60)]
    optima = [solve(line, "milp").z1 for line in lines]
    assert sum(solve(line, "fcfs").z1 > z1 for line, z1 in zip(lines, optima, strict=True)) >= 15
    assert sum(annealed(line, 4000).z1 > z1 for line, z1 in zip(lines, optima, strict=True)) <= 6


def test_it_beats_lookahead_on_long_queues():
    generator = LineGenerator(trains=40, buffer=(-1, 0), disturbances=Disturbances(count=15, median=45))
    lines = [generator.scenario(seed) for seed in range(3)]
    assert sum(annealed(line, 60_000).z1 for line in lines) < sum(solve(line, "lookahead").z1 for line in lines)
