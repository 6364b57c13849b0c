"""A user's own function as an agent: a rule that answers each decision, or a solver that returns a schedule."""

import inspect
import os
import sys
from collections.abc import Callable
from functools import reduce
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from numbers import Integral
from types import ModuleType
from typing import Any

import numpy as np

from rail_rescheduling_env import InputError, Instance, Result, Schedule, check
from rail_rescheduling_env.core.simulation import Simulation
from rail_rescheduling_env.core.state import ACTIONS
from rail_rescheduling_env.errors import located
from rail_rescheduling_env.model.instance import Information
from rail_rescheduling_env.model.result import result_from_dict

from .rules import play

KINDS = "a rule (observation, action_mask) -> action, or a solver (instance) -> schedule"


def custom_agent(agent: Any, information: str) -> Callable[..., Result]:
    """The agent for a function, or for its address. A solver is known by its first parameter, `instance`."""
    function = agent if callable(agent) else _imported(agent)
    try:
        signature = inspect.signature(function)
    except ValueError:  # A compiled function may have none.
        return _asking(function)
    if list(signature.parameters)[:1] == ["instance"]:
        if information == "online":
            raise InputError("a solver is given every delay in advance, so it cannot run online; a rule can")
        return _solving(function, signature)
    try:
        signature.bind("observation", "action_mask")
    except TypeError:
        raise InputError(f"your function takes {signature}; an agent is {KINDS}") from None
    return _asking(function)


def _asking(rule: Callable[[np.ndarray, np.ndarray], Any]) -> Callable[..., Result]:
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


def _solving(solver: Callable[..., Any], signature: inspect.Signature) -> Callable[..., Result]:
    def solve_custom(
        instance: Instance, *, time_limit: float | None, seed: int, information: Information, **options: Any
    ) -> Result:
        offered = {"seed": seed, "information": information}
        # With no limit given, the solver's own default holds.
        limit = signature.parameters.get("time_limit")
        limits = {"time_limit": time_limit} if limit and (time_limit or limit.default is limit.empty) else {}
        wanted = {name: value for name, value in offered.items() if name in signature.parameters}
        # Only the schedule is taken: its scores are computed here, and a claim of proof cannot be checked.
        return Result(instance, _checked(solver(instance, **limits, **wanted, **options), instance), "custom")

    solve_custom.__signature__ = signature  # type: ignore[attr-defined]  # Its other parameters are its options.
    return solve_custom


def _checked(answer: object, instance: Instance) -> Schedule:
    with located("the solver's schedule"):
        if isinstance(answer, dict):
            answer = result_from_dict(answer, instance)[0]
        schedule = answer.schedule if isinstance(answer, Result) else answer
        if not isinstance(schedule, Schedule):
            raise InputError(f"expected a Result, a Schedule or a schedule file's content, not {answer!r:.60}")
        if broken := check(instance, schedule):
            raise InputError(f"breaks {broken[0]}" + f" (and {len(broken) - 1} more)" * (len(broken) > 1))
    return schedule


def _imported(address: str) -> Callable[..., Any]:
    """The function at `module:function` or `file.py:function`."""
    module, _, name = address.rpartition(":")
    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())  # An installed command does not look beside the user's files by itself.
    try:
        home = _module_in_file(os.path.abspath(module)) if module.endswith(".py") else import_module(module)
        function: Any = reduce(getattr, name.split("."), home)
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot load the agent {address!r}: {type(error).__name__}: {error}") from None
    if not callable(function):
        raise InputError(f"the agent {address!r} is not a function; an agent is {KINDS}")
    return function


def _module_in_file(path: str) -> ModuleType:
    """Loaded once, and named by its path, so that a file such as `random.py` hides no other module."""
    if path not in sys.modules:
        spec = spec_from_file_location(path, path)
        assert spec and spec.loader
        sys.path.append(os.path.dirname(path))
        sys.modules[path] = module_from_spec(spec)
        try:
            spec.loader.exec_module(sys.modules[path])
        except BaseException:
            del sys.modules[path]
            raise
    return sys.modules[path]
