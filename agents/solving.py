"""`solve`: every agent behind one call."""

from dataclasses import replace
from functools import partial
from typing import Any

from rail_rescheduling_env import Instance, Result, check, load_instance
from rail_rescheduling_env.core.python_interface import Simulation
from rail_rescheduling_env.formats.files import PathName
from rail_rescheduling_env.model.instance import Information
from rail_rescheduling_env.model.validation import require_whole

from .naming import Agent, agent_name, require_seconds
from .registry import find_agent
from .timing import timed, timed_when_loaded


def solve(
    instance: Instance | PathName,
    agent: Agent = "policy",
    *,
    time_limit: float | None = None,
    seed: int = 0,
    information: Information | None = None,
    allow_code: bool = False,
    **options: Any,
) -> Result:
    """Reschedule one scenario. The schedule is checked before it is returned.

    Parameters
    ----------
    instance
        An `Instance`, a path or a built-in name.
    agent
        A built-in agent's name; the path of a trained policy; a model trained on `make_sb3_env`; what `as_agent`
        returns; a rule `(observation, action_mask) -> action`; a solver `(instance) -> schedule`; or the address
        `"module:name"` of any of these. Text may carry settings, as in `"sspio@1,pigeons=50"`, which win over
        the arguments below.
    time_limit
        Seconds for an agent that searches. Online, it holds for each time that the agent plans.
    seed
        Fixes an agent's random choices.
    information
        `"full"` or `"online"`. The default is what a model was trained with, and otherwise `"full"`.
    allow_code
        Whether `agent` may be the path of a Stable-Baselines3 `.zip`. Loading one can run any code.
    **options
        Settings of the agent, listed in docs/agents.md.
    """
    scenario = load_instance(instance)
    require_seconds(time_limit)
    require_whole("the seed", seed, 0, 2**63 - 1)
    found = find_agent(agent, information, options, allow_code=allow_code)
    found.warm_up(scenario)
    Simulation(scenario)  # This builds the line's tables. All agents share them, so the first must not pay for them.

    limit = found.time_limit or time_limit
    run = partial(found.function, scenario, time_limit=limit, seed=seed, information=found.information)
    # The user's own code is called only once, since it may keep state or write files.
    measured = timed_when_loaded(run) if found.built_in else timed(run)

    name = agent_name(agent)
    broken = check(scenario, measured.result.schedule)
    if broken:
        raise RuntimeError(f"{name} made an invalid schedule, which is a bug: {broken[0]}")
    return replace(measured.result, agent=name, seconds=measured.seconds, information=found.information)
