"""An order of entry among trains that are alike, which cannot raise the least knock-on.

Trains are *alike* if they have the same weight, calls, costs and least times, if nothing holds any of them but the
minute at which it may enter the line, and if rules 6 and 8 treat them as they treat most trains. Two such trains can
exchange their whole paths, as long as each still enters late enough. The total knock-on stays as it was, and so does
the cost of the stops. So some optimum has them enter in the order in which they may.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from .courses import courses_of
from .known_orders import keep_behind_leaders
from .traffic import Flags, Traffic


def with_alike_in_order(traffic: Traffic) -> Traffic:
    """A traffic whose least knock-on is no more than that of this one-way traffic, and mostly the same.

    Rule 6 may shorten an overtaking headway for one pair only. So that an exchange keeps a schedule valid, all trains
    of a kind get the shortest that any of them has.
    """
    kinds = _kinds(traffic)
    if not kinds:
        return traffic
    overtaking_headway = traffic.overtaking_headway.copy()
    may_arrive_first = traffic.may_arrive_first.copy()
    for kind in kinds:
        overtaking_headway[:, kind, :] = overtaking_headway[:, kind, :].min(axis=1, keepdims=True)
        overtaking_headway[:, :, kind] = overtaking_headway[:, :, kind].min(axis=2, keepdims=True)
        for turn, train in enumerate(kind):
            may_arrive_first[traffic.first_place[train], train, kind[:turn]] = False
    return replace(traffic, overtaking_headway=overtaking_headway, may_arrive_first=may_arrive_first)


def _kinds(traffic: Traffic) -> list[list[int]]:
    """The sets of alike trains, each in the order in which they may enter."""
    trains = np.arange(len(traffic.weight))
    entry = traffic.earliest[trains, 2 * traffic.first_place]
    exchangeable = _held_only_at_entry(traffic) & _treated_as_usual(traffic)
    kinds = defaultdict(list)
    for train in np.argsort(entry, kind="stable"):
        if exchangeable[train]:
            own_rules = [
                traffic.weight,
                traffic.present,
                traffic.must_stop,
                traffic.may_stop,
                traffic.dwell,
                traffic.stop_cost,
                traffic.run,
            ]
            own_rules += [section.run for section in traffic.disrupted_sections]
            kinds[tuple(table[train].tobytes() for table in own_rules)].append(int(train))
    return [kind for kind in kinds.values() if len(kind) > 1]


def _held_only_at_entry(traffic: Traffic) -> Flags:
    """[train], whether a path that enters late enough is late enough at every event."""
    courses = courses_of(traffic)
    is_entry = np.arange(traffic.earliest.shape[1]) == 2 * traffic.first_place[:, None]
    courses.earliest[~is_entry] = 0
    keep_behind_leaders(courses, np.zeros(traffic.headway.shape, np.bool_), traffic.headway)
    return np.asarray(((courses.earliest >= traffic.earliest) | ~traffic.has_event).all(axis=1))


def _treated_as_usual(traffic: Traffic) -> Flags:
    """[train], whether it has the usual headways to every train, and is free to go before or after any."""
    both_call = traffic.present.T[:, :, None] & traffic.present.T[:, None, :] & ~np.eye(len(traffic.weight), dtype=bool)
    is_short = traffic.headway < traffic.headway.max(axis=(1, 2), keepdims=True)
    is_special = is_short[::2] | is_short[1::2] | ~traffic.may_overtake | ~traffic.may_arrive_first
    special_pairs = (is_special & both_call).any(axis=0)
    return np.asarray(~special_pairs.any(axis=0) & ~special_pairs.any(axis=1))
