"""The agent `lookahead`: try each legal move, finish the episode with a rule, and take the best."""

from collections.abc import Iterator, Sequence

import numpy as np

from rail_rescheduling_env import Instance, Result
from rail_rescheduling_env.core.python_interface import LATEST, NEVER, NONE, Simulation
from rail_rescheduling_env.model.instance import Information
from rail_rescheduling_env.model.validation import require_whole

from ..rules import play
from .budget import Budget
from .possible_worlds import possible_worlds
from .rollouts import RULES, new_observation, roll_out
from .tracks import without_needless_track_changes

SHORT_LINE = 1000  # calls
HORIZONS = (120, 240)  # minutes


def solve_lookahead(
    instance: Instance,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    information: Information = "full",
    samples: int = 8,
) -> Result:
    """Online, a move's score is its total over `samples` lengths of the disturbances that have not ended."""
    require_whole("samples", samples, 1, 1000)
    budget = Budget(time_limit)
    simulation = Simulation(instance, information, LATEST)
    if information == "online":
        return play(simulation, lambda simulation: _online_move(simulation, samples, Budget(time_limit)))
    return without_needless_track_changes(look_ahead(simulation, budget)).result()


def look_ahead(simulation: Simulation, budget: Budget) -> Simulation:
    """The best finished copy of a simulation. Online, pass a copy that holds only what is known."""
    runs = {rule: _finished(simulation, rule) for rule in RULES}
    ranked = sorted(RULES, key=lambda rule: runs[rule].score)
    best = runs[ranked[0]]
    passes = [(ranked, NEVER)]
    if budget.limited:
        passes = list(_passes(ranked, len(simulation.line.plan)))
    for rules, horizon in passes:
        if budget.spent():
            break
        run = _one_pass(simulation.copy(), rules, horizon, budget)
        if run.score < best.score:
            best = run
    return best


def _passes(ranked: list[float], calls: int) -> Iterator[tuple[list[float], int]]:
    """The rules and the horizon of each pass under a time limit, which on a long line may not see a whole pass end."""
    if calls > SHORT_LINE:
        yield ranked[:1], HORIZONS[0]
        yield ranked[:2], HORIZONS[1]
    yield ranked, NEVER
    for horizon in (*HORIZONS, NEVER):
        for rule in ranked:
            yield [rule], horizon


def _one_pass(simulation: Simulation, rules: Sequence[float], horizon: int, budget: Budget) -> Simulation:
    rule = rules[0]
    simulation.skip_uncontested()
    while not (simulation.done or budget.spent()):
        until = min(simulation.clock + horizon, NEVER)
        move, rule = _best_trial([simulation], rules, until, budget)
        simulation.step(move)
        simulation.skip_uncontested()
    return _finished(simulation, rule)


def _finished(simulation: Simulation, rule: float) -> Simulation:
    run = simulation.copy()
    roll_out(simulation.line.buffer, simulation.state, run.state, new_observation(), NONE, rule, NEVER)
    return run


def _online_move(simulation: Simulation, samples: int, budget: Budget) -> int:
    if not simulation.contested:
        return int(simulation.mask().argmax())
    worlds = list(possible_worlds(simulation, samples))
    move, _ = _best_trial(worlds, RULES, NEVER, budget)
    return move


def _best_trial(worlds: Sequence[Simulation], rules: Sequence[float], until: int, budget: Budget) -> tuple[int, float]:
    """The move and rule with the least total over worlds that rest at one decision. The first move wins a tie."""
    line = worlds[0].line.buffer
    spare = np.empty_like(worlds[0].state)
    observation = new_observation()
    moves = np.flatnonzero(worlds[0].mask()).tolist()
    totals = {(move, rule): [0, 0] for move in moves for rule in rules}
    for world in worlds:
        for (move, rule), total in totals.items():
            z1, z2 = roll_out(line, world.state, spare, observation, move, rule, until)
            total[0] += z1
            total[1] += z2
        if budget.spent():
            break
    return min(totals, key=lambda trial: totals[trial])
