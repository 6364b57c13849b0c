"""Play one small scenario in every way that runs compiled code. As a script, it prints what it saw as JSON."""

import json

import gymnasium as gym
import numpy as np
from lines import awkward_line

from rail_rescheduling_agents.registry import AGENTS, find_agent
from rail_rescheduling_env import Disturbances

SEED = 252  # It has all three kinds of disruption, a shared track and a turnaround.
DRAWS = Disturbances(closure_chance=1, estimate_noise=0.3, blockages=1, speed_limits=1, single_lines=1)
SHORT_SEARCHES = {
    "sspio": {"pigeons": 4, "flights": 1, "compass_iterations": 1, "landmark_iterations": 1},
    "ant-colony": {"ants": 2, "iterations": 2},
    "lookahead": {"samples": 2},
    "policy-search": {"samples": 2},
}
# These have a limit by default, which plain Python might reach where compiled code does not.
NO_HURRY = {"policy-search": 600, "rolling-milp": 600}


def scenario():
    return awkward_line(SEED, max_trains=4, max_stations=3, disruptions=True, two_way=True)


def numbers_in(observation):
    if isinstance(observation, dict):
        return [number for table in observation.values() for number in numbers_in(table)]
    return observation.astype(float).ravel().tolist()


def random_actions(masks, rng):
    return (rng.random(masks.shape) * masks).argmax(axis=-1)


def play_single(**arguments):
    env = gym.make("RailRescheduling-v1", instance=scenario(), **arguments)
    rng = np.random.default_rng(0)
    observation, info = env.reset(seed=0)
    seen = numbers_in(observation)
    terminated = False
    while not terminated:
        observation, reward, terminated, _, info = env.step(random_actions(info["action_mask"], rng))
        seen += [*numbers_in(observation), reward]
    return seen


def play_batch(env_id, **arguments):
    envs = gym.make_vec(env_id, num_envs=3, **arguments)
    rng = np.random.default_rng(0)
    observations, info = envs.reset(seed=0)
    seen = numbers_in(observations)
    for _ in range(30):
        observations, rewards, _, _, info = envs.step(random_actions(info["action_mask"], rng))
        seen += numbers_in(observations) + rewards.tolist()
    return seen


def play_environments():
    drawn = {"instance": scenario(), "disturbances": DRAWS}
    return {
        "single": play_single(),
        "single, online": play_single(information="online", reward="forecast"),
        "single, the whole line": play_single(observation="line"),
        "batch": play_batch("RailRescheduling-v1", **drawn, information="online", decisions="contested"),
        "batch, the whole line": play_batch("RailRescheduling-v1", **drawn, observation="line"),
        "batch of v0": play_batch("RailRescheduling-v0"),
    }


def play_agents():
    results = {}
    for name, agent in AGENTS.items():
        for information in ("full", "online")[: 1 + agent.online]:
            # `solve` would first warm each agent up on a larger scenario.
            play = find_agent(name, information, SHORT_SEARCHES.get(name)).function
            result = play(scenario(), time_limit=NO_HURRY.get(name), seed=0, information=information)
            results[f"{name}, {information}"] = result.to_dict()["trains"]
    return results


if __name__ == "__main__":
    print(json.dumps({"environments": play_environments(), "agents": play_agents()}))
