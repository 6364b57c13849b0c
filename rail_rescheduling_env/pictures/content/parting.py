"""The first minute at which two runs of a scenario differ."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...model.result import Result
from ...model.schedule import ScheduledCall
from .decisions import ExplainedDecision
from .names import shortened


class Parting(NamedTuple):
    """`words` and `decisions` have an entry for each of the two runs."""

    minute: int
    words: tuple[str, str]
    decisions: tuple[int, int] | None  # None where the runs part without having been asked the same question


def parting(results: Sequence[Result], decisions: Sequence[Sequence[ExplainedDecision]]) -> Parting | None:
    """The first question that two runs answer differently, unless their times or tracks differ before it.

    Times can where one run is online and the other is not, since they are then asked different questions. Tracks can
    where a solver chose between two that are equally good, which no action does.
    """
    found = [*_other_answers(*decisions), *_other_events(*results)]
    return min(found, key=lambda parted: parted.minute, default=None)


def _other_answers(first: Sequence[ExplainedDecision], second: Sequence[ExplainedDecision]) -> Iterator[Parting]:
    second_numbers = _numbers_by_question(second)
    for question, number in _numbers_by_question(first).items():
        if question not in second_numbers:
            continue
        one = first[number]
        other = second[second_numbers[question]]
        if one.action != other.action:
            words = (one.moves[0].words, other.moves[0].words)
            yield Parting(one.minute, words, decisions=(number, second_numbers[question]))


def _numbers_by_question(decisions: Sequence[ExplainedDecision]) -> dict[tuple[object, ...], int]:
    """A question may be asked more than once in a minute, so its key counts the repeats."""
    repeats: Counter[tuple[object, ...]] = Counter()
    numbers: dict[tuple[object, ...], int] = {}
    for number, decision in enumerate(decisions):
        question = (decision.minute, decision.train, decision.station, decision.kind)
        repeats[question] += 1
        numbers[*question, repeats[question]] = number
    return numbers


def _other_events(first: Result, second: Result) -> Iterator[Parting]:
    for (train, _, one), (_, _, other) in zip(first.calls(), second.calls(), strict=True):
        if (one.arrival, one.track) != (other.arrival, other.track):
            minute = min(one.arrival, other.arrival)
            words = (_arrival(train.name, one, minute), _arrival(train.name, other, minute))
            yield Parting(minute, words, decisions=None)
        if one.departure != other.departure:
            minute = min(one.departure, other.departure)
            words = (_departure(train.name, one, minute), _departure(train.name, other, minute))
            yield Parting(minute, words, decisions=None)


# These say only what is so at `minute`, since an online run may not show what comes later.
def _arrival(train: str, call: ScheduledCall, minute: int) -> str:
    if call.arrival > minute:
        return f"{shortened(train)} has yet to reach {shortened(call.station)}"
    if call.track is None:
        return f"{shortened(train)} passes {shortened(call.station)}"
    return f"{shortened(train)} stops at {shortened(call.station)} on track {shortened(call.track)}"


def _departure(train: str, call: ScheduledCall, minute: int) -> str:
    if call.departure > minute:
        return f"{shortened(train)} has yet to leave {shortened(call.station)}"
    return f"{shortened(train)} leaves {shortened(call.station)}"
