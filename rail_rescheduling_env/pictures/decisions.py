"""A run's decisions in plain words, each with its alternatives and their costs, and where two runs part."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..core.python_interface import plan_target
from ..core.simulation import Simulation
from ..core.tables import ADD_STOP, GO, GONE, HOLD, OTHER_TRACK, STANDING
from ..model.result import Result
from .layout import shortened

Probabilities = Callable[[np.ndarray, np.ndarray], Any]  # (observation, action mask) -> a probability an action

SURE = 0.9  # A policy that gives its move less than this was in doubt, and the decision is worth a look.
MOST_CALLS = 2000  # On a longer line routine decisions have no costs: the work grows with the square of its size.
TIGHTER = (
    "The schedule records no decisions, and waits longer in places than the rules ask. These are the decisions that "
    "keep its order of trains with no such waits, so their times may be earlier than the diagram's."
)


class Option(NamedTuple):
    words: str
    cost: int | None  # the best final Z1 found after it, less the best found after any option
    probability: float | None = None


class Decision(NamedTuple):
    """Trains and stations are indices. The first option is the one taken."""

    minute: int
    train: int
    station: int
    kind: str
    action: int
    options: list[Option]
    matters: bool


class Parting(NamedTuple):
    """`decisions` has an index for each run, or None where the runs part without having been asked the same."""

    minute: int
    decisions: tuple[int | None, int | None]


def explain(
    result: Result, policy: Probabilities | None = None, shown: Sequence[Result] = ()
) -> tuple[list[Decision], str]:
    """Every decision of a valid result, and a note if they are not quite its own. `shown` are the runs beside it."""
    start = Simulation(result.instance, result.information)
    actions, exact = _actions(result, start)
    narrator = _Narrator(result, start, shown, policy)
    return [narrator.step(action) for action in actions], "" if exact else TIGHTER


def _actions(result: Result, start: Simulation) -> tuple[Sequence[int], bool]:
    """The recorded actions if they give the schedule, else those that follow it; and whether the times agree."""
    if result.actions is not None:
        run = start.copy()
        legal = all(not run.done and 0 <= a < len(run.mask()) and not run.step(a) for a in result.actions)
        if legal and run.done and _times(run.result()) == _times(result):
            return result.actions, True
    run, target, actions = start.copy(), start.target(result.schedule), []
    while not run.done:
        actions.append(run.action_towards(target))
        run.step(actions[-1])
    return actions, _times(run.result()) == _times(result)


def _times(result: Result) -> list[tuple[int, int]]:
    return [(call.arrival, call.departure) for _, _, call in result.calls()]


class _Narrator:
    """Steps through a run, and at each decision plays every legal move out on what the dispatcher knew.

    A guide is a way to go on from there: first come, first served (None), or a target to keep to.
    """

    def __init__(self, result: Result, run: Simulation, shown: Sequence[Result], policy: Probabilities | None) -> None:
        self._result, self._run, self._known, self._policy = result, run, run, policy
        line = run.line
        self._now, self._phases = line.table(run.state, "now")[0], line.table(run.state, "calls")["phase"]
        self._at = [np.flatnonzero(line.plan["station"] == s) for s in range(len(result.instance.stations))]
        # A finished schedule holds the future, so it cannot guide a run that is online.
        schedules = {other.schedule for other in (result, *shown)} if run.information == "full" else set()
        targets = sorted(map(run.target, schedules), key=lambda target: target.tobytes())
        self._guides: list[np.ndarray | None] = [None, plan_target(line), *targets]
        self._endings: dict[int, Simulation] = {}  # by guide, where it leads from here, if that is known already

    def step(self, action: int) -> Decision:
        run, call, news = self._run, int(self._now["call"]), self._run.news
        mask, contested, asked = run.mask(), run.contested, run.decision
        legal = np.flatnonzero(mask).tolist()
        advice = [legal[0] if guide is None else run.action_towards(guide) for guide in self._guides]
        routine = not contested and {action, *advice[2:]} == {legal[0]}
        if routine and len(self._phases) > MOST_CALLS:
            self._endings = {n: ending for n, ending in self._endings.items() if advice[n] == action}
            options = [Option(self._words(call, asked.kind, move, None), None) for move in legal]
        else:
            options = self._options(call, asked.kind, sorted(legal, key=lambda move: move != action), advice)
        if self._policy is not None and contested:
            shares = np.asarray(self._policy(run.observe(), mask), float).ravel().round(3).tolist()
            moves = sorted(legal, key=lambda move: move != action)
            options = [option._replace(probability=shares[move]) for option, move in zip(options, moves, strict=True)]
        _, cost, share = options[0]
        matters = action != legal[0] or bool(cost) or (share is not None and share < SURE)
        run.step(action)
        if run.news != news:
            self._endings = {}
        plan = run.line.plan[call]
        return Decision(asked.minute, int(plan["train"]), int(plan["station"]), asked.kind, action, options, matters)

    def _options(self, call: int, kind: str, moves: list[int], advice: list[int]) -> list[Option]:
        """The first of `moves` is the one taken."""
        self._known = self._run.known()
        endings = [[self._ending(move, n, advised) for n, advised in enumerate(advice)] for move in moves]
        self._endings = dict(enumerate(endings[0]))
        best = [
            min(self._with_wait(call, move, found[0]), *found[1:], key=lambda ending: ending.score)
            for move, found in zip(moves, endings, strict=True)
        ]
        outcomes = [ending.line.table(ending.state, "calls") for ending in best]
        if self._run.information == "full":
            outcomes[0] = self._actual
        least = min(ending.score[0] for ending in best)
        return [
            Option(self._words(call, kind, move, outcome), ending.score[0] - least)
            for move, outcome, ending in zip(moves, outcomes, best, strict=True)
        ]

    def _ending(self, move: int, number: int, advised: int) -> Simulation:
        if move == advised and number in self._endings:
            return self._endings[number]
        trial, guide = self._known.copy(), self._guides[number]
        trial.step(move)
        return trial.finish() if guide is None else trial.follow(guide)

    def _with_wait(self, call: int, move: int, ending: Simulation) -> Simulation:
        """A stop is added to let a train by, which first come, first served would not wait for. Try that too."""
        if move != ADD_STOP:
            return ending
        trial = self._known.copy()
        now, phases = trial.line.table(trial.state, "now")[0], trial.line.table(trial.state, "calls")["phase"]
        trial.step(move)
        while phases[call] != GONE:
            if now["call"] == call and phases[call] == STANDING and trial.mask()[HOLD]:
                trial.step(HOLD)
                return min(ending, trial.finish(), key=lambda run: run.score)
            trial.step(int(trial.mask().argmax()))
        return ending

    @cached_property
    def _actual(self) -> np.ndarray:
        numbers = self._run.line.track_numbers
        rows = [(c.arrival, c.departure, numbers.get((c.station, c.track or ""), -1)) for *_, c in self._result.calls()]
        return np.array(rows, [("arrival", "i8"), ("departure", "i8"), ("track", "i8")])

    def _words(self, call: int, kind: str, move: int, outcome: np.ndarray | None) -> str:
        """`outcome` has each call's times and track if the move is made. It tells whom a train waits for."""
        line = self._run.line
        train, station = shortened(line.calls[call][0].name), shortened(line.calls[call][1].station)
        if move == GO and kind != "stop":
            return f"Dispatch {train} from {station}" if kind == "departure" else f"Let {train} pass {station}"
        if move == HOLD:
            awaited = [] if outcome is None else self._awaited(call, outcome, outside=kind != "departure")[:1]
            return f"Hold {train} {'at' if kind == 'departure' else 'outside'} {station}{self._for(awaited)}"
        track = self._track(move, None if outcome is None else int(outcome["track"][call]))
        if kind == "stop":
            return f"Take {train} into {station} on {track}"
        awaited = [] if outcome is None else self._awaited(call, outcome, outside=False)
        overtakers = [n for n in awaited if outcome is not None and outcome["arrival"][n] > outcome["arrival"][call]]
        return (
            f"Stop {train} at {station}"
            + f" on {track}" * (move == OTHER_TRACK or not overtakers)
            + self._for(overtakers)
        )

    def _track(self, move: int, used: int | None) -> str:
        """The track that the train ends up on, unless a later decision undid this one."""
        line, offered = self._run.line, int(self._now["track"])
        kinds = line.table(self._run.state, "tracks")["kind"]
        if used is None or used < 0 or (kinds[used] == kinds[offered]) == (move == OTHER_TRACK):
            if move == OTHER_TRACK:
                return "another track"
            used = offered
        return f"track {shortened(line.tracks[used][1])}"

    def _awaited(self, call: int, outcome: np.ndarray, *, outside: bool) -> list[int]:
        """The calls at the station that have yet to move, and do so before this one, in that order."""
        here = self._at[self._run.line.plan["station"][call]]
        here = here[(self._phases[here] != GONE) & (here != call)]
        arrives_next = (self._phases[here] != STANDING) & outside
        minutes = np.where(arrives_next, outcome["arrival"][here], outcome["departure"][here])
        order = np.argsort(minutes, kind="stable")
        return here[order][minutes[order] <= outcome["arrival" if outside else "departure"][call]].tolist()

    def _for(self, calls: list[int]) -> str:
        names = [shortened(self._run.line.calls[call][0].name) for call in calls[:3]]
        if len(calls) > 3:
            names[-1] = f"{len(calls) - 2} more"
        return f" for {', '.join(names[:-1])}{' and ' * (len(names) > 1)}{names[-1]}" if names else ""


def parting(results: tuple[Result, Result], decisions: tuple[list[Decision], list[Decision]]) -> Parting | None:
    """The first question that two runs answer differently, unless their times differ before it.

    That can happen where one run is online and the other is not, since they are then asked different questions.
    """
    theirs = dict(_questions(decisions[1]))
    found = [
        Parting(decisions[0][n].minute, (n, theirs[question]))
        for question, n in _questions(decisions[0])
        if question in theirs and decisions[0][n].action != decisions[1][theirs[question]].action
    ]
    calls = zip(*map(_times, results), strict=True)
    differences = [min(a, b) for first, second in calls for a, b in zip(first, second, strict=True) if a != b]
    found += [Parting(min(differences), (None, None))] if differences else []
    return min(found, key=lambda parted: parted.minute, default=None)


def _questions(decisions: list[Decision]) -> Iterator[tuple[tuple[Any, ...], int]]:
    asked: Counter[tuple[Any, ...]] = Counter()
    for n, decision in enumerate(decisions):
        asked[decision[:4]] += 1
        yield (*decision[:4], asked[decision[:4]]), n
