import pytest
from samples import from_text, names, stops

from rail_rescheduling_env import InputError
from rail_rescheduling_env.model.instance import Stock

TRC = """***Circuit***
试验线
60
甲,0,1,false
乙,30,2,false
丙,60,1,false
===Train===
trf2,K1/K4,K1,K4,绿皮_0
外
丙
外,23:00,23:00,true
甲,23:40,23:42,true
乙,00:02,00:05,true
丙,00:25,00:25,true
===Train===
trf2,G3,G3,,高铁_0
甲
丙
甲,08:00,08:00,true
乙,08:10,08:10,false
丙,08:20,08:20,true
===Train===
trf2,G2,,G2,高铁_1
丙
甲
丙,09:00,09:00,true
甲,09:20,09:20,true
---Color---
G3,128,0,128
...Setup...
3,4,2,18,2,10
"""


@pytest.mark.parametrize(
    ("content", "file"),
    [(TRC, "line.trc"), (TRC.replace("\n", "\r\n").encode("gbk"), "LINE.TRC"), (TRC.replace("trf2,", ""), "line.txt")],
    ids=["utf-8", "gbk", "older"],
)
def test_a_diagram(content, file, tmp_path):
    instance, _ = from_text(tmp_path, content, "甲", file=file)
    assert [(station.name, station.km) for station in instance.stations] == [("甲", 0), ("乙", 30), ("丙", 60)]
    assert stops(instance) == {"G3": "甲 08:00 丙 08:20", "K1/K4": "甲 23:40-23:42 乙 24:02-24:05 丙 24:25"}
    assert [train.priority for train in instance.trains] == [2, 1]


def test_its_circuits_give_turnarounds(tmp_path):
    instance, _ = from_text(tmp_path, TRC, file="line.trc", both_directions=True)
    assert instance.trains[-1].stock == Stock("G3", 15)


def test_a_fault_names_its_row(tmp_path):
    instance, report = from_text(tmp_path, TRC.replace("08:10,false", "8点,false"), "甲", file="line.trc")
    assert names(instance.trains) == ["K1/K4"]
    assert "train G3 is left out: row 20" in report
    with pytest.raises(InputError, match="row 5: 'far' is not a number"):
        from_text(tmp_path, TRC.replace("乙,30", "乙,far"), "甲", file="line.trc")
