"""Rules 1 to 3, 11 and 12: one train by itself, with its delays, blockages and speed limits."""

import numpy as np

from rail_rescheduling_env.model.instance import Call, Disruption

from .problem import NEVER, Ints, Problem, arrival_at, departure_from
from .program import Terms
from .variables import Variables


def least_dwell(call: Call) -> int:
    """Rule 2: a planned pass that becomes a stop lasts a minute."""
    return 1 if call.min_dwell is None else call.min_dwell


def apply_delays(problem: Problem) -> None:
    """Rule 1: raise the earliest time of each delayed event."""
    numbers = {train.name: number for number, train in enumerate(problem.instance.trains)}
    for delay in problem.instance.delays:
        train = numbers[delay.train]
        place = next(p for p in problem.route[train] if problem.stations[p].name == delay.station)
        event = departure_from(place) if delay.event == "departure" else arrival_at(place)
        delayed = problem.plan.times[train, event] + delay.minutes
        problem.earliest[train, event] = max(problem.earliest[train, event], delayed)


def least_minutes_from_start(problem: Problem) -> Ints:
    """[train, event], by rules 2 and 3, for a train that adds no stop and meets no disruption."""
    steps = np.zeros_like(problem.earliest)
    steps[:, 1::2] = problem.dwell * problem.must_stop
    steps[:, 2::2] = problem.run[:, :-1] + _least_supplements(problem)
    return steps.cumsum(axis=1)


def _least_supplements(problem: Problem) -> Ints:
    """[train, place], on the way to the next place."""
    rules = problem.instance.rules
    return rules.start_supplement * problem.must_stop[:, :-1] + rules.stop_supplement * problem.must_stop[:, 1:]


def carry_forward(problem: Problem, reach: Ints) -> None:
    """Let the earliest time of each event hold back the train's later ones. `reach` is `least_minutes_from_start`."""
    exists = problem.present.repeat(2, axis=1)
    start = np.where(exists, problem.earliest - reach, -NEVER)
    problem.earliest = exists * (reach + np.maximum.accumulate(start, axis=1))


def apply_disruptions(problem: Problem) -> None:
    """Rules 11 and 12: raise the earliest times of the trains that cannot leave before a window starts."""
    for place, disruption in problem.disruptions:
        trains = problem.runs_on_from(place)
        leaves = problem.earliest[trains, departure_from(place)]
        caught = (disruption.start <= leaves) & (leaves < disruption.end)
        trains = trains[caught]
        if disruption.kind == "blockage":
            problem.earliest[trains, departure_from(place)] = disruption.end
        elif disruption.kind == "speed_limit":
            slowly = leaves[caught] + (disruption.min_run or 0)
            once_lifted = disruption.end + problem.run[trains, place]
            arrives = np.minimum(slowly, once_lifted) + _least_supplements(problem)[trains, place]
            cells = trains, arrival_at(place + 1)
            problem.earliest[cells] = np.maximum(problem.earliest[cells], arrives)


def add_rows(model: Variables, train: int) -> None:
    """Rule 1 needs none: it is in the windows."""
    problem = model.problem
    route = problem.route[train]
    for place in route:
        arrival = train, arrival_at(place)
        departure = train, departure_from(place)
        stops = model.stops[train][place]
        model.gap(arrival, departure, 0, plus=[(int(problem.dwell[train, place]), stops)])  # rule 2
        model.gap(departure, arrival, 0, when=[~stops])
        if place + 1 in route:
            onward = train, arrival_at(place + 1)
            model.gap(departure, onward, int(problem.run[train, place]), _supplements(model, train, place))  # rule 3
    for place, disruption in problem.disruptions:
        if place in route and place + 1 in route:
            if disruption.kind == "blockage":
                model.program.forbid(leaves_in_window(model, train, place, disruption))  # rule 11
            elif disruption.kind == "speed_limit":
                _slow_down(model, train, place, disruption)


def leaves_in_window(model: Variables, train: int, place: int, disruption: Disruption) -> list[int]:
    """Two binaries that are both 1 if the disruption concerns the train."""
    departure = train, departure_from(place)
    return [~model.is_before(departure, disruption.start), model.is_before(departure, disruption.end)]


def _supplements(model: Variables, train: int, place: int) -> Terms:
    rules = model.problem.instance.rules
    stops = model.stops[train]
    return [(rules.start_supplement, stops[place]), (rules.stop_supplement, stops[place + 1])]


def _slow_down(model: Variables, train: int, place: int, limit: Disruption) -> None:
    """Rule 12. From the start of the window on, a train either runs slowly or arrives as if it had left at the end."""
    usual_run = int(model.problem.run[train, place])
    slow_run = limit.min_run or 0
    if slow_run <= usual_run:
        return
    departure = train, departure_from(place)
    arrival = train, arrival_at(place + 1)
    supplements = _supplements(model, train, place)
    has_started = ~model.is_before(departure, limit.start)
    slow_is_sooner = model.is_before(departure, limit.end + usual_run - slow_run)
    model.gap(departure, arrival, slow_run, supplements, when=[has_started, slow_is_sooner])
    model.not_before(arrival, limit.end + usual_run, supplements, when=[has_started, ~slow_is_sooner])
