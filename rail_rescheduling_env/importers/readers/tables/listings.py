"""Parting the rows that bear one train's name into listings: one for each time that the table lists the train.

A table may list a train for each of several dates, once for each season, or in two halves.
"""

import datetime
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from ....formats.cells import DAY, HOUR
from ....formats.sheets import Row
from ...timetable import PublishedCall, seconds_between

CALENDAR = datetime.date(1900, 1, 1).toordinal() * DAY  # A time from here on was written with its date.
_LONGEST_RUN = 16 * HOUR  # between two calls of a sleeper
_LONGEST_JOURNEY = 7  # days
_LONGEST_WAIT = 6 * HOUR  # after which a return to a station is a new journey


class CallRow(NamedTuple):
    row: Row
    call: PublishedCall
    date: datetime.date | None = None
    sequence: float | None = None
    event: str | None = None  # where a row holds only an arrival or only a departure
    fault: str | None = None


Listing = list[CallRow]


def date_of(call: PublishedCall) -> datetime.date | None:
    """The date that is written in the same cell as its time."""
    if call.first_time is None or call.first_time < CALENDAR:
        return None
    return datetime.date.fromordinal(min(call.first_time // DAY, datetime.date.max.toordinal()))


def listings(rows: list[CallRow], *, has_one_time: bool) -> Iterator[Listing]:
    """Each in running order."""
    for journey in _by_date(_without_stray_copies(rows)):
        if has_one_time:
            journey = _with_events_paired(journey)
        if any(row.sequence is not None for row in journey):
            yield from _by_sequence(journey)
        else:
            yield from _by_restart(journey)


def _without_stray_copies(rows: list[CallRow]) -> list[CallRow]:
    """Drop a row that repeats an earlier one. Several in a row are a second listing, and stay."""
    seen = set()
    is_copy = []
    for row in rows:
        content = (tuple(row.row.cells), row.date)
        is_copy.append(content in seen)
        seen.add(content)
    is_copy.append(False)  # It stands before the first row, and after the last.
    return [row for at, row in enumerate(rows) if not is_copy[at] or is_copy[at - 1] or is_copy[at + 1]]


def _by_date(rows: list[CallRow]) -> list[Listing]:
    """A date may be the day on which the train sets out, or that of each call, which changes at midnight."""
    journeys: list[Listing] = []
    latest: dict[datetime.date | None, Listing] = {}  # the last journey to set out on each date
    for row in rows:
        journey = _journey_from_an_earlier_day(row, latest)
        if journey is None:
            journey = latest.get(row.date)
            # The first day of an extract begins with the end of a journey from the day before.
            if journey is None or (_seconds_since(journey[-1], row) > _LONGEST_RUN and not _follows(journey[-1], row)):
                journey = []
                journeys.append(journey)
                latest[row.date] = journey
        journey.append(row)
    return journeys


def _follows(before: CallRow, row: CallRow) -> bool:
    """Whether the rows' numbers say that they belong together, whatever their times."""
    return before.sequence is not None and row.sequence is not None and abs(row.sequence - before.sequence) == 1


def _journey_from_an_earlier_day(row: CallRow, latest: dict[datetime.date | None, Listing]) -> Listing | None:
    if row.date is None:
        return None
    for days in range(1, min(_LONGEST_JOURNEY, row.date.toordinal())):
        journey = latest.get(row.date - datetime.timedelta(days))
        if journey is None:
            continue
        last = next((earlier for earlier in reversed(journey) if earlier.call.is_timed), journey[-1])
        called = {earlier.call.station for earlier in journey} - {journey[-1].call.station}
        if row.call.station not in called and 0 <= _seconds_since(last, row) <= _LONGEST_RUN:
            return journey
    return None


def _seconds_since(before: CallRow, row: CallRow) -> int:
    """By date and clock. A row with no date or no time is taken to follow at once."""
    if before.date is None or row.date is None or not before.call.is_timed or not row.call.is_timed:
        return 0
    return (row.date - before.date).days * DAY + _clock(row.call) - _clock(before.call)


def _clock(call: PublishedCall) -> int:
    """A zero beside another time may stand for no time at all."""
    return (call.arrival or call.departure or 0) % DAY


def _with_events_paired(rows: list[CallRow]) -> list[CallRow]:
    """Make one call of an arrival's row and a departure's. Where the rows do not say which, the arrival is first."""
    paired: list[CallRow] = []
    unpaired: dict[str, int] = {}  # by station: the place of a row that has one time
    for row in rows:
        has_one_time = row.call.arrival is None and row.call.departure is not None and row.call.stops
        place = unpaired.pop(row.call.station, None)
        if has_one_time and place is not None and _are_one_call(paired[place], row, place == len(paired) - 1):
            paired[place] = _one_call(paired[place], row)
            continue
        if has_one_time:
            unpaired[row.call.station] = len(paired)
        if has_one_time and row.event == "arrival":
            row = row._replace(call=row.call._replace(arrival=row.call.departure, departure=None))
        paired.append(row)
    return paired


def _are_one_call(first: CallRow, second: CallRow, are_adjacent: bool) -> bool:
    if first.sequence is not None and second.sequence is not None and not 0 <= second.sequence - first.sequence <= 1:
        return False
    if first.event is None or second.event is None:
        return are_adjacent
    if first.event == second.event:
        return False
    if first.event == "departure":
        return seconds_between(second.call, first.call) < _LONGEST_WAIT
    return are_adjacent or seconds_between(first.call, second.call) < _LONGEST_WAIT


def _one_call(first: CallRow, second: CallRow) -> CallRow:
    arrival, departure = first.call, second.call
    if first.event == "departure":
        arrival, departure = departure, arrival
    call = first.call._replace(
        arrival=arrival.first_time, departure=departure.first_time, track=arrival.track or departure.track
    )
    return first._replace(call=call)


def _by_sequence(rows: list[CallRow]) -> list[Listing]:
    """A number that comes again begins another listing. Listings stand one after the other, or else in turns."""
    found: list[Listing] = [[]]
    numbers: set[float | None] = set()
    for row in rows:
        if row.sequence in numbers:
            found.append([])
            numbers = set()
        found[-1].append(row)
        numbers.add(row.sequence)
    in_order = all((above.sequence or 0) <= (below.sequence or 0) for above, below in pairwise(rows))
    if len(found) > 1 and (in_order or any(len(listing) == 1 for listing in found)):
        found = _in_turns(rows)
    return [sorted(listing, key=lambda row: row.sequence or 0) for listing in found]


def _in_turns(rows: list[CallRow]) -> list[Listing]:
    """The first row with each number belongs to the first listing, the second to the second, and so on."""
    found = defaultdict(list)
    uses: Counter[float | None] = Counter()
    for row in rows:
        found[uses[row.sequence]].append(row)
        uses[row.sequence] += 1
    for listing in list(found.values())[1:]:
        if len(listing) == 1:  # That is no listing, but a slip in the numbers.
            slip = listing[0]
            first = next(row for row in rows if row.sequence == slip.sequence)
            fault = f"row {slip.row.number}: row {first.row.number} gives the same train the same sequence number"
            return [[*rows, slip._replace(fault=slip.fault or fault)]]
    return list(found.values())


def _by_restart(rows: list[CallRow]) -> Iterator[Listing]:
    """With no numbers, a listing ends where the stations begin again. A train may also turn back, or run in a ring."""
    listing: Listing = []
    called: set[str] = set()
    runs: set[tuple[str, str]] = set()
    is_ring = rows[0].call.station == rows[-1].call.station
    for at, row in enumerate(rows):
        station = row.call.station
        if listing and station != listing[-1].call.station:
            before = listing[-1].call
            onward = next((later.call.station for later in rows[at + 1 : at + 2]), None)
            repeats_a_run = (station, onward) in runs and (station, before.station) not in runs and not is_ring
            starts_again = _goes_back(before, row.call) and (station in called or onward in called)
            if repeats_a_run or starts_again or (station in called and _waits_long(before, row.call)):
                yield listing
                listing = []
                called = set()
                runs = set()
            else:
                runs.add((before.station, station))
        listing.append(row)
        called.add(station)
    yield listing


def _goes_back(before: PublishedCall, after: PublishedCall) -> bool:
    return before.is_timed and after.is_timed and seconds_between(before, after) >= DAY // 2


def _waits_long(before: PublishedCall, after: PublishedCall) -> bool:
    return before.is_timed and after.is_timed and seconds_between(before, after) > _LONGEST_WAIT
