"""Small, awkward lines for property tests: every feature of the model, packed tightly."""

import random
from itertools import pairwise
from typing import NamedTuple

from rail_rescheduling_env.model.instance import (
    Call,
    Closure,
    Delay,
    Disruption,
    Instance,
    Rules,
    Station,
    Stock,
    Track,
    Train,
)
from rail_rescheduling_env.model.least_times import supplements


def awkward_line(seed, max_trains=7, max_stations=5, max_tracks=4, *, disruptions=False, two_way=False):
    """A valid scenario with joiners, planned overtakes, sub-headway gaps, routes, costs and closures.

    `two_way` adds up trains, shared tracks and turnarounds; `max_tracks` is then what one direction may use.
    `disruptions` adds blockages and speed limits that catch trains, and on a two-way line single-line working.
    """
    rng = random.Random(seed)
    headways = [rng.randint(1, 4) for _ in range(3)]
    rules = Rules(*headways, rng.randint(0, 2), rng.randint(0, 2), rng.randint(1, 3), rng.choice(["priority", "any"]))
    if two_way:
        rules = rules._replace(opposing_headway=rng.randint(1, 4))
        stations = [_two_way_station(rng, f"S{n}", max_tracks) for n in range(rng.randint(2, max_stations))]
        trains = _two_way_trains(rng, rules, stations, rng.randint(min(2, max_trains), max_trains))
    else:
        stations = [_station(rng, f"S{n}", max_tracks) for n in range(rng.randint(2, max_stations))]
        trains = _one_way_trains(rng, rules, stations, rng.randint(1, max_trains))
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
    closed = []
    for station in stations:
        spare = _spare_tracks(station)
        if spare and rng.random() < 0.2:
            track = rng.choice(spare) if two_way else spare[0]
            if rng.random() < 0.5:
                closed.append(Closure(station.name, track=track.name))
            else:
                closed.append(Closure(station.name, route=track.routes[0][0]))
    drawn = _disruptions(rng, trains, delays, two_way) if disruptions else ()
    return Instance(f"awkward-{seed}", rules, stations, trains, delays, closed, drawn)


def _spare_tracks(station):
    """The tracks of which one may be closed: no direction's last own track."""
    directions = [track.direction for track in station.tracks]
    return [track for track in station.tracks if track.direction == "both" or directions.count(track.direction) > 1]


def _track(rng, number, direction="down"):
    routes = ((f"w{number}", "w"), ("r",)) if rng.random() < 0.3 else ((), ())
    return Track(str(number + 1), rng.choice([1, 1, 1, 5, 100]), *routes, direction)


def _station(rng, name, max_tracks):
    count = 0 if rng.random() < 0.08 else rng.randint(1, max_tracks)
    return Station(name, tuple(_track(rng, number) for number in range(count)))


def _two_way_station(rng, name, max_tracks):
    """Mostly one own track a direction and a shared one, so that both directions want it."""
    shared = min(rng.choice([0, 1, 1, 1, 2]), max_tracks - 1)
    directions = ["both"] * shared
    for direction in ("down", "up"):
        directions += [direction] * min(rng.choice([0, *[1] * 9, 2, 2]), max_tracks - shared)
    rng.shuffle(directions)
    return Station(name, tuple(_track(rng, number, direction) for number, direction in enumerate(directions)))


def _one_way_trains(rng, rules, stations, wanted):
    trains = []
    while len(trains) < wanted:
        clock = rng.randint(0, 4 * wanted + 8)
        first, route = _route(rng, stations)
        train = _train(rng, f"T{len(trains)}", rules, route, clock + 6 * first)
        if all(_compatible(train, other, rules) for other in trains):
            trains.append(train)
    return trains


def _two_way_trains(rng, rules, stations, wanted):
    trains = []
    failures = 0
    while len(trains) < wanted:
        name = f"T{len(trains)}"
        given = {train.stock.train for train in trains if train.stock}
        givers = [train for train in trains if train.name not in given]
        if givers and rng.random() < 0.3:
            train = _formed_from(rng, name, rules, stations, rng.choice(givers))
        else:
            directions = [train.direction for train in trains]
            direction = min(rng.sample(["down", "up"], 2), key=directions.count)
            if len(trains) > 1 and rng.random() < 0.4:
                direction = rng.choice(["down", "up"])
            first, route = _route(rng, _in_running_order(stations, direction))
            clock = rng.randint(0, 2 * wanted + 6 + failures // 10) + 6 * first
            train = _train(rng, name, rules, route, clock, direction)
        if all(_compatible(train, other, rules) for other in trains):
            trains.append(train)
        else:
            failures += 1
    rng.shuffle(trains)  # A train may be listed before the one that brings its stock.
    return trains


def _formed_from(rng, name, rules, stations, giver):
    """A train that takes the giver's stock, with little or no time to spare. A few carry on the same way."""
    last = giver.calls[-1]
    direction = giver.direction
    if rng.random() < 0.9:
        direction = "up" if direction == "down" else "down"
    ahead = _in_running_order(stations, direction)
    ahead = ahead[[station.name for station in ahead].index(last.station) :]
    route = ahead[: rng.choice([len(ahead), len(ahead), rng.randint(1, len(ahead))])]
    minutes = rng.choice([0, 1, 3, 6])
    train = _train(rng, name, rules, route, last.arrival + minutes + rng.choice([0, 0, 1, 4]), direction)
    return train._replace(stock=Stock(giver.name, minutes))


def _in_running_order(stations, direction):
    return stations if direction == "down" else stations[::-1]


def _route(rng, stations):
    """Most trains start at the first station, and half of them run to the last."""
    first = rng.choice([0, 0, rng.randrange(len(stations))])
    end = rng.choice([len(stations), rng.randint(first + 1, len(stations))])
    return first, stations[first:end]


def _train(rng, name, rules, route, clock, direction="down"):
    has_own_track = [any(track.direction == direction for track in station.tracks) for station in route]
    stops = [may_stop and rng.random() < 0.55 for may_stop in has_own_track]
    pace = rng.randint(1, 6)
    calls = []
    for number, station in enumerate(route):
        runs_on = number + 1 < len(route)
        dwell = rng.choice([0, 1, 2, 3, 9]) if stops[number] else 0
        min_run = pace + rng.randint(0, 1) if runs_on else None
        costs = tuple((track.name, rng.choice([0, 1, 100])) for track in station.tracks if rng.random() < 0.08)
        call = Call(station.name, clock, clock + dwell, min_run=min_run, track_costs=costs)
        if stops[number]:
            usable = [track for track in station.tracks if track.serves(direction)]
            call = call._replace(track=rng.choice(usable).name, min_dwell=rng.randint(0, dwell))
        calls.append(call)
        if runs_on:
            reserve = rng.randint(0, 2)
            clock += dwell + min_run + reserve + supplements(rules, starts=stops[number], stops=stops[number + 1])
    return Train(name, priority=rng.randint(1, 3), weight=rng.randint(1, 3), calls=tuple(calls), direction=direction)


def _compatible(train, other, rules):
    """Whether one plan can have both. By rule 6, any gap of a minute or more will do."""
    calls_of_other = {call.station: call for call in other.calls}
    left_first = None  # whether `train` left the station before ahead of `other`
    for ours in train.calls:
        theirs = calls_of_other.get(ours.station)
        if theirs is None:
            continue
        same_track = ours.track is not None and ours.track == theirs.track
        apart = max(ours.arrival - theirs.departure, theirs.arrival - ours.departure)
        if same_track and apart < rules.track_clearance:
            return False
        if train.direction != other.direction:
            continue
        if ours.arrival == theirs.arrival or ours.departure == theirs.departure:
            return False
        arrives_first = ours.arrival < theirs.arrival
        if left_first is not None and left_first != arrives_first:
            return False
        left_first = ours.departure < theirs.departure
    return True


class _Run(NamedTuple):
    """A train's way through a section if nothing but its own delays holds it up."""

    section: tuple[str, str]
    direction: str
    departure: int
    min_run: int


def _runs(trains, delays):
    for train in trains:
        late = 0
        for call, onward in pairwise(train.calls):
            late = max([late, *(delay.minutes for delay in delays if delay[:2] == (train.name, call.station))])
            yield _Run((call.station, onward.station), train.direction, call.departure + late, call.min_run)


def _disruptions(rng, trains, delays, two_way):
    """Each is aimed at a train. Many start or end on its very minute, or touch or overlap the one before."""
    runs = list(_runs(trains, delays))
    if not runs:
        return []
    opposed = [run for run in runs if any(_meet(run, other) for other in runs)] or runs
    closed_direction = rng.choice(opposed).direction
    kinds = ["blockage", "speed_limit"]
    if two_way:
        kinds += ["single_line", "single_line"]
    drawn = []
    for _ in range(rng.randint(1, 4)):
        kind = rng.choice(kinds)
        targets = runs
        if kind == "single_line":
            targets = [run for run in opposed if run.direction == closed_direction]
        nearby = [run for run in targets if drawn and set(run.section) == set(drawn[-1][1:3])]
        run = rng.choice(nearby if nearby and rng.random() < 0.6 else targets)
        start = max(0, run.departure - rng.choice([-1, 0, 0, 1, 3, 8]))
        if nearby and rng.random() < 0.2:
            start = drawn[-1].end
        end = max(start + 1, run.departure + rng.choice([0, 1, 3, 6, 10, 15, 25]))
        if kind == "single_line":
            end += rng.choice([0, 5, 15])
        min_run = max(1, run.min_run + rng.choice([-1, 1, 3, 6, 12])) if kind == "speed_limit" else None
        estimate = rng.choice([None, None, 2, 15, end - start])
        drawn.append(Disruption(kind, *run.section, start, end, min_run, estimate))
    return drawn


def _meet(run, other):
    """Whether two trains want the same section from opposite ends at about the same time."""
    return run.section == other.section[::-1] and abs(run.departure - other.departure) <= run.min_run + 4
