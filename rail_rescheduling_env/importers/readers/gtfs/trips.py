"""The routes and the trips of a feed, and which of them are trains."""

import re
from collections import defaultdict
from contextlib import suppress
from typing import NamedTuple

from ....errors import InputError, unknown
from ....formats.cells import read_whole, tidy, unaccented
from ...report import ImportReport
from .files import FeedFiles

# Tram, metro, rail, cable tram, funicular and monorail, and then the same among the extended route types.
_RAIL_TYPES = {0, 1, 2, 5, 7, 12, *range(100, 200), *range(300, 700), *range(900, 1000), 1400}
_REPLACEMENT_RAIL_SERVICE = 110
# Many feeds give the buses that stand in for trains a rail type, and say what they are only in words.
_REPLACEMENT = re.compile(
    r"rail replacement|replacement (bus|coach|service)|bus replacement|substitute bus|bus bridge|ersatzverkehr|"
    r"ersatzbus|\bsev\b|(bus|car)s? de (substitution|remplacement)|sostitutiv|bus sustitutivo|servicio alternativo|"
    r"vervangend|treinvervang|ersattningsbuss|buss for tog|togbus|zastepcza|代行|代替バス|接驳巴士|대체 ?버스"
)
_CALLED_A_BUS = re.compile(r"^(bus|ev|autobus|autocar|coach)(?![a-z])|\b(bus|autobus)$")
_SAME_VEHICLE = ("4", "5")  # the transfer types that link two trips


class Trip(NamedTuple):
    name: str
    route: str
    service: str
    block: str
    is_bus: bool


def read_trips(feed: FeedFiles) -> dict[str, Trip]:
    trips: dict[str, Trip] = {}

    def take(_: int, key: str, route: str, service: str, name: str, block: str, headsign: str) -> None:
        trip = Trip(tidy(name) or tidy(key), route, service, block, is_bus=_is_bus(name, headsign))
        if not trip.name:
            raise InputError("trip_id is empty")
        if key in trips and trips[key] != trip:
            raise InputError(f"the trip_id {key!r} is given twice")
        trips[key] = trip

    required = ("trip_id", "route_id", "service_id")
    feed.read("trips.txt", required, ("trip_short_name", "block_id", "trip_headsign"), take)
    return trips


def _is_bus(short_name: str, long_name: str) -> bool:
    """A long name may well mention a bus, as `Airport bus station` does, so there the word alone is not enough."""
    short = unaccented(short_name[:200])
    return bool(_CALLED_A_BUS.search(short) or _REPLACEMENT.search(f"{short} {unaccented(long_name[:200])}"))


def read_routes(feed: FeedFiles, wanted: list[str], trips: dict[str, Trip], report: ImportReport) -> dict[str, str]:
    """The name of each chosen route, by its id."""
    names: dict[str, list[str]] = {}
    chosen = set()

    def take(_: int, route: str, route_type: str, short: str, long: str) -> None:
        names[route] = [tidy(name) for name in (short, long) if name] + [route]
        if wanted:
            is_chosen = any(name in wanted for name in names[route])
        else:
            number = read_whole(route_type)
            is_chosen = number in _RAIL_TYPES and number != _REPLACEMENT_RAIL_SERVICE and not _is_bus(short, long)
        if is_chosen:
            chosen.add(route)

    feed.read("routes.txt", ("route_id", "route_type"), ("route_short_name", "route_long_name"), take)
    for name in wanted:
        if not any(name in known for known in names.values()):
            raise unknown("route", name, dict.fromkeys(known[0] for known in names.values()))
    if not chosen:
        chosen = set(names)
        report.assumed("every route is a railway, since the feed has no rail route (--route)")
    others = [known[0] for route, known in names.items() if route not in chosen]
    if wanted:
        report.left_out("other routes", others)
    else:
        report.left_out("routes that are not rail, which --route chooses", others)
    used = {trip.route for trip in trips.values()}
    report.left_out("trips of routes that routes.txt lacks", sorted(used - names.keys()))
    return {route: names[route][0] for route in chosen}


def without_replacement_buses(trips: dict[str, Trip], routes: dict[str, str], report: ImportReport) -> dict[str, Trip]:
    """If there is nothing but buses, the user has chosen them."""
    trains = {key: trip for key, trip in trips.items() if not trip.is_bus} or trips
    buses = (f"{trip.name} of {routes[trip.route]}" for key, trip in trips.items() if key not in trains)
    report.left_out("buses that replace trains", buses)
    return trains


def read_linked_trips(feed: FeedFiles) -> dict[str, list[str]]:
    """The trips that each trip's vehicle works next, where transfers.txt says so. This outranks `block_id`."""
    linked = defaultdict(list)

    def take(_: int, transfer_type: str, from_trip: str, to_trip: str) -> None:
        if transfer_type in _SAME_VEHICLE and from_trip and to_trip:
            linked[from_trip].append(to_trip)

    if "transfers.txt" in feed:
        with suppress(InputError):  # Most such files are about walking between stops, which is of no concern.
            feed.read("transfers.txt", ("transfer_type", "from_trip_id", "to_trip_id"), (), take)
    return linked
