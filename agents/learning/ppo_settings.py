"""The settings of the stage `ppo`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from rail_rescheduling_env import InputError
from rail_rescheduling_env.errors import unknown
from rail_rescheduling_env.model.validation import require_number, require_whole

MAX_ROLLOUT = 2**22  # some 2.5 GB of observations
# These go to MaskablePPO as they are.
PASSED_ON = (
    "n_steps",
    "n_epochs",
    "gamma",
    "gae_lambda",
    "ent_coef",
    "clip_range",
    "clip_range_vf",
    "normalize_advantage",
    "vf_coef",
    "max_grad_norm",
    "target_kl",
    "stats_window_size",
    "verbose",
    "device",
)
# A policy file holds a plain ReLU network, so only those that leave its form alone can be given.
POLICY_KEYWORDS = ("ortho_init", "optimizer_kwargs")
# The rest of MaskablePPO's arguments, each with what to do instead.
SET_ELSEWHERE = {
    "seed": "give the run's seed with --seed",
    "env": "name the lines to train on",
    "policy": "a policy file holds an MlpPolicy; for another, train on make_sb3_env yourself",
    "rollout_buffer_class": "for a buffer of your own, train on make_sb3_env yourself",
    "rollout_buffer_kwargs": "for a buffer of your own, train on make_sb3_env yourself",
}


@dataclass(frozen=True)
class PPOSettings:
    """docs/training.md explains each."""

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
    clip_range: float = 0.2
    clip_range_vf: float | None = None
    normalize_advantage: bool = True
    vf_coef: float = 0.5
    max_grad_norm: float = 0.5
    target_kl: float | None = None
    stats_window_size: int = 1000
    policy_kwargs: dict[str, Any] = field(default_factory=dict)
    tensorboard_log: str | None = None
    verbose: int = 0
    device: str = "cpu"

    def __post_init__(self) -> None:
        self._check_sizes()
        self._check_numbers()
        for name, known in {"decisions": ("contested", "all"), "reward": ("forecast", "actual")}.items():
            if getattr(self, name) not in known:
                raise unknown(f"value of {name}", getattr(self, name), known)
        kinds: dict[str, tuple[Any, str]] = {
            "normalize_advantage": (bool, "true or false"),
            "device": (str, "a name, such as cpu or cuda"),
            "tensorboard_log": (str | None, "a folder's name, as text"),
            "policy_kwargs": (Mapping, 'a dict, such as {"ortho_init": false}'),
        }
        for name, (kind, described) in kinds.items():
            if not isinstance(getattr(self, name), kind):
                raise InputError(f"{name} must be {described}, not {getattr(self, name)!r:.60}")
        for keyword in self.policy_kwargs:
            if keyword not in POLICY_KEYWORDS:
                raise InputError(
                    f"policy_kwargs takes {' and '.join(POLICY_KEYWORDS)}, not {keyword!r}: "
                    "a policy file holds a ReLU network, whose layers --hidden sets"
                )

    def _check_sizes(self) -> None:
        for name, least in {
            "num_envs": 2,
            "n_steps": 1,
            "batch_size": 2,
            "n_epochs": 1,
            "stats_window_size": 1,
        }.items():
            require_whole(name, getattr(self, name), least, 2**20)
        require_whole("threads", self.threads, 1, 1024)
        require_whole("verbose", self.verbose, 0, 2)
        require_whole("num_envs × n_steps", self.rollout, 2, MAX_ROLLOUT)
        if self.rollout % self.batch_size and self.batch_size < self.rollout:
            raise InputError(f"batch_size must divide num_envs × n_steps, which is {self.rollout:,}")

    def _check_numbers(self) -> None:
        for name in ("learning_rate", "fine_tuning_rate", "gamma", "gae_lambda", "ent_coef"):
            require_number(name, getattr(self, name), 0, 1)
        for name in ("z2_weight", "vf_coef", "clip_range", "max_grad_norm"):
            require_number(name, getattr(self, name), 0, 1000)
        for name in ("clip_range_vf", "target_kl"):
            if getattr(self, name) is not None:
                require_number(name, getattr(self, name), 1e-9, 1000)

    @property
    def rollout(self) -> int:
        return self.num_envs * self.n_steps
