"""The optimum of a tiny scenario by trying every order, stop and track. It shares no logic with the solver."""

from itertools import permutations, product

from rail_rescheduling_env import Result, Schedule, check
from rail_rescheduling_env.model.schedule import ScheduledCall, ScheduledTrain


def exhaustive_optimum(instance):
    """The least (Z1, Z2). Given the orders and tracks, each event is best made as early as the rules allow."""
    results = [Result(instance, _schedule(instance, calls), "exhaustive") for calls in _extend(instance, 0, {})]
    results.sort(key=lambda result: (result.z1, result.z2))
    assert check(instance, results[0].schedule) == []
    return results[0].z1, results[0].z2


def _schedule(instance, calls):
    return Schedule(
        tuple(ScheduledTrain(t.name, tuple(calls[t.name, c.station] for c in t.calls)) for t in instance.trains)
    )


def _extend(instance, number, done):
    """Every way to finish the schedule from this station on."""
    if number == len(instance.stations):
        yield done
        return
    station = instance.stations[number]
    routes = instance.open_tracks(station)
    here = {train: call for train in instance.trains for call in train.calls if call.station == station.name}
    before = {t: (t.calls[n - 1], done[t.name, t.calls[n - 1].station]) for t in here if (n := t.calls.index(here[t]))}
    choices = [[*routes] if call.track is not None else [None, *routes] for call in here.values()]
    for arrivals, departures in product(permutations(here), repeat=2):
        if not _allowed(instance.rules, here, before, arrivals, departures):
            continue
        for chosen in product(*choices):
            tracks = dict(zip(here, chosen, strict=True))
            times = _earliest(
                _bounds(instance, here, before, tracks), _gaps(instance, here, arrivals, departures, tracks)
            )
            if times is not None:
                calls = {
                    (t.name, station.name): ScheduledCall(
                        station.name, times[t.name, "arrival"], times[t.name, "departure"], k, *routes.get(k, ())
                    )
                    for t, k in tracks.items()
                }
                yield from _extend(instance, number + 1, done | calls)


def _allowed(rules, here, before, arrivals, departures):
    """Rules 7 and 8."""
    for place, first in enumerate(arrivals):
        for second in arrivals[place + 1 :]:
            if first in before and second in before and before[first][1].departure > before[second][1].departure:
                return False
            if rules.overtaking == "any":
                continue
            both_enter = first not in before and second not in before
            if both_enter and here[first].arrival > here[second].arrival and first.priority <= second.priority:
                return False
            overtakes = departures.index(second) < departures.index(first)
            if overtakes and second.priority <= first.priority and here[second].departure > here[first].departure:
                return False
    return True


def _bounds(instance, here, before, tracks):
    """Rules 1 and 3."""
    rules, times = instance.rules, {}
    for train, call in here.items():
        for event in ("arrival", "departure"):
            delays = [d.minutes for d in instance.delays if d[:3] == (train.name, call.station, event)]
            times[train.name, event] = getattr(call, event) + max(delays, default=0)
        if train in before:
            planned, actual = before[train]
            run = planned.min_run + rules.start_supplement * (actual.track is not None)
            run += rules.stop_supplement * (tracks[train] is not None)
            times[train.name, "arrival"] = max(times[train.name, "arrival"], actual.departure + run)
    return times


def _gaps(instance, here, arrivals, departures, tracks):
    """Rules 2, 4, 5, 6 and 9, as (earlier event, later event, minutes)."""
    rules, gaps = instance.rules, []

    def headway(first, second, event, minutes):
        planned = getattr(here[second], event) - getattr(here[first], event)
        gaps.append(((first.name, event), (second.name, event), planned if 0 < planned < minutes else minutes))

    for place, first in enumerate(arrivals):
        arrival, departure = (first.name, "arrival"), (first.name, "departure")
        if tracks[first] is None:
            gaps += [(arrival, departure, 0), (departure, arrival, 0)]
        else:
            gaps.append((arrival, departure, 1 if here[first].track is None else here[first].min_dwell))
        for second in arrivals[place + 1 :]:
            overtakes = departures.index(second) < departures.index(first)
            extra = rules.stop_supplement * (overtakes and tracks[second] is None)
            headway(first, second, "arrival", max(rules.following_headway, rules.arrival_headway + extra))
            if overtakes:
                headway(second, first, "departure", rules.departure_headway + rules.start_supplement)
            else:
                headway(first, second, "departure", rules.departure_headway)
            if tracks[first] is not None and tracks[first] == tracks[second]:
                gaps.append((departure, (second.name, "arrival"), rules.track_clearance))
    return gaps


def _earliest(times, gaps):
    """The longest paths, or None if the gaps contradict each other."""
    for _ in range(len(times) + 1):
        settled = True
        for earlier, later, minutes in gaps:
            if times[later] < times[earlier] + minutes:
                times[later], settled = times[earlier] + minutes, False
        if settled:
            return times
    return None
