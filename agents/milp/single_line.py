"""Rule 14: a train that crosses over to the opposite track is never in the section together with an opposing one."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rail_rescheduling_env.model.instance import Disruption

from .problem import Pair, Problem, Timing, arrival_at, departure_from
from .program import FALSE
from .running import leaves_in_window
from .variables import Variables


class ClosedTrack(NamedTuple):
    disruption: Disruption
    entry: int  # the place from which trains cross over
    opposing_entry: int  # the place from which opposing trains enter the section


def single_lines(problem: Problem) -> list[ClosedTrack]:
    """Windows that touch or overlap on one section are joined: they ask the same as one long window."""
    if not problem.two_way:
        return []
    closed: list[ClosedTrack] = []
    for place, disruption in sorted(problem.disruptions_of("single_line"), key=lambda each: (each[0], each[1].start)):
        if closed and closed[-1].entry == place and disruption.start <= closed[-1].disruption.end:
            earlier = closed.pop().disruption
            disruption = earlier._replace(end=max(earlier.end, disruption.end))
        closed.append(ClosedTrack(disruption, entry=place, opposing_entry=problem.opposite(place + 1)))
    return closed


def broken_pairs(problem: Problem, timing: Timing) -> Iterator[Pair]:
    headway = problem.instance.rules.opposing_headway
    for disruption, entry, opposing_entry in single_lines(problem):
        trains = problem.runs_on_from(entry)
        leaves = timing.departures[trains, entry]
        crossing = trains[(disruption.start <= leaves) & (leaves < disruption.end)][:, None]
        opposing = problem.runs_on_from(opposing_entry)
        goes_first = timing.arrivals[crossing, entry + 1] + headway <= timing.departures[opposing, opposing_entry]
        goes_second = timing.arrivals[opposing, opposing_entry + 1] + headway <= timing.departures[crossing, entry]
        for row, column in np.argwhere(~goes_first & ~goes_second):
            yield int(crossing[row, 0]), int(opposing[column])


def add_rows(model: Variables, one: int, other: int) -> None:
    problem = model.problem
    headway = problem.instance.rules.opposing_headway
    for number, (disruption, entry, opposing_entry) in enumerate(single_lines(problem)):
        for train, opposing in ((one, other), (other, one)):
            if not (problem.run[train, entry] and problem.run[opposing, opposing_entry]):
                continue
            crosses = leaves_in_window(model, train, entry, disruption)
            if FALSE in crosses:
                continue
            first = model.program.variable(("crosses_first", train, opposing, number))
            enters = train, departure_from(entry)
            clears = train, arrival_at(entry + 1)
            opposing_enters = opposing, departure_from(opposing_entry)
            opposing_clears = opposing, arrival_at(opposing_entry + 1)
            model.follows(clears, opposing_enters, headway, when=[*crosses, first])
            model.follows(opposing_clears, enters, headway, when=[*crosses, ~first])
