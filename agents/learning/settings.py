"""A training run's settings, checked, and as `config.json` holds them."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, fields
from numbers import Real
from typing import Any, TypeVar

from rail_rescheduling_env import Disturbances, InputError, LineGenerator
from rail_rescheduling_env.envs.scenario_source import MAX_POOL
from rail_rescheduling_env.errors import located, unknown
from rail_rescheduling_env.model.instance import Information
from rail_rescheduling_env.model.validation import require_whole

from .network import MAX_LAYERS, MAX_WIDTH

T = TypeVar("T")

STAGES = ("imitate", "improve", "ppo")
KINDS: dict[str, tuple[Information, ...]] = {"full": ("full",), "online": ("online",), "both": ("full", "online")}
DEFAULT_MINUTES = 5
MAX_ROLLOUT = 2**22  # some 2.5 GB of observations


@dataclass(frozen=True)
class PPOSettings:
    """The stage `ppo`. docs/training.md explains each setting."""

    num_envs: int = 256
    n_steps: int = 32
    batch_size: int = 1024
    n_epochs: int = 3
    learning_rate: float = 0.003
    fine_tuning_rate: float = 0.0002
    gamma: float = 0.99
    gae_lambda: float = 0.5
    ent_coef: float = 0.01
    decisions: str = "contested"
    reward: str = "forecast"
    z2_weight: float = 0.01
    threads: int = 1

    def __post_init__(self) -> None:
        for name, least in {"num_envs": 2, "n_steps": 1, "batch_size": 2, "n_epochs": 1}.items():
            require_whole(name, getattr(self, name), least, 2**20)
        require_whole("threads", self.threads, 1, 1024)
        require_whole("num_envs × n_steps", self.rollout, 2, MAX_ROLLOUT)
        if self.rollout % self.batch_size and self.batch_size < self.rollout:
            raise InputError(f"batch_size must divide num_envs × n_steps, which is {self.rollout:,}")
        for name in ("learning_rate", "fine_tuning_rate", "gamma", "gae_lambda", "ent_coef"):
            _require_number(name, getattr(self, name), 0, 1)
        _require_number("z2_weight", self.z2_weight, 0, 1000)
        for name, known in {"decisions": ("contested", "all"), "reward": ("forecast", "actual")}.items():
            if getattr(self, name) not in known:
                raise unknown(f"value of {name}", getattr(self, name), known)

    @property
    def rollout(self) -> int:
        return self.num_envs * self.n_steps


@dataclass(frozen=True)
class Pool:
    """The first `size` lines of a generator."""

    generator: LineGenerator
    size: int

    def __post_init__(self) -> None:
        require_whole("pool", self.size, 1, MAX_POOL)


@dataclass(frozen=True)
class Settings:
    """The arguments of `train` that decide what is learned. `lines` and `start` are names, kept for the record."""

    lines: tuple[str, ...]
    pools: tuple[Pool, ...]
    disturbances: Disturbances | None
    information: str
    stages: tuple[str, ...]
    start: str | None
    minutes: float | None
    steps: int | None
    seed: int
    hidden: tuple[int, ...]
    validation: int
    ppo: PPOSettings = field(default_factory=PPOSettings)

    def __post_init__(self) -> None:
        for name in ("lines", "pools", "stages", "hidden"):
            value = getattr(self, name)
            if isinstance(value, str) or not isinstance(value, Iterable):
                raise InputError(f"{name} must be a list, not {value!r}")
            object.__setattr__(self, name, tuple(value))
        if not isinstance(self.information, str) or self.information not in KINDS:
            raise unknown("kind of information", self.information, KINDS)
        if not isinstance(self.disturbances, Disturbances | None):
            raise InputError(f"disturbances must be a Disturbances, not {self.disturbances!r:.60}")
        if not self.lines and not self.pools:
            raise InputError("there is nothing to train on: give a line or a family of lines")
        self._check_budget()
        require_whole("the seed", self.seed, 0, 2**63 - 1)
        require_whole("the number of validation scenarios", self.validation, 1, 100_000)
        require_whole("the number of hidden layers", len(self.hidden), 1, MAX_LAYERS - 1)
        for width in self.hidden:
            require_whole("a hidden layer's size", width, 1, MAX_WIDTH)

    def _check_budget(self) -> None:
        names = [name for name, _ in self.shares]
        if not names:
            raise InputError(f"there is no stage to run; choose from {', '.join(STAGES)}")
        if self.steps is not None:
            require_whole("steps", self.steps, 1, 10**15)
            if "ppo" not in names:
                raise InputError("steps limits the stage ppo, which is not among the stages: give minutes")
        if self.minutes is None and (self.steps is None or set(names) != {"ppo"}):
            object.__setattr__(self, "minutes", DEFAULT_MINUTES)
        if self.minutes is not None:
            _require_number("minutes", self.minutes, 0.001, 10**6)

    @property
    def shares(self) -> list[tuple[str, float]]:
        """Each stage's name, and its share of the time."""
        parts = [_stage(text) for text in self.stages]
        return [(name, weight / sum(weight for _, weight in parts)) for name, weight in parts]

    def to_dict(self) -> dict[str, Any]:
        return _plain(asdict(self))


_NESTED: dict[str, type] = {"generator": LineGenerator, "disturbances": Disturbances, "ppo": PPOSettings}


def built(kind: type[T], values: Any) -> T:
    """A dataclass from a dict of its fields."""
    if not isinstance(values, Mapping):
        raise InputError(f"expected names with their values, not {values!r:.60}")
    known, arguments = [one.name for one in fields(kind)], dict(values)  # type: ignore[arg-type]
    for name, value in values.items():
        if name not in known:
            raise unknown("setting", name, known)
        with located(name):
            if name == "pools" and isinstance(value, list):
                arguments[name] = [built(Pool, pool) for pool in value]
            elif name == "pools":
                raise InputError(f"expected a list, not {value!r:.60}")
            elif name in _NESTED and (value is not None or name != "disturbances"):
                arguments[name] = built(_NESTED[name], value)
    try:
        return kind(**arguments)
    except TypeError:
        if missing := [name for name in known if name not in values]:
            raise InputError(f"the setting {missing[0]!r} is missing") from None
        raise


def _plain(value: Any) -> Any:
    """With lists for tuples, and Python's numbers for NumPy's."""
    if isinstance(value, dict):
        return {name: _plain(item) for name, item in value.items()}
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    return value.item() if hasattr(value, "item") else value


def _stage(text: Any) -> tuple[str, float]:
    name, _, weight = (part.strip() for part in str(text).partition(":"))
    if name not in STAGES:
        raise unknown("stage", name, STAGES)
    try:
        if 0 < float(weight or 1) < math.inf:
            return name, float(weight or 1)
    except ValueError:
        pass
    raise InputError(f"{text}: a stage's share of the time must be a positive number, as in {name}:2")


def _require_number(name: str, value: Any, least: float, most: float) -> None:
    if isinstance(value, bool) or not (isinstance(value, Real) and least <= float(value) <= most):
        raise InputError(f"{name} must be a number from {least} to {most:,}, not {value!r}")
