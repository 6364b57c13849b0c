"""What the annealer knows of the other direction: shared tracks, turnarounds and single lines."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...bounds.traffic import Traffic
from ..problem import Ints, Timing

NOBODY = -1
NOWHERE = -1
SINGLE_LINE = np.dtype([(name, np.int64) for name in ("place", "opposite", "start", "end", "headway")])
SHARED_STATION = np.dtype([(name, np.int64) for name in ("place", "opposite", "tracks")])


class Links(NamedTuple):
    giver: Ints  # [train], the train that brings its stock, or NOBODY
    taker: Ints  # [train], the train that gets its stock, or NOBODY
    turnaround: Ints  # [train], the minutes after its giver's last arrival
    single_lines: NDArray[Any]  # of SINGLE_LINE. Trains that leave `place` in the window cross over.
    shared_stations: NDArray[Any]  # of SHARED_STATION, with the tracks of both directions together
    facing: Ints  # [event], at either end of a single line: the place where opposing trains wait. Else NOWHERE.


def links_of(traffic: Traffic) -> Links:
    trains, events = traffic.earliest.shape
    shared = [(*each.places, each.tracks) for each in traffic.track_sets if len(each.places) == 2]
    links = Links(
        giver=np.full(trains, NOBODY),
        taker=np.full(trains, NOBODY),
        turnaround=np.zeros(trains, np.int64),
        single_lines=np.zeros(len(traffic.single_lines), SINGLE_LINE),
        shared_stations=np.array(shared, SHARED_STATION),
        facing=np.full(events, NOWHERE),
    )
    for turnaround in traffic.turnarounds:
        links.giver[turnaround.taker] = turnaround.giver
        links.taker[turnaround.giver] = turnaround.taker
        links.turnaround[turnaround.taker] = turnaround.minutes
    for number, line in enumerate(traffic.single_lines):
        links.single_lines[number] = (line.place, line.opposite, line.start, line.end, line.headway)
        links.facing[[2 * line.place + 1, 2 * line.place + 2]] = line.opposite
        links.facing[[2 * line.opposite + 1, 2 * line.opposite + 2]] = line.place
    return links


def trains_let_by(traffic: Traffic, timing: Timing) -> Ints:
    """`Orders.lets_by` for a valid schedule."""
    lets_by = np.zeros((len(traffic.single_lines), len(traffic.weight)), np.int64)
    for number, line in enumerate(traffic.single_lines):
        ours = np.sort(timing.departures[traffic.present[:, line.place], line.place])
        theirs = np.sort(timing.departures[traffic.present[:, line.opposite], line.opposite])
        lets_by[number, : len(ours)] = np.where(ours < line.end, np.searchsorted(theirs, ours), len(theirs))
    return lets_by
