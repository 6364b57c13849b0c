import dataclasses
import pickle

import pytest
from lines import awkward_line
from two_trains import FAST, RULES, SLOW, STATIONS, line, with_call

from rail_rescheduling_env import Delay, InputError, Result, check, load_instance
from rail_rescheduling_env.model import limits
from rail_rescheduling_env.model.clock import format_time, parse_time
from rail_rescheduling_env.model.instance import Closure, Station, Track


def slow(number, **changes):
    return {"trains": (with_call(SLOW, number, **changes), FAST)}


def last_station(*tracks, km=None):
    return {"stations": (*STATIONS[:2], Station("C", tracks, km))}


REFUSED = [
    ({"trains": ()}, "number of trains must be from 1"),
    ({"stations": ()}, "number of stations must be from 1"),
    ({"trains": (SLOW, FAST._replace(name="slow"))}, "2 trains are named 'slow'"),
    ({"trains": (SLOW._replace(name=" "),)}, "train's name must be text"),
    ({"stations": (*STATIONS, STATIONS[0])}, "2 stations are named 'A'"),
    ({"rules": RULES._replace(arrival_headway=0)}, "rules: arrival_headway must be from 1"),
    ({"rules": RULES._replace(stop_supplement=-1)}, "rules: stop_supplement must be from 0"),
    ({"rules": RULES._replace(track_clearance=1.5)}, "rules: track_clearance must be a whole number"),
    ({"rules": RULES._replace(overtaking="some")}, "rules: there is no overtaking rule 'some'"),
    (last_station(Track("1"), Track("1")), "station 'C': 2 tracks are named '1'"),
    (last_station(Track("1", -1), Track("2")), "station 'C': the cost of track '1'"),
    (last_station(*(Track(str(n)) for n in range(limits.MAX_TRACKS + 1))), "station 'C': the number of tracks"),
    (last_station(Track("1"), Track("2"), km=float("nan")), "station 'C': km must be a distance"),
    ({"trains": (SLOW._replace(weight=0),)}, "train 'slow': weight must be from 1"),
    ({"trains": (SLOW._replace(priority=True),)}, "train 'slow': priority must be a whole number"),
    ({"trains": (SLOW._replace(calls=()),)}, "train 'slow': it has no calls"),
    ({"trains": (SLOW._replace(calls=SLOW.calls[::2]),)}, "train 'slow': 'C' is not the station after 'A'"),
    (slow(1, station="X"), "train 'slow': there is no station 'X'"),
    (slow(1, track="7"), "train 'slow': call at 'B': there is no track '7'"),
    (slow(1, departure=114), "call at 'B': the departure 01:54 is before the arrival 01:55"),
    (slow(2, departure=limits.MAX_MINUTE + 1), "call at 'C': the departure is after the latest time"),
    (slow(1, min_dwell=None), "call at 'B': min_dwell is missing"),
    (slow(1, track=None), "call at 'B': min_dwell does not belong here"),
    (slow(1, min_run=None), "call at 'B': min_run is missing"),
    (slow(1, min_run=0), "call at 'B': min_run must be from 1"),
    (slow(2, min_run=5), "call at 'C': min_run does not belong here"),
    (slow(1, track_costs=(("7", 1),)), "call at 'B': track_costs: there is no track '7'"),
    (slow(1, min_dwell=3), "the plan breaks rule 2 at B"),
    (slow(1, min_run=11), "the plan breaks rule 3 at B"),
    (slow(2, arrival=151, departure=153), "the plan breaks rule 7 at B"),
    (slow(2, departure=144, track="2"), "the plan breaks rule 9 at C"),
    ({"delays": [Delay("slo", "A", "arrival", 1)]}, "delay 1: there is no train 'slo'; choose from slow, fast"),
    ({"delays": [Delay("slow", "X", "arrival", 1)]}, "delay 1: there is no call of train 'slow' at 'X'"),
    ({"delays": [Delay("slow", "A", "start", 1)]}, "delay 1: there is no event 'start'"),
    ({"delays": [Delay("slow", "A", "arrival", -1)]}, "delay 1: minutes must be from 0"),
    ({"delays": [Delay("slow", "A", "arrival", 1, -1)]}, "delay 1: estimate must be from 0"),
    ({"closed": [Closure("X", track="1")]}, "closure 1: there is no station 'X'"),
    ({"closed": [Closure("A")]}, "closure 1: name either a track or a route"),
    ({"closed": [Closure("A", "1", "r1")]}, "closure 1: name either a track or a route"),
    ({"closed": [Closure("A", track="7")]}, "closure 1: there is no track at 'A' named '7'"),
    ({"closed": [Closure("A", route="r7")]}, "closure 1: there is no route at 'A' named 'r7'"),
    ({"closed": [Closure("A", "1"), Closure("A", route="r2")]}, "no open track at 'A', where train 'slow' stops"),
]


@pytest.mark.parametrize(("changes", "words"), REFUSED, ids=[words for _, words in REFUSED])
def test_an_inconsistent_instance_is_refused_with_the_place_and_cause(changes, words):
    with pytest.raises(InputError) as error:
        line(**changes)
    assert words in str(error.value)


def test_with_delays_checks_them_and_leaves_the_original_alone():
    instance = line()
    late = instance.with_delays([{"train": "slow", "station": "A", "event": "arrival", "minutes": 5}])
    assert (instance.delays, late.delays) == ((), (Delay("slow", "A", "arrival", 5),))
    with pytest.raises(InputError, match="there is no train"):
        instance.with_delays([Delay("none", "A", "arrival", 5)])


def test_an_instance_is_immutable_hashable_and_pickles():
    instance = line(trains=[SLOW, FAST])
    with pytest.raises(dataclasses.FrozenInstanceError):
        instance.name = "other"
    assert len({instance, line(), pickle.loads(pickle.dumps(instance))}) == 1


def test_a_track_with_no_open_route_of_one_kind_is_closed():
    assert line(closed=[Closure("A", route="r2")]).open_tracks(STATIONS[0]) == {"1": ("w1", "r1")}


def test_a_newer_format_is_refused():
    with pytest.raises(InputError, match="format"):
        load_instance(line().to_dict() | {"format": 3})


@pytest.mark.parametrize("seed", range(20))
def test_an_instance_reads_back_and_its_plan_is_valid(seed):
    instance = awkward_line(seed)
    assert load_instance(instance.to_dict()) == instance
    calm = instance.with_delays((), closed=())
    assert check(calm, calm.plan()) == []
    assert Result(calm, calm.plan(), "plan").z1 == 0


def test_times_run_on_past_midnight():
    assert [parse_time(text) for text in ("6:05", "24:03", "100:15:00")] == [365, 1443, 6015]
    assert format_time(1443) == "24:03"
    for text in ("", "6", "6:60", "-1:00", "6:05:30"):
        with pytest.raises(InputError, match="is not a time"):
            parse_time(text)
