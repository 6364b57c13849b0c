"""The stage `ppo`: MaskablePPO on the batched environment."""

import zipfile
from pathlib import Path
from pickle import UnpicklingError

import numpy as np
import torch
from sb3_contrib import MaskablePPO
from stable_baselines3.common.logger import Logger
from stable_baselines3.common.utils import get_device
from stable_baselines3.common.vec_env import VecNormalize

from rail_rescheduling_env import InputError, load_instance
from rail_rescheduling_env.core.python_interface import ACTIONS, ENVIRONMENT_IDS
from rail_rescheduling_env.formats.files import replacing

from .network import Policy
from .ppo_settings import PASSED_ON, PPOSettings
from .stage import Stage
from .validation import Validation
from .vec_env import BatchedVecEnv, same_step_envs

LAST_RATE = 0.02  # the share of the learning rate that is left at the end of the stage
WARM_UP = 10  # rollouts for which a trained policy is left alone, while its new value network learns
LOGGED = ("entropy_loss", "value_loss", "explained_variance", "approx_kl", "clip_fraction", "learning_rate")


def compile_kernels(version: int) -> None:
    """After an install this takes a minute, which is not to come out of the time for training."""
    observations, _ = same_step_envs(1, ENVIRONMENT_IDS[version]).reset(seed=0)
    blank = Policy([(np.zeros((ACTIONS, observations.shape[1])), np.zeros(ACTIONS))])
    Validation([load_instance("zhengxi")], ["full"]).score(blank)


def require_usable(settings: PPOSettings) -> None:
    """Refuse, before a run begins, the settings that only PyTorch can judge."""
    try:
        weight = torch.zeros(1, device=get_device(settings.device))
    except (RuntimeError, AssertionError) as error:
        raise InputError(f"device: {settings.device!r} cannot be used: {str(error).splitlines()[0]}") from None
    try:
        torch.optim.Adam([weight], lr=settings.learning_rate, **settings.policy_kwargs.get("optimizer_kwargs", {}))
    except (TypeError, ValueError) as error:
        raise InputError(f"optimizer_kwargs: {error}") from None


class PPOLearner:
    """MaskablePPO, one rollout at a time. Its actor is a `Policy`, layer for layer."""

    def __init__(self, start: Policy | None, stage: Stage, settings: PPOSettings, *, fine_tuning: bool) -> None:
        self._settings = settings
        self._fine_tuning = fine_tuning
        if start is None:
            self._contested_only = settings.decisions == "contested"
            actor = list(stage.hidden)
        else:
            self._contested_only = start.contested_only
            actor = [len(biases) for _, biases in start.layers[:-1]]
        network = {"activation_fn": torch.nn.ReLU, "net_arch": {"pi": actor, "vf": list(stage.hidden)}}
        self.model = MaskablePPO(
            "MlpPolicy",
            self._environment(stage),
            batch_size=min(settings.batch_size, settings.rollout),
            policy_kwargs={**network, **settings.policy_kwargs},
            seed=stage.seed,
            **{name: getattr(settings, name) for name in PASSED_ON},
        )
        self.model.set_logger(Logger(None, []))
        if start is not None:
            for layer, (weights, biases) in zip(self._actor(), start.layers, strict=True):
                layer.load_state_dict({"weight": torch.tensor(weights), "bias": torch.tensor(biases)})

    def _environment(self, stage: Stage) -> VecNormalize:
        settings = self._settings
        shares = np.array_split(range(settings.num_envs), len(stage.information))
        batches = [
            same_step_envs(
                len(share),
                **stage.env_arguments(kind),
                decisions="contested" if self._contested_only else "all",
                reward=settings.reward,
                z2_weight=settings.z2_weight,
                threads=settings.threads,
            )
            for kind, share in zip(stage.information, shares, strict=True)
        ]
        # Observations are bounded already. Rewards are divided by the running deviation of the return.
        return VecNormalize(BatchedVecEnv(batches), norm_obs=False, gamma=settings.gamma)

    def _actor(self) -> list[torch.nn.Linear]:
        modules = [*self.model.policy.mlp_extractor.policy_net, self.model.policy.action_net]
        return [module for module in modules if isinstance(module, torch.nn.Linear)]

    def learn(self, progress: float) -> dict[str, float]:
        """Collect one rollout and learn from it. The rate falls as `progress` goes from 0 to 1. Returns figures."""
        settings = self._settings
        model = self.model
        warming_up = self._fine_tuning and model.num_timesteps < WARM_UP * settings.rollout
        if warming_up:
            rate = settings.learning_rate
        else:
            first_rate = settings.fine_tuning_rate if self._fine_tuning else settings.learning_rate
            rate = first_rate * max(1 - progress, LAST_RATE)
        for layer in self._actor():
            layer.requires_grad_(not warming_up)
        model.lr_schedule = lambda _: rate
        # With an interval of 2 and one rollout, SB3 never clears its figures, so they can be read here.
        model.learn(settings.rollout, reset_num_timesteps=False, log_interval=2)
        rewards = [episode["r"] for episode in model.ep_info_buffer or ()]
        figures = {"episode_reward": float(np.mean(rewards)) if rewards else np.nan}
        return figures | {name: float(model.logger.name_to_value[f"train/{name}"]) for name in LOGGED}

    def policy(self) -> Policy:
        layers = [(layer.weight.numpy(force=True), layer.bias.numpy(force=True)) for layer in self._actor()]
        return Policy(layers, {}, self._contested_only)

    def save(self, path: Path) -> None:
        with replacing(path) as partial:
            self.model.save(partial)

    def restore(self, path: Path, steps: int) -> None:
        """Take both networks and the optimiser from a checkpoint. Its pickled settings are not read."""
        try:
            with open(path, "rb") as file:
                self.model.set_parameters(file, device=self.model.device)  # type: ignore[arg-type]
        except (OSError, ValueError, RuntimeError, EOFError, UnpicklingError, zipfile.BadZipFile):
            raise InputError(
                f"{path}: this is not a checkpoint of this run; delete it to go on from the best policy"
            ) from None
        self.model.num_timesteps = steps
