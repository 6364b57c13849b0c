"""`RailRescheduling-v0`."""

import copy
import operator
from typing import Any

import gymnasium
import numpy as np
from gymnasium.error import ResetNeeded

from ..core.features import OBSERVATION_SIZE
from ..core.simulation import MASKS, Simulation
from ..core.state import ACTIONS
from ..model.instance import Information
from ..model.result import Result
from ..scenarios.disturbances import Disturbances
from .batch import Z2_WEIGHT, Batch, action_space, delays_option, observation_space, reward_space
from .rendering import RENDER_FPS, Screen
from .source import Lines, Source
from .stepping import advance_one

_MASKS = list(MASKS)


class RailReschedulingEnv(gymnasium.Env[np.ndarray, Any]):
    """Dispatch late trains on one direction of a line, to minimise weighted delay (Z1) and then track cost (Z2).

    ## Description

    An episode is one scenario: a timetable with delays. The line runs in clock order, and each step decides about
    one train at one station. A move with no alternative is made without asking. Every episode ends in a valid
    schedule, and every valid schedule can be matched or bettered.

    ## Action space

    `Discrete(4)`: `GO`, `HOLD`, `ADD_STOP`, `OTHER_TRACK` (see `Action`). The legal ones are in
    `info["action_mask"]` and `action_masks()`. An illegal action is replaced by the lowest legal one, which is the
    move of first come, first served, and `info["illegal_action"]` is True. One outside the space raises ValueError.

    ## Observation space

    `Box(-1, 1, (152,), float32)` on every line: 56 features of the train and its station, and 32 of each of its
    three nearest rivals. docs/observation.md lists them. The last observation of an episode is all zeros.

    ## Rewards

    −(ΔZ1 + `z2_weight` × ΔZ2), so an episode's rewards sum to −(Z1 + `z2_weight` × Z2).

    ## Episode end

    The episode terminates when every train has left the line, and is never truncated. The last `info` holds `z1`
    and `z2`, and `result()` the schedule. A scenario with nothing to decide takes one step, with only `GO` legal.

    ## Arguments

    instance
        A path, a built-in name or an `Instance`; a list of them, to draw one at each reset; or a `LineGenerator` or
        the name of its family (such as `"medium"` or `"mixed"`), for a new line at each reset.
        An instance with delays replays them, and one with none draws new ones. `reset(options={"delays": [...]})`
        sets them for one episode.
    information
        `"full"`: every delay is known from the start. `"online"`: each shows at its planned time, with no length.
    disturbances
        How delays are drawn. If given, they are drawn even for an instance that has its own.
    split
        `"train"`, `"validation"` or `"test"`. No two share a set of delays or a generated line.
    pool
        With a generator, make its first `pool` lines once and draw from those, which keeps resets fast.
        Generators may then stand in a list.
    decisions
        `"all"`, or `"contested"` to be asked only where the forecast shows a conflict. The other decisions then go
        first come, first served: episodes are far shorter, and the optimum may be out of reach.
    reward
        `"actual"`; `"forecast"`, which pays for the change in the forecast of Z1, at the decision that caused it, and
        leaves out the delay that was already expected at the first decision; or `"vector"`, for (−ΔZ1, −ΔZ2).
    z2_weight
        The weight of Z2 in a scalar reward.
    render_mode
        `"rgb_array"`, `"human"` or `"ansi"`.
    """

    metadata = {"render_modes": ["human", "rgb_array", "ansi"], "render_fps": RENDER_FPS}  # noqa: RUF012

    def __init__(
        self,
        instance: Lines = "zhengxi",
        information: Information = "full",
        *,
        disturbances: Disturbances | None = None,
        split: str = "train",
        pool: int | None = None,
        decisions: str = "all",
        reward: str = "actual",
        z2_weight: float = Z2_WEIGHT,
        render_mode: str | None = None,
    ) -> None:
        self._screen = Screen(render_mode, self.metadata["render_modes"])
        self._batch = Batch(Source(instance, information, disturbances, split, pool), 1, decisions, reward, z2_weight)
        self.render_mode, self.observation_space, self.action_space = render_mode, observation_space(), action_space()
        self._z2_weight = None if reward == "vector" else float(z2_weight)
        if reward == "vector":
            self.reward_space, self.reward_dim = reward_space(), 2
        self._simulation: Simulation | None = None
        self._mask, self._running = 0, False

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_simulation": None}

    def __copy__(self) -> "RailReschedulingEnv":
        twin = type(self).__new__(type(self))
        twin.__dict__ = self.__getstate__() | {"_batch": copy.copy(self._batch), "_screen": copy.copy(self._screen)}
        return twin

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[np.ndarray, dict[str, Any]]:
        delays = delays_option(options)
        super().reset(seed=seed)
        self._batch.seed(0, seed)
        order = self._batch.prepare([0], delays)
        if self._simulation is not None:
            self._batch.replace_state(0)
            self._simulation = None
        observation = np.empty(OBSERVATION_SIZE, np.float32)
        self._mask, self._running = advance_one(self._batch.address, order, observation)[2], True
        if self.render_mode == "human":
            self.render()
        return observation, {"action_mask": _MASKS[self._mask].copy()}

    def step(self, action: Any) -> tuple[np.ndarray, Any, bool, bool, dict[str, Any]]:
        try:
            order = operator.index(action)
        except TypeError:
            order = -1
        if not 0 <= order < ACTIONS:
            raise ValueError(f"an action is a whole number from 0 to {ACTIONS - 1}, not {action!r}")
        if not self._running:
            raise ResetNeeded("no episode is under way: call reset()")
        observation = np.empty(OBSERVATION_SIZE, np.float32)
        z1, z2, self._mask, illegal, ended = advance_one(self._batch.address, order, observation)
        info = {"action_mask": _MASKS[self._mask].copy(), "illegal_action": illegal}
        if ended:
            self._running = False
            info["z1"], info["z2"] = self._batch.score(0)
        if self.render_mode == "human":
            self.render()
        reward = np.array((-z1, -z2), np.float32) if self._z2_weight is None else -z1 - self._z2_weight * z2
        return observation, reward, ended, False, info

    def action_masks(self) -> np.ndarray:
        """For each action, whether it is legal now."""
        return MASKS[self._mask].astype(bool)

    @property
    def simulation(self) -> Simulation:
        """The episode under way, to read or to `copy()`. Online, `known()` is the copy that holds no future."""
        if self._simulation is None:
            self._simulation = self._batch.simulation(0)
        return self._simulation

    def result(self) -> Result:
        """The schedule of the episode that has ended, with its scenario and actions."""
        return self.simulation.result()

    def render(self) -> Any:
        if self.render_mode is None:
            gymnasium.logger.warn("render() needs a render_mode, given when the environment is made")
            return None
        return self._screen.render(self.simulation)

    def close(self) -> None:
        self._screen.close()
