"""A run's decisions in plain words, each with its alternatives and what they would have cost."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...core.python_interface import LATEST, Simulation, plan_target
from ...model.result import Result
from .disturbances import DISRUPTION_NAMES
from .layout import station_numbers, train_numbers
from .names import shortened
from .playouts import Playouts
from .replaying import legal_actions, playthrough
from .wording import CallTimes, Wording

Probabilities = Callable[[np.ndarray, np.ndarray], Any]  # (observation, action mask) -> a probability an action

SURE = 0.9  # A policy that gives its move less than this was in doubt, and the decision is worth a look.
MOST_CALLS = 2000  # On a longer line routine decisions have no costs: the work grows with the square of its size.
TIGHTER = (
    "The schedule records no decisions, and waits longer in places than the rules ask. These are the decisions that "
    "keep its order of trains with no such waits, so their times may be earlier than the diagram's."
)


class ExplainedMove(NamedTuple):
    """A cost is the best final Z1 found after the move, less the best found after any move."""

    words: str
    cost: int | None  # with every delay and disruption at its true length
    expected_cost: int | None  # on what the dispatcher knew; with full information, the same as `cost`
    probability: float | None


class ExplainedDecision(NamedTuple):
    """Trains and stations are indices. The first of `moves` is the one that was made."""

    minute: int
    train: int
    station: int
    kind: str
    action: int
    moves: list[ExplainedMove]
    is_notable: bool  # whatever its cost: it departs from first come, first served, or left a policy in doubt
    assumed: list[str]  # online, the guesses behind the expected costs


class Explanation(NamedTuple):
    decisions: list[ExplainedDecision]
    note: str  # if the decisions are not quite the result's own


def explain(result: Result, policy: Probabilities | None = None, shown: Sequence[Result] = ()) -> Explanation:
    """Every decision of a valid result. `shown` are the runs beside it, whose orders of trains are tried too."""
    # A policy must be shown the observation that it was trained on. One that does not say takes the first version's.
    version = LATEST if policy is None else getattr(policy, "version", 0)
    run = Simulation(result.instance, result.information, version)
    played = playthrough(result, run)
    narrator = _Narrator(result, run, played.ending, shown, policy)
    decisions = [narrator.step(action) for action in played.actions]
    return Explanation(decisions, note="" if played.is_exact else TIGHTER)


def times_of(result: Result, ending: Simulation) -> CallTimes:
    """The times of a result's replay, on the result's own tracks: a replay may take another that is as good."""
    arrivals, departures, tracks = ending.call_times()
    tracks = tracks.copy()
    stations = {station.name: station for station in result.instance.stations}
    for number, (_, _, call) in enumerate(result.calls()):
        if call.track is not None:
            tracks[number] = [track.name for track in stations[call.station].tracks].index(call.track)
    return CallTimes(arrivals, departures, tracks)


class _Narrator:
    """Steps through a run, and at each decision plays every legal move out."""

    def __init__(
        self, result: Result, run: Simulation, ending: Simulation, shown: Sequence[Result], policy: Probabilities | None
    ) -> None:
        self._run = run
        self._policy = policy
        self._final_z1 = ending.score[0]
        self._final_times = times_of(result, ending)
        self._is_long = len(self._final_times.arrivals) > MOST_CALLS
        self._wording = Wording(result.instance)
        self._trains = train_numbers(result.instance)
        self._stations = station_numbers(result.instance)

        rules = [None, plan_target(run.line)]
        schedules = dict.fromkeys(other.schedule for other in (result, *shown))
        self._hindsight = Playouts([*rules, *map(run.target, schedules)])
        self._foresight = Playouts(rules)  # A finished schedule holds the future, so it cannot guide this one.

    def step(self, action: int) -> ExplainedDecision:
        run = self._run
        asked = run.decision
        legal = legal_actions(run)
        moves = sorted(legal, key=lambda move: move != action)
        is_contested = run.contested
        if self._is_long and not is_contested and self._is_agreed(action, usual=legal[0]):
            explained = self._without_costs(moves)
        else:
            explained = self._with_costs(moves)
        if self._policy is not None and is_contested:
            explained = self._with_probabilities(self._policy, moves, explained)

        probability = explained[0].probability
        decision = ExplainedDecision(
            minute=asked.minute,
            train=self._trains[asked.train],
            station=self._stations[asked.station],
            kind=asked.kind,
            action=action,
            moves=explained,
            is_notable=action != legal[0] or (probability is not None and probability < SURE),
            assumed=_assumptions(run),
        )
        news = run.news
        run.step(action)
        if run.news != news:
            self._foresight.forget()
        return decision

    def _is_agreed(self, action: int, usual: int) -> bool:
        """Whether the move is the usual one, and every run that may be consulted would make it too."""
        if self._run.information == "online":
            return action == usual
        _, _, *of_the_runs = self._hindsight.advice(self._run)
        return {action, *of_the_runs} == {usual}

    def _without_costs(self, moves: list[int]) -> list[ExplainedMove]:
        self._hindsight.skip(self._run, moves[0])
        self._foresight.skip(self._run, moves[0])
        return [
            ExplainedMove(self._wording.words(self._run, move, None), cost=None, expected_cost=None, probability=None)
            for move in moves
        ]

    def _with_costs(self, moves: list[int]) -> list[ExplainedMove]:
        run = self._run
        call = self._wording.call_of(run.decision)
        endings = self._hindsight.best_endings(run, call, moves)
        true_z1 = [ending.score[0] for ending in endings]
        true_z1[0] = min(true_z1[0], self._final_z1)  # The run itself is one way to go on from its own move.

        if run.information == "online":
            # The words too rest on what was known, or they would give the future away.
            endings = self._foresight.best_endings(run.known(), call, moves)
            expected_z1 = [ending.score[0] for ending in endings]
            times = [CallTimes(*ending.call_times()) for ending in endings]
        else:
            expected_z1 = true_z1
            times = [self._final_times, *(CallTimes(*ending.call_times()) for ending in endings[1:])]

        return [
            ExplainedMove(
                words=self._wording.words(run, move, times[number]),
                cost=true_z1[number] - min(true_z1),
                expected_cost=expected_z1[number] - min(expected_z1),
                probability=None,
            )
            for number, move in enumerate(moves)
        ]

    def _with_probabilities(
        self, policy: Probabilities, moves: list[int], explained: list[ExplainedMove]
    ) -> list[ExplainedMove]:
        shares = np.asarray(policy(self._run.observe(), self._run.mask()), float).ravel().round(3).tolist()
        return [one._replace(probability=shares[move]) for move, one in zip(moves, explained, strict=True)]


def _assumptions(run: Simulation) -> list[str]:
    """The length that the dispatcher's forecast gives to each delay and disruption that has not ended."""
    if run.information == "full":
        return []
    guesses = []
    for lasting in run.lasting_delays():
        delay = lasting.delay
        guesses.append(f"{shortened(delay.train)}'s delay at {shortened(delay.station)} lasts {delay.minutes} min")
    for lasting_disruption in run.lasting_disruptions():
        disruption = lasting_disruption.disruption
        section = f"{shortened(disruption.from_station)} to {shortened(disruption.to_station)}"
        name = DISRUPTION_NAMES[disruption.kind].lower()
        guesses.append(f"the {name} from {section} lasts {disruption.end - disruption.start} min")
    return guesses
