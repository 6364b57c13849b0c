"""A Stable-Baselines3 or sb3-contrib model as a rule."""

import copy
import inspect
import io
import os
import pickle
from functools import lru_cache
from typing import Any

import gymnasium
import numpy as np
from sb3_contrib import ARS, QRDQN, MaskablePPO, RecurrentPPO
from stable_baselines3 import DQN, PPO
from stable_baselines3.common.base_class import BaseAlgorithm
from stable_baselines3.common.save_util import load_from_zip_file
from stable_baselines3.common.vec_env import VecEnv, VecNormalize, unwrap_vec_normalize

from rail_rescheduling_env.errors import InputError, located
from rail_rescheduling_env.formats.files import PathName, read_bytes

from .addresses import look_in_working_folder

MAX_BYTES = 2**31
# A file does not name its algorithm, but its policy does. PPO comes after its kin, and plays A2C's and TRPO's too.
ALGORITHMS: tuple[type[BaseAlgorithm], ...] = (MaskablePPO, RecurrentPPO, QRDQN, DQN, ARS, PPO)
ONLY_FOR_TRAINING = ("env", "replay_buffer", "rollout_buffer", "_vec_normalize_env", "_logger")


class ModelRule:
    """Plays one episode. A recurrent model's memory lasts as long as this does."""

    def __init__(self, model: Any, deterministic: bool) -> None:
        self._model = copy.copy(model)
        # DQN explores by drawing from its action space, which has a generator of its own.
        self._model.action_space = copy.deepcopy(model.action_space)
        self._model.action_space.seed(int(np.random.randint(2**31)))
        self._deterministic = deterministic
        self._takes_masks = "action_masks" in inspect.signature(model.predict).parameters
        self._memory = None
        self._is_first_step = True

    def __call__(self, observation: Any, mask: np.ndarray) -> Any:
        masks = {"action_masks": mask.astype(bool)} if self._takes_masks else {}
        action, self._memory = self._model.predict(
            observation,
            state=self._memory,
            episode_start=np.array([self._is_first_step]),
            deterministic=self._deterministic,
            **masks,
        )
        self._is_first_step = False
        return action


class SingleVecEnv:
    """A `VecEnv` of one environment, as `wrap` may return, with the methods of a Gymnasium environment."""

    is_vec_env = True

    def __init__(self, envs: Any, base: gymnasium.Env) -> None:
        if not isinstance(envs, VecEnv):
            raise InputError(f"wrap must return an environment or a VecEnv, not {envs!r:.60}")
        if envs.num_envs != 1:
            raise InputError(f"wrap must return one environment, not {envs.num_envs}")
        if envs.get_attr("unwrapped")[0] is not base.unwrapped:
            raise InputError("wrap must wrap the environment that it is given, in this process: use DummyVecEnv")
        self._envs = envs
        self.unwrapped = base.unwrapped
        self.observation_space = envs.observation_space
        self.action_space = envs.action_space
        self.normalizer = unwrap_vec_normalize(envs)
        if self.normalizer is not None:
            self.normalizer.training = False  # The statistics must stay those of training.

    def reset(self, *, seed: int) -> tuple[Any, dict[str, Any]]:
        self._envs.seed(seed % 2**32)
        return _first(self._envs.reset()), {}

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        observations, rewards, dones, infos = self._envs.step(np.array([action]))
        return _first(observations), rewards[0], dones[0], False, infos[0]

    def get_wrapper_attr(self, name: str) -> Any:
        return self._envs.get_attr(name)[0]

    def close(self) -> None:
        self._envs.close()


def _first(observations: Any) -> Any:
    if isinstance(observations, dict):
        return {name: part[0] for name, part in observations.items()}
    return observations[0]


def without_training_parts(model: BaseAlgorithm) -> BaseAlgorithm:
    """The same network, with nothing that is large or cannot be sent to a worker."""
    light = copy.copy(model)
    for name in ONLY_FOR_TRAINING:
        setattr(light, name, None)
    return light


def load_model(path: PathName) -> BaseAlgorithm:
    """Unpickles, and so can run any code."""
    with located(path):
        return _model_of(read_bytes(path, MAX_BYTES))


@lru_cache(maxsize=4)
def _model_of(content: bytes) -> BaseAlgorithm:
    look_in_working_folder()  # The file may name classes of the user's.
    try:
        settings: Any = load_from_zip_file(io.BytesIO(content), device="cpu")[0]
        for algorithm in ALGORITHMS:
            if issubclass(settings["policy_class"], tuple(algorithm.policy_aliases.values())):
                # Playing needs no replay buffer, and the seed of training must not reset the caller's generators.
                return algorithm.load(io.BytesIO(content), device="cpu", buffer_size=1, seed=None)
    except Exception as error:  # Unpickling a damaged file can raise anything.
        raise InputError(f"the model cannot be loaded: {type(error).__name__}: {error}") from None
    raise InputError("the model's algorithm is not known here: load it yourself, and pass it to as_agent")


def load_normalizer(source: Any) -> VecNormalize | None:
    """From a `VecNormalize`, or from the file that its `save` wrote. False is none."""
    if source is False:
        return None
    if isinstance(source, str | os.PathLike):
        with located(source):
            content = read_bytes(source, MAX_BYTES)
            try:
                source = pickle.loads(content)
            except Exception as error:
                raise InputError(f"this is not a file of VecNormalize.save: {type(error).__name__}: {error}") from None
    if not isinstance(source, VecNormalize):
        raise InputError(f"normalize is a VecNormalize, the path of a saved one, or False, not {source!r:.60}")
    return statistics_of(source)


def statistics_of(normalizer: VecNormalize | None) -> Any:
    """A normaliser that works without its environment, and can be pickled again. None if it changes nothing."""
    if normalizer is None or not normalizer.norm_obs:
        return None
    detached = VecNormalize.__new__(VecNormalize)
    # VecNormalize's pickling deletes the last three, and fails if they are absent, as they are after loading.
    vars(detached).update(vars(normalizer), venv=None, class_attributes={}, returns=None)
    return detached


def require_fit(model: BaseAlgorithm, env: Any) -> None:
    spaces = {
        "observations": (model.observation_space, env.observation_space),
        "actions": (model.action_space, env.action_space),
    }
    for what, (expected, given) in spaces.items():
        if _shape(expected) != _shape(given):
            raise InputError(
                f"the model's {what} are of shape {_shape(expected)}, and the environment's of {_shape(given)}. "
                "Give as_agent what the model was trained with: wrap=, env_id=, observation=, horizon= or shapes="
            )


def _shape(space: gymnasium.Space) -> Any:
    if isinstance(space, gymnasium.spaces.Dict):
        return {name: _shape(part) for name, part in space.items()}
    if isinstance(space, gymnasium.spaces.Discrete):
        return f"Discrete({space.n})"
    return space.shape
