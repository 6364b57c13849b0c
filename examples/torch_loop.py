"""A plain PyTorch loop on the batched environment: actor-critic with action masks.

python examples/torch_loop.py [UPDATES]
"""

import sys

import gymnasium as gym
import numpy as np
import torch
from torch import nn

import rail_rescheduling_env  # noqa: F401  (registers the environment)

UPDATES = int(sys.argv[1]) if len(sys.argv) > 1 else 256
ENVS = 128
STEPS = 8  # of each environment, between two updates
GAMMA = 0.95
REWARD_SCALE = 500  # weighted minutes of delay

torch.manual_seed(0)
torch.set_num_threads(1)
envs = gym.make_vec(
    "RailRescheduling-v0",
    num_envs=ENVS,
    instance="medium",
    pool=64,
    decisions="contested",
    reward="forecast",
    autoreset_mode=gym.vector.AutoresetMode.SAME_STEP,
)
features = envs.single_observation_space.shape[0]
actions = envs.single_action_space.n
network = nn.Sequential(nn.Linear(features, 64), nn.ReLU(), nn.Linear(64, actions + 1))  # the logits and a value
optimiser = torch.optim.Adam(network.parameters(), lr=0.005)

observations, info = envs.reset(seed=0)
scores = []
for update in range(1, UPDATES + 1):
    # Play a few steps in every environment.
    rollout = []
    for _ in range(STEPS):
        outputs = network(torch.from_numpy(observations))
        illegal = torch.from_numpy(info["action_mask"] == 0)
        logits = outputs[:, :-1].masked_fill(illegal, -1e8)
        choices = torch.distributions.Categorical(logits=logits)
        chosen = choices.sample()
        observations, rewards, ended, _, info = envs.step(chosen.numpy())
        outcome = torch.from_numpy(rewards), torch.from_numpy(ended)
        rollout.append((choices.log_prob(chosen), choices.entropy(), outputs[:, -1], *outcome))
        if ended.any():
            scores.extend(info["final_info"]["z1"][ended])

    # An error is how much better a step went than its value foretold.
    log_chances, entropies, values, rewards, ended = map(torch.stack, zip(*rollout, strict=True))
    last_values = network(torch.from_numpy(observations))[:, -1]
    next_values = torch.cat([values[1:], last_values[None]]).detach()
    scaled_rewards = (rewards / REWARD_SCALE).clamp(-5, 5)
    errors = scaled_rewards + GAMMA * next_values * ~ended - values

    # Make the better actions likelier, mend the values, and keep some chance of every legal action.
    advantages = (errors - errors.mean()).detach() / (errors.detach().std() + 1e-8)
    loss = (-log_chances * advantages + 0.5 * errors**2 - 0.02 * entropies).mean()
    optimiser.zero_grad()
    loss.backward()
    optimiser.step()

    if update >= 16 and update.bit_count() == 1:  # at each doubling
        print(f"mean Z1 after {update * STEPS * ENVS} steps: {np.mean(scores):.0f}")
        scores.clear()
