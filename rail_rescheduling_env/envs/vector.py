"""`RailRescheduling-v0` for `gymnasium.make_vec`: many environments in one compiled call."""

import copy
from collections.abc import Sequence
from numbers import Integral
from typing import Any, NamedTuple

import gymnasium
import numpy as np
from gymnasium.error import ResetNeeded
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from ..core.features import OBSERVATION_SIZE
from ..core.simulation import Simulation
from ..core.state import ACTIONS
from ..errors import unknown
from ..model.instance import Information
from ..model.result import Result
from ..model.validation import require_whole
from ..scenarios.disturbances import Disturbances
from .batch import Z2_WEIGHT, Batch, action_space, delays_option, observation_space, reward_space
from .rendering import RENDER_FPS, Screen
from .source import Lines, Source
from .stepping import CHUNK, LEAVE, LOOK, advance_all
from .threads import share, usable_cores

MAX_ENVS = 2**20
_ENVS_PER_THREAD = 128  # with fewer, a step is over before another thread has woken


class _Outcome(NamedTuple):
    observations: np.ndarray
    rewards: np.ndarray
    masks: np.ndarray
    flags: np.ndarray
    scores: np.ndarray


class RailReschedulingVectorEnv(VectorEnv):
    """`num_envs` copies of `RailReschedulingEnv`, with its arguments. It returns what `SyncVectorEnv` would.

    Parameters
    ----------
    threads
        How many threads share a step. The default is one for every 128 environments, up to the number of cores.
        Results do not depend on it.
    autoreset_mode
        Any of Gymnasium's three.
    """

    metadata = {  # noqa: RUF012
        "render_modes": ["rgb_array", "ansi"],
        "render_fps": RENDER_FPS,
        "autoreset_mode": AutoresetMode.NEXT_STEP,
    }

    def __init__(
        self,
        num_envs: int = 1,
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
        threads: int | None = None,
        autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP,
    ) -> None:
        require_whole("num_envs", num_envs, 1, MAX_ENVS)
        if threads is None:
            threads = max(1, min(usable_cores(), num_envs // _ENVS_PER_THREAD))
        require_whole("threads", threads, 1, 1024)
        modes = [mode.value for mode in AutoresetMode]
        if not isinstance(autoreset_mode, AutoresetMode) and autoreset_mode not in modes:
            raise unknown("autoreset mode", autoreset_mode, modes)
        self.num_envs, self.render_mode, self._threads = int(num_envs), render_mode, int(threads)
        self.autoreset_mode = AutoresetMode(autoreset_mode)
        self.metadata = self.metadata | {"autoreset_mode": self.autoreset_mode}
        self._screens = [Screen(render_mode, self.metadata["render_modes"]) for _ in range(num_envs)]
        source = Source(instance, information, disturbances, split, pool)
        self._batch = Batch(source, self.num_envs, decisions, reward, z2_weight)
        self.single_observation_space, self.single_action_space = observation_space(), action_space()
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)
        self.action_space = batch_space(self.single_action_space, self.num_envs)
        self._reward_dim = 2 if reward == "vector" else 1
        if reward == "vector":
            self.reward_space, self.reward_dim = reward_space(), 2
        self._masks: np.ndarray | None = None
        self._everyone = np.ones(self.num_envs, bool)

    def __copy__(self) -> "RailReschedulingVectorEnv":
        return copy.deepcopy(self)

    def reset(
        self, *, seed: int | Sequence[int | None] | None = None, options: dict[str, Any] | None = None
    ) -> tuple[np.ndarray, dict[str, Any]]:
        """A whole-number seed gives the environments `seed`, `seed + 1` and so on."""
        delays = delays_option(options, "reset_mask")
        chosen = np.array((options or {}).get("reset_mask", np.ones(self.num_envs, bool)))
        if chosen.shape != (self.num_envs,) or chosen.dtype != bool:
            raise ValueError(f"reset_mask must hold {self.num_envs} booleans")
        if self._masks is None and not chosen.all():
            raise ResetNeeded("the first reset must be of every environment")
        seeds: Any = [None] * self.num_envs if seed is None else seed
        if isinstance(seed, Integral):
            super().reset(seed=int(seed))
            seeds = range(int(seed), int(seed) + self.num_envs)
        if len(seeds) != self.num_envs:
            raise ValueError(f"a list of seeds must hold {self.num_envs}, not {len(seeds)}")
        for number in np.flatnonzero(chosen).tolist():
            self._batch.seed(number, seeds[number])
        outcome = self._restart(chosen, delays)
        return outcome.observations, {"action_mask": outcome.masks * chosen[:, None], "_action_mask": chosen}

    def step(self, actions: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, dict[str, Any]]:
        orders = self._checked(actions)
        stepped = self._batch.slots["ended"] == 0
        everyone = self._everyone.copy()
        if self.autoreset_mode is AutoresetMode.DISABLED and not stepped.all():
            raise ResetNeeded(f"environment {stepped.argmin()} has ended: call reset() with a reset_mask")
        if self._batch.source.generator is not None:
            self._batch.prepare(np.flatnonzero(~stepped).tolist())
        observations, rewards, masks, (illegal, ended), scores = self._advance(orders)
        info = {"action_mask": masks, "_action_mask": everyone} | _info(stepped, illegal_action=illegal)
        if self.autoreset_mode is AutoresetMode.SAME_STEP and ended.any():
            final = np.full(self.num_envs, None)
            for number in np.flatnonzero(ended):
                final[number] = observations[number].copy()
            last = _info(ended, action_mask=masks * ended[:, None], illegal_action=illegal & ended)
            last |= _info(ended, z1=scores[0], z2=scores[1])
            self._restart(ended, None, observations, masks)
            info = {"action_mask": masks, "_action_mask": everyone}
            info |= _info(~ended, illegal_action=illegal & ~ended) | _info(ended, final_obs=final, final_info=last)
        else:
            info |= _info(ended, z1=scores[0], z2=scores[1])
        rewards = rewards if self._reward_dim == 2 else rewards[:, 0]
        return observations, rewards, ended, np.zeros(self.num_envs, bool), info

    def action_masks(self) -> np.ndarray:
        """For each environment and action, whether it is legal now."""
        if self._masks is None:
            raise ResetNeeded("call reset() first")
        return self._masks.copy()

    def simulation(self, index: int) -> Simulation:
        """A copy of one environment's episode."""
        return self._batch.simulation(index).copy()

    def result(self, index: int) -> Result:
        """The schedule of an environment that has ended and has not been reset yet."""
        return self._batch.simulation(index).result()

    def render(self) -> Any:
        if self.render_mode is None:
            gymnasium.logger.warn("render() needs a render_mode, given when the environment is made")
            return None
        return tuple(screen.render(self._batch.simulation(number)) for number, screen in enumerate(self._screens))

    def close_extras(self, **kwargs: Any) -> None:
        for screen in getattr(self, "_screens", ()):
            screen.close()

    def _checked(self, actions: Any) -> np.ndarray:
        given = np.asarray(actions)
        if given.shape != (self.num_envs,) or given.dtype.kind not in "iu":
            raise ValueError(f"actions must be {self.num_envs} whole numbers, not {given.dtype} of shape {given.shape}")
        orders = given.astype(np.int64)
        if orders.view(np.uint64).max() >= ACTIONS:
            number = orders.view(np.uint64).argmax()
            raise ValueError(f"an action is from 0 to {ACTIONS - 1}, not {given[number]} (environment {number})")
        if self._masks is None:
            raise ResetNeeded("call reset() first")
        return orders

    def _restart(self, chosen: np.ndarray, delays: Any, *filled: np.ndarray) -> _Outcome:
        """Reset some environments. The others are observed again, unless their observations and masks are given."""
        order = self._batch.prepare(np.flatnonzero(chosen).tolist(), delays)
        return self._advance(np.where(chosen, order, LEAVE if filled else LOOK), *filled)

    def _advance(
        self, orders: np.ndarray, observations: np.ndarray | None = None, masks: np.ndarray | None = None
    ) -> _Outcome:
        count = self.num_envs
        outcome = _Outcome(
            np.empty((count, OBSERVATION_SIZE), np.float32) if observations is None else observations,
            np.empty((count, self._reward_dim), np.float32 if self._reward_dim == 2 else np.float64),
            np.empty((count, ACTIONS), np.int8) if masks is None else masks,
            np.empty((2, count), bool),
            np.empty((2, count), np.int64),
        )
        share(advance_all, self._threads, -(-count // CHUNK), self._batch.address, orders, *outcome)
        self._masks = outcome.masks.astype(bool)
        return outcome


def _info(present: np.ndarray, **values: Any) -> dict[str, Any]:
    """Entries of a batched `info`, each with the mask of the environments that have it. None, if none has."""
    if not np.count_nonzero(present):
        return {}
    return values | {f"_{name}": present.copy() for name in values}
