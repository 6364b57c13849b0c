"""The batched environment, for `gymnasium.make_vec`: many environments in one compiled call."""

import copy
from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np
from gymnasium.error import ResetNeeded
from gymnasium.vector import AutoresetMode
from gymnasium.vector.utils import batch_space

from ..core.python_interface import ACTIONS, MASKS, Simulation
from ..errors import unknown
from ..model.instance import Information
from ..model.result import Result
from ..model.validation import require_whole
from ..scenarios.disturbances import Disturbances
from .arguments import is_list
from .batch import Z2_WEIGHT, Batch, StepSettings
from .local_observer import LocalObserver
from .members import BatchMember, VectorEnvWithMembers
from .rendering import RENDER_FPS, RENDER_MODES
from .reset_options import read_batch_options
from .scenario_source import Lines, ScenarioSource
from .seeding import checked_seed
from .stepping import LEAVE, LOOK, RESET, StepArrays, advance_all
from .threads import share, usable_cores

MAX_ENVS = 2**20
_ENVS_PER_THREAD = 128  # With fewer, a step is over before another thread has woken.


class RailReschedulingVectorEnv(VectorEnvWithMembers):
    """`num_envs` copies of `RailReschedulingEnv`, with its arguments. It returns what `SyncVectorEnv` would.

    Parameters
    ----------
    threads
        How many threads share a step. The default is one for every 128 environments, up to the number of cores.
        Results do not depend on it.
    autoreset_mode
        Any of Gymnasium's three.
    max_episode_steps
        Truncate an episode after so many steps.
    disable_env_checker
        Taken as `gymnasium.make` takes it. A batch runs no checker in any case.
    """

    metadata = {  # noqa: RUF012
        "render_modes": RENDER_MODES,
        "render_fps": RENDER_FPS,
        "autoreset_mode": AutoresetMode.NEXT_STEP,
    }
    version = 0

    def __init__(
        self,
        num_envs: int = 1,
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
        threads: int | None = None,
        autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP,
        max_episode_steps: int | None = None,
        disable_env_checker: bool | None = None,
    ) -> None:
        require_whole("num_envs", num_envs, 1, MAX_ENVS)
        self.num_envs = int(num_envs)
        self.render_mode = render_mode
        self.autoreset_mode = _autoreset_mode(autoreset_mode)
        self.metadata = self.metadata | {"autoreset_mode": self.autoreset_mode}
        self._threads = _thread_count(threads, self.num_envs)

        source = ScenarioSource(instance, information, disturbances, split, pool, self.version)
        settings = StepSettings(decisions, reward, z2_weight, _step_limit(max_episode_steps))
        self._batch = Batch(source, self.num_envs, settings)
        self._observer = self._new_observer(source)
        self._has_begun = False
        self._pays_vector = reward == "vector"
        self._everyone = np.ones(self.num_envs, bool)

        one = BatchMember(self._batch, 0, self._observer, render_mode)
        self.single_observation_space = one.observation_space
        self.single_action_space = one.action_space
        self.observation_space = batch_space(one.observation_space, self.num_envs)
        self.action_space = batch_space(one.action_space, self.num_envs)
        if self._pays_vector:
            self.reward_space = one.reward_space
            self.reward_dim = one.reward_dim

    def _new_observer(self, source: ScenarioSource) -> LocalObserver:
        return LocalObserver(self.version)

    def __copy__(self) -> Self:
        return copy.deepcopy(self)

    def reset(
        self,
        *,
        seed: int | Sequence[int | None] | None = None,
        options: Mapping[str, Any] | Sequence[Mapping[str, Any] | None] | None = None,
    ) -> tuple[Any, dict[str, Any]]:
        """Reset every environment, or those of the option `reset_mask`.

        A whole-number seed gives the environments `seed`, `seed + 1` and so on. The options are a dict for all of
        them or a list of dicts. In the dict, an option may also list one value for each environment.
        """
        chosen = np.ones(self.num_envs, bool)
        if isinstance(options, Mapping) and "reset_mask" in options:
            options = dict(options)
            chosen = self._checked_reset_mask(options.pop("reset_mask"))
        seeds = self._seed_of_each(seed)
        options_of_each = read_batch_options(options, self.num_envs)

        numbers = np.flatnonzero(chosen).tolist()
        given = {}
        for number in numbers:
            if seeds[number] is not None:
                self._batch.streams.seed(number, seeds[number])
            own_options = options_of_each[number]
            if own_options is not None:
                given[number] = own_options
        if seed is not None:
            self._np_random = None

        out = self._new_arrays()
        with self._batch.resetting(numbers, given):
            self._advance(np.where(chosen, RESET, LOOK), out)
        return self._observe(out.features), _info(chosen, action_mask=out.masks * chosen[:, None])

    def step(self, actions: Any) -> tuple[Any, np.ndarray, np.ndarray, np.ndarray, dict[str, Any]]:
        orders = self._checked_actions(actions)
        if self.autoreset_mode is AutoresetMode.DISABLED:
            self._require_none_ended()

        out = self._new_arrays()
        self._advance_and_reset(orders, out)
        if self.autoreset_mode is AutoresetMode.SAME_STEP and np.count_nonzero(out.terminated | out.truncated):
            info = self._reset_in_same_step(out)
        else:
            info = {"action_mask": out.masks, "_action_mask": self._everyone.copy()}
            info |= _info(out.acted, illegal_action=out.illegal)
            info |= self._scores(out.terminated)

        rewards = out.rewards.astype(np.float32) if self._pays_vector else out.rewards[:, 0]
        return self._observe(out.features), rewards, out.terminated, out.truncated, info

    def _reset_in_same_step(self, out: StepArrays) -> dict[str, Any]:
        """Reset the environments that have ended, and return the step's `info`, with their last observations."""
        ended = out.terminated | out.truncated
        final_observations = np.full(self.num_envs, None)
        for number in np.flatnonzero(ended).tolist():
            final_observations[number] = self._observer.observe_one(out.features[number].copy(), self._batch, number)
        final_info = _info(ended, action_mask=out.masks * ended[:, None], illegal_action=out.illegal & ended)
        final_info |= self._scores(out.terminated)

        # The reset replaces their features and masks. The rewards and flags stay those of the step.
        after_reset = self._new_arrays()._replace(features=out.features, masks=out.masks)
        self._advance_and_reset(np.where(ended, RESET, LEAVE), after_reset)
        info = {"action_mask": out.masks, "_action_mask": self._everyone.copy()}
        info |= _info(~ended, illegal_action=out.illegal & ~ended)
        return info | _info(ended, final_obs=final_observations, final_info=final_info)

    def _advance_and_reset(self, orders: np.ndarray, out: StepArrays) -> None:
        """Carry out the orders. An environment that has ended is reset in place of its action."""
        if not self._batch.resets_need_python:
            self._advance(orders, out)
            return
        ended = np.flatnonzero(self._batch.slots["ended"]).tolist()
        with self._batch.resetting(ended, {}):
            self._advance(orders, out)

    def _advance(self, orders: np.ndarray, out: StepArrays) -> None:
        share(advance_all, self._threads, self.num_envs, self._batch.address, orders, out)

    def _new_arrays(self) -> StepArrays:
        """New ones for each step, since the caller may keep what it is given."""
        count = self.num_envs
        return StepArrays(
            features=np.empty((count, self._observer.feature_count), np.float32),
            masks=np.empty((count, ACTIONS), np.int8),
            rewards=np.empty((count, 2 if self._pays_vector else 1)),
            acted=np.empty(count, bool),
            illegal=np.empty(count, bool),
            terminated=np.empty(count, bool),
            truncated=np.empty(count, bool),
        )

    def _observe(self, features: np.ndarray) -> Any:
        if self.render_mode == "human":
            self.render()
        return self._observer.observe_all(features, self._batch, self._threads)

    def _scores(self, terminated: np.ndarray) -> dict[str, Any]:
        if not np.count_nonzero(terminated):
            return {}
        slots = self._batch.slots
        return _info(terminated, z1=slots["paid_z1"] * terminated, z2=slots["paid_z2"] * terminated)

    def action_masks(self) -> np.ndarray:
        """For each environment and action, whether it is legal now."""
        self._require_begun()
        return MASKS.take(self._batch.slots["mask"], axis=0).astype(bool)

    def simulation(self, index: int) -> Simulation:
        """A copy of one environment's episode."""
        return self._batch.simulation(index).copy()

    def result(self, index: int) -> Result:
        """The schedule of an environment that has ended and has not been reset yet."""
        return self._batch.simulation(index).result()

    @property
    def play_arguments(self) -> dict[str, Any]:
        """The arguments that decide what an agent is asked, shown and paid, on whichever line."""
        settings = self._batch.settings
        arguments = {
            "information": self._batch.sources[0].information,
            "decisions": settings.decisions,
            "reward": settings.reward,
            "z2_weight": float(settings.z2_weight),
        }
        if settings.max_episode_steps is not None:
            arguments["max_episode_steps"] = settings.max_episode_steps
        return arguments | self._observer.arguments

    def _seed_of_each(self, seed: Any) -> Sequence[Any]:
        if seed is None:
            return [None] * self.num_envs
        if not (is_list(seed) or isinstance(seed, np.ndarray)):
            first = checked_seed(seed)
            return range(first, first + self.num_envs)
        if len(seed) != self.num_envs:
            raise ValueError(f"a list of seeds must hold {self.num_envs}, not {len(seed)}")
        return [None if one is None else checked_seed(one) for one in seed]

    def _checked_reset_mask(self, given: Any) -> np.ndarray:
        chosen = np.array(given)
        if chosen.shape != (self.num_envs,) or chosen.dtype != bool:
            raise ValueError(f"reset_mask must hold {self.num_envs} booleans")
        if not self._batch.slots["line"][~chosen].all():
            raise ResetNeeded("the first reset must be of every environment")
        return chosen

    def _checked_actions(self, actions: Any) -> np.ndarray:
        given = np.asarray(actions)
        if given.shape != (self.num_envs,) or given.dtype.kind not in "iu":
            raise ValueError(f"actions must be {self.num_envs} whole numbers, not {given.dtype} of shape {given.shape}")
        orders = given.astype(np.int64)
        unsigned = orders.view(np.uint64)  # A negative number becomes a huge one, so one pass finds both faults.
        number = unsigned.argmax()
        if unsigned[number] >= ACTIONS:
            raise ValueError(f"an action is from 0 to {ACTIONS - 1}, not {given[number]} (environment {number})")
        self._require_begun()
        return orders

    def _require_none_ended(self) -> None:
        ended = self._batch.slots["ended"]
        if ended.any():
            raise ResetNeeded(f"environment {ended.argmax()} has ended: call reset() with a reset_mask")

    def _require_begun(self) -> None:
        if not self._has_begun:
            self._has_begun = bool(self._batch.slots["line"].all())
        if not self._has_begun:
            raise ResetNeeded("call reset() first")


def _info(present: np.ndarray, **values: Any) -> dict[str, Any]:
    """Entries of a batched `info`, each with the mask of the environments that have it. Empty, if none has."""
    if not np.count_nonzero(present):
        return {}
    info = dict(values)
    for name in values:
        info["_" + name] = present.copy()
    return info


def _autoreset_mode(given: AutoresetMode | str) -> AutoresetMode:
    try:
        return AutoresetMode(given)
    except ValueError:
        raise unknown("autoreset mode", given, [mode.value for mode in AutoresetMode]) from None


def _thread_count(threads: int | None, num_envs: int) -> int:
    if threads is None:
        return max(1, min(usable_cores(), num_envs // _ENVS_PER_THREAD))
    require_whole("threads", threads, 1, 1024)
    return int(threads)


def _step_limit(max_episode_steps: int | None) -> int | None:
    if max_episode_steps is None or max_episode_steps == -1:  # as `gymnasium.make` has it
        return None
    require_whole("max_episode_steps", max_episode_steps, 1, 2**62)
    return int(max_episode_steps)
