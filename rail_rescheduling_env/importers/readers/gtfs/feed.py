"""A GTFS feed as a timetable: the trips of its rail routes, on one day."""

from collections import Counter
from pathlib import Path

from ....errors import InputError
from ....formats.terminal import counted
from ...report import ImportReport
from ...timetable import PublishedTrain, Timetable
from ..blocks import with_block_links
from ..settings import ReaderSettings
from .files import FeedFiles, open_feed
from .frequencies import read_frequencies, repeated
from .service_days import running_services
from .stations import group_into_stations, read_stops
from .stop_times import read_stop_times
from .trips import Trip, read_linked_trips, read_routes, read_trips, without_replacement_buses


def read_feed(path: Path, settings: ReaderSettings, report: ImportReport) -> Timetable:
    timetable = Timetable(path.resolve().stem, daily=False, row_label="stop_times.txt: row")
    with open_feed(path, settings.encoding) as feed:
        every_trip = read_trips(feed)
        report.read(f"a GTFS feed with {counted(len(every_trip), 'trip')}")
        routes = read_routes(feed, settings.routes, every_trip, report)
        trips = {key: trip for key, trip in every_trip.items() if trip.route in routes}
        trips = without_replacement_buses(trips, routes, report)
        trips = _running(feed, trips, settings, report)
        stops = read_stops(feed)
        stop_times = read_stop_times(feed, trips, every_trip, stops, report)
        starts = read_frequencies(feed, stop_times.calls)
        linked = read_linked_trips(feed)
        report.assumed("the encoding of files", (f"{name} is {page}" for name, page in feed.guessed.items()))
    station_of = group_into_stations(stops, stop_times.calls, timetable, report)

    blocks = []
    for key in list(stop_times.calls):
        calls = [call._replace(station=station_of[call.station]) for call in stop_times.calls.pop(key)]
        trip = trips[key]
        train = PublishedTrain(trip.name, calls, kind=routes[trip.route], fault=stop_times.faults.get(key))
        if key in starts:  # Which of its runs forms which train is not known.
            runs = repeated(train, starts[key])
            timetable.trains += runs
            blocks += [""] * len(runs)
        else:
            timetable.trains.append(train._replace(key=key, forms=tuple(linked.get(key, ()))))
            blocks.append(trip.block)
    timetable.trains = with_block_links(timetable.trains, blocks)
    report.read("trips that frequencies.txt repeats", (trips[key].name for key in starts))
    return timetable


def _running(
    feed: FeedFiles, trips: dict[str, Trip], settings: ReaderSettings, report: ImportReport
) -> dict[str, Trip]:
    if not trips:
        raise InputError("trips.txt has no trip on the chosen routes")
    services = running_services(feed, Counter(trip.service for trip in trips.values()), settings.day, report)
    report.left_out("trips of other days", (trip.name for trip in trips.values() if trip.service not in services))
    return {key: trip for key, trip in trips.items() if trip.service in services}
