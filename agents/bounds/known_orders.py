"""The orders of trains that every schedule has, and the earliest minutes that follow from them."""

import numpy as np

from rail_rescheduling_env.core.compiled_interface import kernel

from .courses import Courses, next_open_minute, run_from
from .rows import PASSES
from .traffic import Flags, Gaps, Ints, Traffic


def known_orders(traffic: Traffic) -> Flags:
    """[event, leader, follower]"""
    trains, events = traffic.earliest.shape
    ahead = np.zeros((events, trains, trains), np.bool_)
    before = np.zeros((trains, trains), np.bool_)
    for event in range(events):
        place = event // 2
        if event % 2 == 0:
            ahead[event] = before | ~traffic.may_arrive_first[place].T  # rules 7 and 8
        else:
            may_be_overtaken = traffic.may_overtake[place].T & traffic.may_stop[:, place, None]
            ahead[event] = before & ~may_be_overtaken
        cannot_follow = traffic.latest[:, event, None] < traffic.earliest[:, event] + traffic.headway[event].T
        ahead[event] |= cannot_follow
        ahead[event] &= traffic.present[:, place, None] & traffic.present[:, place]
        np.fill_diagonal(ahead[event], False)
        before = ahead[event]
    return ahead


def keep_behind_leaders(courses: Courses, ahead: Flags, headway: Gaps) -> None:
    """Raise `courses.earliest`, so that each train is a headway behind those that are known to be ahead of it."""
    leaders_first = np.argsort(ahead.sum(axis=1), axis=1, kind="stable")
    _keep_behind_leaders(courses, ahead, headway, leaders_first)


@kernel
def _keep_behind_leaders(courses: Courses, ahead: Flags, headway: Gaps, order: Ints) -> None:
    earliest = courses.earliest
    for event in range(earliest.shape[1]):
        place = event // 2
        for train in order[event]:
            if not courses.first_place[train] <= place <= courses.last_place[train]:
                continue
            minute = earliest[train, event]
            stops = not courses.may_call[train, place, PASSES]
            if event % 2 == 1:
                minute = max(minute, earliest[train, event - 1] + stops * courses.dwell[train, place])
            elif place > courses.first_place[train]:
                left = earliest[train, event - 1]
                starts = not courses.may_call[train, place - 1, PASSES]
                supplements = starts * courses.start_supplement + stops * courses.stop_supplement
                minute = max(minute, left + run_from(courses, train, place - 1, left) + supplements)
            for leader in range(len(earliest)):
                if ahead[event, leader, train]:
                    minute = max(minute, earliest[leader, event] + headway[event, leader, train])
            if event % 2 == 1 and place < courses.last_place[train]:
                minute = next_open_minute(courses, train, place, minute)
            earliest[train, event] = minute
