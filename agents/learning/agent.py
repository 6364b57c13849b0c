"""The agents `policy` and `policy-search`."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rail_rescheduling_env import Instance, Result
from rail_rescheduling_env.core.python_interface import LATEST, NEVER, Simulation
from rail_rescheduling_env.formats.files import PathName
from rail_rescheduling_env.model.instance import Information
from rail_rescheduling_env.model.validation import require_whole

from ..rules import play
from ..search.budget import Budget
from ..search.possible_worlds import possible_worlds
from .beam import Sweep, sweep
from .network import Policy
from .playing import Player, finish_greedily, greedy_action, trial_score
from .storage import load_policy

SEARCH_SECONDS = 1.0
SHORT_LINE = 1000  # calls; on a longer line a rollout stops at a horizon
BEAM_BYTES = 256 * 2**20
ONLINE_HORIZON = 240  # minutes


def solve_policy(
    instance: Instance,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    information: Information = "full",
    policy: Policy | PathName | None = None,
) -> Result:
    """The network alone, greedy."""
    simulation, player = Simulation(instance, information), _player(policy)
    if information == "online":
        return play(simulation, lambda run: greedy_action(run.line.buffer, run.state, player.address))
    finish_greedily(simulation.line.buffer, simulation.state, player.address)
    return simulation.result()


def solve_policy_search(
    instance: Instance,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    information: Information = "full",
    policy: Policy | PathName | None = None,
    samples: int = 32,
) -> Result:
    """Ever wider beam searches, keeping the best schedule. The policy's own is the first.

    Online, each move is scored by the policy's rollouts over `samples` lengths of the delays that have not ended.
    """
    require_whole("samples", samples, 1, 1000)
    seconds = time_limit or SEARCH_SECONDS
    budget = Budget(seconds)
    simulation, player = Simulation(instance, information, LATEST), _player(policy)
    if information == "online":
        return play(simulation, lambda run: _online_move(run, player, samples, Budget(seconds)))
    best = simulation.copy()
    finish_greedily(best.line.buffer, best.state, player.address)
    history = [best.score]
    for settings in _sweeps(simulation):
        if budget.spent():
            break
        best = min(best, sweep(simulation, player, settings, budget), key=lambda run: run.score)
        history.append(best.score)
    return replace(best.result(), history=tuple(history))


def _player(policy: Policy | PathName | None) -> Player:
    return Player(policy if isinstance(policy, Policy) else load_policy(policy))


def _sweeps(simulation: Simulation) -> Iterator[Sweep]:
    short = len(simulation.line.plan) <= SHORT_LINE
    for width, doubt, horizon in ((1, 1.5, 60), (1, 3, 90), (3, 4, 120), (8, 6, 180)):
        yield Sweep(width, doubt, NEVER if short else horizon)
    width = 16
    while width <= 1024 and width * len(simulation.state) <= BEAM_BYTES:
        yield Sweep(width, 10, NEVER if short else 240)
        width *= 4


def _online_move(simulation: Simulation, player: Player, samples: int, budget: Budget) -> int:
    line = simulation.line.buffer
    usual = greedy_action(line, simulation.state, player.address)
    if not simulation.contested:
        return usual
    moves = sorted(np.flatnonzero(simulation.mask()).tolist(), key=lambda move: move != usual)
    totals, until = np.zeros(len(moves)), simulation.clock + ONLINE_HORIZON
    for known in possible_worlds(simulation, samples):
        world = known.state
        totals += [trial_score(line, world, np.empty_like(world), player.address, move, until)[0] for move in moves]
        if budget.spent():
            break
    return moves[totals.argmin()]
