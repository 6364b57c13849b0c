"""A training run's settings, checked, and as `config.json` holds them."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import MISSING, asdict, dataclass, field, fields
from typing import Any, NamedTuple, TypeVar

from rail_rescheduling_env import Disturbances, InputError, LineGenerator
from rail_rescheduling_env.core.python_interface import ENVIRONMENT_IDS
from rail_rescheduling_env.envs.arguments import json_form
from rail_rescheduling_env.envs.scenario_source import MAX_POOL
from rail_rescheduling_env.errors import located, unknown
from rail_rescheduling_env.model.instance import Information
from rail_rescheduling_env.model.validation import require_number, require_whole

from .network import MAX_LAYERS, MAX_WIDTH
from .ppo_settings import SET_ELSEWHERE, PPOSettings

T = TypeVar("T")

STAGES = ("imitate", "improve", "ppo")
KINDS: dict[str, tuple[Information, ...]] = {"full": ("full",), "online": ("online",), "both": ("full", "online")}
DEFAULT_MINUTES = 5


@dataclass(frozen=True)
class Pool:
    """The first `size` lines of a generator."""

    generator: LineGenerator
    size: int

    def __post_init__(self) -> None:
        require_whole("pool", self.size, 1, MAX_POOL)


class StageShare(NamedTuple):
    name: str
    share: float  # of the run's time


@dataclass(frozen=True)
class TrainingSettings:
    """The arguments of `train` that a resumed run keeps. `lines` and `start` are names, kept for the record."""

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
    env_id: str = ENVIRONMENT_IDS[0]
    tensorboard: bool = False

    def __post_init__(self) -> None:
        for name in ("lines", "pools", "stages", "hidden"):
            value = getattr(self, name)
            if isinstance(value, str) or not isinstance(value, Iterable):
                raise InputError(f"{name} must be a list, not {value!r}")
            object.__setattr__(self, name, tuple(value))
        if not isinstance(self.information, str) or self.information not in KINDS:
            raise unknown("kind of information", self.information, KINDS)
        if self.env_id not in ENVIRONMENT_IDS:
            raise unknown("environment", self.env_id, ENVIRONMENT_IDS)
        if not isinstance(self.disturbances, Disturbances | None):
            raise InputError(f"disturbances must be a Disturbances, not {self.disturbances!r:.60}")
        if not isinstance(self.tensorboard, bool):
            raise InputError(f"tensorboard must be true or false, not {self.tensorboard!r:.60}")
        if not self.lines and not self.pools:
            raise InputError("there is nothing to train on: give a line or a family of lines")
        self._check_budget()
        require_whole("the seed", self.seed, 0, 2**63 - 1)
        require_whole("the number of validation scenarios", self.validation, 1, 100_000)
        require_whole("the number of hidden layers", len(self.hidden), 1, MAX_LAYERS - 1)
        for width in self.hidden:
            require_whole("a hidden layer's size", width, 1, MAX_WIDTH)

    def _check_budget(self) -> None:
        names = {stage.name for stage in self.shares}
        if not names:
            raise InputError(f"there is no stage to run; choose from {', '.join(STAGES)}")
        if self.steps is not None:
            require_whole("steps", self.steps, 1, 10**15)
            if "ppo" not in names:
                raise InputError("steps limits the stage ppo, which is not among the stages: give minutes")
        ends_by_steps = self.steps is not None and names == {"ppo"}
        if self.minutes is None and not ends_by_steps:
            object.__setattr__(self, "minutes", DEFAULT_MINUTES)
        if self.minutes is not None:
            require_number("minutes", self.minutes, 0.001, 10**6)

    @property
    def shares(self) -> list[StageShare]:
        weighted = [_weighted_stage(text) for text in self.stages]
        total = sum(weight for _, weight in weighted)
        return [StageShare(name, weight / total) for name, weight in weighted]

    @property
    def version(self) -> int:
        """Of the environment, and so of the observation."""
        return ENVIRONMENT_IDS.index(self.env_id)

    def to_dict(self) -> dict[str, Any]:
        return json_form(asdict(self))


def built(kind: type[T], values: Any) -> T:
    """A dataclass from a dict of its fields."""
    if not isinstance(values, Mapping):
        raise InputError(f"expected names with their values, not {values!r:.60}")
    known = {one.name: one for one in fields(kind)}  # type: ignore[arg-type]
    arguments = {}
    for name, value in values.items():
        if kind is PPOSettings and name in SET_ELSEWHERE:
            raise InputError(f"{name} cannot be set here: {SET_ELSEWHERE[name]}")
        if name not in known:
            raise unknown("setting", name, known)
        with located(name):
            arguments[name] = _field_value(name, value)
    for name, one in known.items():
        is_required = one.default is MISSING and one.default_factory is MISSING
        if is_required and name not in values:
            raise InputError(f"the setting {name!r} is missing")
    return kind(**arguments)


def _field_value(name: str, value: Any) -> Any:
    if name == "pools":
        if not isinstance(value, list):
            raise InputError(f"expected a list, not {value!r:.60}")
        return [built(Pool, pool) for pool in value]
    if name == "generator":
        return built(LineGenerator, value)
    if name == "ppo":
        return built(PPOSettings, value)
    if name == "disturbances" and value is not None:
        return built(Disturbances, value)
    return value


def _weighted_stage(text: Any) -> tuple[str, float]:
    """From `NAME` or `NAME:WEIGHT`."""
    name, _, written_weight = (part.strip() for part in str(text).partition(":"))
    if name not in STAGES:
        raise unknown("stage", name, STAGES)
    try:
        weight = float(written_weight or 1)
    except ValueError:
        weight = math.nan
    if not 0 < weight < math.inf:
        raise InputError(f"{text}: a stage's share of the time must be a positive number, as in {name}:2")
    return name, weight
