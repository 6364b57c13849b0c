"""Timetables as their publishers write them: the stops only."""

import random
from itertools import combinations

from rail_rescheduling_env import import_timetable
from rail_rescheduling_env.model.clock import format_time


def stops_of(instance):
    """For each train with two stops or more, {station number: (arrival, departure)}."""
    number = {station.name: n for n, station in enumerate(instance.stations)}
    trains = [{number[c.station]: (c.arrival, c.departure) for c in t.calls if c.track} for t in instance.trains]
    return [stops for stops in trains if len(stops) > 1]


def careless_trains(seed, trains=6, stations=6, minutes=60):
    """Trains that take no notice of each other, so that some cannot keep their times."""
    rng = random.Random(seed)
    sections = [rng.randint(3, 9) for _ in range(stations)]
    result = []
    while len(result) < trains:
        share = rng.choice([0.2, 0.6, 1])
        clock = 600 + rng.randrange(minutes)
        stops = {}
        for station in range(stations):
            if station in (0, stations - 1) or rng.random() < share:
                departure = clock + rng.choice([0, 0, 1, 2, 4])
                stops[station] = (clock, departure)
                clock = departure + 2
            clock += sections[station]
        if not any(runs_of(stops) & runs_of(other) for other in result):  # Such trains would be taken as coupled.
            result.append(stops)
    return result


def runs_of(stops):
    return {(start, stops[start][1], end, stops[end][0]) for start, end in combinations(stops, 2)}


def import_stops(trains, folder, **settings):
    """Import trains T0, T1, ... on stations S0, S1, ... Return the instance and the minutes moved."""
    rows = [
        f"T{train},S{station},{format_time(arrival)},{format_time(departure)}"
        for train, stops in enumerate(trains)
        for station, (arrival, departure) in stops.items()
    ]
    (folder / "stops.csv").write_text("\n".join(["train,station,arrival,departure", *rows]))
    numbers = range(min(map(min, trains)), max(map(max, trains)) + 1)
    (folder / "line.csv").write_text("\n".join(["station,order", *(f"S{n},{n}" for n in numbers)]))
    instance = import_timetable(folder / "stops.csv", stations=folder / "line.csv", **{"report": None, **settings})
    calls = {(train.name, call.station): call for train in instance.trains for call in train.calls}
    moved = 0
    for train, stops in enumerate(trains):
        for station, (arrival, departure) in stops.items():
            call = calls[f"T{train}", f"S{station}"]
            assert call.track is not None
            moved += abs(call.arrival - arrival) + abs(call.departure - departure)
    return instance, moved
