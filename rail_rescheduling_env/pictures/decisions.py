"""A run's decisions in plain words, each with its alternatives and their costs, and where two runs part."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..core.simulation import Simulation
from ..core.state import ADD_STOP, GO, GONE, HOLD, STANDING
from ..model.result import Result
from .layout import shortened

Probabilities = Callable[[np.ndarray, np.ndarray], Any]  # (observation, action mask) -> a probability an action

SURE = 0.9  # A policy that gives its move less than this was in doubt, and the decision is worth a look.
TIGHTER = (
    "The schedule records no decisions, and waits longer in places than the rules ask. These are the decisions that "
    "keep its order of trains with no such waits, so their times may be earlier than the diagram's."
)


class Option(NamedTuple):
    words: str
    cost: int  # what it adds to the final Z1 against the best option, if first come, first served follows it
    probability: float | None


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


def explain(result: Result, probabilities: Probabilities | None = None) -> tuple[list[Decision], str]:
    """Every decision of a valid result, and a note if they are not quite the result's own."""
    start = Simulation(result.instance, result.information)
    actions, exact = _actions(result, start)
    narrator = _Narrator(result, start, probabilities)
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
    """Steps through a run, and at each decision plays every legal move out on what the dispatcher knew."""

    def __init__(self, result: Result, run: Simulation, probabilities: Probabilities | None) -> None:
        self._result, self._run, self._probabilities = result, run, probabilities
        line = run.line
        self._now, self._phases = line.table(run.state, "now")[0], line.table(run.state, "calls")["phase"]
        self._at = [np.flatnonzero(line.plan["station"] == s) for s in range(len(result.instance.stations))]
        self._usual: tuple[int, Simulation] | None = None  # first come, first served from here, and the news it had

    def step(self, action: int) -> Decision:
        run, call = self._run, int(self._now["call"])
        mask, contested, asked = run.mask(), run.contested, run.decision
        legal = np.flatnonzero(mask).tolist()
        endings = self._endings(legal)
        best = {move: self._with_wait(call, move, ending) if contested else ending for move, ending in endings.items()}
        least = min(ending.score[0] for ending in best.values())
        shares = None
        if self._probabilities is not None and contested:
            shares = np.asarray(self._probabilities(run.observe(), mask), float).ravel().round(3).tolist()
        options = []
        for move in sorted(legal, key=lambda move: move != action):
            happened = move == action and run.information == "full"
            outcome = self._actual if happened else run.line.table(best[move].state, "calls")
            words = self._words(call, asked.kind, move, outcome)
            options.append(Option(words, best[move].score[0] - least, shares[move] if shares else None))
        matters = action != legal[0] or options[0].cost > 0 or (shares is not None and shares[action] < SURE)
        self._usual = run.news, endings[action]
        run.step(action)
        plan = run.line.plan[call]
        return Decision(asked.minute, int(plan["train"]), int(plan["station"]), asked.kind, action, options, matters)

    def _endings(self, legal: list[int]) -> dict[int, Simulation]:
        """Without news, the first legal move ends as the last decision's move did, which saves half the work."""
        self._known, endings = self._run.known(), {}
        for move in legal:
            if move == legal[0] and self._usual is not None and self._usual[0] == self._run.news:
                endings[move] = self._usual[1]
            else:
                ending = self._known.copy()
                ending.step(move)
                endings[move] = ending.finish()
        return endings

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

    def _words(self, call: int, kind: str, move: int, outcome: np.ndarray) -> str:
        line = self._run.line
        train, station = shortened(line.calls[call][0].name), shortened(line.calls[call][1].station)
        if kind == "departure":
            if move == GO:
                return f"Dispatch {train} from {station}"
            return f"Hold {train} at {station}{self._awaited(call, outcome, 'departure', 'departure', 1)}"
        if move == HOLD:
            awaited = self._awaited(call, outcome, "arrival", "arrival", 1)
            return f"Hold {train} outside {station}{awaited or self._awaited(call, outcome, 'departure', 'arrival', 1)}"
        if kind == "pass" and move == GO:
            return f"Let {train} pass {station}"
        number = int(outcome["track"][call])
        track = f" on track {shortened(line.tracks[number][1])}" if number >= 0 else ""
        if kind == "stop":
            return f"Take {train} into {station}{track}"
        return f"Stop {train} at {station}{self._awaited(call, outcome, 'overtake', 'departure', 3) or track}"

    def _awaited(self, call: int, outcome: np.ndarray, event: str, own_event: str, most: int) -> str:
        """The first trains at the call's station whose `event` is still to come, and comes before the call's own."""
        line = self._run.line
        others = self._at[line.plan["station"][call]]
        others = others[(self._phases[others] < (STANDING if event == "arrival" else GONE)) & (others != call)]
        if event == "overtake":
            others, event = others[outcome["arrival"][others] > outcome["arrival"][call]], "departure"
        others = others[outcome[event][others] < outcome[own_event][call]]
        names = [shortened(line.calls[other][0].name) for other in others[np.argsort(outcome[event][others])][:most]]
        if most > 1 and len(others) > most:
            names[-1] = f"{len(others) - most + 1} more"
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
