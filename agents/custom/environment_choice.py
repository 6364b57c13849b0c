"""The environment that a user's model plays: its id, its arguments and the wrappers around it."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import gymnasium
from gymnasium.envs.registration import load_env_creator

from rail_rescheduling_env import InputError, Instance
from rail_rescheduling_env.core.python_interface import ENVIRONMENT_IDS, require_information
from rail_rescheduling_env.errors import unknown
from rail_rescheduling_env.model.instance import Information

from .addresses import imported
from .episodes import ScenarioReplay

Wrap = Callable[[gymnasium.Env], Any]

DECISIONS = ("all", "contested")
# A scored episode is that of a given scenario, played to its end, so these say nothing about it.
ONLY_FOR_TRAINING = {
    "instance",
    "disturbances",
    "split",
    "pool",
    "threads",
    "max_episode_steps",
    "autoreset_mode",
    "render_mode",
}


@dataclass(frozen=True)
class EnvironmentChoice:
    env_id: str = ENVIRONMENT_IDS[0]
    arguments: Mapping[str, Any] = field(default_factory=dict)
    wrap: Wrap | None = None
    information: Information | None = None  # if the user has named one
    trained_information: Information | None = None

    @classmethod
    def of_training(cls, trained_with: Mapping[str, Any]) -> EnvironmentChoice:
        arguments = dict(trained_with)
        trained_information = arguments.pop("information", None)
        return cls(trained_information=trained_information).with_settings(arguments)

    def with_settings(self, settings: Mapping[str, Any]) -> EnvironmentChoice:
        given = {name: value for name, value in settings.items() if name not in ONLY_FOR_TRAINING}
        env_id = _known_id(given.pop("env_id", self.env_id))
        wrap = _wrap_function(given.pop("wrap", self.wrap))
        information = given.pop("information", self.information)
        if information is not None:
            require_information(information)
        arguments = {**self.arguments, **given}
        taken = _argument_names(env_id)
        for name in arguments:
            if name not in taken:
                known = [*taken, "deterministic", "env_id", "information", "name", "normalize", "wrap"]
                raise unknown(f"option of a model or rule in {env_id} named", name, sorted(known))
        if arguments.get("decisions", "all") not in DECISIONS:
            raise unknown("value of decisions", arguments["decisions"], DECISIONS)
        return replace(self, env_id=env_id, arguments=arguments, wrap=wrap, information=information)

    @property
    def is_plain(self) -> bool:
        """Whether a rule would see just the first environment's features, which a simulation can give it."""
        return self.env_id == ENVIRONMENT_IDS[0] and self.wrap is None

    @property
    def contested_only(self) -> bool:
        return self.arguments.get("decisions") == "contested"

    def open(self, scenario: Instance, information: Information) -> tuple[Any, ScenarioReplay]:
        """The wrapped environment, and the innermost wrapper, which will hold the result."""
        base = gymnasium.make(
            self.env_id, instance=scenario, information=information, disable_env_checker=True, **self.arguments
        )
        replay = ScenarioReplay(base, scenario)
        if self.wrap is None:
            return replay, replay
        wrapped = self.wrap(replay)
        if isinstance(wrapped, gymnasium.Env):
            if wrapped.unwrapped is not base.unwrapped:
                raise InputError("wrap must wrap the environment that it is given, and not make one of its own")
            return wrapped, replay

        from .sb3_models import SingleVecEnv

        return SingleVecEnv(wrapped, replay), replay


def _known_id(env_id: object) -> str:
    name = str(env_id).rpartition(":")[2]  # Gymnasium allows a module to import before the id.
    if name not in ENVIRONMENT_IDS:
        raise unknown("environment", env_id, ENVIRONMENT_IDS)
    return name


def _argument_names(env_id: str) -> set[str]:
    """A later version names only its own arguments, and passes the rest on to the class that it extends."""
    environment_class: Any = load_env_creator(str(gymnasium.spec(env_id).entry_point))
    names = set()
    for ancestor in environment_class.__mro__:
        for parameter in inspect.signature(ancestor.__init__).parameters.values():
            if parameter.default is not parameter.empty:
                names.add(parameter.name)
    return names - ONLY_FOR_TRAINING - {"information"}


def _wrap_function(wrap: Any) -> Wrap | None:
    if isinstance(wrap, str):
        wrap = imported(wrap, "wrapper")
    if wrap is not None and not callable(wrap):
        raise InputError(f"wrap is a function that takes an environment and returns it wrapped, not {wrap!r:.60}")
    return wrap
