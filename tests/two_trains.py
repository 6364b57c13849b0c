"""A line small enough to check by eye, and a way to edit its schedule.

Headways are 4 between arrivals (5 past a standing train) and 2 between departures (4 after an overtake).

            A                B                C
    slow    100-102 on 1     115-117 on 1     130-132 on 1      priority 1, weight 1
    fast    120-122 on 2     134 passes       146-148 on 2      priority 2, weight 3
"""

from rail_rescheduling_env import Instance, Schedule, check
from rail_rescheduling_env.model.instance import Call, Rules, Station, Track, Train
from rail_rescheduling_env.model.schedule import ScheduledCall

RULES = Rules(4, 2, 3, start_supplement=2, stop_supplement=1, track_clearance=3)
STATIONS = (
    Station("A", (Track("1", 1, ("w1",), ("r1", "r2")), Track("2", 1, ("w2",), ("r2",)))),
    Station("B", (Track("1"), Track("2", 100))),
    Station("C", (Track("1"), Track("2"))),
)
SLOW = Train(
    "slow", 1, 1, (Call("A", 100, 102, "1", 2, 10), Call("B", 115, 117, "1", 2, 10), Call("C", 130, 132, "1", 2))
)
FAST = Train(
    "fast", 2, 3, (Call("A", 120, 122, "2", 2, 10), Call("B", 134, 134, min_run=10), Call("C", 146, 148, "2", 2))
)


def line(**changes):
    return Instance(**{"name": "two", "rules": RULES, "stations": STATIONS, "trains": (SLOW, FAST)} | changes)


def with_call(train, number, **changes):
    calls = list(train.calls)
    calls[number] = calls[number]._replace(**changes)
    return train._replace(calls=tuple(calls))


def edited(instance, **edits):
    """The plan, with `train_station=(arrival, departure[, track[, receiving route, departure route]])`."""
    stations = {station.name: station for station in instance.stations}

    def edit(train, call):
        values = edits.get(f"{train.name}_{call.station}", (call.arrival, call.departure))
        if len(values) == 3:  # A new track comes with its own routes.
            track = values[2]
            values += instance.open_tracks(stations[call.station]).get(track, (None, None))
        return call._replace(**dict(zip(ScheduledCall._fields[1:], values, strict=False)))

    trains = []
    for train in instance.plan().trains:
        trains.append(train._replace(calls=tuple(edit(train, call) for call in train.calls)))
    return Schedule(tuple(trains))


def faults(instance, **edits):
    """The rule, trains, station and minutes of each violation by the edited plan."""
    return [violation[:4] for violation in check(instance, edited(instance, **edits))]
