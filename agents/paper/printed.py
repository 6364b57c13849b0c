"""What the paper prints, and its Tables 1 to 4 as schedules on the rebuilt plan."""

import csv
from functools import cache
from typing import NamedTuple

from rail_rescheduling_env import Instance, Result, Schedule, load_instance
from rail_rescheduling_env.model.clock import parse_time
from rail_rescheduling_env.model.loading import DATA
from rail_rescheduling_env.model.schedule import ScheduledCall, ScheduledTrain

Times = dict[tuple[str, str], tuple[int, int]]  # the arrival and departure, by train and station


class Totals(NamedTuple):
    """A row of Table 5, and of Table 6."""

    late_trains: str
    track_changes: str
    z2: int
    colony_delay: int
    colony_iterations: int
    total_delay: int
    iterations: int
    z1: int


TOTALS = {
    1: Totals("5, 6", "6 at S1: 1 to 2", 71, 56, 50, 56, 4, 56),
    2: Totals("9, 10, 11", "10 at S1: 1 to 2", 71, 107, 50, 107, 4, 214),
    3: Totals("8", "none", 71, 388, 70, 72, 5, 144),
    4: Totals("5, 6, 8, 9, 10, 11", "6 at S1: 1 to 2; 10 at S1: 1 to 2", 71, 425, 70, 394, 5, 512),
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
    times = {(t.name, call.station): (call.arrival, call.departure) for t in instance.trains for call in t.calls}
    times |= printed_times(case) | (MISPRINTS.get(case, {}) if corrected else {})
    calls = _with_tracks(instance, times)
    trains = (ScheduledTrain(t.name, tuple(calls[t.name, call.station] for call in t.calls)) for t in instance.trains)
    return Result(instance, Schedule(tuple(trains)), f"Table {case}")


def _with_tracks(instance: Instance, times: Times) -> dict[tuple[str, str], ScheduledCall]:
    """The tables print no tracks. A stop takes the cheapest free one, and among equals the planned one."""
    planned = {(train.name, call.station): call.track for train in instance.trains for call in train.calls}
    calls = {}
    for station in instance.stations:
        routes, free_at = instance.open_tracks(station), dict.fromkeys((track.name for track in station.tracks), 0)
        for key in sorted((key for key in times if key[1] == station.name), key=times.__getitem__):
            arrival, departure = times[key]
            calls[key] = ScheduledCall(station.name, arrival, departure)
            if planned[key] is not None or arrival != departure:
                *_, track = min(
                    (free_at[t.name] > arrival, t.cost, t.name != planned[key], t.name) for t in station.tracks
                )
                free_at[track] = departure + instance.rules.track_clearance
                calls[key] = ScheduledCall(station.name, arrival, departure, track, *routes[track])
    return calls
