import csv

import pytest
from samples import imported

from rail_rescheduling_agents import solve
from rail_rescheduling_env import Delay, check
from rail_rescheduling_env.model.clock import format_time

REAL = [
    ("thsr-long.csv", ("Nangang", "Zuoying"), None, 95, 12, "Moved: no published time"),
    ("thsr-wide.csv", (), None, 91, 12, "Moved: no published time"),
    ("zhengzhou-xian-2016.xlsx", ("洛阳龙门", "西安北"), None, 35, 7, "G9193 with G840/G841"),
    ("caltrain-2017", ("San Francisco", "San Jose Diridon"), "2017-07-26", 46, 23, "by 10 min in all"),
    ("gtfs-sample-feed.zip", ("STAGECOACH", "EMSI"), None, 52, 5, "no rail route"),
    ("xian-chengdu.pyetgr", ("朝天", "成都东"), None, 76, 17, "ruler"),
    ("single-track.pyetgr", ("遂宁", "龙潭寺"), None, 8, 20, "single track"),
    ("etrc-sample.trc", ("南京", "上海"), None, 107, 10, "ETRC diagram with 301 trains"),
]


@pytest.mark.parametrize(("file", "ends", "date", "trains", "stations", "note"), REAL, ids=[row[0] for row in REAL])
def test_a_real_timetable_imports_and_solves(file, ends, date, trains, stations, note, shared):
    instance, report = imported(shared(f"timetables/{file}"), *ends, date=date)
    assert (len(instance.trains), len(instance.stations)) == (trains, stations)
    assert note in report
    assert check(instance, instance.plan()) == []
    assert solve(instance, "plan-order").z1 == 0
    late = instance.trains[2]
    assert solve(instance.with_delays([Delay(late.name, late.calls[0].station, "departure", 20)]), "fcfs").z1 >= 20


def test_taiwan_keeps_exactly_its_published_stops(shared):
    path = shared("timetables/thsr-long.csv")
    instance, _ = imported(path, "Nangang", "Zuoying")
    stops = {
        (train.name, call.station, format_time(call.arrival % 1440), format_time(call.departure % 1440))
        for train in instance.trains
        for call in train.calls
        if call.track is not None
    }
    southbound = {train.name for train in instance.trains}
    assert stops == {tuple(row) for row in csv.reader(path.read_text().splitlines()) if row[0] in southbound}
