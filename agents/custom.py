"""A user's own rule as an agent."""

import os
import sys
from collections.abc import Callable
from functools import reduce
from importlib import import_module
from numbers import Integral
from typing import Any

import numpy as np

from rail_rescheduling_env import InputError, Instance, Result
from rail_rescheduling_env.core.simulation import Simulation
from rail_rescheduling_env.core.state import ACTIONS
from rail_rescheduling_env.model.instance import Information

from .rules import play

Rule = Callable[[np.ndarray, np.ndarray], Any]


def custom_agent(agent: Any) -> Callable[..., Result]:
    """The agent that asks a function `(observation, action_mask) -> action`, or `"module:function"`."""
    rule = agent if callable(agent) else _imported(agent)

    def choose(simulation: Simulation) -> int:
        action = rule(simulation.observe(), simulation.mask())
        if getattr(action, "shape", None) in ((), (1,)):
            action = action.item()
        if not isinstance(action, Integral) or not 0 <= int(action) < ACTIONS:
            raise InputError(f"the rule returned {action!r:.60}; an action is a whole number from 0 to {ACTIONS - 1}")
        return int(action)

    def solve_custom(instance: Instance, *, time_limit: float | None, seed: int, information: Information) -> Result:
        return play(Simulation(instance, information), choose)

    return solve_custom


def _imported(address: str) -> Rule:
    module, _, name = address.partition(":")
    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())  # An installed command does not look beside the user's files by itself.
    try:
        rule: Any = reduce(getattr, name.split("."), import_module(module))
    except Exception as error:
        raise InputError(f"cannot load the agent {address!r}: {type(error).__name__}: {error}") from None
    if not callable(rule):
        raise InputError(f"the agent {address!r} is not a function (observation, action_mask) -> action")
    return rule
