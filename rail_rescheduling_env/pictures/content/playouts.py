"""What a move leads to: it is played to the end in several ways, and the best ending counts."""

from collections.abc import Sequence

import numpy as np

from ...core.python_interface import ADD_STOP, HOLD, Simulation
from .replaying import legal_actions

# A way to play on: a target whose order of trains is kept, or None for first come, first served.
Guide = np.ndarray | None


class Playouts:
    """Follows one run from decision to decision.

    While the run does as a guide advises, that guide's ending stays the same, and so is not played again.
    """

    def __init__(self, guides: Sequence[Guide]) -> None:
        self._guides = guides
        self._endings: dict[int, Simulation] = {}  # by guide: where it leads from the present decision

    def advice(self, run: Simulation) -> list[int]:
        """The move that each guide would make."""
        usual = legal_actions(run)[0]
        return [usual if guide is None else run.action_towards(guide) for guide in self._guides]

    def best_endings(self, run: Simulation, call: int, moves: Sequence[int]) -> list[Simulation]:
        """The best ending after each move of the call that `run` asks about. The run will make the first."""
        advice = self.advice(run)
        endings_by_move = [
            [self._ending(run, move, guide, advised) for guide, advised in enumerate(advice)] for move in moves
        ]
        self._endings = dict(enumerate(endings_by_move[0]))

        best = []
        for move, endings in zip(moves, endings_by_move, strict=True):
            if move == ADD_STOP:
                endings = endings + _endings_with_a_wait(run, call)
            best.append(min(endings, key=lambda ending: ending.score))
        return best

    def skip(self, run: Simulation, move: int) -> None:
        """Pass over a decision at which the run makes `move`."""
        advice = self.advice(run)
        self._endings = {guide: ending for guide, ending in self._endings.items() if advice[guide] == move}

    def forget(self) -> None:
        """News has come, so the endings that were expected no longer hold."""
        self._endings = {}

    def _ending(self, run: Simulation, move: int, guide: int, advised: int) -> Simulation:
        if move == advised and guide in self._endings:
            return self._endings[guide]
        trial = run.copy()
        trial.step(move)
        target = self._guides[guide]
        if target is None:
            return trial.finish()
        return trial.follow(target)


def _endings_with_a_wait(run: Simulation, call: int) -> list[Simulation]:
    """A stop is added to let a train by, which first come, first served would not wait for. Try one wait too."""
    stopped = run.decision
    trial = run.copy()
    trial.step(ADD_STOP)
    while not _has_left(trial, call):
        asked = trial.decision
        legal = legal_actions(trial)
        if (asked.kind, asked.train, asked.station) == ("departure", stopped.train, stopped.station) and HOLD in legal:
            trial.step(HOLD)
            return [trial.finish()]
        trial.step(legal[0])
    return []


def _has_left(run: Simulation, call: int) -> bool:
    _, has_left = run.progress()
    return bool(has_left[call])
