"""The agent `lookahead`: try each legal move, finish the episode with a rule, and take the best."""

import math
from collections.abc import Sequence
from statistics import NormalDist

import numpy as np

from rail_rescheduling_env import Instance, Result
from rail_rescheduling_env.core.features import OBSERVATION_SIZE
from rail_rescheduling_env.core.simulation import LastingDelay, Simulation
from rail_rescheduling_env.core.state import NEVER, NONE, OTHER_TRACK
from rail_rescheduling_env.model.instance import Information
from rail_rescheduling_env.model.limits import MAX_MINUTE
from rail_rescheduling_env.model.validation import require_whole
from rail_rescheduling_env.scenarios.disturbances import Disturbances

from ..rules import play
from .budget import Budget
from .rollouts import roll_out

# The finishing rules, as thresholds of `yield_above`. The last is first come, first served.
RULES = (0.0, -0.4, 0.4, 1.0)
HORIZONS = (30, 90, 270)  # minutes
SHORT_LINE = 1000  # calls
ESTIMATE_SIGMA = 0.3  # how far the logarithm of a delay's length is taken to stray from its estimate's


def solve_lookahead(
    instance: Instance,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    information: Information = "full",
    samples: int = 8,
) -> Result:
    """Online, a move's score is its total over `samples` lengths of the delays that have not ended."""
    require_whole("samples", samples, 1, 1000)
    budget = Budget(time_limit)
    simulation = Simulation(instance, information)
    if information == "online":
        return play(simulation, lambda simulation: _online_move(simulation, samples, Budget(time_limit)))
    # On a long line a time limit may not reach the end of one pass, so quick passes that see less far come first.
    quick = HORIZONS if budget.limited and len(simulation.line.plan) > SHORT_LINE else ()
    best = _finished_by_rule(simulation)
    for horizon in (*quick, NEVER):
        if not budget.spent():
            best = min(best, _one_pass(simulation.copy(), horizon, budget), key=lambda run: run.score)
    return best.result()


def _one_pass(simulation: Simulation, horizon: int, budget: Budget) -> Simulation:
    while not budget.spent():
        simulation.skip_uncontested()
        if simulation.done:
            return simulation
        simulation.step(_best_move([simulation], simulation.clock + horizon, budget))
    return _finished_by_rule(simulation)


def _finished_by_rule(simulation: Simulation) -> Simulation:
    observation = np.empty(OBSERVATION_SIZE, np.float32)
    runs = [simulation.copy() for _ in RULES]
    for run, rule in zip(runs, RULES, strict=True):
        roll_out(simulation.line.buffer, simulation.state, run.state, observation, NONE, rule, NEVER)
    return min(runs, key=lambda run: run.score)


def _online_move(simulation: Simulation, samples: int, budget: Budget) -> int:
    if not simulation.contested:
        return int(simulation.mask().argmax())
    lasting = simulation.lasting_delays()
    worlds = [simulation.known(lengths) for lengths in sampled_lengths(lasting, samples if lasting else 1)]
    return _best_move(worlds, NEVER, budget)


def _best_move(worlds: Sequence[Simulation], until: int, budget: Budget) -> int:
    """The move with the least total, under its best rule, over worlds that rest at one decision."""
    line, spare = worlds[0].line.buffer, np.empty_like(worlds[0].state)
    observation = np.empty(OBSERVATION_SIZE, np.float32)
    trials = [(move, rule) for move in np.flatnonzero(worlds[0].mask()).tolist() for rule in RULES]
    totals = [(0, 0)] * len(trials)
    for world in worlds:
        scores = [roll_out(line, world.state, spare, observation, *trial, min(until, NEVER)) for trial in trials]
        totals = [(z1 + more_z1, z2 + more_z2) for (z1, z2), (more_z1, more_z2) in zip(totals, scores, strict=True)]
        if budget.spent():
            break
    ranked = sorted(zip(totals, trials, strict=True))
    (_, usual_z2), usual = next((total, move) for total, (move, _) in ranked if move != OTHER_TRACK)
    # Another track is never free sooner. Unless it saves Z2, a gain in Z1 is only the rule's luck.
    return OTHER_TRACK if ranked[0][1][0] == OTHER_TRACK and ranked[0][0][1] < usual_z2 else usual


def sampled_lengths(lasting: Sequence[LastingDelay], samples: int) -> np.ndarray:
    """A Latin hypercube of lengths, a row a sample, the most central first.

    A length is log-normal, around the delay's estimate or else as `Disturbances` draws it by default, given that it
    exceeds what has passed.
    """
    usual, rng = Disturbances(), np.random.default_rng(0)
    shares = sorted(((number + 0.5) / samples for number in range(samples)), key=lambda share: abs(share - 0.5))
    lengths = np.empty((samples, len(lasting)), np.int64)
    for column, (delay, lasted) in enumerate(lasting):
        told = delay.estimate is not None and delay.estimate > lasted
        median, sigma = (delay.estimate or 1, ESTIMATE_SIGMA) if told else (usual.median, usual.sigma)
        longer = 0.5 * math.erfc(math.log((lasted + 0.5) / median) / (sigma * math.sqrt(2)))
        for row, share in enumerate(shares if column == 0 else [shares[0], *rng.permutation(shares[1:])]):
            length = median * math.exp(-sigma * NormalDist().inv_cdf(share * longer))
            lengths[row, column] = max(lasted + 1, min(round(length), MAX_MINUTE))
    return lengths
