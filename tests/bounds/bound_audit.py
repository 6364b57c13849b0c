"""Hold every claim of the bounds against an optimum from the plain model, which uses none of them.

The tests audit a few scenarios. To audit thousands, from the root of the repository:

    PYTHONPATH=tests python tests/bounds/bound_audit.py 0 3000
"""

import math
import random
import sys
from collections import Counter
from typing import NamedTuple

import numpy as np
from milp.plain_model import plain_optimum
from queue_lines import queue_line

from rail_rescheduling_agents.bounds import QueueBound
from rail_rescheduling_agents.bounds.alike import with_alike_in_order
from rail_rescheduling_agents.bounds.directions import one_way_parts
from rail_rescheduling_agents.bounds.ordering.order_search import OrderSearch
from rail_rescheduling_agents.bounds.ordering.tariff import tariff_of
from rail_rescheduling_agents.bounds.relaxation import Relaxation
from rail_rescheduling_agents.bounds.rows import EITHER, WAITS
from rail_rescheduling_agents.bounds.windows import windows_within
from rail_rescheduling_agents.milp.dispatch import Dispatcher
from rail_rescheduling_agents.milp.preparation import Past, problem_of
from rail_rescheduling_agents.milp.problem import PASS, Timing
from rail_rescheduling_agents.milp.traffic import traffic_of
from rail_rescheduling_env import check
from rail_rescheduling_env.core.python_interface import Simulation

UNBEATEN = 2**40  # With this to beat, only the bound itself keeps it from passing the optimum.
RANDOM_SCHEDULES = 6


class Witness(NamedTuple):
    """A valid schedule in the form that a bound reads."""

    times: np.ndarray  # [train, event]
    stops: np.ndarray  # [train, place]

    def knock_on(self, traffic):
        return int(traffic.weight @ (self.times - traffic.earliest).sum(axis=1))

    def stop_cost(self, traffic):
        return int(traffic.stop_cost[self.stops].sum())

    def only(self, trains):
        return Witness(self.times[trains], self.stops[trains])


def audit(seed):
    """Returns a count of what was tested."""
    rng = random.Random(seed)
    line = queue_line(seed)
    problem = problem_of(line)
    dispatcher = Dispatcher(Simulation(line), problem)
    optimum = _optimum(problem)
    timings = [optimum, *(_random_schedule(dispatcher, optimum, rng) for _ in range(RANDOM_SCHEDULES))]
    witnesses = [Witness(timing.times, timing.tracks != PASS) for timing in timings]
    traffic = traffic_of(problem)

    counts = Counter({"scenarios": 1, "with knock-on": witnesses[0].knock_on(traffic) > 0})
    counts += _audit_prices(traffic, witnesses, rng)
    counts += _audit_queue_bound(traffic, witnesses[0])
    if _directions_are_independent(problem):
        counts += _audit_search(dispatcher, traffic, witnesses[0], rng)
    if seed % 5 == 0:  # `milp` bounds groups of trains.
        trains = rng.sample(problem.trains, rng.randint(1, len(problem.trains)))
        counts += _audit_queue_bound(traffic_of(problem, trains), witnesses[0].only(trains))
        counts["groups"] += 1
    if seed % 5 == 1:  # `rolling-milp` bounds what is left of an episode.
        under_way = traffic_of(problem_of(line, _past(problem, optimum, rng)))
        counts += _audit_prices(under_way, witnesses[:1], rng)
        counts += _audit_queue_bound(under_way, witnesses[0])
        counts["episodes under way"] += 1
    return counts


def _directions_are_independent(problem):
    return not (problem.givers or any(problem.shared_tracks) or problem.disruptions_of("single_line"))


def _optimum(problem):
    arrivals, departures, tracks = [], [], []
    stations = {station.name: station for station in problem.instance.stations}
    for _, _, call in plain_optimum(problem.instance).calls():
        names = [track.name for track in stations[call.station].tracks]
        arrivals.append(call.arrival)
        departures.append(call.departure)
        tracks.append(PASS if call.track is None else names.index(call.track))
    return problem.timing_of_calls(np.array(arrivals), np.array(departures), np.array(tracks))


def _random_schedule(dispatcher, optimum, rng):
    """A checked schedule with other orders and stops than the optimum."""
    problem = dispatcher.problem
    noise = np.random.default_rng(rng.randrange(2**32))
    later = noise.integers(0, rng.choice([2, 4, 12]), optimum.times.shape).cumsum(axis=1)
    stops = problem.must_stop | (problem.may_stop & (noise.random(optimum.tracks.shape) < 0.3))
    timing = dispatcher.repair(Timing(optimum.times + later, np.where(stops, 0, PASS)))
    assert check(problem.instance, problem.schedule(timing)) == []
    return timing


def _past(problem, optimum, rng):
    """The optimum up to one of its minutes."""
    arrivals, departures, tracks = problem.calls_of(optimum)
    now = int(rng.choice(departures))
    return Past(now, arrivals < now, departures < now, arrivals, departures, tracks)


def _audit_prices(traffic, witnesses, rng):
    """After each round, whole or cut short: the bound, every row and the windows hold for every witness."""
    counts = Counter()
    relaxation = Relaxation(traffic)
    for _ in range(rng.randint(1, 8)):
        relaxation.run_round(deadline=rng.choice([0, math.inf]))
        counts["stops"] += 1
        counts["rows"] += len(relaxation.rows.key)
        for witness in witnesses:
            assert relaxation.lower_bound <= witness.knock_on(traffic)
            assert (relaxation.courses.earliest <= witness.times).all()
            assert (_sums(relaxation.rows, witness) <= relaxation.rows.limit).all()
    for witness in witnesses[:2]:
        _audit_windows(windows_within(relaxation, witness.knock_on(traffic)), witness)
    return counts


def _sums(rows, witness):
    """[row], worked out apart from the bound's own code."""
    terms = rows.terms
    place = terms["event"] // 2
    minute = witness.times[terms["train"], terms["event"]]
    stands = witness.times[terms["train"], 2 * place + 1] - minute
    in_span = (terms["first"] <= minute) & (minute <= terms["last"])
    in_mode = (terms["kind"] == EITHER) | (terms["kind"] == witness.stops[terms["train"], place])
    is_one = np.where(terms["kind"] == WAITS, stands >= terms["first"], in_span & in_mode)
    return np.bincount(terms["row"], is_one * terms["sign"], len(rows.key))


def _audit_windows(windows, witness):
    earliest, latest = windows
    assert (earliest <= witness.times).all()
    assert (witness.times <= latest).all()


def _audit_queue_bound(traffic, witness):
    """The whole method, stopped after every round."""
    counts = Counter()
    knock_on = witness.knock_on(traffic)
    bound = QueueBound(traffic)
    while not bound.stalled:
        before = bound.lower_bound
        bound.improve(UNBEATEN, rounds=1)
        counts["stops"] += 1
        assert before <= bound.lower_bound <= knock_on
    _audit_windows(bound.windows(knock_on), witness)
    least_stop_cost = bound.least_stop_cost(knock_on)
    assert least_stop_cost <= witness.stop_cost(traffic)
    counts["bounds on added stops"] += least_stop_cost > traffic.stop_cost[traffic.must_stop].sum()
    parts = [part.traffic for part in one_way_parts(traffic)]
    counts["bounds with alike trains"] += any(with_alike_in_order(part) is not part for part in parts)
    return counts


def _audit_search(dispatcher, traffic, optimum, rng):
    """Where the directions are independent, the search is exact: at poor prices too, which leave more to dominance."""
    counts = Counter(searches=1)
    found = Timing(np.zeros_like(optimum.times), np.full(optimum.stops.shape, PASS))
    for part in one_way_parts(traffic):
        share = int(traffic.weight[part.trains] @ (optimum.times - traffic.earliest)[part.trains].sum(axis=1))
        search = _search_at_early_prices(part.traffic, rng)
        while not search.ended:
            search.advance(UNBEATEN, work=rng.choice([1, 1000, 100_000]))
            counts["stops"] += 1
            assert search.lower_bound <= share
        assert search.lower_bound == share
        times, stops = search.best
        optimal_stops = optimum.stops[part.trains, part.places]
        assert search.least_stop_cost == part.traffic.stop_cost[stops].sum()
        assert search.least_stop_cost <= part.traffic.stop_cost[optimal_stops].sum()
        found.times[part.trains, 2 * part.places.start : 2 * part.places.stop] = times
        found.tracks[part.trains, part.places] = np.where(stops, 0, PASS)
    assert np.array_equal(dispatcher.repair(found).times, found.times)
    return counts


def _search_at_early_prices(traffic, rng):
    relaxations = [Relaxation(traffic), Relaxation(traffic, lanes_only=True)]
    for relaxation in relaxations:
        for _ in range(rng.choice([0, 1, 2, 5])):
            relaxation.run_round(math.inf)
    return OrderSearch(relaxations[0], *map(tariff_of, relaxations))


if __name__ == "__main__":
    total = Counter()
    for seed in range(int(sys.argv[1]), int(sys.argv[2])):
        try:
            total += audit(seed)
        except Exception:
            print(f"Seed {seed} fails.", file=sys.stderr)
            raise
    print("No false claim:", ", ".join(f"{count:,} {what}" for what, count in total.items()))
