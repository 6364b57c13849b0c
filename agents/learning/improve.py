"""The `improve` stage: policy iteration. Rollouts of the policy price each action, and it learns the cheapest."""

import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import product

import numpy as np

from rail_rescheduling_env import Disturbances
from rail_rescheduling_env.core.python_interface import ACTIONS, ORIGIN, new_stream, observation_size
from rail_rescheduling_env.envs.scenario_source import ScenarioSource, origin_row

from .fitting import BATCH, RegretLearner
from .labelling import label_episodes, z1_of_episode
from .network import Policy
from .playing import Player
from .stage import Stage

ROUND = 8192  # decisions labelled with one policy
MEMORY = 2**21  # the most decisions that are kept; older ones were priced by a weaker policy
REUSE = 16  # how often a decision is learned from, on average
RATE = 7e-4
REPORTS = 30
PREVIEWS = 200  # the episodes from which the typical Z1 is taken


class Labeller:
    """Draws a stage's episodes and labels their decisions."""

    def __init__(self, stage: Stage, policy: Policy) -> None:
        self._kept = []
        for information in stage.information:
            source = ScenarioSource(stage.lines, information, stage.disturbances, "train", None, policy.version)
            for disturbances in _variants(stage.disturbances):
                self._kept += source.with_disturbances(disturbances).origins
        self._origins = np.array([origin_row(origin) for origin in self._kept], ORIGIN)
        self._stream = new_stream(stage.seed)
        state = np.zeros(self._origins["size"].max(), np.uint8)
        self._states = (state, state.copy(), state.copy())
        self._typical_z1 = self._median_z1(Player(policy), stage.seed) / 2 + 1

    def _median_z1(self, player: Player, seed: int) -> float:
        z1s = []
        for number in np.random.default_rng(seed).integers(len(self._origins), size=PREVIEWS):
            origin = self._origins[number : number + 1]
            z1s.append(z1_of_episode(origin, player.address, self._stream, self._states[0]))
        return float(np.median(z1s))

    def label(self, policy: Policy) -> tuple[np.ndarray, np.ndarray]:
        """A round of observations, with the regret of each action."""
        player = Player(policy)
        observations = np.empty((ROUND, observation_size(policy.version)), np.float32)
        regrets = np.empty((ROUND, ACTIONS), np.float32)
        scores = np.empty((ACTIONS, 2))
        count = label_episodes(
            self._origins, player.address, self._typical_z1, self._stream, self._states, scores, observations, regrets
        )
        return observations[:count], regrets[:count]


def _variants(disturbances: Disturbances | None) -> list[Disturbances | None]:
    """Half the episodes have no estimates, so that a policy does not come to depend on them.

    Half have no disruptions either, whose long queues would otherwise crowd out the ordinary delays.
    """
    if disturbances is None:
        return [None]
    delays_alone = replace(disturbances, blockages=0, speed_limits=0, single_lines=0)
    kinds = dict.fromkeys([disturbances, delays_alone])
    noises = dict.fromkeys([disturbances.estimate_noise, None])
    return [replace(kind, estimate_noise=noise) for kind, noise in product(kinds, noises)]


class LabelMemory:
    """The last MEMORY labelled decisions. Half precision is enough for an observation, and halves the memory."""

    def __init__(self, version: int) -> None:
        self.count = 0
        self._observations = np.empty((MEMORY, observation_size(version)), np.float16)
        self._regrets = np.empty((MEMORY, ACTIONS), np.float32)

    def add(self, observations: np.ndarray, regrets: np.ndarray) -> None:
        places = np.arange(self.count, self.count + len(observations)) % MEMORY
        self._observations[places] = observations
        self._regrets[places] = regrets
        self.count += len(observations)

    def recent(self) -> tuple[np.ndarray, np.ndarray]:
        """Until the memory is full, its later half."""
        rows = slice(None)
        if self.count < MEMORY:
            rows = slice(self.count // 2, self.count)
        return self._observations[rows], self._regrets[rows]


def improve(policy: Policy | None, stage: Stage) -> Policy:
    """One thread labels the next round while the other learns."""
    started = time.perf_counter()
    learner = RegretLearner(policy, stage.hidden, stage.seed, stage.version)
    labeller = Labeller(stage, learner.policy())
    memory = LabelMemory(learner.policy().version)
    reports = 0
    with ThreadPoolExecutor(1) as thread:
        next_round = thread.submit(labeller.label, learner.policy())
        while True:
            progress = (time.perf_counter() - started) / stage.seconds
            if progress >= 1:
                break
            if progress * REPORTS >= reports + 1:
                reports = int(progress * REPORTS)
                stage.report(learner.policy(), memory.count)

            observations, regrets = next_round.result()
            next_round = thread.submit(labeller.label, learner.policy())
            memory.add(observations, regrets)
            if len(observations) > 0:
                updates = REUSE * len(observations) // BATCH + 1
                learner.fit(*memory.recent(), updates, RATE * (1.02 - progress))
    stage.report(learner.policy(), memory.count)
    return learner.policy()
