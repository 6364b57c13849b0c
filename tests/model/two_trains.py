"""A line small enough to check by eye, and a way to edit its schedule.

Headways are 4 between arrivals (5 past a standing train) and 2 between departures (4 after an overtake).

            A                B                C
    slow    100-102 on 1     115-117 on 1     130-132 on 1      priority 1, weight 1
    fast    120-122 on 2     134 passes       146-148 on 2      priority 2, weight 3
"""

from rail_rescheduling_env import Instance, Schedule
from rail_rescheduling_env.model.instance import Call, Rules, Station, Track, Train
from rail_rescheduling_env.model.schedule import ScheduledCall, ScheduledTrain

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
    return train._replace(calls=tuple(c._replace(**changes) if n == number else c for n, c in enumerate(train.calls)))


def edited(instance, **edits):
    """The plan, with `train_station=(arrival, departure[, track[, receiving route, departure route]])`."""
    stations = {station.name: station for station in instance.stations}

    def edit(train, call):
        values = edits.get(f"{train}_{call.station}", call[1:3])
        if len(values) == 3:
            values += instance.open_tracks(stations[call.station]).get(values[2], (None, None))
        return ScheduledCall(call.station, *values, *call[1 + len(values) :])

    trains = instance.plan().trains
    return Schedule(tuple(ScheduledTrain(t.name, tuple(edit(t.name, call) for call in t.calls)) for t in trains))
