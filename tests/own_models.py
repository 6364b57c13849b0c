"""A model of each kind that `as_agent` takes. Each maker returns the agent, and a loop that plays it by hand."""

from functools import partial

import gymnasium as gym
import numpy as np
import torch
from sb3_contrib import MaskablePPO, RecurrentPPO
from stable_baselines3 import DQN, PPO
from stable_baselines3.common.vec_env import DummyVecEnv, VecFrameStack, VecNormalize

from rail_rescheduling_agents import as_agent, make_sb3_env

SCENARIOS = [f"zhengxi-case{number}" for number in (1, 2, 3, 4)]
SMALL_PPO = {"n_steps": 8, "batch_size": 8, "n_epochs": 1, "seed": 0, "device": "cpu"}


class Halved(gym.ObservationWrapper):
    def __init__(self, env):
        super().__init__(env)
        self.observation_space = gym.spaces.Box(-1, 1, (76,), np.float32)

    def observation(self, observation):
        return observation[::2]


def first_legal(observation, mask):
    return mask.argmax()


def contested_envs(**arguments):
    return make_sb3_env(2, decisions="contested", **arguments)


def by_hand(scenario, information, choose, wrap=lambda env: env, env_id="RailRescheduling-v0", **arguments):
    env = wrap(gym.make(env_id, instance=scenario, information=information, **{"decisions": "contested"} | arguments))
    observation, info = env.reset(seed=0)
    while "z1" not in info:
        observation, _, _, _, info = env.step(int(choose(observation, info["action_mask"])))
    return info["z1"]


def unmasked(model, **arguments):
    return partial(by_hand, choose=lambda seen, _: model.predict(seen, deterministic=True)[0], **arguments)


def masked(model, change=lambda seen: seen, **arguments):
    def choose(seen, mask):
        return model.predict(change(seen), action_masks=mask, deterministic=True)[0]

    return partial(by_hand, choose=choose, **arguments)


def ppo():
    model = PPO("MlpPolicy", make_sb3_env(2), **SMALL_PPO)
    return model, unmasked(model, decisions="all")


def maskable_ppo():
    model = MaskablePPO("MlpPolicy", contested_envs(), **SMALL_PPO).learn(16)
    return model, masked(model)


def dqn():
    model = DQN("MlpPolicy", contested_envs(), buffer_size=50, learning_starts=8, seed=1).learn(16)
    return model, unmasked(model)


def recurrent():
    # With this seed, the memory changes the Z1 of two scenarios.
    settings = SMALL_PPO | {"seed": 4, "policy_kwargs": {"lstm_hidden_size": 8}}
    model = RecurrentPPO("MlpLstmPolicy", contested_envs(), **settings)

    def play(scenario, information):
        memory = None

        def choose(seen, _):
            nonlocal memory
            action, memory = model.predict(seen, state=memory, deterministic=True)
            return action

        return by_hand(scenario, information, choose)

    return model, play


def normalised():
    envs = VecNormalize(contested_envs())
    model = MaskablePPO("MlpPolicy", envs, **SMALL_PPO).learn(32)
    return model, masked(model, envs.normalize_obs)


def wrapped():
    model = MaskablePPO("MlpPolicy", Halved(gym.make("RailRescheduling-v0", decisions="contested")), **SMALL_PPO)
    return as_agent(model, wrap=Halved), masked(model, wrap=Halved)


def stacked():
    model = MaskablePPO("MlpPolicy", VecFrameStack(contested_envs(), 2), **SMALL_PPO)

    def stack_by_hand(env):
        return gym.wrappers.FlattenObservation(gym.wrappers.FrameStackObservation(env, 2, padding_type="zero"))

    agent = as_agent(model, wrap=lambda env: VecFrameStack(DummyVecEnv([lambda: env]), 2))
    return agent, masked(model, wrap=stack_by_hand)


def second_version():
    model = MaskablePPO("MlpPolicy", contested_envs(env_id="RailRescheduling-v1"), **SMALL_PPO)
    return model, masked(model, env_id="RailRescheduling-v1")


def whole_line():
    arguments = {"env_id": "RailRescheduling-v1", "observation": "line", "horizon": 30}
    envs = contested_envs(**arguments)
    model = MaskablePPO("MultiInputPolicy", envs, policy_kwargs={"net_arch": [8]}, **SMALL_PPO)
    return model, masked(model, shapes=envs.action_space.environment_arguments["shapes"], **arguments)


def torch_module():
    torch.manual_seed(0)
    last = torch.nn.Linear(152, 4, bias=False)

    def choose(seen, mask):
        return np.where(mask, last(torch.from_numpy(seen)).detach(), -np.inf).argmax()

    module = torch.nn.Sequential(torch.nn.Dropout(0.9), last)
    return as_agent(module, decisions="contested"), partial(by_hand, choose=choose)


MAKERS = (ppo, maskable_ppo, dqn, recurrent, normalised, wrapped, stacked, second_version, whole_line, torch_module)
KINDS = {make.__name__: make for make in MAKERS}
