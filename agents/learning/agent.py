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
from .beam import FULL_DOUBT, Sweep, sweep
from .network import Policy
from .playing import Player, finish_greedily, greedy_action, trial_score
from .storage import load_policy

SEARCH_SECONDS = 1.0
SHORT_LINE = 1000  # calls; on a longer line a rollout stops at a horizon
BEAM_BYTES = 256 * 2**20
ONLINE_HORIZON = 240  # minutes
SWEEPS = (
    Sweep(width=1, doubt=1.5, horizon=60),
    Sweep(width=1, doubt=3, horizon=90),
    Sweep(width=3, doubt=4, horizon=120),
    Sweep(width=8, doubt=6, horizon=180),
    *(Sweep(width, FULL_DOUBT, horizon=240) for width in (16, 64, 256, 1024)),
)


def solve_policy(
    instance: Instance,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    information: Information = "full",
    policy: Policy | PathName | None = None,
) -> Result:
    """The network alone, always taking its likeliest action."""
    player = _player(policy)
    simulation = Simulation(instance, information)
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

    Online, each move is scored by the policy's rollouts over `samples` lengths of the disturbances that are lasting.
    """
    require_whole("samples", samples, 1, 1000)
    seconds = time_limit or SEARCH_SECONDS
    budget = Budget(seconds)
    player = _player(policy)
    simulation = Simulation(instance, information, LATEST)
    if information == "online":
        return play(simulation, lambda run: _online_move(run, player, samples, Budget(seconds)))

    best = simulation.copy()
    finish_greedily(best.line.buffer, best.state, player.address)
    history = [best.score]
    for settings in _sweeps(simulation):
        if budget.spent():
            break
        found = sweep(simulation, player, settings, budget)
        if found.score < best.score:
            best = found
        history.append(best.score)
    return replace(best.result(), history=tuple(history))


def _player(policy: Policy | PathName | None) -> Player:
    if isinstance(policy, Policy):
        return Player(policy)
    return Player(load_policy(policy))


def _sweeps(simulation: Simulation) -> Iterator[Sweep]:
    is_short = len(simulation.line.plan) <= SHORT_LINE
    for settings in SWEEPS:
        if settings.width * len(simulation.state) > BEAM_BYTES:
            return
        if is_short:
            settings = settings._replace(horizon=NEVER)
        yield settings


def _online_move(simulation: Simulation, player: Player, samples: int, budget: Budget) -> int:
    """The move with the least total of Z1, and then of Z2, over the possible worlds. The policy's own wins a tie."""
    line = simulation.line.buffer
    usual = greedy_action(line, simulation.state, player.address)
    if not simulation.contested:
        return usual
    others = [move for move in np.flatnonzero(simulation.mask()).tolist() if move != usual]
    totals = {move: np.zeros(2, np.int64) for move in [usual, *others]}
    until = simulation.clock + ONLINE_HORIZON
    for world in possible_worlds(simulation, samples):
        spare = np.empty_like(world.state)
        for move, total in totals.items():
            total += trial_score(line, world.state, spare, player.address, move, until)
        if budget.spent():
            break
    return min(totals, key=lambda move: totals[move].tolist())
