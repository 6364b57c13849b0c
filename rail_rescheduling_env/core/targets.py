"""A *target*: a schedule's orders of trains and its tracks, without its times. `replay.py` turns it into actions."""

import numpy as np

from ..model.schedule import Schedule
from .line import Line
from .tables import NONE, PASS

ANY_TRACK = -2

TARGET = np.dtype(  # One row a call. Each field but the first names the call that it waits for, or is NONE.
    [
        ("track", "i4"),  # PASS, ANY_TRACK, or a track of the class to stop on
        ("arrives_after", "i4"),  # the one before it in the station's order of arrival
        ("leaves_after", "i4"),
        ("takes_after", "i4"),  # on a shared track: the last opposing train to take one here before it
        ("enters_after", "i4"),  # the last opposing train that has cleared the section ahead when it enters
        ("crosses_after", "i4"),  # the last opposing train that enters that section before it has cleared it
    ]
)


def target_of(line: Line, arrivals: np.ndarray, departures: np.ndarray, tracks: np.ndarray) -> np.ndarray:
    """The target with the orders of these times. Tracks are by their numbers in the core."""
    target = _one_way_target(line, arrivals, departures, tracks)
    if line.two_way:
        for station, opposite in enumerate(line.opposites):
            _order_on_shared_tracks(line, target, arrivals, station, opposite)
            _order_in_section(line, target, arrivals, departures, station, opposite)
    return target


def schedule_target(line: Line, schedule: Schedule) -> np.ndarray:
    calls_of = {train.name: train.calls for train in schedule.trains}
    calls = [call for train in line.instance.trains for call in calls_of[train.name]]
    arrivals = np.array([call.arrival for call in calls])
    departures = np.array([call.departure for call in calls])
    tracks = np.array([line.track_number(call.station, call.track) for call in calls])
    return target_of(line, arrivals, departures, tracks)


def plan_target(line: Line) -> np.ndarray:
    """The plan's order within each direction, on any track. Between the directions, the first to come goes first."""
    plan = line.plan
    tracks = np.where(plan["track"] == NONE, PASS, ANY_TRACK)
    return _one_way_target(line, plan["arrival"], plan["departure"], tracks)


def _one_way_target(line: Line, arrivals: np.ndarray, departures: np.ndarray, tracks: np.ndarray) -> np.ndarray:
    target = np.full(len(line.plan), NONE, TARGET)
    target["track"] = tracks
    target["arrives_after"] = _calls_before(line, arrivals)
    target["leaves_after"] = _calls_before(line, departures)
    return target


def _calls_before(line: Line, times: np.ndarray) -> np.ndarray:
    """For each call, the one just before it at its station."""
    stations = line.plan["station"]
    order = np.lexsort((times, stations))
    earlier = order[:-1]
    later = order[1:]
    before = np.full(len(order), NONE)
    before[later] = np.where(stations[earlier] == stations[later], earlier, NONE)
    return before


def _order_on_shared_tracks(line: Line, target: np.ndarray, arrivals: np.ndarray, station: int, opposite: int) -> None:
    on_shared_track = np.isin(target["track"], line.shared_tracks)
    mine = np.flatnonzero(on_shared_track & (line.plan["station"] == station))
    theirs = np.flatnonzero(on_shared_track & (line.plan["station"] == opposite))
    # In one minute, a train that is formed from another comes last, since the other may be the one that it waits for.
    order = 2 * arrivals.astype(np.int64) + line.takes_stock
    target["takes_after"][mine] = _last_up_to(theirs, order[theirs], order[mine] - 1)


def _order_in_section(
    line: Line, target: np.ndarray, arrivals: np.ndarray, departures: np.ndarray, station: int, opposite: int
) -> None:
    runs_on = line.plan["calls_left"] > 0
    mine = np.flatnonzero(runs_on & (line.plan["station"] == station))
    theirs = np.flatnonzero(runs_on & (line.plan["station"] == opposite - 1))
    gap = line.instance.rules.opposing_headway
    i_have_cleared = arrivals[mine + 1] + gap
    they_have_cleared = arrivals[theirs + 1] + gap
    target["enters_after"][mine] = _last_up_to(theirs, they_have_cleared, departures[mine])
    target["crosses_after"][mine] = _last_up_to(theirs, departures[theirs], i_have_cleared - 1)


def _last_up_to(calls: np.ndarray, times: np.ndarray, limits: np.ndarray) -> np.ndarray:
    """For each limit, the call with the latest time that is not after it, or NONE."""
    order = np.argsort(times, kind="stable")
    none_then_calls = np.concatenate([[NONE], calls[order]])
    return none_then_calls[np.searchsorted(times[order], limits, side="right")]
