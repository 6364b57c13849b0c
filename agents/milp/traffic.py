"""A problem in the form that the bound for queues reads."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..bounds.traffic import BLOCKED, DisruptedSection, SingleLine, TrackSet, Traffic, Turnaround
from .headways import spacing
from .problem import Ints, Problem
from .single_line import single_lines

MOST_CELLS = 40_000_000  # in a table over events and pairs of trains: 900 trains on 25 stations


def fits_in_memory(problem: Problem, trains: int) -> bool:
    """Whether a `Traffic` may be made for this many trains."""
    return trains**2 * problem.earliest.shape[1] <= MOST_CELLS


def traffic_of(problem: Problem, trains: Sequence[int] | None = None) -> Traffic:
    """Some trains of a problem, or all of them, with the line to themselves."""
    chosen = np.array(problem.trains if trains is None else trains, np.int64)
    rules = problem.instance.rules
    places = len(problem.stations)
    headway = np.empty((2 * places, len(chosen), len(chosen)), np.int16)
    overtaking_headway = np.empty_like(headway)
    may_arrive_first = np.empty((places, len(chosen), len(chosen)), np.bool_)
    may_overtake = np.empty_like(may_arrive_first)
    for leader, train in enumerate(chosen):
        least = spacing(problem, np.full_like(chosen, train), chosen)
        headway[::2, leader] = least.arrival.T
        headway[1::2, leader] = least.departure.T
        overtaking_headway[::2, leader] = least.arrival_to_pass.T
        overtaking_headway[1::2, leader] = least.departure_if_overtaken.T
        may_arrive_first[:, :, leader] = least.may_enter_first.T
        may_overtake[:, :, leader] = least.may_overtake.T
    return Traffic(
        weight=problem.weight[chosen],
        present=problem.present[chosen],
        earliest=problem.earliest[chosen],
        latest=problem.latest[chosen],
        must_stop=problem.must_stop[chosen],
        may_stop=problem.may_stop[chosen],
        dwell=problem.dwell[chosen],
        stop_cost=problem.costs_of(problem.favourite)[chosen],
        run=problem.run[chosen],
        start_supplement=rules.start_supplement,
        stop_supplement=rules.stop_supplement,
        track_clearance=rules.track_clearance,
        headway=headway,
        overtaking_headway=overtaking_headway,
        may_arrive_first=may_arrive_first,
        may_overtake=may_overtake,
        track_sets=tuple(_track_sets(problem)),
        disrupted_sections=tuple(_disrupted_sections(problem, chosen)),
        turnarounds=tuple(_turnarounds(problem, chosen.tolist())),
        single_lines=tuple(_single_lines(problem)),
    )


def _track_sets(problem: Problem) -> Iterator[TrackSet]:
    """Rule 9: each direction's tracks at a station, and all of them together where the two share some."""
    for place, tracks in enumerate(problem.open_tracks):
        yield TrackSet(places=(place,), tracks=len(tracks))
        opposite = problem.opposite(place)
        if problem.shared_tracks[place] and place < opposite:
            yield TrackSet(places=(place, opposite), tracks=len({*tracks, *problem.open_tracks[opposite]}))


def _disrupted_sections(problem: Problem, chosen: Ints) -> Iterator[DisruptedSection]:
    """Rules 11 and 12, as a running time for each minute of departure."""
    limits = problem.disruptions_of("speed_limit")
    blockages = problem.disruptions_of("blockage")
    for place in sorted({place for place, _ in limits + blockages}):
        here = [disruption for where, disruption in limits + blockages if where == place]
        start = min(disruption.start for disruption in here)
        end = max(disruption.end for disruption in here)
        usual_run = problem.run[chosen, place, None]
        run = usual_run.repeat(end - start, axis=1)
        for disruption in here:  # Blockages come last, so that no limit overwrites one.
            window = run[:, disruption.start - start : disruption.end - start]
            if disruption.kind == "blockage":
                window[:] = BLOCKED
            else:
                once_lifted = usual_run + disruption.end - np.arange(disruption.start, disruption.end)
                window[:] = np.maximum(window, np.minimum(disruption.min_run or 0, once_lifted))
        yield DisruptedSection(place=place, start=start, run=run)


def _turnarounds(problem: Problem, chosen: list[int]) -> Iterator[Turnaround]:
    for taker, giver in problem.givers.items():
        stock = problem.instance.trains[taker].stock
        if stock is not None and taker in chosen and giver in chosen:
            yield Turnaround(giver=chosen.index(giver), taker=chosen.index(taker), minutes=stock.minutes)


def _single_lines(problem: Problem) -> Iterator[SingleLine]:
    headway = problem.instance.rules.opposing_headway
    for disruption, entry, opposing_entry in single_lines(problem):
        yield SingleLine(entry, opposing_entry, start=disruption.start, end=disruption.end, headway=headway)
