"""A schedule as the order of trains at each event, in the form that compiled code reads."""

from typing import NamedTuple

import numpy as np

from rail_rescheduling_env.core.compiled_interface import compiled, inlined

from ...bounds.courses import Courses, courses_of
from ...bounds.traffic import FOREVER, Gaps, Traffic
from ..problem import PASS, Flags, Ints, Timing
from .links import Links, links_of, trains_let_by

# A train that is planned to pass adds a stop if it would otherwise wait outside for longer than its *patience*.
ALWAYS_STOPS = -FOREVER
NEVER_STOPS = FOREVER


class Limits(NamedTuple):
    """What no move changes. See `Traffic`."""

    courses: Courses
    latest: Ints  # [train, event]
    must_stop: Flags
    may_stop: Flags
    headway: Gaps
    overtaking_headway: Gaps
    may_arrive_first: Flags
    may_overtake: Flags
    calling: Ints  # [place], the number of trains
    tracks: Ints  # [place]
    track_clearance: int
    longest_gap: int  # an event holds back no other train for longer than this
    links: Links
    visiting_order: Ints  # the places, in the order in which they are best retimed
    usual_patience: int = 0  # that of a train whose turn has just changed


class Orders(NamedTuple):
    """A *turn* is a position in the order of one event, from 0."""

    train: Ints  # [event, turn]
    turn: Ints  # [event, train]
    minute: Ints  # [event, train]
    stops: Flags  # [place, train]
    patience: Ints  # [place, train]
    is_empty: Flags  # [place, turn], whether the trains that arrive before this turn also leave before it
    lets_by: Ints  # [single line, turn of departure], how many opposing turns go before a train that crosses over


class Stretch(NamedTuple):
    """[place], some consecutive turns. There are none if `end` is 0."""

    start: Ints
    end: Ints


def limits_of(traffic: Traffic) -> Limits:
    tracks = np.zeros(traffic.present.shape[1], np.int64)
    for track_set in traffic.track_sets:
        if len(track_set.places) == 1:
            tracks[track_set.places] = track_set.tracks
    return Limits(
        courses=courses_of(traffic),
        latest=traffic.latest,
        must_stop=traffic.must_stop,
        may_stop=traffic.may_stop,
        headway=traffic.headway,
        overtaking_headway=traffic.overtaking_headway,
        may_arrive_first=traffic.may_arrive_first,
        may_overtake=traffic.may_overtake,
        calling=traffic.present.sum(axis=0),
        tracks=tracks,
        track_clearance=traffic.track_clearance,
        longest_gap=max(int(traffic.overtaking_headway.max()), traffic.track_clearance),
        links=links_of(traffic),
        visiting_order=_visiting_order(traffic),
    )


def _visiting_order(traffic: Traffic) -> Ints:
    """Times go back and forth across a single line until they settle. The places beyond it can wait for that."""
    places = traffic.present.shape[1]
    is_beyond = np.ones(places, np.bool_)
    for line in traffic.single_lines:
        for entry in (line.place, line.opposite):
            first_of_direction = entry - entry % (places // 2)
            is_beyond[first_of_direction : entry + 2] = False
    return np.argsort(is_beyond, kind="stable")


def orders_of(traffic: Traffic, timing: Timing, usual_patience: int) -> Orders:
    """The orders and stops of a valid schedule."""
    minute = timing.times.T.copy()
    train = np.argsort(np.where(traffic.has_event.T, minute, np.iinfo(np.int64).max), axis=1, kind="stable")
    stops = (timing.tracks != PASS).T.copy()
    turn = np.argsort(train, axis=1)
    # Patience is set so that the schedule's passes and added stops come out again. An overtaken train stops anyway.
    patience = np.full(stops.shape, usual_patience, np.int64)
    patience[~stops & (minute[::2] > traffic.earliest.T[::2] + usual_patience)] = NEVER_STOPS
    patience[stops & ~traffic.must_stop.T & (turn[1::2] <= turn[::2])] = ALWAYS_STOPS
    return Orders(
        train=np.ascontiguousarray(train),
        turn=np.ascontiguousarray(turn),
        minute=minute,
        stops=stops,
        patience=patience,
        is_empty=np.zeros_like(stops),
        lets_by=trains_let_by(traffic, timing),
    )


def copy_of(orders: Orders) -> Orders:
    return Orders._make(array.copy() for array in orders)


def timing_of(orders: Orders) -> Timing:
    return Timing(times=orders.minute.T.copy(), tracks=np.where(orders.stops.T, 0, PASS))


@inlined
def widen(stretch: Stretch, place: int, turn: int) -> None:
    if stretch.end[place] == 0 or turn < stretch.start[place]:
        stretch.start[place] = turn
    stretch.end[place] = max(stretch.end[place], turn + 1)


@inlined
def widen_to_all(limits: Limits, stretch: Stretch, place: int) -> None:
    stretch.start[place] = 0
    stretch.end[place] = limits.calling[place]


@compiled
def copy_stretch(source: Orders, copy: Orders, stretch: Stretch) -> None:
    """Make two orders the same again, which differ only in a stretch. That is left empty."""
    for line in range(source.lets_by.shape[0]):
        for turn in range(source.lets_by.shape[1]):
            copy.lets_by[line, turn] = source.lets_by[line, turn]
    for place in range(len(stretch.end)):
        for turn in range(stretch.start[place], stretch.end[place]):
            for event in (2 * place, 2 * place + 1):
                train = source.train[event, turn]
                copy.train[event, turn] = train
                copy.turn[event, train] = turn
                copy.minute[event, train] = source.minute[event, train]
            train = source.train[2 * place, turn]
            copy.stops[place, train] = source.stops[place, train]
            copy.patience[place, train] = source.patience[place, train]
            copy.is_empty[place, turn] = source.is_empty[place, turn]
        stretch.end[place] = 0
