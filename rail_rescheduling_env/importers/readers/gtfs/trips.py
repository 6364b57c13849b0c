"""A GTFS feed: its rail routes, on one day."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

from ....errors import InputError, unknown
from ....formats.cells import read_number, read_time, read_whole, tidy
from ....formats.terminal import counted
from ....model.clock import format_time
from ...report import Report
from ...timetable import Entry, Service, StationFacts, Timetable, crow_flies, spelling_key
from ..running_days import Day
from .files import Feed, open_feed
from .service_days import running_services

MAX_STOP_TIMES = 3_000_000  # of the chosen routes and day
_RAIL = {0, 1, 2, 5, 7, 12, *range(100, 200), *range(300, 500), *range(500, 700), *range(900, 1000), 1400}
_PLATFORM = re.compile(r"(?i)[-,( ]+(?:(?:north|south|east|west|in|out)bound|[nsew]b|(?:platform|track) \w{1,3})\)?$")
_SAME_STATION_KM = 1.5


class _Trip(NamedTuple):
    name: str
    route: str
    service: str


class _Stop(NamedTuple):
    name: str
    code: str
    parent: str
    position: tuple[float, float] | None


def read_feed(path: Path, day: Day, routes: Sequence[str], encoding: str | None, report: Report) -> Timetable:
    timetable = Timetable(path.resolve().stem, daily=False, row_label="stop_times.txt: row")
    with open_feed(path, encoding) as feed:
        every_trip = _trips(feed)
        kinds = _routes(feed, routes, {trip.route for trip in every_trip.values()}, report)
        trips = {key: trip for key, trip in every_trip.items() if trip.route in kinds}
        if not trips:
            raise InputError("trips.txt has no trip on the chosen routes")
        services = running_services(feed, Counter(trip.service for trip in trips.values()), day, report)
        running = {key: trip for key, trip in trips.items() if trip.service in services}
        report.read(f"a GTFS feed with {counted(len(every_trip), 'trip')}")
        report.left_out("trips of other days", (trip.name for key, trip in trips.items() if key not in running))
        calls = _stop_times(feed, running, every_trip, _stations(feed, timetable), report)
        starts = _frequencies(feed, calls)
        for key, trip in running.items():
            service = Service(trip.name, calls[key], kinds[trip.route])
            timetable.services += _repeated(service, starts[key]) if key in starts else [service]
        report.read("trips that frequencies.txt repeats", (running[key].name for key in starts))
        report.assumed("the encoding of files", (f"{name} is {page}" for name, page in feed.guessed.items()))
    return timetable


def _routes(feed: Feed, wanted: Sequence[str], used: set[str], report: Report) -> dict[str, str]:
    """The name of each chosen route, by its id."""
    names: dict[str, list[str]] = {}
    chosen = set()

    def take(_: int, route: str, kind: str, short: str, long: str) -> None:
        names[route] = [tidy(name) for name in (short, long) if name] + [route]
        if set(wanted) & set(names[route]) if wanted else read_whole(kind) in _RAIL:
            chosen.add(route)

    feed.read("routes.txt", ("route_id", "route_type"), ("route_short_name", "route_long_name"), take)
    for name in wanted:
        if not any(name in known for known in names.values()):
            raise unknown("route", name, dict.fromkeys(known[0] for known in names.values()))
    if not chosen:
        chosen = set(names)
        report.assumed("every route is a railway, since the feed has no rail route (--route)")
    others = (known[0] for route, known in names.items() if route not in chosen)
    report.left_out("other routes" if wanted else "routes that are not rail, which --route chooses", others)
    report.left_out("trips of routes that routes.txt lacks", sorted(used - names.keys()))
    return {route: names[route][0] for route in chosen}


def _trips(feed: Feed) -> dict[str, _Trip]:
    trips: dict[str, _Trip] = {}

    def take(_: int, key: str, route: str, service: str, name: str) -> None:
        trip = _Trip(tidy(name) or tidy(key), route, service)
        if not trip.name:
            raise InputError("trip_id is empty")
        if trips.setdefault(key, trip) != trip:
            raise InputError(f"the trip_id {key!r} is given twice")

    feed.read("trips.txt", ("trip_id", "route_id", "service_id"), ("trip_short_name",), take)
    return trips


def _stations(feed: Feed, timetable: Timetable) -> dict[str, str]:
    """Each stop's station: its parent, or the stops of the same name nearby."""
    stops: dict[str, _Stop] = {}

    def take(_: int, key: str, name: str, code: str, parent: str, latitude: str, longitude: str) -> None:
        position = (_degrees(latitude), _degrees(longitude)) if latitude and longitude else None
        stop = _Stop(_PLATFORM.sub("", tidy(name)[:300]) or tidy(key) or "?", code, parent, position)
        if stops.setdefault(key, stop) != stop:
            raise InputError(f"the stop_id {key!r} is given twice")

    feed.read("stops.txt", ("stop_id",), ("stop_name", "stop_code", "parent_station", "stop_lat", "stop_lon"), take)
    stations = {}
    namesakes: dict[str, list[str]] = {}
    for key, stop in stops.items():
        top = key
        for _ in range(2):  # A boarding area's parent is a platform, and a platform's is a station.
            top = stops[top].parent if stops[top].parent in stops else top
        name, position = stops[top].name, stops[top].position
        others = namesakes.setdefault(spelling_key(name), [])
        station = next((s for s in others[-50:] if _near(position, timetable.stations[s].position)), None)
        if station is None:
            station = f"{name} ({top})" if others else name
            others.append(station)
            timetable.stations[station] = StationFacts(position=position)
        stations[key] = station
        if stop.code:
            timetable.ids[stop.code] = station
    timetable.ids |= stations
    return stations


def _degrees(text: str) -> float:
    return read_number(text.replace(",", "."))


def _near(one: tuple[float, float] | None, other: tuple[float, float] | None) -> bool:
    return one is None or other is None or crow_flies(one, other) < _SAME_STATION_KM


def _stop_times(
    feed: Feed, running: dict[str, _Trip], every_trip: dict[str, _Trip], stations: dict[str, str], report: Report
) -> dict[str, list[Entry]]:
    numbered: dict[str, list[tuple[int, Entry]]] = {key: [] for key in running}
    strays: dict[str, None] = {}
    count = 0

    def take(row: int, trip: str, stop: str, sequence: str, arrival: str, departure: str, on: str, off: str) -> None:
        nonlocal count
        if trip not in numbered:
            if trip not in every_trip and len(strays) < 1000:
                strays[trip] = None
            return
        if stop not in stations:
            raise InputError(f"stops.txt has no stop {stop[:60]!r}")
        count += 1
        _require_size(count)
        arrives, departs = read_time(arrival) if arrival else None, read_time(departure) if departure else None
        passes = on == off == "1" and arrives == departs  # Nobody gets on or off: a timing point.
        place = int(sequence) if sequence.isdecimal() and len(sequence) < 10 else read_whole(sequence)
        numbered[trip].append((place, Entry(stations[stop], arrives, departs, row, not passes)))

    columns = ("trip_id", "stop_id", "stop_sequence", "arrival_time", "departure_time")
    feed.read("stop_times.txt", columns, ("pickup_type", "drop_off_type"), take)
    report.left_out("stop times of trips that trips.txt lacks", strays)
    for trip, calls in numbered.items():
        calls.sort(key=itemgetter(0))
        for (place, entry), (following, other) in pairwise(calls):
            if place == following and entry[:3] != other[:3]:
                raise InputError(f"stop_times.txt: row {other.place}: trip {trip!r} has stop_sequence {place} twice")
    return {trip: [entry for _, entry in calls] for trip, calls in numbered.items()}


def _frequencies(feed: Feed, calls: dict[str, list[Entry]]) -> dict[str, set[int]]:
    """The times at which each repeated trip sets out."""
    starts: dict[str, set[int]] = {}
    count = 0

    def take(_: int, trip: str, start: str, end: str, headway: str) -> None:
        nonlocal count
        if not calls.get(trip):
            return
        if read_whole(headway) < 1:
            raise InputError(f"headway_secs must be at least 1, not {headway}")
        times = range(read_time(start), read_time(end), read_whole(headway))
        if times.stop < times.start:
            raise InputError(f"end_time {end} is before start_time {start}; times run on past 24:00 after midnight")
        count += len(times) * len(calls[trip])
        _require_size(count)
        starts.setdefault(trip, set()).update(times or [times.start])

    if "frequencies.txt" in feed:
        feed.read("frequencies.txt", ("trip_id", "start_time", "end_time", "headway_secs"), (), take)
    return starts


def _repeated(service: Service, starts: set[int]) -> Iterator[Service]:
    first = service.entries[0]
    leaves = first.arrival if first.departure is None else first.departure
    if leaves is None:
        raise InputError(f"stop_times.txt: row {first.place}: the first stop of a repeated trip needs a time")
    for start in sorted(starts):
        yield service.shifted(start - leaves)._replace(name=f"{service.name}@{format_time(start // 60)}")


def _require_size(count: int) -> None:
    if count > MAX_STOP_TIMES:
        raise InputError(f"the day has more stop times than the limit of {MAX_STOP_TIMES:,}; choose with --route")
