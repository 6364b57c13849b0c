"""The referee: the fourteen rules of docs/model.md, sharing no logic with the simulation or the solver."""

from collections import defaultdict
from collections.abc import Iterator

from ..errors import InputError
from . import check_one_train, check_two_trains
from .least_times import least_dwell
from .records import DIRECTIONS, Delay, Disruption, InstanceParts, Rules
from .schedule import Schedule
from .visits import Violation, Visit, visits_by_station


def check(instance: InstanceParts, schedule: Schedule) -> list[Violation]:
    """List every rule that a schedule breaks. An empty list means that it is valid.

    Raises
    ------
    InputError
        If the schedule does not have exactly the instance's trains and calls.
    """
    require_same_calls(instance, schedule)
    return list(_violations(instance, schedule))


def plan_violations(instance: InstanceParts) -> Iterator[Violation]:
    """The rules that the plan breaks. It need not obey delays, closures or disruptions."""
    undisturbed = InstanceParts(instance.name, instance.rules, instance.stations, instance.trains)
    return _violations(undisturbed, undisturbed.plan())


def _violations(instance: InstanceParts, schedule: Schedule) -> Iterator[Violation]:
    rules = instance.rules
    delays = _delay_minutes(instance)
    on_section = _disruptions_by_section(instance)
    visits_to = visits_by_station(instance, schedule)
    for station in instance.stations:
        visits = visits_to[station.name]
        closures = [closure for closure in instance.closed if closure.station == station.name]
        for visit in visits:
            yield from check_one_train.not_early(visit, delays)
            yield from check_one_train.stop_or_pass(visit)
            if visit.onward is not None:
                disruptions = on_section[station.name, visit.onward.station]
                yield from check_one_train.running_time(visit, rules, disruptions)
                if disruptions:
                    yield from check_one_train.not_blocked(visit, disruptions)
                    yield from check_two_trains.single_line(visit, visits_to[visit.onward.station], rules, disruptions)
            yield from check_one_train.track_and_routes(visit, station, closures)
        for direction in DIRECTIONS:
            yield from _within_a_direction([visit for visit in visits if visit.train.direction == direction], rules)
        yield from check_two_trains.one_train_a_track(visits, rules)
        yield from check_two_trains.turnarounds(visits)


def _within_a_direction(visits: list[Visit], rules: Rules) -> Iterator[Violation]:
    """Rules 4 to 8 hold only between trains that run the same way."""
    yield from check_two_trains.arrival_headways(visits, rules)
    yield from check_two_trains.departure_headways(visits, rules)
    yield from check_two_trains.order_on_the_open_line(visits)
    if rules.overtaking == "priority":
        yield from check_two_trains.who_may_overtake(visits)


def binding_delays(instance: InstanceParts) -> list[Delay]:
    """Rule 1: of two delays on one event, only the longer counts."""
    longest: dict[tuple[str, str, str], Delay] = {}
    for delay in instance.delays:
        event = (delay.train, delay.station, delay.event)
        if event not in longest or delay.minutes > longest[event].minutes:
            longest[event] = delay
    return list(longest.values())


def _delay_minutes(instance: InstanceParts) -> dict[tuple[str, str, str], int]:
    return {(delay.train, delay.station, delay.event): delay.minutes for delay in binding_delays(instance)}


def ready_times(instance: InstanceParts, schedule: Schedule) -> list[int]:
    """For each call in the instance's order, the first departure that rules 1 and 2 allow after its actual arrival.

    A train that leaves later than this was held. The schedule need not be valid.
    """
    delays = _delay_minutes(instance)
    scheduled = {train.name: train.calls for train in schedule.trains}
    times = []
    for train in instance.trains:
        for planned, call in zip(train.calls, scheduled[train.name], strict=True):
            not_before = planned.departure + delays.get((train.name, planned.station, "departure"), 0)
            dwell = 0 if call.track is None else least_dwell(planned)
            times.append(max(not_before, call.arrival + dwell))
    return times


def _disruptions_by_section(instance: InstanceParts) -> defaultdict[tuple[str, str], list[Disruption]]:
    on_section = defaultdict(list)
    for disruption in instance.disruptions:
        on_section[disruption.from_station, disruption.to_station].append(disruption)
    return on_section


def require_same_calls(instance: InstanceParts, schedule: Schedule) -> None:
    """Refuse a schedule of other trains or stations: no rule can be checked on it."""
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
    for name in planned:
        if name not in seen:
            raise InputError(f"train {name!r} is missing from the schedule")
