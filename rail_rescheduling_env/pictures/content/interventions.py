"""What a run gained or lost at each call by departing from first come, first served.

First come, first served is played to the end before and after each such move, and the move is charged with the change
in the final score. So a run's charges add up to its score, less that of first come, first served. Playing on in
another run's order of trains would be no yardstick: once that order is broken, keeping to it can cost without limit.
"""

from collections import defaultdict
from typing import NamedTuple

from ...core.python_interface import HOLD, Decision, Simulation
from ...model.result import Result
from .decisions import times_of
from .replaying import legal_actions, playthrough
from .wording import Wording


class Intervention(NamedTuple):
    """All that a run did at one call against first come, first served, in the words of its chief move."""

    minute: int
    words: str
    is_departure: bool  # whether that move was about the train's departure, and not its arrival
    z1: int
    z2: int


class _ChargedMove(NamedTuple):
    asked: Decision
    action: int
    words: str
    z1: int
    z2: int


def interventions(result: Result) -> dict[int, Intervention]:
    """By the number of the call, in the order of the instance. The result must be valid."""
    run = Simulation(result.instance, result.information)
    played = playthrough(result, run)
    own_times = times_of(result, played.ending)
    wording = Wording(result.instance)

    moves_by_call = defaultdict(list)
    z1, z2 = run.copy().finish().score
    for action in played.actions:
        if action == legal_actions(run)[0]:
            run.step(action)
            continue
        asked = run.decision
        words = wording.words(run, action, own_times, whole_wait=True)
        run.step(action)
        new_z1, new_z2 = run.copy().finish().score
        move = _ChargedMove(asked=asked, action=action, words=words, z1=new_z1 - z1, z2=new_z2 - z2)
        moves_by_call[wording.call_of(asked)].append(move)
        z1 = new_z1
        z2 = new_z2
    return {call: _summed(moves) for call, moves in moves_by_call.items()}


def _summed(moves: list[_ChargedMove]) -> Intervention:
    chief = _chief(moves)
    return Intervention(
        minute=chief.asked.minute,
        words=chief.words,
        is_departure=chief.asked.kind == "departure",
        z1=sum(move.z1 for move in moves),
        z2=sum(move.z2 for move in moves),
    )


def _chief(moves: list[_ChargedMove]) -> _ChargedMove:
    """An added stop speaks for the holds that follow it, and a first hold for the later ones."""
    added_stops = [move for move in moves if move.asked.kind == "pass" and move.action != HOLD]
    holds = [move for move in moves if move.action == HOLD]
    return (added_stops or holds or moves)[0]
