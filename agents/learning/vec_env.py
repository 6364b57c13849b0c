"""The batched environment as a Stable-Baselines3 `VecEnv`."""

import warnings
from collections.abc import Sequence
from typing import Any

import gymnasium
import numpy as np
from gymnasium import spaces
from gymnasium.vector import AutoresetMode
from stable_baselines3.common.monitor import Monitor
from stable_baselines3.common.vec_env import VecEnv
from stable_baselines3.common.vec_env.base_vec_env import VecEnvIndices, VecEnvObs, VecEnvStepReturn

from rail_rescheduling_env import InputError
from rail_rescheduling_env.envs.vector import RailReschedulingVectorEnv
from rail_rescheduling_env.errors import unknown

from .episode_log import EpisodeLog, LoggedMember

DEFAULT_ENV_ID = "RailRescheduling-v0"


def make_sb3_env(num_envs: int = 256, env_id: str = DEFAULT_ENV_ID, **env_args: Any) -> VecEnv:
    """`num_envs` environments that step in one compiled call, for Stable-Baselines3 and sb3-contrib.

    It returns what a `DummyVecEnv` of `Monitor`s would. A model that is trained on it remembers the arguments, also
    when saved, so that `solve` and `evaluate` ask it what it was asked in training.

    Parameters
    ----------
    num_envs
        The number of environments.
    env_id
        `"RailRescheduling-v0"` or `"RailRescheduling-v1"`.
    **env_args
        The arguments of that environment, `max_episode_steps` and `threads`.

    Examples
    --------
    >>> from sb3_contrib import MaskablePPO
    >>> env = make_sb3_env(256, instance="medium", pool=256, decisions="contested", reward="forecast")
    >>> model = MaskablePPO("MlpPolicy", env, n_steps=32, batch_size=1024).learn(100_000)
    """
    return BatchedVecEnv([same_step_envs(num_envs, env_id, **env_args)])


def same_step_envs(num_envs: int, env_id: str = DEFAULT_ENV_ID, **env_args: Any) -> RailReschedulingVectorEnv:
    """A batch that resets an environment in the step that ends its episode, as Stable-Baselines3 expects."""
    if env_args.get("reward") == "vector":
        raise InputError("Stable-Baselines3 needs one reward a step: choose the reward actual or forecast")
    if "autoreset_mode" in env_args:
        raise InputError("Stable-Baselines3 always resets in the same step: leave out autoreset_mode")
    ours = [name for name, spec in gymnasium.registry.items() if "RailRescheduling" in str(spec.vector_entry_point)]
    name = str(env_id).removeprefix("rail_rescheduling_env:")
    if name not in ours:
        raise unknown("environment", env_id, ours)
    batch = gymnasium.make_vec(name, num_envs, "vector_entry_point", autoreset_mode=AutoresetMode.SAME_STEP, **env_args)
    assert isinstance(batch, RailReschedulingVectorEnv)
    return batch


class BatchedVecEnv(VecEnv):
    """One or more batches of `same_step_envs`, side by side. They may differ, as in their information.

    Attributes
    ----------
    envs
        Each environment as a single one, for `get_attr`, `set_attr` and `env_method`.
    """

    def __init__(self, batches: Sequence[RailReschedulingVectorEnv]) -> None:
        self._batches = list(batches)
        self._parts = []  # which of all the environments each batch holds
        members: list[Any] = []
        for batch in batches:
            self._parts.append(slice(len(members), len(members) + batch.num_envs))
            members += batch.envs
        self._log = EpisodeLog(len(members))
        self._actions = np.zeros(0, np.int64)
        self.envs = [LoggedMember(member, self._log, number) for number, member in enumerate(members)]
        super().__init__(len(members), members[0].observation_space, _marked_action_space(batches))
        self.metadata = dict(members[0].metadata)

    def reset(self) -> VecEnvObs:
        if len(self._options) != self.num_envs:
            raise InputError(f"a list of options must hold {self.num_envs}, not {len(self._options)}")
        observations = []
        for batch, part in zip(self._batches, self._parts, strict=True):
            observation, info = batch.reset(seed=self._seeds[part], options=self._options[part])
            observations.append(observation)
            self.reset_infos[part] = [{"action_mask": mask} for mask in info["action_mask"]]
        self._log.begin(slice(None))
        self._reset_seeds()
        self._reset_options()
        return _joined(observations)

    def step_async(self, actions: np.ndarray) -> None:
        self._actions = np.asarray(actions)

    def step_wait(self) -> VecEnvStepReturn:
        if self._actions.shape != (self.num_envs,):
            raise ValueError(f"there must be {self.num_envs} actions, not an array of shape {self._actions.shape}")
        steps = [self._step(batch, part) for batch, part in zip(self._batches, self._parts, strict=True)]
        observations, rewards, dones, infos = zip(*steps, strict=True)
        return _joined(observations), _joined(rewards), _joined(dones), [info for some in infos for info in some]

    def _step(self, batch: RailReschedulingVectorEnv, part: slice) -> VecEnvStepReturn:
        observations, rewards, terminated, truncated, batch_info = batch.step(self._actions[part])
        self._log.add_step(part, rewards)
        illegal = batch_info.get("illegal_action", np.zeros(batch.num_envs, bool)).tolist()
        infos = [
            {"action_mask": mask, "illegal_action": was_illegal, "TimeLimit.truncated": False}
            for mask, was_illegal in zip(batch_info["action_mask"], illegal, strict=True)
        ]

        dones = terminated | truncated
        for place in np.flatnonzero(dones).tolist():
            number = part.start + place
            # The batch has reset this environment already, so the mask in hand is that of the new episode.
            self.reset_infos[number] = {"action_mask": infos[place]["action_mask"]}
            infos[place] = _last_info(batch_info, place, terminated[place])
            infos[place]["episode"] = self._log.end(number)
        return observations, rewards.astype(np.float32), dones, infos

    def action_masks(self) -> np.ndarray:
        """For each environment and action, whether it is legal now."""
        return _joined([batch.action_masks() for batch in self._batches])

    def env_method(self, method_name: str, *args: Any, indices: VecEnvIndices = None, **kwargs: Any) -> list[Any]:
        if method_name == "action_masks" and indices is None:
            return list(self.action_masks())  # sb3-contrib asks this at every step.
        return [method(*args, **kwargs) for method in self.get_attr(method_name, indices)]

    def get_attr(self, attr_name: str, indices: VecEnvIndices = None) -> list[Any]:
        return [self.envs[number].get_wrapper_attr(attr_name) for number in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: VecEnvIndices = None) -> None:
        # `DummyVecEnv` sets it on the outermost wrapper, where new `disturbances` would change nothing.
        for number in self._get_indices(indices):
            self.envs[number].set_wrapper_attr(attr_name, value)

    def env_is_wrapped(self, wrapper_class: type[gymnasium.Wrapper], indices: VecEnvIndices = None) -> list[bool]:
        # `evaluate_policy` asks this to learn whether `info["episode"]` is there.
        return [wrapper_class is Monitor for _ in self._get_indices(indices)]

    def get_images(self) -> Sequence[np.ndarray | None]:
        if self.render_mode != "rgb_array":
            warnings.warn(f"images need render_mode='rgb_array', not {self.render_mode!r}", stacklevel=2)
            return [None] * self.num_envs
        return self.env_method("render")

    def close(self) -> None:
        for batch in self._batches:
            batch.close()


def _marked_action_space(batches: Sequence[RailReschedulingVectorEnv]) -> spaces.Space[Any]:
    """The action space, with the arguments on which all the batches agree as its `environment_arguments`.

    A model keeps its action space, saves it, and gets it unchanged through wrappers of the observation or reward.
    """
    first, *others = [_arguments_of(batch) for batch in batches]
    space: Any = spaces.Discrete(batches[0].single_action_space.n)  # type: ignore[attr-defined]
    space.environment_arguments = {
        name: value for name, value in first.items() if all(other.get(name) == value for other in others)
    }
    return space


def _arguments_of(batch: RailReschedulingVectorEnv) -> dict[str, Any]:
    return {"env_id": f"RailRescheduling-v{batch.version}"} | batch.play_arguments


def _last_info(batch_info: dict[str, Any], place: int, terminated: bool) -> dict[str, Any]:
    """One environment's `info` for the step that ended its episode."""
    final = batch_info["final_info"]
    info = {
        "action_mask": final["action_mask"][place],
        "illegal_action": bool(final["illegal_action"][place]),
        "TimeLimit.truncated": not terminated,
        "terminal_observation": batch_info["final_obs"][place],
    }
    if terminated:
        info["z1"] = int(final["z1"][place])
        info["z2"] = int(final["z2"][place])
    return info


def _joined(parts: Sequence[Any]) -> Any:
    """The arrays, or dicts of arrays, of several batches as one."""
    if len(parts) == 1:
        return parts[0]
    if isinstance(parts[0], dict):
        return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    return np.concatenate(parts)
