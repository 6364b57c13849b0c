"""The `improve` stage: policy iteration. Rollouts of the policy price each action, and it learns the cheapest."""

import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from rail_rescheduling_env.core.python_interface import ACTIONS, ORIGIN, new_stream, observation_size
from rail_rescheduling_env.envs.scenario_source import Origin, ScenarioSource, origin_row
from rail_rescheduling_env.model.instance import Information

from .fitting import BATCH, Learner
from .labelling import label_episodes, total_z1
from .network import Policy
from .rollouts import Player
from .stage import Stage

ROUND = 8192  # decisions labelled with one policy
MEMORY = 2**20  # the most decisions that are kept; older ones were priced by a weaker policy
REUSE = 16  # how often a decision is learned from, on average
RATE = 1e-3
STRAY = 0.04
REPORTS = 30


class Labeller:
    """Draws a stage's episodes and labels their decisions. Each line counts by its Z1 under the first policy."""

    def __init__(self, stage: Stage, policy: Policy) -> None:
        origins = ScenarioSource(stage.lines, "full", stage.disturbances, "train", None, policy.version).origins
        variants = [(kind, told) for kind in stage.information for told in (True, False)]
        self._kept = [_variant(origin, *variant) for variant in variants for origin in origins]
        self._origins = np.array([origin_row(origin) for origin in self._kept], ORIGIN)
        self._stream = new_stream(stage.seed)
        self._state, self._spare = np.zeros((2, self._origins["size"].max() // 8 + 1), np.int64).view(np.uint8)
        player, lines = Player(policy), self._origins[: len(stage.lines), None]
        means = [total_z1(line, player.address, self._stream, self._state, 4) / 4 for line in lines]
        self._scales = np.tile(np.array(means) + np.median(means) + 1, len(variants))

    def label(self, policy: Policy) -> tuple[np.ndarray, np.ndarray]:
        player = Player(policy)
        observations, regrets = (
            np.empty((ROUND, observation_size(policy.version)), np.float32),
            np.empty((ROUND, ACTIONS), np.float32),
        )
        work = self._origins, self._scales, player.address, self._stream, self._state, self._spare
        count = label_episodes(*work, STRAY, observations, regrets)
        return observations[:count], regrets[:count]


def _variant(origin: Origin, information: Information, estimates: bool) -> Origin:
    """Half the episodes have no estimates, so that a policy does not come to depend on them."""
    unstarted, draw = origin.unstarted, origin.draw
    if information == "online":
        unstarted = unstarted.copy()
        origin.line.table(unstarted, "now")["online"] = True
    if draw is not None and not estimates:
        draw = draw.copy()
        draw["estimate_noise"] = -1
    return origin._replace(unstarted=unstarted, draw=draw)


def improve(policy: Policy | None, stage: Stage) -> Policy:
    """One thread labels the next round while the other learns."""
    started = time.perf_counter()
    learner = Learner(policy, stage.hidden, stage.seed, stage.version)
    labeller = Labeller(stage, learner.policy())
    observations, regrets = (
        np.empty((MEMORY, observation_size(learner.policy().version)), np.float32),
        np.empty((MEMORY, ACTIONS), np.float32),
    )
    labelled = reports = 0
    with ThreadPoolExecutor(1) as thread:
        coming = thread.submit(labeller.label, learner.policy())
        while (progress := (time.perf_counter() - started) / stage.seconds) < 1:
            if progress * REPORTS >= reports + 1:
                reports = int(progress * REPORTS)
                stage.report(learner.policy(), labelled)
            seen, priced = coming.result()
            coming = thread.submit(labeller.label, learner.policy())
            places = np.arange(labelled, labelled + len(seen)) % MEMORY
            observations[places], regrets[places] = seen, priced
            labelled += len(seen)
            if len(seen):
                kept = slice(labelled // 2 if labelled < MEMORY else 0, labelled)
                learner.fit(observations[kept], regrets[kept], REUSE * len(seen) // BATCH + 1, RATE * (1.02 - progress))
    stage.report(learner.policy(), labelled)
    return learner.policy()
