"""The least times that a late train needs: supplements, minimum runs and minimum dwells."""

import math
from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise, product
from statistics import median_low
from typing import Any

from ...model.instance import Call, Rules
from ...model.least_times import supplements
from ..timetable import Timetable
from .trains.line_train import DirectionTraffic, LineTrain, nearest

DEFAULT_RESERVE = 0.08
_LARGEST_SUPPLEMENT = 10  # that is taken from a ruler
_USUAL_DWELL = 2  # at a station where every train that stops is overtaken


def ruler_supplements(traffic: list[DirectionTraffic], timetable: Timetable) -> dict[str, int]:
    sections = [section for direction in traffic for section in pairwise(direction.stations)]
    rulers = [timetable.rulers[section] for section in sections if section in timetable.rulers]
    if not rulers:
        return {}
    seconds = {
        "start_supplement": median_low(ruler.start for ruler in rulers),
        "stop_supplement": median_low(ruler.stop for ruler in rulers),
    }
    return {name: min(nearest(usual / 60), _LARGEST_SUPPLEMENT) for name, usual in seconds.items()}


def firm_supplements(rules: Rules, stated: Mapping[str, Any]) -> Rules:
    """The rules with only those supplements that the user stated. The plan must make room for these."""
    return rules._replace(
        start_supplement=stated.get("start_supplement", 0), stop_supplement=stated.get("stop_supplement", 0)
    )


def fitted_supplements(rules: Rules, stated: Mapping[str, Any], traffic: list[DirectionTraffic]) -> Rules:
    """Lower the supplements that the user did not state, until the shortest planned run has room for them."""
    runs: set[tuple[bool, bool, int]] = set()
    for direction in traffic:
        for train in direction.trains:
            runs.update((train.stands(call), train.stands(call + 1), train.run(call)) for call in train.calls[:-1])

    def have_room(candidate: Rules) -> bool:
        return all(minutes > supplements(candidate, starts=starts, stops=stops) for starts, stops, minutes in runs)

    firm = firm_supplements(rules, stated)
    pairs = product(
        range(firm.start_supplement, rules.start_supplement + 1), range(firm.stop_supplement, rules.stop_supplement + 1)
    )
    best_first = sorted(pairs, key=lambda pair: (sum(pair), min(pair), pair), reverse=True)
    candidates = (rules._replace(start_supplement=start, stop_supplement=stop) for start, stop in best_first)
    return next(filter(have_room, candidates))


def planned_calls(
    trains: list[LineTrain], rules: Rules, reserve: float, timetable: Timetable
) -> dict[LineTrain, tuple[Call, ...]]:
    """Of the trains of one direction. `reserve` is the share of each run and dwell that a late train can make up."""
    needed_dwells = _dwells_of_overtaken_trains(trains)

    def min_dwell(train: LineTrain, call: int) -> int | None:
        if not train.stands(call):
            return None
        needed = needed_dwells.get((train, call), train.dwell(call))
        shortest = min(needed, 1)
        if not train.stops[call] or call in train.added_stops:
            return shortest
        return max(nearest(needed * (1 - reserve)), shortest)

    def min_run(train: LineTrain, call: int) -> int | None:
        if call == train.calls[-1]:
            return None
        planned = train.run(call) - supplements(rules, starts=train.stands(call), stops=train.stands(call + 1))
        ruler = timetable.rulers.get((train.station(call), train.station(call + 1)))
        least = planned * (1 - reserve)
        if ruler is not None:
            least = ruler.run / 60
        return max(1, min(planned, nearest(least)))

    def planned_call(train: LineTrain, call: int) -> Call:
        return Call(
            station=train.station(call),
            arrival=train.arrival(call),
            departure=train.departure(call),
            track=train.tracks[call],
            min_dwell=min_dwell(train, call),
            min_run=min_run(train, call),
        )

    return {train: tuple(planned_call(train, call) for call in train.calls) for train in trains}


def _dwells_of_overtaken_trains(trains: list[LineTrain]) -> dict[tuple[LineTrain, int], int]:
    """A train that stands to be overtaken needs only the dwell that is usual at its station."""
    visits = defaultdict(list)
    for train in trains:
        for call in train.calls:
            visits[train.first + call].append((train, call))
    needed = {}
    for at_station in visits.values():
        overtaken = []
        usual = []
        first_away = math.inf  # of the trains that arrive later
        for train, call in sorted(at_station, key=lambda visit: visit[0].arrival(visit[1]), reverse=True):
            if first_away < train.departure(call):
                overtaken.append((train, call))
            elif train.stands(call):
                usual.append(train.dwell(call))
            first_away = min(first_away, train.departure(call))
        dwell = max(median_low(usual or [_USUAL_DWELL]), 1)
        for train, call in overtaken:
            needed[train, call] = min(train.dwell(call), dwell)
    return needed
