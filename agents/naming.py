"""How every command names an agent: `AGENT@SECONDS,OPTION=VALUE`, as in `sspio@1` or `milp@10,solver=highs`."""

import math
import os
import re
from contextlib import suppress
from numbers import Real
from typing import Any, NamedTuple

from rail_rescheduling_env.core.python_interface import require_information
from rail_rescheduling_env.errors import InputError, located
from rail_rescheduling_env.model.instance import Information

# A name, a path, an address, a function, a trained model or what `as_agent` returns.
Agent = Any

_WORDS = {"true": True, "false": False, "null": None, "none": None}
# A path may hold an @ too, so the settings start at the first one that a number or `OPTION=` follows.
_START_OF_SETTINGS = re.compile(r"@(?=\s*([\d.eE+-]+\s*(,|$)|[\w-]+\s*=))")


class AgentChoice(NamedTuple):
    """An agent, and the settings written after its name. What was not given is None."""

    agent: Agent
    time_limit: float | None
    information: Information | None
    options: dict[str, Any]


def parse_agent(agent: Agent) -> AgentChoice:
    """Take the settings off an agent's name. Anything but text has none."""
    if not isinstance(agent, str) or "@" not in agent or _names_a_file(agent):
        return AgentChoice(agent, time_limit=None, information=None, options={})
    start = _START_OF_SETTINGS.search(agent)
    at = start.start() if start else agent.rindex("@")
    with located(f"agent {agent!r}"):
        options = _parse_settings(agent[at + 1 :])
        time_limit = options.pop("time_limit", None)
        require_seconds(time_limit)
        information = options.pop("information", None)
        if information is not None:
            require_information(information)
    return AgentChoice(agent[:at], time_limit, information, options)


def agent_name(agent: Agent) -> str:
    """What tables and results call an agent."""
    if isinstance(agent, str | os.PathLike):
        return str(os.fspath(agent))
    return str(getattr(agent, "__name__", type(agent).__name__))


def parse_value(text: str) -> Any:
    """A number, `true`, `false` or `none`, and otherwise the text itself."""
    for read in (int, float):
        with suppress(ValueError):
            return read(text)
    return _WORDS.get(text.lower(), text)


def require_seconds(limit: object) -> None:
    if limit is None:
        return
    if isinstance(limit, bool) or not isinstance(limit, Real) or not 0 < float(limit) < math.inf:
        raise InputError(f"a time limit must be a positive number of seconds, not {limit!r}")


def _names_a_file(text: str) -> bool:
    """Whether the whole text is a path, or the address `file.py:function`."""
    file, _, function = text.rpartition(":")
    return os.path.exists(text) or (os.path.isfile(file) and "@" not in function)


def _parse_settings(text: str) -> dict[str, Any]:
    settings = {}
    for setting in text.split(","):
        if "=" not in setting:
            setting = f"time_limit={setting}"
        written_name, _, value = setting.partition("=")
        name = written_name.strip().replace("-", "_")
        if name in settings:
            raise InputError(f"{name} is given twice; write AGENT@SECONDS,OPTION=VALUE")
        settings[name] = parse_value(value.strip())
    return settings
