import json

import pytest
from samples import calls_of, diagram, from_text, names

from rail_rescheduling_env import InputError


def test_a_diagram(tmp_path):
    instance, report = from_text(tmp_path, diagram(), "甲")
    assert [(s.name, s.km, names(s.tracks)) for s in instance.stations] == [
        ("甲", 0, ["1", "2"]),
        ("乙", 30, ["3", "5"]),
        ("河口线路所", 45, []),
        ("丙", 60, ["1", "2"]),
    ]
    assert [(train.name, train.priority) for train in instance.trains] == [("G1", 2), ("D3", 1)]
    fast = calls_of(instance, "G1")
    assert [call.track is not None for call in fast.values()] == [True, False, False, True]
    assert (fast["乙"].arrival, fast["丙"].arrival) == (8 * 60 + 10, 8 * 60 + 23)
    assert calls_of(instance, "D3")["乙"][1:3] == (23 * 60 + 59, 24 * 60 + 2)
    assert all(word in report for word in ("single track", "G2", "外", "seconds"))


def test_the_ruler_gives_minimum_runs_and_supplements(tmp_path):
    instance, _ = from_text(tmp_path, diagram(), "甲")
    assert (instance.rules.start_supplement, instance.rules.stop_supplement) == (1, 2)
    assert [calls_of(instance, "G1")[station].min_run for station in ("甲", "河口线路所")] == [420 / 60, 240 / 60]
    assert calls_of(from_text(tmp_path, diagram(), "甲", ruler="慢")[0], "G1")["甲"].min_run == 540 / 60


def test_the_other_direction_counts_km_from_its_start(tmp_path):
    instance, _ = from_text(tmp_path, diagram(), "丙", "甲::高速场")
    assert [station.km for station in instance.stations] == [0, 15, 30, 60]
    assert names(instance.trains) == ["G2"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gbk"])
def test_an_older_file_in_another_encoding(encoding, tmp_path):
    content = json.dumps(diagram(), ensure_ascii=False).encode(encoding)
    assert from_text(tmp_path, content, "甲", file="old.json")[0] == from_text(tmp_path, diagram(), "甲")[0]


def test_a_fault_names_its_place(tmp_path):
    content = diagram()
    content["trains"][1]["timetable"][2]["cfsj"] = "soon"
    with pytest.raises(InputError, match=r"trains\[1\]: timetable\[2\]: cfsj: 'soon' is not a time"):
        from_text(tmp_path, content, "甲", strict=True)
