"""What the paper prints, and its Tables 1 to 4 as schedules on the rebuilt plan."""

import csv
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from rail_rescheduling_env import Instance, Result, Schedule, load_instance
from rail_rescheduling_env.model.clock import parse_time
from rail_rescheduling_env.model.instance import Station, Track
from rail_rescheduling_env.model.least_times import track_free_at
from rail_rescheduling_env.model.loading import DATA
from rail_rescheduling_env.model.schedule import ScheduledCall, ScheduledTrain

Times = dict[tuple[str, str], tuple[int, int]]  # the arrival and departure, by train and station


class SearchTotals(NamedTuple):
    total_delay: int
    iterations: int


class PrintedTotals(NamedTuple):
    """A case's row of Table 5, and of Table 6."""

    late_trains: str
    track_changes: str
    z1: int
    z2: int
    colony: SearchTotals
    sspio: SearchTotals


TOTALS = {
    1: PrintedTotals(
        late_trains="5, 6",
        track_changes="6 at S1: 1 to 2",
        z1=56,
        z2=71,
        colony=SearchTotals(total_delay=56, iterations=50),
        sspio=SearchTotals(total_delay=56, iterations=4),
    ),
    2: PrintedTotals(
        late_trains="9, 10, 11",
        track_changes="10 at S1: 1 to 2",
        z1=214,
        z2=71,
        colony=SearchTotals(total_delay=107, iterations=50),
        sspio=SearchTotals(total_delay=107, iterations=4),
    ),
    3: PrintedTotals(
        late_trains="8",
        track_changes="none",
        z1=144,
        z2=71,
        colony=SearchTotals(total_delay=388, iterations=70),
        sspio=SearchTotals(total_delay=72, iterations=5),
    ),
    4: PrintedTotals(
        late_trains="5, 6, 8, 9, 10, 11",
        track_changes="6 at S1: 1 to 2; 10 at S1: 1 to 2",
        z1=512,
        z2=71,
        colony=SearchTotals(total_delay=425, iterations=70),
        sspio=SearchTotals(total_delay=394, iterations=5),
    ),
}
PLAN_Z2 = 71

# Table 2 has train 9 arrive at S6 at 19:29 and leave at 18:35.
MISPRINTS: dict[int, Times] = {2: {("9", "S6"): (parse_time("18:29"), parse_time("18:35"))}}


@cache
def printed_times(case: int) -> Times:
    with open(DATA / "printed_tables.csv", encoding="utf-8", newline="") as file:
        return {
            (row["train"], row["station"]): (parse_time(row["arrival"]), parse_time(row["departure"]))
            for row in csv.DictReader(file)
            if int(row["table"]) == case
        }


def printed_result(case: int, *, corrected: bool) -> Result:
    """A printed table, with the plan's times for the trains that it leaves out. It may break rules."""
    instance = load_instance(f"zhengxi-case{case}")
    times: Times = {}
    for train in instance.trains:
        for call in train.calls:
            times[train.name, call.station] = (call.arrival, call.departure)
    times.update(printed_times(case))
    if corrected:
        times.update(MISPRINTS.get(case, {}))

    at_station = {station.name: _calls_at(instance, station, times) for station in instance.stations}
    trains = []
    for train in instance.trains:
        calls = tuple(at_station[call.station][train.name] for call in train.calls)
        trains.append(ScheduledTrain(train.name, calls))
    return Result(instance, Schedule(tuple(trains)), f"Table {case}")


def _calls_at(instance: Instance, station: Station, times: Times) -> dict[str, ScheduledCall]:
    """By train. The tables print no tracks, so each stop is given one, in the order of arrival."""
    planned_tracks = {
        train.name: call.track for train in instance.trains for call in train.calls if call.station == station.name
    }
    routes = instance.open_tracks(station)
    free_at = {track.name: 0 for track in station.tracks}
    calls = {}
    for train in sorted(planned_tracks, key=lambda train: times[train, station.name]):
        arrival, departure = times[train, station.name]
        if planned_tracks[train] is None and arrival == departure:
            calls[train] = ScheduledCall(station.name, arrival, departure)
            continue
        free = [track for track in station.tracks if free_at[track.name] <= arrival]
        track = _cheapest(free or station.tracks, planned_tracks[train])
        free_at[track] = track_free_at(instance.rules, departure)
        calls[train] = ScheduledCall(station.name, arrival, departure, track, *routes[track])
    return calls


def _cheapest(tracks: Sequence[Track], planned: str | None) -> str:
    """Among equals, the planned one."""
    return min(tracks, key=lambda track: (track.cost, track.name != planned, track.name)).name
