"""The stage `ppo`: MaskablePPO on the batched environment."""

import zipfile
from pathlib import Path
from pickle import UnpicklingError

import numpy as np
import torch
from sb3_contrib import MaskablePPO
from stable_baselines3.common.logger import Logger
from stable_baselines3.common.vec_env import VecNormalize

from rail_rescheduling_env import InputError, load_instance
from rail_rescheduling_env.core.features import OBSERVATION_SIZE
from rail_rescheduling_env.core.state import ACTIONS
from rail_rescheduling_env.formats.files import replacing

from .network import Policy
from .settings import PPOSettings
from .stage import Stage
from .validation import Validation
from .vec_env import BatchedVecEnv, same_step_envs

WARM_UP = 10  # rollouts for which a trained policy is left alone, while its new value network learns
LOGGED = ("entropy_loss", "value_loss", "explained_variance", "approx_kl", "clip_fraction", "learning_rate")


def compile_kernels() -> None:
    """After an install this takes a minute, which is not to come out of the time for training."""
    same_step_envs(1).reset(seed=0)
    blank = Policy([(np.zeros((ACTIONS, OBSERVATION_SIZE)), np.zeros(ACTIONS))])
    Validation([load_instance("zhengxi")], ["full"]).score(blank)


class Learner:
    """MaskablePPO, one rollout at a time. Its actor is a `Policy`, layer for layer."""

    def __init__(self, start: Policy | None, stage: Stage, settings: PPOSettings, *, fine_tuning: bool) -> None:
        self._settings, self._fine_tuning = settings, fine_tuning
        self._contested_only = start.contested_only if start else settings.decisions == "contested"
        actor = [len(biases) for _, biases in start.layers[:-1]] if start else list(stage.hidden)
        self.model = MaskablePPO(
            "MlpPolicy",
            self._environment(stage),
            n_steps=settings.n_steps,
            batch_size=min(settings.batch_size, settings.rollout),
            n_epochs=settings.n_epochs,
            gamma=settings.gamma,
            gae_lambda=settings.gae_lambda,
            ent_coef=settings.ent_coef,
            stats_window_size=1000,
            policy_kwargs={"activation_fn": torch.nn.ReLU, "net_arch": {"pi": actor, "vf": list(stage.hidden)}},
            seed=stage.seed,
            device="cpu",
        )
        self.model.set_logger(Logger(None, []))
        if start:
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
        settings, model = self._settings, self.model
        rate = (settings.fine_tuning_rate if self._fine_tuning else settings.learning_rate) * max(1 - progress, 0.02)
        warming_up = self._fine_tuning and model.num_timesteps < WARM_UP * settings.rollout
        if warming_up:
            rate = settings.learning_rate
        for layer in self._actor():
            layer.requires_grad_(not warming_up)
        model.lr_schedule = lambda _: rate
        model.learn(settings.rollout, reset_num_timesteps=False, log_interval=2)  # 2: SB3 logs nothing itself
        rewards = [episode["r"] for episode in model.ep_info_buffer or ()]
        figures = {name: float(model.logger.name_to_value[f"train/{name}"]) for name in LOGGED}
        return {"episode_reward": float(np.mean(rewards)) if rewards else np.nan} | figures

    def policy(self) -> Policy:
        layers = [(layer.weight.detach().numpy(), layer.bias.detach().numpy()) for layer in self._actor()]
        return Policy(layers, {}, self._contested_only)

    def save(self, path: Path) -> None:
        with replacing(path) as partial:
            self.model.save(partial)

    def restore(self, path: Path, steps: int) -> None:
        """Take both networks and the optimiser from a checkpoint. Its pickled settings are not read."""
        try:
            with open(path, "rb") as file:
                self.model.set_parameters(file, device="cpu")  # type: ignore[arg-type]
        except (OSError, ValueError, RuntimeError, EOFError, UnpicklingError, zipfile.BadZipFile):
            raise InputError(
                f"{path}: this is not a checkpoint of this run; delete it to go on from the best policy"
            ) from None
        self.model.num_timesteps = steps
