"""An agent with its own settings, written `AGENT@SETTINGS`: `sspio@1` or `milp@10,solver=highs`."""

import hashlib
import inspect
import json
import math
import os
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import partial
from importlib import import_module
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

import cloudpickle

from rail_rescheduling_env import InputError
from rail_rescheduling_env.errors import located
from rail_rescheduling_env.model.validation import require_whole

from ..registry import AGENTS, Agent, agent_name

Agents = Agent | Iterable[Agent] | Mapping[str, Agent]

SHIPPED_POLICY = Path(__file__).parents[1] / "learning" / "data" / "policy.npz"
MAX_SEEDS = 1000


class Entrant(NamedTuple):
    label: str
    agent: Agent
    time_limit: float | None
    options: dict[str, Any]
    seeds: int

    def fingerprint(self) -> str:
        """Changes with whatever may change the answers: the settings, a policy's weights or a rule's source."""
        parts: list[object] = [self.time_limit, sorted(self.options.items())]
        files: list[Any] = [value for value in self.options.values() if isinstance(value, str)]
        if callable(self.agent):
            function = self.agent.func if isinstance(self.agent, partial) else self.agent
            with suppress(TypeError, OSError):
                files.append(inspect.getsourcefile(function if inspect.isroutine(function) else type(function)))
            try:
                parts.append(cloudpickle.dumps(self.agent))
            except Exception:  # It cannot be told from another, so none of its runs is used again.
                parts.append(os.urandom(16))
        elif self.agent in AGENTS:
            parts.append(self.agent)
            files += [SHIPPED_POLICY] if AGENTS[str(self.agent)].module.startswith(".learning") else []
        elif os.path.exists(self.agent):
            files.append(self.agent)
        else:
            parts.append(self.agent)
            files.append(_source_file(str(self.agent).rpartition(":")[0]))
        return hashlib.sha256(repr([parts, [_content_digest(file) for file in files if file]]).encode()).hexdigest()


def entrants_of(agents: Agents, time_limit: float | None, seeds: int) -> list[Entrant]:
    """`time_limit` goes to each agent without one of its own, and `seeds` to each that is stochastic."""
    require_whole("the number of seeds", seeds, 1, MAX_SEEDS)
    require_seconds(time_limit)
    if isinstance(agents, str | os.PathLike) or callable(agents):
        agents = [agents]
    named = list(agents.items()) if isinstance(agents, Mapping) else [(None, agent) for agent in agents]
    entrants: dict[str, Entrant] = {}
    for label, agent in named:
        if not (isinstance(agent, str | os.PathLike) or callable(agent)):
            raise InputError(f"an agent is a name, a path or a function, not {agent!r:.60}")
        label = agent_name(agent) if label is None else str(label)
        if label in entrants:
            raise InputError(f"two agents are named {label!r}")
        with located(f"agent {label!r}"):
            entrants[label] = _entrant(label, agent, time_limit, seeds)
    if not entrants:
        raise InputError("there is no agent to evaluate")
    return list(entrants.values())


def require_seconds(limit: object) -> None:
    if limit is not None and (isinstance(limit, bool) or not (isinstance(limit, Real) and 0 < float(limit) < math.inf)):
        raise InputError(f"a time limit must be a positive number of seconds, not {limit!r}")


def _entrant(label: str, agent: Agent, time_limit: float | None, seeds: int) -> Entrant:
    options: dict[str, Any] = {}
    if isinstance(agent, str) and "@" in agent and not os.path.exists(agent):
        agent, _, settings = agent.rpartition("@")
        options = _settings(settings)
    time_limit = options.pop("time_limit", time_limit)
    require_seconds(time_limit)
    built_in = isinstance(agent, str) and agent in AGENTS
    seeds = options.pop("seeds", seeds if built_in and AGENTS[str(agent)].stochastic else 1)
    require_whole("the number of seeds", seeds, 1, MAX_SEEDS)
    if not built_in and isinstance(agent, str | os.PathLike) and os.path.exists(agent):
        agent = os.path.abspath(agent)  # A worker on a cluster may have started in another folder.
    return Entrant(label, agent, None if time_limit is None else float(time_limit), options, seeds)


def _settings(text: str) -> dict[str, Any]:
    settings = {}
    for setting in text.split(","):
        name, equals, value = (part.strip() for part in setting.partition("="))
        name, value = (name.replace("-", "_"), value) if equals else ("time_limit", name)
        if name in settings:
            raise InputError(f"{name} is given twice; write AGENT@SECONDS,OPTION=VALUE")
        settings[name] = _value(value)
    return settings


def _value(text: str) -> Any:
    for read in (int, float, lambda word: json.loads(word.lower()) if word.isalpha() else word):
        with suppress(ValueError):
            return read(text)
    return text


def _source_file(module: str) -> str | None:
    if os.path.isfile(module):
        return module
    with suppress(Exception, SystemExit):  # Running the agent reports why it cannot be imported.
        return (sys.modules.get(module) or import_module(module)).__file__
    return module.replace(".", os.sep) + ".py"


def _content_digest(path: str | os.PathLike[str]) -> list[str]:
    """Of a file, or of the policies in a run's folder."""
    place = Path(path)
    digests = []
    with suppress(OSError, ValueError):
        for file in sorted(place.rglob("*.npz")) if place.is_dir() else [place] * place.is_file():
            with open(file, "rb") as content:
                digests.append(hashlib.file_digest(content, "sha256").hexdigest())
    return digests
