"""From an agent's name, path, function or model to the function that runs it.

That function is `(instance, *, time_limit, seed, information) -> Result`.
"""

from __future__ import annotations

import inspect
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from rail_rescheduling_env import InputError, Instance, Result, load_instance
from rail_rescheduling_env.core.python_interface import require_information
from rail_rescheduling_env.errors import unknown
from rail_rescheduling_env.model.instance import Information

from .custom.addresses import imported
from .custom.model_agent import KINDS, agent_for, is_model
from .custom.model_files import is_model_file
from .custom.solvers import is_solver, solver_function
from .naming import Agent, agent_name, parse_agent
from .timing import timed_when_loaded

WARM_UP_SCENARIO = "zhengxi-case3"
WARM_UP_SECONDS = 0.01


class BuiltInAgent(NamedTuple):
    module: str
    function: str
    stochastic: bool = False
    online: bool = True


AGENTS = {
    "random": BuiltInAgent(".rules", "solve_random", stochastic=True),
    "fcfs": BuiltInAgent(".rules", "solve_fcfs"),
    "plan-order": BuiltInAgent(".rules", "solve_plan_order"),
    "lookahead": BuiltInAgent(".search.lookahead", "solve_lookahead"),
    "sspio": BuiltInAgent(".search.sspio", "solve_sspio", stochastic=True),
    "ant-colony": BuiltInAgent(".search.ant_colony", "solve_ant_colony", stochastic=True, online=False),
    "milp": BuiltInAgent(".milp.agent", "solve_milp", online=False),
    "rolling-milp": BuiltInAgent(".milp.rolling", "solve_rolling_milp"),
    "policy": BuiltInAgent(".learning.agent", "solve_policy"),
    "policy-search": BuiltInAgent(".learning.agent", "solve_policy_search"),
}

_warmed_up: set[tuple[str, str, str]] = set()


class FoundAgent(NamedTuple):
    """An agent that is ready to run."""

    function: Callable[..., Result]  # with its options bound
    warm_up: Callable[[Instance], None]  # loads what it needs for such a scenario, and refuses a bad setting
    information: Information
    stochastic: bool
    built_in: bool  # True for a policy file too: none of the user's code runs
    # These two find it again in a worker, which then needs none of the files that were read.
    agent: Agent
    options: dict[str, Any]
    time_limit: float | None = None  # the one written after its name


def find_agent(
    agent: Agent,
    information: Information | None = None,
    options: Mapping[str, Any] | None = None,
    *,
    allow_code: bool = False,
) -> FoundAgent:
    """The agent, or an error if it cannot run as asked. Its own settings win over `information` and `options`."""
    if information is not None:
        require_information(information)
    choice = parse_agent(agent)
    agent = choice.agent
    information = choice.information or information
    options = {**(options or {}), **choice.options}
    if isinstance(agent, str) and agent in AGENTS:
        found = _built_in(agent, information or "full", options)
    elif _is_path(agent) and is_model_file(agent):
        found = _own_agent(_model_in_file(agent, allow_code), information, options)
    elif _is_path(agent):
        found = _built_in("policy", information or "full", {"policy": agent, **options})
    elif isinstance(agent, str) and ":" in agent:
        found = _own_agent(_at_address(agent), information, options)
        found = found._replace(agent=agent, options=options)  # A worker imports it for itself.
    elif is_model(agent):
        found = _own_agent(agent, information, options)
    elif isinstance(agent, str | os.PathLike):
        raise InputError(f"{unknown('agent', agent_name(agent), AGENTS)}, a saved policy's path or module:function")
    else:
        raise InputError(f"an agent is a name, a path, a function or a trained model, not {agent!r:.60}")
    return found._replace(time_limit=choice.time_limit)


@dataclass(frozen=True)
class PolicyProbabilities:
    """A policy's chance of each action, as a replay page asks for it."""

    function: Callable[[np.ndarray, np.ndarray], np.ndarray]
    version: int  # of the observation that it takes

    def __call__(self, observation: np.ndarray, mask: np.ndarray) -> np.ndarray:
        return self.function(observation, mask)


def policy_probabilities(agent: Agent, options: Mapping[str, Any] | None = None) -> PolicyProbabilities | None:
    """Those of `policy` or of a policy file. Any other agent has none."""
    from .learning.network import Policy
    from .learning.storage import load_policy

    choice = parse_agent(agent)
    if isinstance(choice.agent, str) and choice.agent in AGENTS:
        if choice.agent != "policy":
            return None
        source = {**(options or {}), **choice.options}.get("policy")
    elif _is_path(choice.agent) and not is_model_file(choice.agent):
        source = choice.agent
    else:
        return None
    policy = source if isinstance(source, Policy) else load_policy(source)
    return PolicyProbabilities(policy.probabilities, policy.version)


def _is_path(agent: Agent) -> bool:
    return isinstance(agent, str | os.PathLike) and os.path.exists(agent)


def _built_in(name: str, information: Information, options: dict[str, Any]) -> FoundAgent:
    entry = AGENTS[name]
    if information == "online" and not entry.online:
        able = ", ".join(other for other in AGENTS if AGENTS[other].online)
        raise InputError(f"{name} needs every delay in advance, so it cannot run online; these can: {able}")
    function = getattr(import_module(entry.module, __package__), entry.function)
    _require_options(name, inspect.signature(function), options)
    setting = (name, information, repr(options | {"policy": None}))
    if isinstance(options.get("policy"), str | os.PathLike):
        from .learning.storage import load_policy

        options = options | {"policy": load_policy(options["policy"])}  # Read now, and not on the agent's time.

    def warm_up(_: Instance) -> None:
        if setting not in _warmed_up:
            scenario = load_instance(WARM_UP_SCENARIO)
            settings = {"time_limit": WARM_UP_SECONDS, "seed": 0, "information": information, **options}
            timed_when_loaded(partial(function, scenario, **settings))
            _warmed_up.add(setting)

    return FoundAgent(
        function=partial(function, **options),
        warm_up=warm_up,
        information=information,
        stochastic=entry.stochastic,
        built_in=True,
        agent=name,
        options=options,
    )


def _own_agent(agent: Agent, information: Information | None, options: dict[str, Any]) -> FoundAgent:
    if is_solver(agent):
        if information == "online":
            raise InputError("a solver is given every delay in advance, so it cannot run online; a rule can")
        _require_options(agent_name(agent), inspect.signature(agent), options)
        return FoundAgent(
            function=solver_function(agent, options),
            warm_up=lambda _: None,
            information="full",
            stochastic=False,
            built_in=False,
            agent=agent,
            options=options,
        )
    player = agent_for(agent, options)
    environment = player.environment
    information = environment.information or information or environment.trained_information or "full"
    warm_up = partial(player.warm_up, information=information)
    return FoundAgent(
        function=player.solve,
        warm_up=warm_up,
        information=information,
        stochastic=player.takes_a_seed,
        built_in=False,
        agent=player,
        options={},
    )


def _require_options(name: str, signature: inspect.Signature, options: Mapping[str, Any]) -> None:
    known = sorted(signature.parameters.keys() - {"instance", "time_limit", "seed", "information"})
    for option in options:
        if option not in known:
            raise unknown(f"option of {name} named", option, known)


def _at_address(address: str) -> Agent:
    agent = imported(address, "agent")
    if not is_model(agent):
        raise InputError(f"the agent {address!r} is not a function or a model; an agent is {KINDS}")
    return agent


def _model_in_file(path: Agent, allow_code: bool) -> Agent:
    if not allow_code:
        raise InputError(
            f"{path}: this is a Stable-Baselines3 model, and loading one can run any code. "
            "If you trust the file, give --allow-code (in Python, allow_code=True)"
        )
    from .custom.sb3_models import load_model

    return load_model(path)
