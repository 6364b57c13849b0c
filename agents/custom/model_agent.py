"""`as_agent`: a user's model or rule, together with the environment that it plays."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from rail_rescheduling_env import InputError, Instance, Result
from rail_rescheduling_env.model.instance import Information

from ..naming import agent_name
from .environment_choice import EnvironmentChoice, Wrap
from .episodes import Rule, play_environment, play_simulation
from .seeding import seeded_generators

KINDS = "a rule (observation, action_mask) -> action, a trained model, or a solver (instance) -> schedule"


def as_agent(
    model: Any,
    *,
    wrap: Wrap | None = None,
    env_id: str | None = None,
    name: str | None = None,
    deterministic: bool = True,
    normalize: Any = None,
    **environment_arguments: Any,
) -> ModelAgent:
    """Make a model an agent for `solve` and `evaluate`. It plays the environment as it did in training.

    Parameters
    ----------
    model
        A Stable-Baselines3 or sb3-contrib model; a PyTorch module that scores each action; or a callable
        `(observation, action_mask) -> action`. If it has a method `reset(seed)`, that is called before each episode.
    wrap
        A function that takes an environment and returns it wrapped, such as a wrapper's class. It may return a
        `VecEnv` of that one environment.
    env_id
        By default the environment that the model was trained in, and otherwise `"RailRescheduling-v0"`.
    name
        What tables call the agent.
    deterministic
        Whether a model or a module takes its best action. If False it draws one, and the run's seed fixes the draws.
    normalize
        The `VecNormalize` of training, the path of a saved one, or False for none. Loading one can run any code.
        A model that still has its environment needs none of these.
    **environment_arguments
        Such as `decisions="contested"`. They win over those that a model brings from `make_sb3_env`. Those that
        choose the scenarios, such as `instance` and `pool`, are ignored.

    Examples
    --------
    >>> agent = as_agent(model, wrap=MyObservation, decisions="contested", name="mine")
    >>> print(evaluate("small", [agent, "fcfs"]))
    """
    settings = {"wrap": wrap, "env_id": env_id, "name": name, "normalize": normalize}
    given = {setting: value for setting, value in settings.items() if value is not None}
    return _new_agent(model, {**given, "deterministic": deterministic, **environment_arguments}, strict=False)


def agent_for(model: Any, settings: Mapping[str, Any]) -> ModelAgent:
    """The agent for a model that was passed as it is, with any settings of `as_agent` written after its name."""
    if isinstance(model, ModelAgent):
        return model.with_settings(settings)
    return _new_agent(model, settings, strict=True)


def is_model(agent: Any) -> bool:
    return isinstance(agent, ModelAgent) or _is_sb3_model(agent) or callable(agent)


@dataclass(frozen=True, eq=False, repr=False)
class ModelAgent:
    """What `as_agent` returns. It can be sent to a worker."""

    model: Any
    name: str
    environment: EnvironmentChoice = field(default_factory=EnvironmentChoice)
    normalizer: Any = None
    normalizer_is_lost: bool = False
    deterministic: bool = True

    def __repr__(self) -> str:
        return f"<Agent {self.name!r} in {self.environment.env_id}>"

    @property
    def __name__(self) -> str:
        return self.name

    @property
    def takes_a_seed(self) -> bool:
        return not self.deterministic or _reset_takes_a_seed(self.model)

    def with_settings(self, settings: Mapping[str, Any]) -> ModelAgent:
        """The same model with these arguments of `as_agent` changed."""
        rest = dict(settings)
        deterministic = rest.pop("deterministic", self.deterministic)
        if not isinstance(deterministic, bool):
            raise InputError(f"deterministic is true or false, not {deterministic!r}")
        agent = replace(self, name=str(rest.pop("name", self.name)), deterministic=deterministic)
        if "normalize" in rest:
            from .sb3_models import load_normalizer

            agent = replace(agent, normalizer=load_normalizer(rest.pop("normalize")), normalizer_is_lost=False)
        return replace(agent, environment=self.environment.with_settings(rest))

    def warm_up(self, scenario: Instance, information: Information) -> None:
        """Refuse a model that does not fit, and load what a first step needs. A user's rule is not called."""
        if self._needs_no_environment():
            return
        env, _ = self.environment.open(scenario, information)
        with closing(env), seeded_generators(0):
            observation, _ = env.reset(seed=0)
            if _is_sb3_model(self.model):
                self._require_fit(env)
                self.model.predict(observation, deterministic=True)

    def solve(self, instance: Instance, *, time_limit: float | None, seed: int, information: Information) -> Result:
        """Play one episode. The environment and its wrappers are new, so nothing is left of an earlier one."""
        with seeded_generators(seed):
            _reset(self.model, seed)
            if self._needs_no_environment():
                with self._rule(self.normalizer) as rule:
                    return play_simulation(rule, instance, information, self.environment.contested_only)
            env, replay = self.environment.open(instance, information)
            # If `wrap` has a VecNormalize of its own, the observations must not be normalised twice.
            normalizer = None if _has_normalizer(env) else self.normalizer
            with closing(env), self._rule(normalizer) as rule:
                if _is_sb3_model(self.model):
                    self._require_fit(env)
                return play_environment(rule, env, replay, seed)

    def _needs_no_environment(self) -> bool:
        return self.environment.is_plain and not _is_sb3_model(self.model)

    @contextmanager
    def _rule(self, normalizer: Any) -> Iterator[Rule]:
        if _is_sb3_model(self.model):
            from .sb3_models import ModelRule

            yield _normalising(ModelRule(self.model, self.deterministic), normalizer)
        elif _is_instance(self.model, "torch.nn", "Module"):
            from .torch_modules import module_rule

            with module_rule(self.model, self.deterministic) as rule:
                yield _normalising(rule, normalizer)
        else:
            yield _normalising(self.model, normalizer)

    def _require_fit(self, env: Any) -> None:
        from .sb3_models import require_fit

        require_fit(self.model, env)
        if self.normalizer_is_lost and not _has_normalizer(env):
            raise InputError(
                "the model seems to have been trained under a VecNormalize, whose statistics its file does not hold. "
                "Pass normalize=PATH with the file of VecNormalize.save, or normalize=False if it had norm_obs=False"
            )


def _new_agent(model: Any, settings: Mapping[str, Any], strict: bool) -> ModelAgent:
    if isinstance(model, ModelAgent):
        return model.with_settings(settings)
    if not _is_sb3_model(model):
        _require_rule(model)
        return ModelAgent(model, agent_name(model)).with_settings(settings)

    from .sb3_models import statistics_of, without_training_parts
    from .sb3_training import require_known_training, training_record

    record = training_record(model)
    require_known_training(record, settings, strict)
    agent = ModelAgent(
        model=without_training_parts(model),
        name=agent_name(model),
        environment=EnvironmentChoice.of_training(record.arguments or {}),
        normalizer=statistics_of(record.normalizer),
        normalizer_is_lost=record.normalizer_is_lost,
    )
    return agent.with_settings(settings)


def _require_rule(model: Any) -> None:
    if not callable(model):
        raise InputError(f"as_agent takes a trained model or a function, not {model!r:.60}")
    if _is_instance(model, "torch.nn", "Module"):
        return
    try:
        signature = inspect.signature(model)
    except ValueError:  # A compiled function may have none.
        return
    if not _accepts(signature, "observation", "action_mask"):
        raise InputError(f"your function takes {signature}; an agent is {KINDS}")


def _normalising(rule: Rule, normalizer: Any) -> Rule:
    if normalizer is None:
        return rule
    return lambda observation, mask: rule(normalizer.normalize_obs(observation), mask)


def _has_normalizer(env: Any) -> bool:
    return getattr(type(env), "is_vec_env", False) and env.normalizer is not None


def _reset(model: Any, seed: int) -> None:
    reset = getattr(model, "reset", None)
    if _reset_takes_a_seed(model):
        if _accepts(inspect.signature(model.reset), seed):
            model.reset(seed)
        else:
            model.reset(seed=seed)
    elif callable(reset):
        reset()


def _reset_takes_a_seed(model: Any) -> bool:
    reset = getattr(model, "reset", None)
    return callable(reset) and bool(inspect.signature(reset).parameters)


def _accepts(signature: inspect.Signature, *arguments: object) -> bool:
    try:
        signature.bind(*arguments)
    except TypeError:
        return False
    return True


def _is_sb3_model(model: Any) -> bool:
    return _is_instance(model, "stable_baselines3.common.base_class", "BaseAlgorithm")


def _is_instance(value: Any, module: str, class_name: str) -> bool:
    """PyTorch takes seconds to import. Whoever holds one of its objects has imported it already."""
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], class_name))
