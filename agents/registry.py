"""`solve`: every agent behind one call.

An agent is a function `(instance, *, time_limit, seed, information, **options) -> Result`.
"""

import inspect
import math
import os
import time
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from importlib import import_module
from numbers import Real
from typing import Any, NamedTuple

from rail_rescheduling_env import InputError, Instance, Result, check, load_instance
from rail_rescheduling_env.errors import unknown
from rail_rescheduling_env.formats.files import PathName
from rail_rescheduling_env.model.instance import Information
from rail_rescheduling_env.model.validation import require_whole

Agent = str | os.PathLike[str] | Callable[..., Any]


class Entry(NamedTuple):
    module: str
    function: str
    stochastic: bool = False
    online: bool = True


AGENTS = {
    "random": Entry(".rules", "solve_random", stochastic=True),
    "fcfs": Entry(".rules", "solve_fcfs"),
    "plan-order": Entry(".rules", "solve_plan_order"),
    "lookahead": Entry(".search.lookahead", "solve_lookahead"),
    "sspio": Entry(".search.sspio", "solve_sspio", stochastic=True),
    "ant-colony": Entry(".search.ant_colony", "solve_ant_colony", stochastic=True, online=False),
    "milp": Entry(".milp.agent", "solve_milp", online=False),
    "rolling-milp": Entry(".milp.rolling", "solve_rolling_milp"),
    "policy": Entry(".learning.agent", "solve_policy"),
    "policy-search": Entry(".learning.agent", "solve_policy_search"),
}


def solve(
    instance: Instance | PathName,
    agent: Agent = "policy",
    *,
    time_limit: float | None = None,
    seed: int = 0,
    information: Information = "full",
    **options: Any,
) -> Result:
    """Reschedule one scenario. The schedule is checked before it is returned.

    Parameters
    ----------
    instance
        An `Instance`, a path or a built-in name.
    agent
        A built-in agent's name, the path of a trained policy, or your own rule: a function
        `(observation, action_mask) -> action`, or its address as `"module:function"`.
        A function `(instance) -> schedule` is taken as a solver.
    time_limit
        Seconds for an agent that searches. Online, it holds for each time that the agent plans.
    seed
        Fixes an agent's random choices.
    information
        `"full"` or `"online"`.
    **options
        Settings of the agent, listed in docs/agents.md.
    """
    scenario = load_instance(instance)
    if time_limit is not None and not (isinstance(time_limit, Real) and 0 < time_limit < math.inf):
        raise InputError(f"the time limit must be a positive number of seconds, not {time_limit!r}")
    require_whole("the seed", seed, 0, 2**63 - 1)
    function = find_agent(agent, information, options)
    started = time.perf_counter()
    result = function(scenario, time_limit=time_limit, seed=seed, information=information, **options)
    seconds = time.perf_counter() - started
    if broken := check(scenario, result.schedule):
        raise RuntimeError(f"{agent_name(agent)} made an invalid schedule, which is a bug: {broken[0]}")
    return replace(result, agent=agent_name(agent), seconds=seconds, information=information)


def agent_name(agent: Agent) -> str:
    return getattr(agent, "__name__", type(agent).__name__) if callable(agent) else os.fspath(agent)


def find_agent(agent: Agent, information: str, options: dict[str, Any]) -> Callable[..., Result]:
    """The function behind an agent, loaded and compiled, or an error if it cannot run as asked."""
    if information not in ("full", "online"):
        raise unknown("kind of information", information, ("full", "online"))
    function: Callable[..., Result]
    if isinstance(agent, str) and agent in AGENTS:
        if information == "online" and not AGENTS[agent].online:
            able = ", ".join(name for name, entry in AGENTS.items() if entry.online)
            raise InputError(f"{agent} needs every delay in advance, so it cannot run online; these can: {able}")
        function = _built_in(agent, information)
    elif isinstance(agent, str | os.PathLike) and os.path.exists(agent):
        from .learning.storage import load_policy

        function = partial(_built_in("policy", information), policy=load_policy(agent))
    elif callable(agent) or (isinstance(agent, str) and ":" in agent):
        from .custom import custom_agent

        function = custom_agent(agent, information)
    else:
        raise InputError(f"{unknown('agent', str(agent), AGENTS)}, a saved policy's path or module:function")
    settings = set(inspect.signature(function).parameters) - {"instance", "time_limit", "seed", "information"}
    if extra := sorted(options.keys() - settings):
        raise unknown(f"option of {agent_name(agent)} named", extra[0], sorted(settings))
    return function


@cache
def _built_in(name: str, information: str) -> Callable[..., Result]:
    """A first small run loads the compiled code, so that no time limit or timing pays for it."""
    entry = AGENTS[name]
    function: Callable[..., Result] = getattr(import_module(entry.module, __package__), entry.function)
    function(load_instance("zhengxi-case3"), time_limit=0.01, seed=0, information=information)
    return function
