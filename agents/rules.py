"""Dispatchers that follow a fixed rule."""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from rail_rescheduling_env import Instance, Result
from rail_rescheduling_env.core.python_interface import Simulation, plan_target
from rail_rescheduling_env.model.instance import Information


def play(simulation: Simulation, choose: Callable[[Simulation], int]) -> Result:
    """Ask `choose` at every decision. Online, each answer is timed."""
    seconds = []
    while not simulation.done:
        started = time.perf_counter()
        action = choose(simulation)
        seconds.append(time.perf_counter() - started)
        simulation.step(action)
    if simulation.information == "online":
        return replace(simulation.result(), decision_seconds=tuple(seconds))
    return simulation.result()


def solve_random(instance: Instance, *, time_limit: float | None, seed: int, information: Information) -> Result:
    """Any legal action, with equal chance."""
    rng = np.random.default_rng(seed)

    def choose(simulation: Simulation) -> int:
        legal = np.flatnonzero(simulation.mask())
        drawn = int(rng.random() * len(legal))
        return int(legal[drawn])

    return play(Simulation(instance, information), choose)


def solve_fcfs(instance: Instance, *, time_limit: float | None, seed: int, information: Information) -> Result:
    """Whichever move can happen first, which is the first legal action."""
    simulation = Simulation(instance, information)
    if information == "online":
        return play(simulation, lambda simulation: int(simulation.mask().argmax()))
    return simulation.finish().result()


def solve_plan_order(instance: Instance, *, time_limit: float | None, seed: int, information: Information) -> Result:
    """The plan's order of arrivals and of departures at every station."""
    simulation = Simulation(instance, information)
    target = plan_target(simulation.line)
    if information == "online":
        return play(simulation, lambda simulation: simulation.action_towards(target))
    return simulation.follow(target).result()
