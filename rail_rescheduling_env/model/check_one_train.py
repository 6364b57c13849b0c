"""The checker's rules that concern one train at a time: 1 to 3 and 10 to 12."""

from collections.abc import Iterator, Mapping, Sequence

from .clock import format_time as at
from .least_times import concerns, least_dwell, limited_run, supplements
from .records import Closure, Disruption, Rules, Station, Track
from .visits import Violation, Visit, broken


def not_early(visit: Visit, delays: Mapping[tuple[str, str, str], int]) -> Iterator[Violation]:
    """Rule 1. `delays` gives the minutes for each (train, station, event)."""
    for event, planned, actual in (
        ("arrival", visit.plan.arrival, visit.call.arrival),
        ("departure", visit.plan.departure, visit.call.departure),
    ):
        earliest = planned + delays.get((visit.name, visit.plan.station, event), 0)
        if actual < earliest:
            text = f"the {event} of train {visit.name} at {at(actual)} is before the earliest, {at(earliest)}"
            yield broken(1, (visit,), (actual, earliest), text)


def stop_or_pass(visit: Visit) -> Iterator[Violation]:
    """Rule 2, apart from the choice of track."""
    call = visit.call
    dwell = call.departure - call.arrival
    if call.track is None and visit.plan.track is not None:
        fault = "has no track for its planned stop"
    elif call.track is None and dwell != 0:
        fault = "has no track, so it must arrive and leave in the same minute"
    elif call.track is not None and dwell < least_dwell(visit.plan):
        fault = f"stops for {dwell} min and needs {least_dwell(visit.plan)}"
    else:
        return
    text = f"train {visit.name} ({at(call.arrival)} to {at(call.departure)}) {fault}"
    yield broken(2, (visit,), (call.arrival, call.departure), text)


def running_time(visit: Visit, rules: Rules, disruptions: Sequence[Disruption]) -> Iterator[Violation]:
    """Rules 3 and 12. `disruptions` are those on the section that the train enters."""
    call = visit.call
    onward = visit.onward
    if onward is None:
        return
    own_run = visit.plan.min_run or 0
    extra = supplements(rules, starts=call.track is not None, stops=onward.track is not None)
    taken = onward.arrival - call.departure

    def too_fast(rule: int, need: str) -> Violation:
        text = (
            f"train {visit.name} leaves at {at(call.departure)} and reaches {onward.station} at "
            f"{at(onward.arrival)}; {need} min with its supplements"
        )
        return broken(rule, (visit,), (call.departure, onward.arrival), text)

    if taken < own_run + extra:
        yield too_fast(3, f"the run needs {own_run + extra}")
    for limit in disruptions:
        if limit.kind != "speed_limit":
            continue
        slow_run = limited_run(limit, own_run, call.departure)
        if slow_run > own_run and taken < slow_run + extra:
            window = f"from {at(limit.start)} to {at(limit.end)}"
            yield too_fast(12, f"under the speed limit {window} the run needs {slow_run + extra}")


def not_blocked(visit: Visit, disruptions: Sequence[Disruption]) -> Iterator[Violation]:
    """Rule 11. `disruptions` are those on the section that the train enters."""
    departure = visit.call.departure
    for blockage in disruptions:
        if blockage.kind == "blockage" and concerns(blockage, departure):
            text = (
                f"train {visit.name} leaves for {blockage.to_station} at {at(departure)}, "
                f"while the section is blocked from {at(blockage.start)} to {at(blockage.end)}"
            )
            yield broken(11, (visit,), (departure, blockage.end), text)


def track_and_routes(visit: Visit, station: Station, closures: Sequence[Closure]) -> Iterator[Violation]:
    """Rule 2's choice of track, and rule 10. `closures` are those at the station."""
    call = visit.call
    if call.track is None:
        if call.receiving_route is not None or call.departure_route is not None:
            yield _misplaced(10, visit, "passes, so it can use no route")
        return
    track = next((track for track in station.tracks if track.name == call.track), None)
    if track is None:
        yield _misplaced(2, visit, f"uses track {call.track}, which does not exist")
    elif any(closure.track == track.name for closure in closures):
        yield _misplaced(2, visit, f"uses track {call.track}, which is closed")
    elif not track.serves(visit.train.direction):
        yield _misplaced(2, visit, f"uses track {call.track}, which is only for {track.direction} trains")
    else:
        yield from _routes(visit, track, closures)


def _routes(visit: Visit, track: Track, closures: Sequence[Closure]) -> Iterator[Violation]:
    receiving, departure = track.routes
    for kind, route, listed, connected in (
        ("receiving", visit.call.receiving_route, track.receiving_routes, receiving),
        ("departure", visit.call.departure_route, track.departure_routes, departure),
    ):
        if route is None and not listed:
            route = connected[0]  # A track's own route goes without saying.
        if route is None:
            yield _misplaced(10, visit, f"has no {kind} route")
        elif route not in connected:
            yield _misplaced(10, visit, f"uses the {kind} route {route}, which is not connected to track {track.name}")
        elif any(closure.route == route for closure in closures):
            yield _misplaced(10, visit, f"uses the {kind} route {route}, which is closed")


def _misplaced(rule: int, visit: Visit, fault: str) -> Violation:
    call = visit.call
    text = f"train {visit.name} at {at(call.arrival)} {fault}"
    return broken(rule, (visit,), (call.arrival, call.departure), text)
