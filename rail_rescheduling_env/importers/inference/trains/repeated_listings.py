"""One train that a file lists as several: once for each set of dates, or in two halves that meet at a station."""

import re
from collections import defaultdict

from ....formats.cells import DAY
from ...report import ImportReport
from .line_train import LineTrain

# Listings of one name are one train if they lie within so many minutes. Otherwise the name is that of a whole line.
_VERSIONS_OF_A_NUMBER = 30
_VERSIONS_OF_A_NAME = 10  # such as S1, whose trains may follow each other closely
_LONGEST_STOP = 60  # minutes between two halves
_MINUTES_A_DAY = DAY // 60


def without_other_versions(trains: list[LineTrain], report: ImportReport) -> list[LineTrain]:
    """Of the versions of a train, the first in the file is taken."""
    namesakes = defaultdict(list)
    for train in trains:
        namesakes[train.name, train.source.kind].append(train)
    taken_for: dict[LineTrain, LineTrain] = {}
    for group in namesakes.values():
        taken_for |= _versions(group)
    notes = (f"{train.name} ({taken.place} is taken, not {train.place})" for train, taken in taken_for.items())
    report.left_out("further versions of trains that are listed more than once", notes)
    return [train for train in trains if train not in taken_for]


def _versions(namesakes: list[LineTrain]) -> dict[LineTrain, LineTrain]:
    """For each later version, the one that is taken in its place."""
    limit = _VERSIONS_OF_A_NAME
    if re.search(r"\d{3}", namesakes[0].name):
        limit = _VERSIONS_OF_A_NUMBER
    kept: list[LineTrain] = []
    taken_for = {}
    for train in namesakes:
        earlier = next((other for other in kept if _share_a_section(train, other)), None)
        if earlier is None:
            kept.append(train)
        elif train.source is not earlier.source and _minutes_apart(train, earlier) < limit:
            taken_for[train] = earlier
        else:
            return {}
    return taken_for


def _share_a_section(one: LineTrain, other: LineTrain) -> bool:
    return max(one.first, other.first) < min(one.last, other.last)


def _minutes_apart(one: LineTrain, other: LineTrain) -> float:
    """At the first station where both have a time, or else where each begins."""
    for station in range(max(one.first, other.first), min(one.last, other.last) + 1):
        own = one.published_at(station - one.first)
        theirs = other.published_at(station - other.first)
        if own and theirs:
            return abs(own[-1] - theirs[-1])
    return abs(_first_time(one) - _first_time(other))


def _first_time(train: LineTrain) -> float:
    return (train.published_at(0) or [train.guides[0]])[-1]


def with_halves_joined(trains: list[LineTrain], daily: bool, report: ImportReport) -> list[LineTrain]:
    """Join a train to the one that it runs on as: the next of its block, or the only other of its name."""
    by_key = {train.source.key: train for train in trains if train.starts_here}
    by_name = defaultdict(list)
    for train in trains:
        by_name[train.name].append(train)
    namesakes = {name: group for name, group in by_name.items() if _follow_each_other(group)}
    joined: set[LineTrain] = set()
    notes = []
    for train in sorted(trains, key=lambda train: train.first):
        while train not in joined and train.ends_here:
            linked = [by_key[key] for key in train.listings[-1].forms if key in by_key]
            candidates = [*namesakes.get(train.listings[-1].name, ()), *linked]
            halves = [half for half in candidates if half not in joined and _runs_on_as(train, half, daily)]
            if not halves:
                break
            notes.append(f"{train.name} and {halves[0].name} at {halves[0].station(0)}")
            _append(train, halves[0])
            joined.add(halves[0])
    report.assumed("listings that run on from one another are one train", notes)
    return [train for train in trains if train not in joined]


def _follow_each_other(trains: list[LineTrain]) -> bool:
    in_order = sorted(trains, key=lambda train: train.first)
    return all(in_order[place - 1].last <= in_order[place].first for place in range(1, len(in_order)))


def _wait(train: LineTrain, half: LineTrain) -> float:
    return half.published_at(0)[-1] - train.published_at(train.calls[-1])[0]


def _runs_on_as(train: LineTrain, half: LineTrain, daily: bool) -> bool:
    if not half.starts_here or half.first != train.last:
        return False
    wait = _wait(train, half)
    if daily and wait < 0:  # The second half may begin just after midnight.
        wait += _MINUTES_A_DAY
    return 0 <= wait <= _LONGEST_STOP


def _append(train: LineTrain, half: LineTrain) -> None:
    shift = 0
    if _wait(train, half) < 0:
        shift = _MINUTES_A_DAY
    meeting = train.calls[-1]
    arrival = train.published_at(meeting)[0]
    departure = half.published_at(0)[-1] + shift
    onward = [None if time is None else time + shift for time in half.published[2:]]
    train.published[2 * meeting :] = [arrival, departure, *onward]
    train.stops[meeting:] = [True, *half.stops[1:]]
    train.tracks[meeting:] = [train.tracks[meeting] or half.tracks[0], *half.tracks[1:]]
    train.guides |= {meeting + call: time + shift for call, time in half.guides.items()}
    train.listings = train.listings + half.listings
    train.ends_here = half.ends_here
