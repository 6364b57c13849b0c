"""Each direction of a traffic by itself. Its least knock-on is no more than its share of any schedule of the whole."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .traffic import FOREVER, DisruptedSection, Ints, TrackSet, Traffic


class OneWay(NamedTuple):
    """Trains that share places. `traffic` has no latest minutes and nothing that concerns the other direction.

    It has one track set for each place, in turn.
    """

    trains: Ints  # their numbers in the whole traffic
    places: slice
    traffic: Traffic


def one_way_parts(traffic: Traffic) -> Iterator[OneWay]:
    """The line is cut wherever no train runs from one place to the next, and so between the directions."""
    if _is_one_way(traffic):
        yield OneWay(trains=np.arange(len(traffic.weight)), places=slice(0, traffic.present.shape[1]), traffic=traffic)
        return
    runs_on = (traffic.present[:, :-1] & traffic.present[:, 1:]).any(axis=0)
    start = 0
    for end in [*(np.flatnonzero(~runs_on) + 1).tolist(), traffic.present.shape[1]]:
        trains = np.flatnonzero(traffic.present[:, start:end].any(axis=1))
        if len(trains):
            yield OneWay(trains=trains, places=slice(start, end), traffic=_part(traffic, trains, start, end))
        start = end


def _is_one_way(traffic: Traffic) -> bool:
    """Whether it is already what `_part` would make, with at most some unused places at its ends."""
    used = np.flatnonzero(traffic.present.any(axis=0))
    is_connected = (traffic.present[:, used[:-1]] & traffic.present[:, used[:-1] + 1]).any(axis=0).all()
    own_tracks = [(place,) for place in range(traffic.present.shape[1])]
    return bool(
        is_connected
        and (traffic.latest[traffic.has_event] >= FOREVER).all()
        and [track_set.places for track_set in traffic.track_sets] == own_tracks
        and not traffic.turnarounds
    )


def _part(traffic: Traffic, trains: Ints, start: int, end: int) -> Traffic:
    calls = trains, slice(start, end)
    earliest = traffic.earliest[trains, 2 * start : 2 * end]
    pairs_at_places = np.ix_(np.arange(start, end), trains, trains)
    pairs_at_events = np.ix_(np.arange(2 * start, 2 * end), trains, trains)
    track_sets = []
    for place in range(start, end):
        limits = [track_set.tracks for track_set in traffic.track_sets if place in track_set.places]
        track_sets.append(TrackSet(places=(place - start,), tracks=min(limits, default=len(trains))))
    return replace(
        traffic,
        weight=traffic.weight[trains],
        present=traffic.present[calls],
        earliest=earliest,
        latest=np.full_like(earliest, FOREVER),
        must_stop=traffic.must_stop[calls],
        may_stop=traffic.may_stop[calls],
        dwell=traffic.dwell[calls],
        stop_cost=traffic.stop_cost[calls],
        run=traffic.run[calls],
        headway=traffic.headway[pairs_at_events],
        overtaking_headway=traffic.overtaking_headway[pairs_at_events],
        may_arrive_first=traffic.may_arrive_first[pairs_at_places],
        may_overtake=traffic.may_overtake[pairs_at_places],
        track_sets=tuple(track_sets),
        disrupted_sections=tuple(
            DisruptedSection(place=section.place - start, start=section.start, run=section.run[trains])
            for section in traffic.disrupted_sections
            if start <= section.place < end
        ),
        turnarounds=(),
        single_lines=(),
    )
