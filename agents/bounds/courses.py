"""The rules that concern one train alone (1 to 3, 11 and 12), in the form that compiled code reads."""

from typing import NamedTuple

import numpy as np

from rail_rescheduling_env.core.compiled_interface import inlined

from .traffic import BLOCKED, Flags, Ints, Traffic


class Courses(NamedTuple):
    """What each train may do by itself. See `Traffic`."""

    weight: Ints
    first_place: Ints
    last_place: Ints
    on_time: Ints  # [train, event], the minute from which knock-on counts
    earliest: Ints  # [train, event]
    horizon: Ints  # [train, event], the last minute that is searched
    may_call: Flags  # [train, place, mode]
    dwell: Ints
    run: Ints
    start_supplement: int
    stop_supplement: int
    disrupted_start: Ints  # [place]
    disrupted_end: Ints  # [place]
    disrupted_column: Ints  # [place], where its minutes begin in `disrupted_run`
    disrupted_run: Ints  # [train, column]


def courses_of(traffic: Traffic) -> Courses:
    trains, places = traffic.present.shape
    start = np.zeros(places, np.int64)
    end = np.zeros(places, np.int64)
    column = np.zeros(places, np.int64)
    runs = np.zeros((trains, 0), np.int64)
    for section in traffic.disrupted_sections:
        start[section.place] = section.start
        end[section.place] = section.start + section.run.shape[1]
        column[section.place] = runs.shape[1]
        runs = np.hstack([runs, section.run])
    return Courses(
        weight=np.array(traffic.weight, np.int64),
        first_place=traffic.first_place,
        last_place=traffic.last_place,
        on_time=np.array(traffic.earliest, np.int64, order="C"),
        earliest=np.array(traffic.earliest, np.int64, order="C"),
        horizon=np.array(traffic.earliest, np.int64, order="C"),
        may_call=np.ascontiguousarray(np.stack([~traffic.must_stop, traffic.may_stop], axis=2)),
        dwell=np.array(traffic.dwell, np.int64, order="C"),
        run=np.array(traffic.run, np.int64, order="C"),
        start_supplement=int(traffic.start_supplement),
        stop_supplement=int(traffic.stop_supplement),
        disrupted_start=start,
        disrupted_end=end,
        disrupted_column=column,
        disrupted_run=np.ascontiguousarray(runs),
    )


@inlined
def run_from(courses: Courses, train: int, place: int, departure: int) -> int:
    """The least minutes to the next place without supplements, or BLOCKED."""
    if courses.disrupted_start[place] <= departure < courses.disrupted_end[place]:
        column = courses.disrupted_column[place] + departure - courses.disrupted_start[place]
        return courses.disrupted_run[train, column]
    return courses.run[train, place]


@inlined
def next_open_minute(courses: Courses, train: int, place: int, minute: int) -> int:
    """The first minute from `minute` on at which no blockage holds the train at a place."""
    while run_from(courses, train, place, minute) == BLOCKED:
        minute += 1
    return minute
