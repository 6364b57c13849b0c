"""The agents of an evaluation, each with its label and its settings."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from rail_rescheduling_env import InputError
from rail_rescheduling_env.errors import located
from rail_rescheduling_env.model.instance import Information
from rail_rescheduling_env.model.validation import require_whole

from ..custom.model_agent import is_model
from ..naming import Agent, agent_name, parse_agent, require_seconds
from ..registry import find_agent

Agents = Agent | Iterable[Agent] | Mapping[str, Agent]

MAX_SEEDS = 1000


class Entrant(NamedTuple):
    label: str
    # These two are as `solve` takes them in a worker: any file has been read, so all runs play the same weights.
    agent: Agent
    options: dict[str, Any]
    time_limit: float | None
    seeds: int
    information: Information
    built_in: bool
    # These two are as the user wrote them, for the record.
    given_name: str
    given_options: dict[str, Any]

    def to_dict(self) -> dict[str, Any]:
        return {
            "label": self.label,
            "agent": self.given_name,
            "time_limit": self.time_limit,
            "options": self.given_options,
            "seeds": self.seeds,
            "information": self.information,
        }


def entrants_of(
    agents: Agents,
    time_limit: float | None,
    seeds: int,
    information: Information | None = None,
    *,
    allow_code: bool = False,
) -> list[Entrant]:
    """An agent's own settings win over `time_limit` and `information`. `seeds` goes to each that takes a seed."""
    require_whole("the number of seeds", seeds, 1, MAX_SEEDS)
    require_seconds(time_limit)
    entrants: dict[str, Entrant] = {}
    for label, agent in _labelled(agents):
        if label in entrants:
            raise InputError(f"two agents are named {label!r}; in Python, a dict of agents gives each its own label")
        choice = parse_agent(agent)
        options = dict(choice.options)
        own_seeds = options.pop("seeds", None)
        with located(f"agent {label!r}"):
            found = find_agent(choice.agent, choice.information or information, options, allow_code=allow_code)
            if own_seeds is None:
                own_seeds = seeds if found.stochastic else 1
            require_whole("the number of seeds", own_seeds, 1, MAX_SEEDS)
        limit = choice.time_limit or time_limit
        entrants[label] = Entrant(
            label=label,
            agent=found.agent,
            options=found.options,
            time_limit=None if limit is None else float(limit),
            seeds=own_seeds,
            information=found.information,
            built_in=found.built_in,
            given_name=agent_name(choice.agent),
            given_options=options,
        )
    if not entrants:
        raise InputError("there is no agent to evaluate")
    return list(entrants.values())


def _labelled(agents: Agents) -> list[tuple[str, Agent]]:
    if isinstance(agents, Mapping):
        return [(str(label), agent) for label, agent in agents.items()]
    is_one = isinstance(agents, str | os.PathLike) or is_model(agents) or not isinstance(agents, Iterable)
    if is_one:
        return [(agent_name(agents), agents)]
    return [(agent_name(agent), agent) for agent in agents]
