"""Disruptions from flags and tables, and what `check` makes of them."""

import json

import openpyxl
import pytest

from rail_rescheduling_agents.cli import main
from rail_rescheduling_env import Disruption, InputError, Result, load_instance
from rail_rescheduling_env.scenarios.disruption_input import parse_disruption, read_disruptions

LINE = load_instance("zhengxi-both")
BLOCKAGE = Disruption("blockage", "S2", "S3", 14 * 60 + 50, 15 * 60 + 50, estimate=40)
LIMIT = Disruption("speed_limit", "S3", "S4", 13 * 60 + 55, 14 * 60 + 30, min_run=50)
SINGLE_LINE = Disruption("single_line", "S5", "S4", 16 * 60 + 30, 24 * 60 + 10)
HEADER = "kind,from,to,start,end,min_run,estimate\n"
TABLE = HEADER + "blockage,S2,S3,14:50,15:50,,40\nspeed_limit,S3,S4,13:55,14:30,50,\nsingle_line,S5,S4,16:30,24:10,,\n"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("S2,S3,14:50,15:50,40", BLOCKAGE),
        ("s2， S3 ，2:50 PM，15：50，40 min", BLOCKAGE),
        ("S3,S4,13:55,14:30,50", LIMIT),
        ("S3,S4,13:55,14:30,50,20", LIMIT._replace(estimate=20)),
        ("S5,S4,16:30,24:10", SINGLE_LINE),
    ],
)
def test_a_flag(text, expected):
    assert parse_disruption(expected.kind, text, LINE) == expected


def test_a_station_in_a_flag_may_hold_commas():
    text = json.dumps(LINE.to_dict()).replace('"S2"', '"Paris, Nord"').replace('"S3"', '"Paris"')
    found = parse_disruption("blockage", "Paris, Nord,Paris,14:50,15:50", load_instance(json.loads(text)))
    assert (found.from_station, found.to_station) == ("Paris, Nord", "Paris")


@pytest.mark.parametrize(
    "content",
    [
        TABLE.encode(),
        TABLE.replace(",", ";").replace("\n", "\r\n").encode("utf-16"),
        b"Works this week\n\nEnd,Start,To,From,Type,Estimate (min),Min run\n3:50 PM,2:50 PM,s3,s2,Blocked,40,\n"
        b"14:30:00,13:55:00,S4,S3,Speed limit,,50 min\n0:10 +1,16:30,S4,S5,single-line working,,\n",
        "类型,from,to,start,end,min_run,预计\n封锁,S2,S3,14:50,15:50,,40\n限速,S3,S4,13:55,14:30,50分钟,\n"
        "单线,S5,S4,16:30,24:10,,\n".encode("gbk"),
    ],
    ids=["plain", "windows", "typed", "chinese"],
)
def test_a_table(content, tmp_path):
    (tmp_path / "works.csv").write_bytes(content)
    assert read_disruptions(tmp_path / "works.csv", LINE) == [BLOCKAGE, LIMIT, SINGLE_LINE]


def test_a_workbook_with_time_cells(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["kind", "from", "to", "start", "end", "estimate"])
    book.active.append(["blockage", "S2", "S3", BLOCKAGE.start / 1440, BLOCKAGE.end / 1440, 40])
    book.active["D2"].number_format = "hh:mm"
    book.save(tmp_path / "works.xlsx")
    assert read_disruptions(tmp_path / "works.xlsx", LINE) == [BLOCKAGE]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (HEADER + "flood,S2,S3,14:50,15:50", "row 2, column 'kind': there is no kind of disruption 'flood'"),
        (HEADER + "blockage,S2,S4,14:50,15:50", "row 2: 'S2' and 'S4' are not neighbours"),
        (HEADER + "blockage,S2,S3,23:50,0:20", "row 2: the end 00:20 is not after the start 23:50"),
        (HEADER + "blockage,S2,S3,14:50,", "row 2, column 'end': the cell is empty"),
        (HEADER + "blockage,S2,S3,14:50:30,15:50", "row 2, column 'start': '14:50:30' is not a whole minute"),
        (HEADER + "slow,S2,S3,14:50,15:50", "row 2: min_run is missing"),
        (TABLE.replace("estimate", "estimat"), "row 1: there is no column 'estimat'; did you mean 'estimate'"),
        ("train,station,minutes\n5,S1,10", "no header names the columns kind, from, to, start, end"),
    ],
)
def test_a_fault_in_a_table_is_named(content, message, tmp_path):
    (tmp_path / "works.csv").write_text(content)
    with pytest.raises(InputError, match=f"works.csv: {message}"):
        read_disruptions(tmp_path / "works.csv", LINE)


def saved_plan(name, path):
    instance = load_instance(name)
    Result(instance, instance.plan(), "plan").save(path)
    return str(path)


@pytest.mark.parametrize(
    ("flags", "rule"),
    [
        (["--block", "S2,S3,14:50,15:50"], "rule 11 at S2"),
        (["--slow", "S3,S4,14:30,16:30,70"], "rule 12 at S3"),
        (["--single-line", "S4,S5,16:30,18:00"], "rule 14 at S4"),
    ],
)
def test_check_holds_a_schedule_to_the_flags(flags, rule, tmp_path, capsys):
    plan = saved_plan("zhengxi-both", tmp_path / "plan.csv")
    assert main(["check", "zhengxi-both", plan, *flags]) == 1
    *faults, verdict = capsys.readouterr().out.splitlines()
    assert {fault.partition(":")[0] for fault in faults} == {rule}
    assert verdict.startswith("not valid") and verdict.endswith("with 0 delays, 1 disruption and 0 closures")


def test_flags_and_tables_add_up_and_what_is_given_twice_counts_once(tmp_path, capsys):
    plan = saved_plan("zhengxi", tmp_path / "plan.json")
    (tmp_path / "night.csv").write_text(HEADER + "blockage,S2,S3,2:00,3:00\nblockage,S1,S2,2:00,3:00")
    flags = ["--block", "S2,S3,2:00,3:00", "--slow", "S2,S3,2:00,3:00,90", "--disruptions", str(tmp_path / "night.csv")]
    assert main(["check", "zhengxi", plan, *flags]) == 0
    assert "with 0 delays, 3 disruptions and 0 closures" in capsys.readouterr().out


def test_check_holds_a_schedule_to_the_disruptions_that_it_records(tmp_path, capsys):
    blocked = LINE.with_delays([], disruptions=[BLOCKAGE])
    Result(blocked, blocked.plan(), "plan").save(tmp_path / "plan.xlsx")
    assert main(["check", "zhengxi-both", str(tmp_path / "plan.xlsx")]) == 1
    assert "rule 11 at S2" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--block", "S2,S3"], "--block 'S2,S3': write FROM,TO,START,END[,ESTIMATE]"),
        (["--block", "S2,S9,14:50,15:50"], "there is no station 'S9'"),
        (["--block", "S2,S4,14:50,15:50"], "--block 'S2,S4,14:50,15:50': 'S2' and 'S4' are not neighbours"),
        (["--block", "S3,S2,14:50,15:50"], "no train runs from 'S3' to 'S2'; name the two stations in running order"),
        (["--block", "S2,S3,15:50,14:50"], "the end 14:50 is not after the start 15:50"),
        (["--block", "S2,S3,14:50,60"], "'60' is not a time"),
        (["--slow", "S2,S3,14:50,15:50"], "write FROM,TO,START,END,MIN_RUN[,ESTIMATE], as in S2,S3,13:55,14:30,50"),
        (["--slow", "S2,S3,14:50,15:50,0"], "min_run must be from 1"),
        (["--single-line", "S2,S3,14:50,15:50,1,2"], "--single-line 'S2,S3,14:50,15:50,1,2': write FROM,TO"),
        (["--disruptions", "absent.csv"], "absent.csv: cannot be read"),
    ],
)
def test_a_bad_flag_exits_with_2(flags, message, tmp_path, capsys):
    assert main(["check", "zhengxi", saved_plan("zhengxi", tmp_path / "plan.json"), *flags]) == 2
    assert message in capsys.readouterr().err
