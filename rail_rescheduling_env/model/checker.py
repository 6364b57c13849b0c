"""The referee: the ten rules of docs/model.md, sharing no logic with the simulation or the solver."""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

from ..errors import InputError
from .clock import format_time as at
from .instance import Call, Instance, Rules, Station, Train
from .schedule import Schedule, ScheduledCall


class Violation(NamedTuple):
    """A broken rule: its number, the trains and station, the times involved, and what is wrong."""

    rule: int
    trains: tuple[str, ...]
    station: str
    minutes: tuple[int, ...]
    message: str

    def __str__(self) -> str:
        return f"rule {self.rule} at {self.station}: {self.message}"


class _Visit(NamedTuple):
    name: str
    train: Train
    plan: Call
    call: ScheduledCall
    onward: ScheduledCall | None
    enters: bool


def check(instance: Instance, schedule: Schedule) -> list[Violation]:
    """List every rule that a schedule breaks. An empty list means that it is valid.

    Raises
    ------
    InputError
        If the schedule does not have exactly the instance's trains and calls.
    """
    return list(violations(instance, schedule, disturbed=True))


def violations(instance: Instance, schedule: Schedule, *, disturbed: bool) -> Iterator[Violation]:
    """As `check`; delays and closures count only if `disturbed`."""
    require_same_calls(instance, schedule)
    delays: dict[tuple[str, str, str], int] = {}
    for delay in instance.delays if disturbed else ():
        delays[delay[:3]] = max(delay.minutes, delays.get(delay[:3], 0))
    rules = instance.rules
    for station, visits in zip(instance.stations, _visits(instance, schedule), strict=True):
        closures = [c for c in instance.closed if disturbed and c.station == station.name]
        closed_tracks = {c.track for c in closures if c.track is not None}
        closed_routes = {c.route for c in closures if c.route is not None}
        for visit in visits:
            yield from _not_early(visit, delays)
            yield from _stops(visit)
            yield from _running_time(visit, rules)
            yield from _track_and_routes(visit, station, closed_tracks, closed_routes)
        for direction in ("down", "up"):
            one_way = [visit for visit in visits if visit.train.direction == direction]
            yield from _arrival_headways(one_way, rules)
            yield from _departure_headways(one_way, rules)
            yield from _open_line(one_way)
            if rules.overtaking == "priority":
                yield from _who_may_overtake(one_way)
        yield from _one_train_a_track(visits, rules)


def require_same_calls(instance: Instance, schedule: Schedule) -> None:
    planned = {train.name: [call.station for call in train.calls] for train in instance.trains}
    seen = set()
    for train in schedule.trains:
        if train.name in seen:
            raise InputError(f"train {train.name!r} is in the schedule twice")
        if train.name not in planned:
            raise InputError(f"train {train.name!r} is not in the instance {instance.name!r}")
        seen.add(train.name)
        stations = [call.station for call in train.calls]
        if stations != planned[train.name]:
            raise InputError(
                f"train {train.name!r} calls at {', '.join(stations) or 'no station'}, "
                f"but its plan has {', '.join(planned[train.name])}"
            )
    if missing := [name for name in planned if name not in seen]:
        raise InputError(f"train {missing[0]!r} is missing from the schedule")


def _visits(instance: Instance, schedule: Schedule) -> list[list[_Visit]]:
    actual = {train.name: train.calls for train in schedule.trains}
    visits: dict[str, list[_Visit]] = {station.name: [] for station in instance.stations}
    for train in instance.trains:
        calls = actual[train.name]
        for number, (plan, call, onward) in enumerate(zip(train.calls, calls, (*calls[1:], None), strict=True)):
            visits[plan.station].append(_Visit(train.name, train, plan, call, onward, number == 0))
    return list(visits.values())


def _broken(rule: int, visits: tuple[_Visit, ...], minutes: tuple[int, ...], message: str) -> Violation:
    return Violation(rule, tuple(v.name for v in visits), visits[0].plan.station, minutes, message)


def _not_early(visit: _Visit, delays: dict[tuple[str, str, str], int]) -> Iterator[Violation]:
    for event, planned, actual in (
        ("arrival", visit.plan.arrival, visit.call.arrival),
        ("departure", visit.plan.departure, visit.call.departure),
    ):
        earliest = planned + delays.get((visit.name, visit.plan.station, event), 0)
        if actual < earliest:
            text = f"the {event} of train {visit.name} at {at(actual)} is before the earliest, {at(earliest)}"
            yield _broken(1, (visit,), (actual, earliest), text)


def _stops(visit: _Visit) -> Iterator[Violation]:
    plan, call = visit.plan, visit.call
    dwell = call.departure - call.arrival
    least = 1 if plan.track is None else plan.min_dwell or 0
    if call.track is None and plan.track is not None:
        fault = "has no track for its planned stop"
    elif call.track is None and dwell != 0:
        fault = "has no track, so it must arrive and leave in the same minute"
    elif call.track is not None and dwell < least:
        fault = f"stops for {dwell} min and needs {least}"
    else:
        return
    text = f"train {visit.name} ({at(call.arrival)} to {at(call.departure)}) {fault}"
    yield _broken(2, (visit,), (call.arrival, call.departure), text)


def _running_time(visit: _Visit, rules: Rules) -> Iterator[Violation]:
    call, onward = visit.call, visit.onward
    if onward is None:
        return
    least = visit.plan.min_run or 0
    least += rules.start_supplement * (call.track is not None)
    least += rules.stop_supplement * (onward.track is not None)
    if onward.arrival - call.departure < least:
        text = (
            f"train {visit.name} leaves at {at(call.departure)} and reaches {onward.station} at "
            f"{at(onward.arrival)}; the run needs {least} min with its supplements"
        )
        yield _broken(3, (visit,), (call.departure, onward.arrival), text)


def _track_and_routes(
    visit: _Visit, station: Station, closed_tracks: set[str], closed_routes: set[str]
) -> Iterator[Violation]:
    call = visit.call
    used = (call.receiving_route, call.departure_route)

    def broken(rule: int, fault: str) -> Violation:
        text = f"train {visit.name} at {at(call.arrival)} {fault}"
        return _broken(rule, (visit,), (call.arrival, call.departure), text)

    if call.track is None:
        if used != (None, None):
            yield broken(10, "passes, so it can use no route")
        return
    track = next((track for track in station.tracks if track.name == call.track), None)
    if track is None or track.name in closed_tracks:
        yield broken(2, f"uses track {call.track}, which {'is closed' if track else 'does not exist'}")
        return
    listed = (track.receiving_routes, track.departure_routes)
    for kind, route, named, connected in zip(("receiving", "departure"), used, listed, track.routes, strict=True):
        if route is None and not named:
            route = connected[0]  # A track's own route goes without saying.
        if route is None:
            yield broken(10, f"has no {kind} route")
        elif route not in connected:
            yield broken(10, f"uses the {kind} route {route}, which is not connected to track {track.name}")
        elif route in closed_routes:
            yield broken(10, f"uses the {kind} route {route}, which is closed")


def _pairs_within(visits: list[_Visit], event: str, window: int) -> Iterator[tuple[_Visit, _Visit]]:
    """Each (earlier, later) pair whose `event` is less than `window` minutes apart."""
    ordered = sorted(visits, key=lambda v: (getattr(v.call, event), getattr(v.plan, event)))
    times = [getattr(v.call, event) for v in ordered]
    for first, earlier in enumerate(ordered):
        for later in ordered[first + 1 : bisect_right(times, times[first] + window - 1)]:
            yield earlier, later


def _headway(rule: int, event: str, earlier: _Visit, later: _Visit, least: int) -> Iterator[Violation]:
    first, second = getattr(earlier.call, event), getattr(later.call, event)
    planned_gap = getattr(later.plan, event) - getattr(earlier.plan, event)
    if 0 < planned_gap < least:  # rule 6
        least = planned_gap
    if second - first < least:
        text = (
            f"the {event}s of train {earlier.name} at {at(first)} and train {later.name} at {at(second)} "
            f"are {second - first} min apart and need {least}"
        )
        yield _broken(rule, (earlier, later), (first, second), text)


def _arrival_headways(visits: list[_Visit], rules: Rules) -> Iterator[Violation]:
    usual = max(rules.following_headway, rules.arrival_headway)
    passing = max(rules.following_headway, rules.arrival_headway + rules.stop_supplement)
    for earlier, later in _pairs_within(visits, "arrival", passing):
        passes_it = later.call.track is None and earlier.call.departure > later.call.arrival
        yield from _headway(4, "arrival", earlier, later, passing if passes_it else usual)


def _departure_headways(visits: list[_Visit], rules: Rules) -> Iterator[Violation]:
    overtaken = rules.departure_headway + rules.start_supplement
    for earlier, later in _pairs_within(visits, "departure", overtaken):
        overtakes = earlier.call.arrival > later.call.arrival
        yield from _headway(5, "departure", earlier, later, overtaken if overtakes else rules.departure_headway)


def _swaps(
    visits: list[_Visit], before: Callable[[_Visit], int], after: Callable[[_Visit], int]
) -> Iterator[tuple[_Visit, _Visit]]:
    """Each (leader, follower) by `before` that has changed places by `after`."""
    seen: list[_Visit] = []
    for follower in sorted(visits, key=lambda v: (before(v), after(v))):
        place = bisect_right(seen, after(follower), key=after)
        for leader in seen[place:]:
            yield leader, follower
        seen.insert(place, follower)


def _open_line(visits: list[_Visit]) -> Iterator[Violation]:
    onward = {visit.name: visit.onward for visit in visits if visit.onward is not None}
    running = [visit for visit in visits if visit.name in onward]
    for leader, follower in _swaps(running, lambda v: v.call.departure, lambda v: onward[v.name].arrival):
        late, early = onward[leader.name], onward[follower.name]
        text = (
            f"train {follower.name} leaves after train {leader.name} but reaches {early.station} first "
            f"({at(early.arrival)} against {at(late.arrival)})"
        )
        yield _broken(7, (leader, follower), (late.arrival, early.arrival), text)


def _who_may_overtake(visits: list[_Visit]) -> Iterator[Violation]:
    for leader, follower in _swaps(visits, lambda v: v.call.arrival, lambda v: v.call.departure):
        if follower.train.priority <= leader.train.priority and follower.plan.departure > leader.plan.departure:
            times = (leader.call.departure, follower.call.departure)
            text = (
                f"train {follower.name} overtakes train {leader.name} ({at(times[1])} against {at(times[0])}) "
                "but neither outranks it nor is planned to leave first"
            )
            yield _broken(8, (leader, follower), times, text)
    entering = [visit for visit in visits if visit.enters]
    for leader, follower in _swaps(entering, lambda v: v.plan.arrival, lambda v: v.call.arrival):
        if follower.train.priority <= leader.train.priority:
            times = (leader.call.arrival, follower.call.arrival)
            text = (
                f"train {follower.name} enters the line before train {leader.name} "
                f"({at(times[1])} against {at(times[0])}) but does not outrank it"
            )
            yield _broken(8, (leader, follower), times, text)


def _one_train_a_track(visits: list[_Visit], rules: Rules) -> Iterator[Violation]:
    stops = sorted((v for v in visits if v.call.track is not None), key=lambda v: (v.call.track, v.call.arrival))
    last_to_leave = None
    for previous, visit in pairwise(stops):
        if previous.call.track != visit.call.track:
            last_to_leave = None
            continue
        if last_to_leave is None or previous.call.departure > last_to_leave.call.departure:
            last_to_leave = previous
        left, arrives = last_to_leave.call.departure, visit.call.arrival
        if arrives < left + rules.track_clearance:
            text = (
                f"train {visit.name} arrives on track {visit.call.track} at {at(arrives)}; train "
                f"{last_to_leave.name} leaves it at {at(left)} and the clearance is {rules.track_clearance} min"
            )
            yield _broken(9, (last_to_leave, visit), (left, arrives), text)
