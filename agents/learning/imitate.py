"""The `imitate` stage: learn the actions that replay `milp`'s schedules."""

import time
from itertools import count

import numpy as np

from rail_rescheduling_env import Instance
from rail_rescheduling_env.core.python_interface import Simulation

from ..milp.agent import solve_milp
from ..milp.warm_up import load_compiled_code
from .fitting import BATCH, RegretLearner
from .network import Policy
from .stage import Stage

SOLVE_SECONDS = 1.0  # for one scenario; the best schedule by then is imitated, proven or not
SOLVING_SHARE = 0.95  # of the stage's time
STRIDE = 7919  # through the lines, so that a short stage sees every kind
EPOCHS = 30
RATE = 1e-3


def imitate(policy: Policy | None, stage: Stage) -> Policy:
    """The expert has full information, so its actions are shown with the observations of full information."""
    load_compiled_code()
    started = time.perf_counter()
    learner = RegretLearner(policy, stage.hidden, stage.seed, stage.version)
    examples: list[tuple[np.ndarray, np.ndarray]] = []
    for number in count(step=STRIDE):
        left = SOLVING_SHARE * stage.seconds - (time.perf_counter() - started)
        if left <= 0:
            break
        scenario = stage.scenario(number)
        examples += expert_examples(scenario, min(SOLVE_SECONDS, left), learner.policy().version)

    if examples:
        observations = np.array([observation for observation, _ in examples])
        regrets = np.array([regret for _, regret in examples])
        updates = len(examples) // BATCH + 4
        for epoch in range(EPOCHS):
            learner.fit(observations, regrets, updates, RATE * (1 - epoch / EPOCHS))
    stage.report(learner.policy(), len(examples))
    return learner.policy()


def expert_examples(scenario: Instance, seconds: float, version: int) -> list[tuple[np.ndarray, np.ndarray]]:
    """Each contested observation, with a regret of 0 for the expert's action and 1 for every other legal one."""
    expert = solve_milp(scenario, time_limit=seconds)
    simulation = Simulation(scenario, version=version)
    target = simulation.target(expert.schedule)
    examples = []
    while not simulation.done:
        action = simulation.action_towards(target)
        if simulation.contested:
            regrets = np.where(simulation.mask(), np.float32(1), np.float32("nan"))
            regrets[action] = 0
            examples.append((simulation.observe(), regrets))
        simulation.step(action)
    return examples
