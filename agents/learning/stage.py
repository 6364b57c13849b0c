"""What `train` hands to each of its stages."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from rail_rescheduling_env import Disturbances, Instance
from rail_rescheduling_env.core.python_interface import ENVIRONMENT_IDS
from rail_rescheduling_env.model.instance import Information

if TYPE_CHECKING:
    from .network import Policy


@dataclass(frozen=True)
class Stage:
    """One stage's task. A stage is a function `(policy or None, stage) -> Policy`.

    Attributes
    ----------
    lines
        The lines to train on. A generator's pool has been made already, from the train split.
    disturbances
        How delays are drawn. If None, a line replays its own, as in the environment.
    information
        One kind, or both.
    seed
        Differs from stage to stage, and after a resume.
    seconds
        The time left for the stage, its calls of `report` included.
    hidden
        The layers' sizes, for a stage that starts without a policy.
    report
        `report(policy, steps)` scores the policy on the validation scenarios, logs it, and saves it if it is the best
        so far. `steps` counts the decisions since the stage was called. Returns its total Z1 over that of `fcfs`.
    version
        Of the environment, and so of the policy's observation and of which decisions are contested.
    """

    lines: tuple[Instance, ...]
    disturbances: Disturbances | None
    information: tuple[Information, ...]
    seed: int
    seconds: float
    hidden: tuple[int, ...]
    report: Callable[[Policy, int], float]
    version: int = 0

    def env_arguments(self, information: Information) -> dict[str, Any]:
        """For `same_step_envs`."""
        return {
            "env_id": ENVIRONMENT_IDS[self.version],
            "instance": self.lines,
            "information": information,
            "disturbances": self.disturbances,
        }

    def scenario(self, number: int) -> Instance:
        """A training scenario. The numbers go round the lines, with new delays each time."""
        line = self.lines[(self.seed + number) % len(self.lines)]
        return disturbed(line, self.disturbances, (self.seed << 32) + number, "train")


def disturbed(line: Instance, disturbances: Disturbances | None, seed: int, split: str) -> Instance:
    if disturbances is None and (line.delays or line.disruptions):
        return line
    return (disturbances or Disturbances()).draw(line, seed, split)
