"""The minutes within which each event lies, in every schedule with no more than a given knock-on.

Such a schedule is *slack* above the bound at most. So none of its trains takes a path that costs more than the train's
cheapest plus the slack, at the prices that prove the bound.
"""

import numpy as np

from .event_costs import SCALE, set_horizons, tables_for
from .late_costs import late_costs
from .relaxation import Relaxation
from .traffic import Ints

MARGIN = 60  # minutes of lateness that are looked at one by one, at least


def windows_within(relaxation: Relaxation, knock_on: int) -> tuple[Ints, Ints]:
    """The earliest and the latest minutes [train, event]. If there is no such schedule, some window may be empty."""
    traffic = relaxation.traffic
    courses = relaxation.courses
    earliest = np.array(traffic.earliest)
    latest = np.array(traffic.earliest)
    slack = SCALE * knock_on - relaxation.best_value
    if slack < 0:
        return earliest, latest - traffic.has_event

    terms, first_term = relaxation.best_rows.by_train(len(earliest))
    set_horizons(courses, terms, relaxation.latest, MARGIN)
    tables = tables_for(courses)
    for train in range(len(earliest)):
        own_terms = terms[first_term[train] : first_term[train + 1]]
        events = np.flatnonzero(traffic.has_event[train])
        whole = late_costs(courses, train, own_terms, relaxation.best_prices, tables).whole[events]
        spare = slack - (whole - whole.min())  # [event, step]
        minutes = courses.earliest[train, events, None] + np.arange(whole.shape[1])
        first = np.where(spare >= 0, minutes, minutes.max()).min(axis=1)
        # A path beyond the horizons is cut back to one that is at the horizon of the place's arrival or later, and
        # saves the train's weight for each minute by which the event moves.
        cut_back = minutes >= courses.horizon[train, events - events % 2, None]
        beyond = cut_back * (spare // (SCALE * int(traffic.weight[train])))
        last = np.where(spare >= 0, minutes + beyond, 0).max(axis=1)
        earliest[train, events] = first
        latest[train, events] = np.minimum(last, traffic.latest[train, events])
    return earliest, latest
