"""Rules 4 to 9 for one direction, in the form that the search reads, and the columns that they need."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rail_rescheduling_env.core.compiled_interface import inlined

from ..courses import Courses
from ..traffic import Flags, Gaps, Ints, Traffic

NOBODY = -1

# One event of one train, for a train that adds no stop.
LEG = np.dtype(
    [
        ("earliest", np.int64),
        ("least_onward", np.int64),  # minutes to its next event, disruptions aside
        ("disrupted_until", np.int64),  # for a departure into a section with disruptions, else 0
        ("needs_track", np.bool_),
    ],
    align=True,
)


class Spacing(NamedTuple):
    legs: NDArray[Any]  # [train, event]
    usual_headway: Ints  # [event]
    discount: Gaps  # [event, leader, follower], what rule 6 takes off it. The last leader is NOBODY, who gives none.
    most_discount: Gaps  # [event, leader]
    overtaking_headway: Gaps
    usual_overtaking_headway: Ints  # [event]
    may_arrive_first: Flags
    may_overtake: Flags
    track_clearance: int
    stop_cost: Ints  # [train, place]
    first_column: Ints  # [place + 1]. A place has a column for each of its two events, and then two for each track.


def spacing_of(traffic: Traffic, courses: Courses) -> Spacing:
    events, trains, _ = traffic.headway.shape
    both_call = traffic.has_event.T[:, :, None] & traffic.has_event.T[:, None, :] & ~np.eye(trains, dtype=np.bool_)
    usual_headway = (traffic.headway * both_call).max(axis=(1, 2))
    discount = np.zeros((events, trains + 1, trains), np.int16)
    discount[:, :trains] = (usual_headway[:, None, None] - traffic.headway) * both_call

    tracks = (traffic.present & traffic.may_stop).sum(axis=0)  # More than that cannot be used.
    for track_set in traffic.track_sets:
        places = list(track_set.places)
        tracks[places] = np.minimum(tracks[places], track_set.tracks)
    return Spacing(
        legs=_legs(traffic, courses),
        usual_headway=usual_headway.astype(np.int64),
        discount=discount,
        most_discount=discount.max(axis=2),
        overtaking_headway=np.ascontiguousarray(traffic.overtaking_headway),
        usual_overtaking_headway=traffic.overtaking_headway.max(axis=(1, 2)).astype(np.int64),
        may_arrive_first=np.ascontiguousarray(traffic.may_arrive_first),
        may_overtake=np.ascontiguousarray(traffic.may_overtake),
        track_clearance=int(traffic.track_clearance),
        stop_cost=np.array(traffic.stop_cost, np.int64, order="C"),
        first_column=np.concatenate([[0], (2 + 2 * tracks).cumsum()]),
    )


def _legs(traffic: Traffic, courses: Courses) -> NDArray[Any]:
    legs = np.zeros(traffic.earliest.shape, LEG)
    legs["earliest"] = courses.earliest
    arrivals = legs[:, ::2]
    arrivals["least_onward"] = traffic.dwell * traffic.must_stop
    arrivals["needs_track"] = traffic.must_stop
    departures = legs[:, 1:-1:2]  # but for those from the last place
    supplements = (
        traffic.start_supplement * traffic.must_stop[:, :-1] + traffic.stop_supplement * traffic.must_stop[:, 1:]
    )
    departures["least_onward"] = traffic.run[:, :-1] + supplements
    departures["disrupted_until"] = courses.disrupted_end[:-1] * traffic.present[:, 1:]
    return legs


@inlined
def event_column(spacing: Spacing, event: int) -> int:
    return spacing.first_column[event >> 1] + (event & 1)


@inlined
def track_columns(spacing: Spacing, place: int) -> range:
    """The first of each track's two columns."""
    return range(spacing.first_column[place] + 2, spacing.first_column[place + 1], 2)
