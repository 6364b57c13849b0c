"""Compiles the bound ahead of its first use, so that no time limit pays for that."""

from functools import cache

import numpy as np

from .queue_bound import QueueBound
from .traffic import FOREVER, TrackSet, Traffic


@cache
def load_compiled_code() -> None:
    bound = QueueBound(_queue_at_one_station(trains=3))
    bound.improve(to_beat=FOREVER)  # It never gets there, so it runs every step of the method.
    bound.windows(bound.lower_bound)


def _queue_at_one_station(trains: int) -> Traffic:
    everywhere = np.ones((trains, 1), np.bool_)
    headway = np.full((2, trains, trains), 2, np.int16)
    any_order = np.ones((1, trains, trains), np.bool_)
    return Traffic(
        weight=np.arange(1, trains + 1),
        present=everywhere,
        earliest=np.zeros((trains, 2), np.int64),
        latest=np.full((trains, 2), FOREVER),
        must_stop=everywhere,
        may_stop=everywhere,
        dwell=np.zeros((trains, 1), np.int64),
        stop_cost=np.ones((trains, 1), np.int64),
        run=np.zeros((trains, 1), np.int64),
        start_supplement=0,
        stop_supplement=0,
        track_clearance=1,
        headway=headway,
        overtaking_headway=headway,
        may_arrive_first=any_order,
        may_overtake=any_order,
        track_sets=(TrackSet(places=(0,), tracks=1),),
    )
