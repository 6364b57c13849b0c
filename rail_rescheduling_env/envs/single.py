"""The single environment: `RailRescheduling-v0`, and all that later versions share with it."""

import copy
import operator
from typing import Any, Self

import gymnasium
import numpy as np
from gymnasium import spaces
from gymnasium.error import ResetNeeded

from ..core.python_interface import ACTIONS, MASKS, Simulation
from ..model.instance import Information
from ..model.result import Result
from ..scenarios.disturbances import Disturbances
from .arguments import read_disturbances
from .batch import Z2_WEIGHT, Batch, StepSettings
from .local_observer import LocalObserver
from .rendering import RENDER_FPS, RENDER_MODES, Screen
from .reset_options import read_options
from .scenario_source import Lines, ScenarioSource
from .seeding import checked_seed
from .specs import HasPortableSpec
from .stepping import NO_EPISODE, RESET, advance_one

_MASKS = list(MASKS)  # A list is quicker to index than an array.


class RailReschedulingEnv(HasPortableSpec, gymnasium.Env[Any, Any]):
    """Dispatch late trains on one direction of a line, to minimise weighted delay (Z1) and then track cost (Z2).

    ## Description

    An episode is one scenario: a timetable with delays. The line runs in clock order, and each step decides about
    one train at one station. A move with no alternative is made without asking. Every episode ends in a valid
    schedule, and every valid schedule can be matched or bettered.

    This version is frozen. It refuses disruptions and two-way lines, which `RailRescheduling-v1` takes.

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

    ## Options of `reset`

    They hold for one episode. `instance` is a line or scenario in place of the environment's own, `disturbances`
    says how to draw its delays, and `delays` lists the delays to replay, with nothing drawn.

    ## Arguments

    instance
        A path, a built-in name or an `Instance`; a list of them, to draw one at each reset; or a `LineGenerator` or
        the name of its family (such as `"medium"` or `"mixed"`), for a new line at each reset.
        An instance with delays replays them, and one with none draws new ones.
    information
        `"full"`: every delay is known from the start. `"online"`: each shows at its planned time, with no length.
    disturbances
        How delays are drawn: a `Disturbances`, or a dict of its settings. If given, they are drawn even for an
        instance that has its own. Setting the attribute of this name changes them from the next reset on.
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

    metadata = {"render_modes": RENDER_MODES, "render_fps": RENDER_FPS}  # noqa: RUF012
    version = 0

    def __init__(
        self,
        instance: Lines = "zhengxi",
        information: Information = "full",
        *,
        disturbances: Disturbances | dict[str, Any] | None = None,
        split: str = "train",
        pool: int | None = None,
        decisions: str = "all",
        reward: str = "actual",
        z2_weight: float = Z2_WEIGHT,
        render_mode: str | None = None,
    ) -> None:
        source = ScenarioSource(instance, information, disturbances, split, pool, self.version)
        batch = Batch(source, 1, StepSettings(decisions, reward, z2_weight))
        self._attach(batch, 0, self._new_observer(source), render_mode)

    def _new_observer(self, source: ScenarioSource) -> LocalObserver:
        return LocalObserver(self.version)

    def _attach(self, batch: Batch, number: int, observer: LocalObserver, render_mode: str | None) -> None:
        """Become the environment of that number in a batch. A single environment is a batch of one."""
        self._batch = batch
        self._number = number
        self._observer = observer
        self._shows_features = observer.shows_features
        self._screen = Screen(render_mode)
        self._simulation: Simulation | None = None
        self._z2_weight = float(batch.settings.z2_weight)
        self._pays_vector = batch.settings.reward == "vector"
        self.render_mode = render_mode
        self.observation_space = observer.space
        self.action_space = spaces.Discrete(ACTIONS)
        if self._pays_vector:
            self.reward_space = spaces.Box(-np.inf, 0, (2,), np.float32)
            self.reward_dim = 2

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_simulation": None}

    def __copy__(self) -> Self:
        twin = type(self).__new__(type(self))
        twin.__dict__ = self.__getstate__() | {"_batch": copy.copy(self._batch), "_screen": copy.copy(self._screen)}
        return twin

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Any, dict[str, Any]]:
        batch = self._batch
        number = self._number
        chosen = read_options(options)
        if seed is not None:
            batch.streams.seed(number, checked_seed(seed))

        features = np.empty(self._observer.feature_count, np.float32)
        if chosen is None and not batch.resets_need_python:
            mask = self._start_episode(features)
        else:
            with batch.resetting([number], {} if chosen is None else {number: chosen}):
                mask = self._start_episode(features)

        if self.render_mode == "human":
            self.render()
        return self._observer.observe_one(features, batch, number), {"action_mask": _MASKS[mask].copy()}

    def _start_episode(self, features: np.ndarray) -> int:
        """Returns the first mask."""
        if self._simulation is not None:
            self._batch.move_state(self._number)  # Whoever holds the last episode's simulation keeps it as it is.
            self._simulation = None
        _, _, mask, _, _, _ = advance_one(self._batch.address, self._number, RESET, features)
        return mask

    def step(self, action: Any) -> tuple[Any, Any, bool, bool, dict[str, Any]]:
        try:
            order = operator.index(action)
        except TypeError:
            order = -1
        if not 0 <= order < ACTIONS:
            raise ValueError(f"an action is a whole number from 0 to {ACTIONS - 1}, not {action!r}")

        batch = self._batch
        features = np.empty(self._observer.feature_count, np.float32)
        z1, z2, mask, illegal, terminated, truncated = advance_one(batch.address, self._number, order, features)
        if mask == NO_EPISODE:
            raise ResetNeeded("no episode is under way: call reset()")

        info = {"action_mask": _MASKS[mask].copy(), "illegal_action": illegal}
        if terminated:
            slot = batch.slots[self._number]
            info["z1"] = int(slot["paid_z1"])
            info["z2"] = int(slot["paid_z2"])
        if self.render_mode == "human":
            self.render()
        reward = np.array((-z1, -z2), np.float32) if self._pays_vector else -z1 - self._z2_weight * z2
        if self._shows_features:  # The call below would add a twentieth to the step.
            return features, reward, terminated, truncated, info
        return self._observer.observe_one(features, batch, self._number), reward, terminated, truncated, info

    def action_masks(self) -> np.ndarray:
        """For each action, whether it is legal now."""
        return _MASKS[self._batch.slots["mask"][self._number]].astype(bool)

    @property
    def simulation(self) -> Simulation:
        """The episode under way, to read or to `copy()`. Online, `known()` is the copy that holds no future."""
        if self._simulation is None:
            self._simulation = self._batch.simulation(self._number)
        return self._simulation

    def result(self) -> Result:
        """The schedule of the episode that has ended, with its scenario and actions."""
        return self.simulation.result()

    @property
    def disturbances(self) -> Disturbances | None:
        """The argument of that name. A new value holds from the next reset on."""
        return self._batch.sources[self._number].disturbances

    @disturbances.setter
    def disturbances(self, disturbances: Disturbances | dict[str, Any] | None) -> None:
        self._batch.set_disturbances(self._number, read_disturbances(disturbances))

    @property
    def np_random(self) -> np.random.Generator:
        """The generator that decides the episodes to come."""
        return self._batch.streams.generator(self._number)

    @np_random.setter
    def np_random(self, generator: np.random.Generator) -> None:
        self._batch.streams.set_generator(self._number, generator)

    _np_random = np_random  # Gymnasium's checker reads it by this name.

    @property
    def np_random_seed(self) -> int:
        """The seed that gives the episodes since the last seeding again, or −1 if `np_random` was set."""
        return self._batch.streams.seed_of(self._number)

    def render(self) -> Any:
        if self.render_mode is None:
            gymnasium.logger.warn("render() needs a render_mode, given when the environment is made")
            return None
        return self._screen.render(self.simulation)

    def close(self) -> None:
        self._screen.close()
