"""Small, awkward lines for property tests: every feature of the model, packed tightly."""

import random

from rail_rescheduling_env.model.instance import Call, Closure, Delay, Instance, Rules, Station, Track, Train


def awkward_line(seed, max_trains=7, max_stations=5, max_tracks=4):
    """A valid scenario with joiners, planned overtakes, sub-headway gaps, routes, costs and closures."""
    rng = random.Random(seed)
    headways = [rng.randint(1, 4) for _ in range(3)]
    rules = Rules(*headways, rng.randint(0, 2), rng.randint(0, 2), rng.randint(1, 3), rng.choice(["priority", "any"]))
    stations = [_station(rng, f"S{n}", max_tracks) for n in range(rng.randint(2, max_stations))]
    trains, wanted = [], rng.randint(1, max_trains)
    while len(trains) < wanted:
        train = _train(rng, f"T{len(trains)}", rules, stations, rng.randint(0, 4 * wanted + 8))
        if all(_compatible(train, other, rules) for other in trains):
            trains.append(train)
    calls = [(train.name, call.station) for train in trains for call in train.calls]
    delays = [
        Delay(
            *rng.choice(calls),
            rng.choice(["arrival", "departure"]),
            rng.randint(1, 25),
            rng.choice([None, 3, 12]),
        )
        for _ in range(rng.randint(1, 3))
    ]
    closed = [
        Closure(s.name, track=s.tracks[0].name)
        if rng.random() < 0.5
        else Closure(s.name, route=s.tracks[0].routes[0][0])
        for s in stations
        if len(s.tracks) > 1 and rng.random() < 0.2
    ]
    return Instance(f"awkward-{seed}", rules, stations, trains, delays, closed)


def _station(rng, name, max_tracks):
    def track(n):
        routes = ((f"w{n}", "w"), ("r",)) if rng.random() < 0.3 else ((), ())
        return Track(str(n + 1), rng.choice([1, 1, 1, 5, 100]), *routes)

    return Station(name, tuple(map(track, range(0 if rng.random() < 0.08 else rng.randint(1, max_tracks)))))


def _train(rng, name, rules, stations, clock):
    first = rng.choice([0, 0, rng.randrange(len(stations))])
    route = stations[first : rng.choice([len(stations), rng.randint(first + 1, len(stations))])]
    stops = [bool(station.tracks) and rng.random() < 0.55 for station in route]
    pace, calls = rng.randint(1, 6), []
    clock += 6 * first
    for n, station in enumerate(route):
        dwell = rng.choice([0, 1, 2, 3, 9]) if stops[n] else 0
        run = pace + rng.randint(0, 1) if n + 1 < len(route) else None
        costs = tuple((t.name, rng.choice([0, 1, 100])) for t in station.tracks if rng.random() < 0.08)
        stop = (rng.choice(station.tracks).name, rng.randint(0, dwell)) if stops[n] else (None, None)
        calls.append(Call(station.name, clock, clock + dwell, *stop, run, costs))
        if run:
            clock += dwell + run + rng.randint(0, 2)
            clock += rules.start_supplement * stops[n] + rules.stop_supplement * stops[n + 1]
    return Train(name, rng.randint(1, 3), rng.randint(1, 3), tuple(calls))


def _compatible(train, other, rules):
    theirs = {call.station: call for call in other.calls}
    left_first = None
    for a in train.calls:
        if (b := theirs.get(a.station)) is None:
            continue
        if a.arrival == b.arrival or a.departure == b.departure or left_first not in (None, a.arrival < b.arrival):
            return False
        apart = max(a.arrival - b.departure, b.arrival - a.departure)
        if a.track is not None and a.track == b.track and apart < rules.track_clearance:
            return False
        left_first = a.departure < b.departure
    return True
