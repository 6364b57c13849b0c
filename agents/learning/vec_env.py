"""The batched environment as a Stable-Baselines3 `VecEnv`."""

from collections.abc import Sequence
from typing import Any

import gymnasium
import numpy as np
from gymnasium.vector import AutoresetMode
from stable_baselines3.common.monitor import Monitor
from stable_baselines3.common.vec_env import VecEnv
from stable_baselines3.common.vec_env.base_vec_env import VecEnvIndices, VecEnvStepReturn

from rail_rescheduling_env import InputError
from rail_rescheduling_env.envs.vector import RailReschedulingVectorEnv


def make_sb3_env(num_envs: int = 256, **env_args: Any) -> VecEnv:
    """`num_envs` environments that step in one compiled call, for Stable-Baselines3 and sb3-contrib.

    It returns what a `DummyVecEnv` of `Monitor`s would, so the last `info` of an episode holds `episode`,
    `terminal_observation`, `z1` and `z2`. To keep a step cheap, the masks are only in `env_method("action_masks")`,
    `illegal_action` is in an `info` only where it is true, and `episode` has no time.

    Parameters
    ----------
    num_envs
        The number of environments.
    **env_args
        The arguments of `RailRescheduling-v0`, and `threads`.

    Examples
    --------
    >>> from sb3_contrib import MaskablePPO
    >>> env = make_sb3_env(256, instance="medium", pool=256, decisions="contested", reward="forecast")
    >>> model = MaskablePPO("MlpPolicy", env, n_steps=32, batch_size=1024).learn(100_000)
    """
    return BatchedVecEnv([same_step_envs(num_envs, **env_args)])


def same_step_envs(num_envs: int, **env_args: Any) -> RailReschedulingVectorEnv:
    if env_args.get("reward") == "vector":
        raise InputError("Stable-Baselines3 needs one reward a step: choose the reward actual or forecast")
    if "autoreset_mode" in env_args:
        raise InputError("Stable-Baselines3 always resets in the same step: leave out autoreset_mode")
    return RailReschedulingVectorEnv(num_envs, autoreset_mode=AutoresetMode.SAME_STEP, **env_args)


class BatchedVecEnv(VecEnv):
    """One or more batches of `same_step_envs`, side by side. They may differ, as in their information."""

    def __init__(self, batches: Sequence[RailReschedulingVectorEnv]) -> None:
        ends = np.cumsum([batch.num_envs for batch in batches]).tolist()
        self._batches = [(batch, slice(end - batch.num_envs, end)) for batch, end in zip(batches, ends, strict=True)]
        self._owners = [batch for batch in batches for _ in range(batch.num_envs)]
        self._returns, self._lengths = np.zeros(ends[-1]), np.zeros(ends[-1], np.int64)
        self._actions = np.zeros(0, np.int64)
        super().__init__(ends[-1], batches[0].single_observation_space, batches[0].single_action_space)

    def reset(self) -> np.ndarray:
        observations = np.concatenate([self._reset(batch, part) for batch, part in self._batches])
        self._returns[:], self._lengths[:] = 0, 0
        self._reset_seeds()
        self._reset_options()
        return observations

    def _reset(self, batch: RailReschedulingVectorEnv, part: slice) -> np.ndarray:
        seeds, options = self._seeds[part], self._options[part]
        if all(one == options[0] for one in options):
            return batch.reset(seed=seeds, options=options[0])[0]
        batch.reset(seed=seeds)
        for chosen, one in zip(np.eye(batch.num_envs, dtype=bool), options, strict=True):
            observations = batch.reset(seed=seeds, options=(one or {}) | {"reset_mask": chosen})[0]
        return observations

    def step_async(self, actions: np.ndarray) -> None:
        self._actions = np.asarray(actions)

    def step_wait(self) -> VecEnvStepReturn:
        if self._actions.shape != (self.num_envs,):
            raise ValueError(f"there must be {self.num_envs} actions, not an array of shape {self._actions.shape}")
        infos: list[dict[str, Any]] = [{"TimeLimit.truncated": False} for _ in range(self.num_envs)]
        steps = [self._step(batch, part, infos[part]) for batch, part in self._batches]
        observations, rewards, dones = steps[0] if len(steps) == 1 else map(np.concatenate, zip(*steps, strict=True))
        return observations, rewards, dones, infos

    def _step(
        self, batch: RailReschedulingVectorEnv, part: slice, infos: list[dict[str, Any]]
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        observations, rewards, dones, _, info = batch.step(self._actions[part])
        returns, lengths, last = self._returns[part], self._lengths[part], info.get("final_info", {})
        returns += rewards
        lengths += 1
        for source in (info, last):
            for number in np.flatnonzero(source.get("illegal_action", False)).tolist():
                infos[number]["illegal_action"] = True
        if last:
            ended = np.flatnonzero(dones)
            columns = (
                column[ended].tolist() for column in (info["final_obs"], last["z1"], last["z2"], returns, lengths)
            )
            for number, final, z1, z2, total, length in zip(ended.tolist(), *columns, strict=True):
                infos[number].update(terminal_observation=final, z1=z1, z2=z2, episode={"r": total, "l": length})
            returns[ended], lengths[ended] = 0, 0
        return observations, rewards.astype(np.float32), dones

    def action_masks(self) -> np.ndarray:
        """For each environment and action, whether it is legal now."""
        return np.concatenate([batch.action_masks() for batch, _ in self._batches])

    def env_method(self, method_name: str, *args: Any, indices: VecEnvIndices = None, **kwargs: Any) -> list[Any]:
        if method_name == "action_masks":
            answers = list(self.action_masks())
        elif method_name == "render":
            answers = list(self.get_images())
        else:
            raise AttributeError(f"a batched environment has the methods action_masks and render, not {method_name!r}")
        return answers if indices is None else [answers[number] for number in self._get_indices(indices)]

    def has_attr(self, attr_name: str) -> bool:
        return hasattr(self._owners[0], attr_name)

    def get_attr(self, attr_name: str, indices: VecEnvIndices = None) -> list[Any]:
        name = f"single_{attr_name}" if attr_name in ("observation_space", "action_space") else attr_name
        return [getattr(self._owners[number], name) for number in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: VecEnvIndices = None) -> None:
        raise AttributeError(f"cannot set {attr_name!r}: batched environments take their settings when they are made")

    def env_is_wrapped(self, wrapper_class: type[gymnasium.Wrapper], indices: VecEnvIndices = None) -> list[bool]:
        # `evaluate_policy` asks this to learn whether `info["episode"]` is there.
        return [wrapper_class is Monitor for _ in self._get_indices(indices)]

    def get_images(self) -> Sequence[np.ndarray | None]:
        return [image for batch, _ in self._batches for image in batch.render() or [None] * batch.num_envs]

    def close(self) -> None:
        for batch, _ in self._batches:
            batch.close()
