"""Why one run is worse than another: the trains and the decisions that make up the gap in Z1 and Z2.

Every amount is the worse run's less the better run's. Trains and stations are indices.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from ...errors import InputError
from ...formats.terminal import counted
from ...model.checker import check
from ...model.result import Result
from ...model.schedule import ScheduledCall
from .interventions import Intervention, interventions
from .journeys import Corner, Journey, actual_journeys
from .layout import station_numbers, train_numbers
from .names import Z1_NAME, Z2_NAME, run_label, signed
from .scores import call_scores
from .window import Span, time_window, with_margins
from .wording import usual_words

LEADING = 6  # So many trains are drawn strongly, and so many decisions are numbered.
LEGIBLE_TRAINS = 45  # The view takes in further differences until about so many trains run in it.


class Divergence(NamedTuple):
    """A stretch over which a train's times differ, as its line in each run."""

    worse: list[Corner]
    better: list[Corner]


class TrainGap(NamedTuple):
    train: int
    z1: int
    z2: int
    start: int  # the minutes between which its two runs differ
    end: int
    divergences: list[Divergence]
    other_tracks: list[Corner]  # its arrivals on another track than in the better run


class DecisionGap(NamedTuple):
    """A call that the runs dealt with differently, with what that added to the gap."""

    minute: int
    end: int  # when the train has left the station in both runs
    train: int
    station: int
    words: str  # what the worse run did
    instead: str  # what the better run did
    z1: int
    z2: int


class Differences(NamedTuple):
    """Both lists have the largest first. `trains` adds up to the gap, and so does `decisions` with `rest`."""

    worse: str  # the labels of the runs
    better: str
    z1: int
    z2: int
    trains: list[TrainGap]
    decisions: list[DecisionGap]
    rest: tuple[int, int]  # the Z1 and Z2 that lie in moves which both made, or in what they knew

    @property
    def leading_trains(self) -> list[TrainGap]:
        """Those to draw strongly. A train that differs at no cost is among them only if no train has a cost."""
        costly = [gap for gap in self.trains if gap.z1 or gap.z2]
        return (costly or self.trains)[:LEADING]


class Remainder(NamedTuple):
    """A last row of a list, which makes it add up to the gap."""

    words: str
    z1: int
    z2: int


def differences(named: Mapping[str, Result]) -> Differences:
    """Compare two results of one scenario."""
    if len(named) != 2:
        raise InputError(f"differences are between two runs, not {len(named)}; give two agents or schedules")
    worse_label, better_label = sorted(named, key=lambda label: (-named[label].z1, -named[label].z2))
    worse = named[worse_label]
    better = named[better_label]
    z1 = worse.z1 - better.z1
    z2 = worse.z2 - better.z2

    decisions = []
    if not any(check(result.instance, result.schedule) for result in (worse, better)):
        decisions = _netted(_decision_gaps(worse, better))
    return Differences(
        worse=worse_label,
        better=better_label,
        z1=z1,
        z2=z2,
        trains=sorted(_train_gaps(worse, better), key=_size, reverse=True),
        decisions=sorted(decisions, key=_size, reverse=True),
        rest=(z1 - sum(gap.z1 for gap in decisions), z2 - sum(gap.z2 for gap in decisions)),
    )


def verdict(found: Differences, named: Mapping[str, Result]) -> str:
    """The gap in a sentence."""
    worse = run_label(found.worse, named[found.worse])
    better = run_label(found.better, named[found.better])
    if not found.trains:
        return f"{worse} and {better} have the same times and tracks"
    return f"{worse} against {better}: {Z1_NAME} {signed(found.z1)}, {Z2_NAME} {signed(found.z2)}"


def train_remainders(found: Differences) -> list[Remainder]:
    """What follows the leading trains."""
    return _summed(found.trains[len(found.leading_trains) :], "other train")


def decision_remainders(found: Differences) -> list[Remainder]:
    """What follows the leading decisions."""
    remainders = _summed(found.decisions[LEADING:], "other decision")
    if found.rest != (0, 0):
        remainders.append(Remainder("The rest", *found.rest))
    return remainders


def _summed(gaps: Sequence[TrainGap | DecisionGap], noun: str) -> list[Remainder]:
    if not gaps:
        return []
    return [Remainder(counted(len(gaps), noun), z1=sum(gap.z1 for gap in gaps), z2=sum(gap.z2 for gap in gaps))]


def _size(gap: TrainGap | DecisionGap) -> tuple[int, int]:
    return abs(gap.z1), abs(gap.z2)


def _train_gaps(worse: Result, better: Result) -> Iterator[TrainGap]:
    z1: Counter[int] = Counter()
    z2: Counter[int] = Counter()
    for in_worse, in_better in zip(call_scores(worse), call_scores(better), strict=True):
        z1[in_worse.train] += in_worse.z1 - in_better.z1
        z2[in_worse.train] += in_worse.z2 - in_better.z2

    for train, (one, other) in enumerate(zip(actual_journeys(worse), actual_journeys(better), strict=True)):
        stretches = _divergences(one, other)
        moved = _other_tracks(one, other)
        corners = [corner for stretch in stretches for corner in (*stretch.worse, *stretch.better)]
        minutes = [minute for minute, _ in (*corners, *moved)]
        if minutes:
            yield TrainGap(
                train=train,
                z1=z1[train],
                z2=z2[train],
                start=min(minutes),
                end=max(minutes),
                divergences=stretches,
                other_tracks=moved,
            )


def _decision_gaps(worse: Result, better: Result) -> Iterator[DecisionGap]:
    """The calls at which the runs did different things, and it mattered."""
    in_worse = interventions(worse)
    in_better = interventions(better)
    trains = train_numbers(worse.instance)
    stations = station_numbers(worse.instance)
    for number, ((train, _, one), (_, _, other)) in enumerate(zip(worse.calls(), better.calls(), strict=True)):
        first = in_worse.get(number)
        second = in_better.get(number)
        either = first or second
        if either is None:
            continue
        first = first or _as_usual(train.name, one, either.is_departure)
        second = second or _as_usual(train.name, other, either.is_departure)
        if first.words != second.words and (first.z1, first.z2) != (second.z1, second.z2):
            yield DecisionGap(
                minute=either.minute,
                end=max(one.departure, other.departure),
                train=trains[train.name],
                station=stations[one.station],
                words=first.words,
                instead=second.words,
                z1=first.z1 - second.z1,
                z2=first.z2 - second.z2,
            )


def _netted(gaps: Iterable[DecisionGap]) -> list[DecisionGap]:
    """Moves at one station and time may largely undo each other. The largest then stands for them, with their sum."""
    kept: list[DecisionGap] = []
    for gap in sorted(gaps, key=_size, reverse=True):
        for place, larger in enumerate(kept):
            is_together = gap.station == larger.station and gap.minute <= larger.end and larger.minute <= gap.end
            undoes_a_part = gap.z1 * larger.z1 < 0 and abs(gap.z1) <= abs(larger.z1)
            if is_together and undoes_a_part:
                kept[place] = larger._replace(z1=larger.z1 + gap.z1, z2=larger.z2 + gap.z2)
                break
        else:
            kept.append(gap)
    return [gap for gap in kept if gap.z1 or gap.z2]


def _as_usual(train: str, call: ScheduledCall, is_departure: bool) -> Intervention:
    """What a run did at a call where it kept to first come, first served."""
    words = usual_words(train, call, is_departure=is_departure)
    return Intervention(minute=call.arrival, words=words, is_departure=is_departure, z1=0, z2=0)


def _divergences(worse: Journey, better: Journey) -> list[Divergence]:
    """Each stretch runs from the last event that the two have in common to the next."""
    corners = list(zip(worse.corners(), better.corners(), strict=True))
    stretches: list[Divergence] = []
    for before, after in pairwise(corners):
        agree_before = before[0] == before[1]
        agree_after = after[0] == after[1]
        if agree_before and agree_after:
            continue
        if agree_before or not stretches:
            stretches.append(Divergence(worse=[before[0]], better=[before[1]]))
        stretches[-1].worse.append(after[0])
        stretches[-1].better.append(after[1])
    return stretches


def _other_tracks(worse: Journey, better: Journey) -> list[Corner]:
    """A stop in one run and a pass in the other counts too."""
    return [
        (worse.arrival[call], station)
        for call, station in enumerate(worse.station)
        if worse.track[call] != better.track[call]
    ]


def differing_window(found: Differences, results: list[Result]) -> Span:
    """The times of the largest difference, and of as many of the next as leave the picture legible."""
    if not found.trains:
        return time_window(results, "disturbed")
    spans = [(gap.start, gap.end) for gap in found.leading_trains]
    spans[1:1] = [(gap.minute, gap.minute) for gap in found.decisions[:LEADING]]
    entries = [journey.arrival[0] for journey in actual_journeys(results[0])]

    first, last = spans[0]
    for start, end in spans[1:]:
        wider_first = min(first, start)
        wider_last = max(last, end)
        if sum(wider_first <= minute <= wider_last for minute in entries) <= LEGIBLE_TRAINS:
            first = wider_first
            last = wider_last
    return with_margins((first, last), results)
