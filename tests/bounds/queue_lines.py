"""Small scenarios with queues."""

import random
from dataclasses import replace

from lines import awkward_line

from rail_rescheduling_env import InputError
from rail_rescheduling_env.model.instance import Call, Delay, Disruption, Instance, Rules, Station, Track, Train
from rail_rescheduling_env.model.limits import MAX_WEIGHT


def queue_line(seed):
    """One in seven has weights near the limit, to tempt rounding. One in eleven has long minutes."""
    line = _plain_line(seed)
    if seed % 7 == 0:
        heavy = [train._replace(weight=train.weight * (MAX_WEIGHT // 4) - 1) for train in line.trains]
        line = replace(line, trains=tuple(heavy))
    if seed % 11 == 0:
        line = _stretched(line, 8)
    return line


def _plain_line(seed):
    """In turn: one way, with disruptions, two ways, two ways with disruptions, held at a station, alike trains."""
    kind = seed % 6
    if kind == 5:
        return alike_line(seed)
    if kind == 4:
        return _held(awkward_line(seed, max_trains=6, max_tracks=2), random.Random(seed))
    return awkward_line(seed, max_tracks=3, disruptions=kind % 2 == 1, two_way=kind >= 2)


def _stretched(line, factor):
    """All times are multiplied, so that waits and delays outgrow the margins of the bound's tables."""

    def stretch(record, *names):
        return record._replace(**{name: factor * getattr(record, name) for name in names if getattr(record, name)})

    trains = []
    for train in line.trains:
        calls = tuple(stretch(call, "arrival", "departure", "min_dwell", "min_run") for call in train.calls)
        trains.append(train._replace(calls=calls, stock=train.stock and stretch(train.stock, "minutes")))
    return replace(
        line,
        rules=stretch(line.rules, *(name for name in Rules._fields if name != "overtaking")),
        trains=tuple(trains),
        delays=tuple(stretch(delay, "minutes") for delay in line.delays),
        disruptions=tuple(stretch(disruption, "start", "end", "min_run") for disruption in line.disruptions),
    )


def _held(line, rng):
    """Every train waits at one station for the same minute."""
    station = rng.choice(line.stations).name
    event = rng.choice(["arrival", "departure"])
    calls = [(train, call) for train in line.trains for call in train.calls if call.station == station]
    end = max((getattr(call, event) for _, call in calls), default=0) + rng.randint(1, 5)
    delays = [Delay(train.name, station, event, end - getattr(call, event)) for train, call in calls]
    return replace(line, delays=(*line.delays[:1], *delays))


def alike_line(seed):
    """A few kinds of train, each run several times at short gaps, and held at the start. Some differ in one detail."""
    rng = random.Random(seed)
    while True:
        try:
            return _alike_line(rng, f"alike-{seed}")
        except InputError:  # The plan broke a rule.
            continue


def _alike_line(rng, name):
    headways = [rng.randint(1, 3) for _ in range(3)]
    overtaking = rng.choice(["any", "any", "priority"])
    rules = Rules(*headways, rng.randint(0, 2), rng.randint(0, 3), rng.randint(1, 2), overtaking)
    tracks = (Track("1"), Track("2"))
    stations = [Station(f"S{n}", tracks[: rng.choice([1, 2, 2])]) for n in range(rng.randint(2, 4))]
    kinds = [_kind(rng, rules, stations) for _ in range(rng.randint(1, 3))]
    trains = []
    start = 0
    for number in range(rng.randint(3, 6)):
        kind = rng.choice(kinds)
        calls = []
        reserve = 0
        for call in kind.calls:
            track = call.track and rng.choice(stations[int(call.station[1:])].tracks).name
            shift = start + reserve
            calls.append(call._replace(arrival=call.arrival + shift, departure=call.departure + shift, track=track))
            reserve += rng.choice([0] * 12 + [3])
        weight = kind.weight + (rng.random() < 0.1)
        trains.append(kind._replace(name=f"T{number}", weight=weight, calls=tuple(calls)))
        start += rng.choice([1, 2, 3, 4, 5, 6, 9])

    end = start + rng.randint(-6, 3)
    held = [train for train in trains if train.calls[0].arrival < end]
    delays = [Delay(train.name, "S0", "arrival", end - train.calls[0].arrival) for train in held]
    if rng.random() < 0.4:
        train = rng.choice(trains)
        delays.append(Delay(train.name, rng.choice(train.calls).station, "departure", rng.randint(1, 30)))
    disruptions = []
    if rng.random() < 0.25:
        begins = end + rng.randint(1, 12)
        disruptions.append(Disruption("blockage", "S0", "S1", max(begins, 0), max(begins, 0) + rng.randint(1, 8)))
    return Instance(name, rules, stations, trains, delays, (), disruptions)


def _kind(rng, rules, stations):
    route = stations[: rng.choice([len(stations), len(stations), 2])]
    stops = [rng.random() < 0.5 for _ in route]
    pace = rng.randint(2, 5)
    clock = 0
    calls = []
    for n, station in enumerate(route):
        run = pace if n + 1 < len(route) else None
        if stops[n]:
            dwell = rng.choice([0, 1, 2])
            calls.append(Call(station.name, clock, clock + dwell, "1", dwell, run))
        else:
            calls.append(Call(station.name, clock, clock, None, None, run))
        if run:
            clock = calls[-1].departure + run + rules.start_supplement * stops[n] + rules.stop_supplement * stops[n + 1]
    return Train("", rng.randint(1, 2), rng.randint(1, 3), tuple(calls))
