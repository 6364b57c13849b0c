"""Every column of the line observation, beside what the instance and the simulation say in Python."""

from types import SimpleNamespace

import numpy as np
import pytest
from line_tables import MASKS, call_names, make, named, pool, random_episode, track_names
from lines import awkward_line

from rail_rescheduling_env import Action, Delay, Disruption, Instance
from rail_rescheduling_env.model.checker import binding_delays
from rail_rescheduling_env.model.instance import Call, Rules, Station, Track, Train

AWAY, APPROACHING, STANDING, GONE = range(4)
KINDS = ("blockage", "speed_limit", "single_line")
WINDOWS = {
    "whole": {},
    "horizon": {"horizon": (3, 12)},
    "few calls": {"shapes": {"calls": 6}},
    "few of all": {"shapes": {"calls": 4, "trains": 2, "stations": 2, "tracks": 3, "disruptions": 1}},
    "one row": {"shapes": {"calls": 1, "trains": 1, "tracks": 1}},
}


def scenario_of(seed):
    return awkward_line(seed, disruptions=seed % 4 > 0, two_way=seed % 2 == 1)


def true_calls(simulation):
    """By train and station, all that Python knows of a call."""
    arrived, left = simulation.progress()
    calls = {}
    for train, scheduled in zip(simulation.instance.trains, simulation.schedule().trains, strict=True):
        for place, (planned, now) in enumerate(zip(train.calls, scheduled.calls, strict=True)):
            number = len(calls)
            phase = APPROACHING if place > 0 and left[number - 1] else AWAY
            phase = GONE if left[number] else STANDING if arrived[number] else phase
            calls[train.name, planned.station] = SimpleNamespace(
                train=train, place=place, planned=planned, now=now, phase=phase
            )
    return calls


def each_step(window, seeds=range(24), **arguments):
    for seed in seeds:
        env = make(scenario_of(seed), **WINDOWS[window], **arguments)
        for observation in random_episode(env, seed):
            yield env, observation, named(env, observation)


@pytest.mark.parametrize("window", WINDOWS)
def test_calls_hold_the_plan_and_the_state(window):
    for env, _, shown in each_step(window):
        scenario, clock = env.simulation.instance, env.simulation.clock
        truth, tracks = true_calls(env.simulation), track_names(scenario, shown)
        delays = {delay[:3]: delay.minutes for delay in binding_delays(scenario)}
        for names, row, links in zip(call_names(scenario, shown), shown.calls, shown.links, strict=True):
            call = truth[names]
            for event in ("arrival", "departure"):
                planned = getattr(call.planned, event) - clock
                assert getattr(row, f"planned_{event}") == planned
                assert getattr(row, f"{event}_delay") == delays.get((*names, event), 0)
                assert getattr(row, event) == getattr(call.now, event) - clock
            assert row.min_dwell == (1 if call.planned.track is None else call.planned.min_dwell)
            assert row.min_run == (call.planned.min_run or 0)
            giver = call.train.stock and truth[call.train.stock.train, call.train.calls[0].station]
            assert row.waits_for == (4 if giver and call.place == 0 and giver.phase < STANDING else 0)
            assert (row.phase, row.joins) == (call.phase, call.place == 0)
            assert row.calls_left == len(call.train.calls) - 1 - call.place
            assert row.planned_stop == (call.planned.track is not None)
            assert links.planned_track == row_of(tracks, (names[1], call.planned.track))
            if not row.admitted:
                assert row.stops == (call.now.track is not None)
                assert links.track == row_of(tracks, (names[1], call.now.track))


def row_of(names, wanted):
    return names.index(wanted) if wanted in names else -1


@pytest.mark.parametrize("window", WINDOWS)
def test_links_join_the_calls_that_are_shown(window):
    used = set()
    for env, _, shown in each_step(window):
        scenario, truth = env.simulation.instance, true_calls(env.simulation)
        names = call_names(scenario, shown)
        formed = {train.stock.train: train for train in scenario.trains if train.stock}
        by_departure = sorted(range(len(names)), key=lambda row: shown.calls[row].departure)
        for row, (train_name, station) in enumerate(names):
            train, place = truth[train_name, station].train, truth[train_name, station].place
            later = [other for other in by_departure[by_departure.index(row) + 1 :] if names[other][1] == station]
            same_way = [other for other in later if truth[names[other]].train.direction == train.direction]
            expected = {
                "next_train": next(iter(same_way), -1),
                "opposing": next((other for other in later if other not in same_way), -1),
                "next_call": -1,
                "stock": -1,
            }
            if place + 1 < len(train.calls):
                expected["next_call"] = row_of(names, (train_name, train.calls[place + 1].station))
            elif train_name in formed:
                expected["stock"] = row_of(names, (formed[train_name].name, station))
            assert {link: getattr(shown.links[row], link) for link in expected} == expected
            used |= {link for link, target in expected.items() if target >= 0}
    assert len(used) == 4 or window in ("few of all", "one row")


@pytest.mark.parametrize("window", WINDOWS)
def test_the_decision_is_always_shown_and_unused_rows_are_blank(window):
    for env, observation, shown in each_step(window):
        assert observation in env.observation_space
        assert observation["action_mask"].tolist() == env.action_masks().tolist()
        for key, mask in MASKS.items():
            assert (np.diff(observation[mask]) <= 0).all()
            assert (observation[key][observation[mask] == 0] == (-1 if key == "links" else 0)).all()
        if env.simulation.done:
            assert shown.decision.call == -1
            continue
        scenario, decision = env.simulation.instance, env.simulation.decision
        assert call_names(scenario, shown)[shown.decision.call] == (decision.train, decision.station)
        assert shown.decision.departing == (decision.kind == "departure")
        assert shown.decision.track == row_of(track_names(scenario, shown), (decision.station, decision.track))
        for minutes, time in [
            (shown.decision.pass_in, decision.pass_time),
            (shown.decision.stop_in, decision.stop_time),
        ]:
            assert minutes == (-1 if time is None else time - decision.minute)


def test_trains_tracks_and_rules():
    for env, _, shown in each_step("whole"):
        scenario, clock, truth = env.simulation.instance, env.simulation.clock, true_calls(env.simulation)
        rules = scenario.rules
        for row, train in zip(shown.trains, scenario.trains, strict=True):
            assert (row.up, row.priority, row.weight) == (train.direction == "up", train.priority, train.weight)
            assert row.turnaround == (train.stock.minutes if train.stock else -1)

        decided = None if env.simulation.done else truth[env.simulation.decision[1:3]]
        tracks = [(station, track) for station in scenario.stations for track in pool(station)]
        for row, (station, track) in zip(shown.tracks, tracks, strict=True):
            users = [
                call for call in truth.values() if (call.now.station, call.now.track) == (station.name, track.name)
            ]
            freed = [call.now.departure + rules.track_clearance for call in users if call.phase == GONE]
            assert scenario.stations[row.station] == station
            assert (row.down, row.up, row.cost) == (track.serves("down"), track.serves("up"), track.cost)
            assert row.closed == (track.name not in scenario.open_tracks(station))
            assert row.occupied == any(call.phase == STANDING for call in users)
            assert row.free_in == (-1 if row.closed or row.occupied else max([clock, *freed]) - clock)
            offered = decided and decided.now.station == station.name and track.serves(decided.train.direction)
            assert row.cost_now == (decided.planned.cost_of(track) if offered else -1)
        for number, row in enumerate(shown.stations):
            here = [track for track in shown.tracks if track.station == number]
            assert (row.tracks, row.vacant) == (len(here), sum(track.free_in >= 0 for track in here))

        assert vars(shown.rules) == {
            "arrival_gap": max(rules.following_headway, rules.arrival_headway),
            "passing_gap": max(rules.following_headway, rules.arrival_headway + rules.stop_supplement),
            "departure_gap": rules.departure_headway,
            "overtaken_gap": rules.departure_headway + rules.start_supplement,
            "opposing_headway": rules.opposing_headway,
            "start_supplement": rules.start_supplement,
            "stop_supplement": rules.stop_supplement,
            "track_clearance": rules.track_clearance,
            "any_overtaking": rules.overtaking == "any",
            "online": 0,
        }


def test_with_full_information_every_disruption_is_shown():
    kinds = set()
    for env, _, shown in each_step("whole"):
        scenario, clock = env.simulation.instance, env.simulation.clock
        stations = [station.name for station in scenario.stations]
        listed = []
        for row in shown.disruptions:
            section = (stations[row.from_station], stations[row.to_station])
            listed.append((KINDS[row.kind], *section, row.start + clock, row.end + clock, row.min_run, row.end_known))
        distances = [max(0, row.start, 1 - row.end) for row in shown.disruptions]
        assert distances == sorted(distances)
        assert sorted(listed) == sorted((*one[:5], one.min_run or 0, 1) for one in scenario.disruptions)
        kinds |= {row.kind for row in shown.disruptions}
    assert kinds == {0, 1, 2}


def distance(call, clock):
    """Minutes from now to a call: negative for the past, and 0 while its train is on the way to it or there."""
    if call.phase == GONE:
        return call.now.departure - clock
    return max(0, call.now.arrival - clock) if call.phase == AWAY else 0


@pytest.mark.parametrize("information", ["full", "online"])
def test_a_horizon_shows_the_calls_near_now_and_says_that_it_cut(information):
    flags = set()
    for seed in range(24):
        env = make(scenario_of(seed), horizon=(10, 40), shapes={"calls": 99, "trains": 9}, information=information)
        for observation in random_episode(env, seed):
            shown, simulation = named(env, observation), env.simulation
            truth = true_calls(simulation)
            near = {names for names, call in truth.items() if -10 <= distance(call, simulation.clock) <= 40}
            near |= set() if simulation.done else {simulation.decision[1:3]}
            assert set(call_names(simulation.instance, shown)) == near
            assert not shown.cut.by_shapes
            if information == "full":
                disruptions, clock = simulation.instance.disruptions, simulation.clock
                within = [one for one in disruptions if one.start <= clock + 40 and one.end > clock - 10]
                assert len(shown.disruptions) == len(within)
                assert shown.cut.by_horizon == (len(near) < len(truth) or len(within) < len(disruptions))
            flags.add(shown.cut.by_horizon)
    assert flags == {0, 1}


def test_too_few_rows_go_to_the_nearest_calls_and_say_so():
    for env, _, shown in each_step("few calls"):
        simulation, truth = env.simulation, true_calls(env.simulation)
        assert (shown.cut.by_horizon, shown.cut.by_shapes) == (0, len(truth) > 6)
        far = {names: abs(distance(call, simulation.clock)) for names, call in truth.items()}
        if not simulation.done:
            far[simulation.decision[1:3]] = 0
        kept = call_names(simulation.instance, shown)
        dropped = [far[names] for names in far if names not in kept]
        if dropped:
            assert max((far[names] for names in kept), default=0) <= min(dropped)
            assert len(kept) + dropped.count(min(dropped)) > 6


def slow_and_fast(**disturbances):
    """The slow train stands at B from 0 to 10, and the fast one passes B at 17."""
    slow = Train("slow", 1, 1, (Call("B", 0, 10, "1", 2, 20), Call("C", 30, 30)))
    fast = Train("fast", 2, 2, (Call("A", 12, 12, min_run=5), Call("B", 17, 17, min_run=20), Call("C", 37, 37)))
    stations = [Station(name, (Track("1"), Track("2", 100))) for name in "ABC"]
    return Instance("two", Rules(3, 3, 3, 0, 0, 1, "priority"), stations, [slow, fast], **disturbances)


def test_a_hold_shows_until_it_lapses():
    env = make(slow_and_fast(delays=[Delay("fast", "C", "departure", 1)]))
    env.reset()
    while env.simulation.decision[:2] != ("departure", "slow"):
        env.step(Action.GO)
    shown = named(env, env.step(Action.HOLD)[0])
    assert env.simulation.decision.train == "fast"
    while shown.calls[3].phase != GONE:  # until the fast train has passed B
        assert [row.held for row in shown.calls] == [1, 0, 0, 0, 0]
        shown = named(env, env.step(Action.GO)[0])
    assert not any(row.held for row in shown.calls)


def test_a_train_that_is_admitted_comes_in_on_the_track_that_is_shown():
    outcomes = []
    for seed in range(100):
        env = make(scenario_of(seed))
        told = {}
        for observation in random_episode(env, seed):
            shown = named(env, observation)
            for row, (call, links) in enumerate(zip(shown.calls, shown.links, strict=True)):
                assert not (call.admitted and (call.held or call.phase >= STANDING))
                if call.admitted:
                    told[row] = links.track
                    assert call.stops == (links.track >= 0)
                elif call.phase < STANDING:
                    told.pop(row, None)  # The order has lapsed.
                elif row in told:
                    outcomes.append(told.pop(row) == links.track)
    assert len(outcomes) > 20 and all(outcomes)


def test_online_a_delay_and_a_disruption_show_what_is_known_of_them():
    scenario = slow_and_fast(
        delays=[Delay("fast", "A", "departure", 30, estimate=25)],
        disruptions=[Disruption("speed_limit", "B", "C", 5, 45, min_run=26, estimate=60)],
    )
    env = make(scenario, information="online")
    seen = set()
    for seed in range(20):
        for observation in random_episode(env, seed):
            shown, clock = named(env, observation), env.simulation.clock
            fast, first_call = shown.trains[1], shown.calls[2]
            lasting = 12 <= clock < 42
            assert (fast.delay_lasted, fast.delay_estimate) == ((clock - 12, 25) if lasting else (-1, -1))
            assert first_call.waits_for == 2 * lasting
            if clock < 37:
                assert first_call.departure_delay == (25 if lasting else 0)
            expected = [] if clock < 5 else [(5, 65, 0, 60)] if clock < 45 else [(5, 45, 1, 60)]
            assert [(r.start + clock, r.end + clock, r.end_known, r.estimate) for r in shown.disruptions] == expected
            seen.add((lasting, *expected))
    assert len(seen) >= 4


@pytest.mark.parametrize("shapes", [{}, {"stations": 2}, {"tracks": 2}])
def test_a_station_may_have_no_track_for_a_direction_or_none_at_all(shapes):
    own = (Track("d"), Track("u", direction="up"))
    tracks = {"A": own, "B": (), "C": own[1:], "D": own[:1], "E": (), "F": own}
    trains = []
    for name, direction, route, start in [
        ("1", "down", "ABCDEF", 0),
        ("2", "down", "ABCDEF", 9),
        ("3", "up", "FEDCBA", 0),
    ]:
        calls = [Call(station, start + 9 * n, start + 9 * n, min_run=5) for n, station in enumerate(route)]
        trains.append(Train(name, 1, 1, (*calls[:-1], calls[-1]._replace(min_run=None)), direction))
    line = Instance("sparse", Rules(overtaking="any"), [Station(*item) for item in tracks.items()], trains)
    env = make(line, shapes=shapes)
    for observation in random_episode(env, 0):
        shown = named(env, observation)
        stations = [line.stations[row.number] for row in shown.stations]
        assert [row.tracks for row in shown.stations] == [len(station.tracks) for station in stations]
        expected = [(n, one.serves("down"), one.serves("up")) for n, at in enumerate(stations) for one in at.tracks]
        assert [(row.station, row.down, row.up) for row in shown.tracks] == expected


def test_times_beyond_three_weeks_are_clipped():
    starts = [("first", 0), ("last", 20_000)]
    trains = [Train(name, 1, 1, (Call("A", t, t + 1, "1", 1, 5), Call("B", t + 9, t + 9))) for name, t in starts]
    stations = [Station(name, (Track("1"), Track("2", 100))) for name in "AB"]
    env = make(Instance("long", Rules(), stations, trains, [Delay("last", "A", "arrival", 20_000)]))
    first, *_, last = (named(env, observation) for observation in random_episode(env, 0))
    assert (first.calls[2].planned_arrival, first.calls[2].arrival) == (20_000, 32_767)
    assert last.calls[0].planned_arrival == -32_767
