"""The optimum of a small scenario from the fourteen rules as written, in CP-SAT. It shares no code with the solver."""

from itertools import combinations, pairwise, permutations
from typing import NamedTuple

from ortools.sat.python import cp_model

from rail_rescheduling_env import Result, Schedule, check
from rail_rescheduling_env.model.schedule import ScheduledCall, ScheduledTrain


class Visit(NamedTuple):
    train: object
    plan: object
    arrival: object
    departure: object
    stops: object
    tracks: dict


def plain_optimum(instance):
    """A checked `Result` with the least Z1, and then the least Z2."""
    model = cp_model.CpModel()
    horizon = _horizon(instance)
    runs = {
        train.name: [_visit(model, instance, train, call, horizon) for call in train.calls] for train in instance.trains
    }
    for run in runs.values():
        _one_train(model, instance, run, runs, horizon)
    for one, other in combinations(runs.values(), 2):
        _two_trains(model, instance, one, other)
    for one, other in permutations(runs.values(), 2):
        _single_line(model, instance, one, other)

    visits = [visit for run in runs.values() for visit in run]
    z1 = sum(v.train.weight * (v.arrival - v.plan.arrival + v.departure - v.plan.departure) for v in visits)
    z2 = sum(v.train.weight * v.plan.cost_of(track) * use for v in visits for track, use in v.tracks.items())
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.cp_model_probing_level = 0
    solver.parameters.max_presolve_iterations = 1
    optimum = []
    for objective in (z1, z2):
        model.minimize(objective)
        assert solver.solve(model) == cp_model.OPTIMAL
        optimum.append(round(solver.objective_value))
        model.add(objective <= optimum[-1])
    trains = (ScheduledTrain(name, tuple(_call(instance, solver, v) for v in run)) for name, run in runs.items())
    result = Result(instance, Schedule(tuple(trains)), "plain")
    assert check(instance, result.schedule) == []
    assert [result.z1, result.z2] == optimum
    return result


def _horizon(instance):
    """Time enough to wait out every disturbance, and then to run the whole plan twice."""
    planned = [call.departure for train in instance.trains for call in train.calls]
    longest_delay = max((delay.minutes for delay in instance.delays), default=0)
    calm = max([max(planned) + longest_delay, *(disruption.end for disruption in instance.disruptions)])
    return calm + 2 * (max(planned) - min(planned)) + 30 * len(instance.trains)


def _station(instance, name):
    return next(station for station in instance.stations if station.name == name)


def _call(instance, solver, visit):
    times = solver.value(visit.arrival), solver.value(visit.departure)
    routes = instance.open_tracks(_station(instance, visit.plan.station))
    for track, use in visit.tracks.items():
        if solver.value(use):
            return ScheduledCall(visit.plan.station, *times, track.name, *routes[track.name])
    return ScheduledCall(visit.plan.station, *times)


def _visit(model, instance, train, call, horizon):
    """Rules 1, 2 and 10."""
    times = []
    for event in ("arrival", "departure"):
        delays = [d.minutes for d in instance.delays if d[:3] == (train.name, call.station, event)]
        times.append(model.new_int_var(getattr(call, event) + max(delays, default=0), horizon, ""))
    arrival, departure = times
    station = _station(instance, call.station)
    usable = [
        t
        for t in station.tracks
        if t.name in instance.open_tracks(station) and t.direction in (train.direction, "both")
    ]
    tracks = {track: model.new_bool_var("") for track in usable}
    stops = model.new_bool_var("")
    model.add(sum(tracks.values()) == stops)
    if call.track is not None:
        model.add(stops == 1)
    model.add(departure >= arrival + (1 if call.track is None else call.min_dwell)).only_enforce_if(stops)
    model.add(departure == arrival).only_enforce_if(~stops)
    return Visit(train, call, arrival, departure, stops, tracks)


def _disruptions(instance, kind, here, there):
    section = (kind, here.plan.station, there.plan.station)
    return [d for d in instance.disruptions if (d.kind, d.from_station, d.to_station) == section]


def _in_window(model, visit, disruption):
    inside = model.new_bool_var("")
    window = cp_model.Domain(disruption.start, disruption.end - 1)
    model.add_linear_expression_in_domain(visit.departure, window.complement()).only_enforce_if(~inside)
    return inside


def _one_train(model, instance, run, runs, horizon):
    """Rules 3 and 11 to 13."""
    rules = instance.rules
    for here, there in pairwise(run):
        minutes = (
            there.arrival - here.departure - rules.start_supplement * here.stops - rules.stop_supplement * there.stops
        )
        model.add(minutes >= here.plan.min_run)
        for blockage in _disruptions(instance, "blockage", here, there):
            model.add(_in_window(model, here, blockage) == 0)
        for limit in _disruptions(instance, "speed_limit", here, there):
            needed = model.new_int_var(-horizon, horizon + limit.min_run, "")
            model.add_min_equality(needed, [limit.min_run, limit.end + here.plan.min_run - here.departure])
            model.add(minutes >= needed).only_enforce_if(_in_window(model, here, limit))
    stock = run[0].train.stock
    if stock is not None:
        model.add(run[0].arrival >= runs[stock.train][-1].arrival + stock.minutes)


def _two_trains(model, instance, run, other_run):
    """Rules 4 to 9."""
    rules = instance.rules
    others = {visit.plan.station: visit for visit in other_run}
    left_first = None
    for one in run:
        other = others.get(one.plan.station)
        if other is None:
            continue
        arrives_first = model.new_bool_var("")
        for track in one.tracks.keys() & other.tracks.keys():
            both = [one.tracks[track], other.tracks[track]]
            model.add(other.arrival >= one.departure + rules.track_clearance).only_enforce_if([arrives_first, *both])
            model.add(one.arrival >= other.departure + rules.track_clearance).only_enforce_if([~arrives_first, *both])
        if one.train.direction != other.train.direction:
            continue
        leaves_first = model.new_bool_var("")
        if left_first is not None:
            model.add(arrives_first == left_first)
        left_first = leaves_first
        both_enter = one is run[0] and other is other_run[0]
        _follows(model, rules, one, other, arrives_first, leaves_first, both_enter)
        _follows(model, rules, other, one, ~arrives_first, ~leaves_first, both_enter)


def _follows(model, rules, one, other, arrives_first, leaves_first, both_enter):
    def gap(event, minutes, *when):
        planned = getattr(other.plan, event) - getattr(one.plan, event)
        needed = planned if 0 < planned < minutes else minutes
        model.add(getattr(other, event) >= getattr(one, event) + needed).only_enforce_if(when)

    gap("arrival", max(rules.following_headway, rules.arrival_headway), arrives_first)
    passing = max(rules.following_headway, rules.arrival_headway + rules.stop_supplement)
    gap("arrival", passing, arrives_first, ~leaves_first, ~other.stops)
    gap("departure", rules.departure_headway, leaves_first)
    gap("departure", rules.departure_headway + rules.start_supplement, leaves_first, ~arrives_first)
    if rules.overtaking == "priority" and one.train.priority <= other.train.priority:
        if one.plan.departure > other.plan.departure:
            model.add_implication(leaves_first, arrives_first)
        if both_enter and one.plan.arrival > other.plan.arrival:
            model.add_bool_or([~arrives_first])


def _single_line(model, instance, run, opposing_run):
    """Rule 14."""
    headway = instance.rules.opposing_headway
    for here, there in pairwise(run):
        for far, near in pairwise(opposing_run):
            if (far.plan.station, near.plan.station) != (there.plan.station, here.plan.station):
                continue
            for closure in _disruptions(instance, "single_line", here, there):
                crosses = _in_window(model, here, closure)
                first = model.new_bool_var("")
                model.add(far.departure >= there.arrival + headway).only_enforce_if([crosses, first])
                model.add(here.departure >= near.arrival + headway).only_enforce_if([crosses, ~first])
