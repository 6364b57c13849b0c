import json

import pytest

from rail_rescheduling_agents.cli import main
from rail_rescheduling_env import Delay, InputError, load_instance
from rail_rescheduling_env.scenarios.delay_input import parse_delay, read_delays

FLAGS = ["--delay", "5:S1:arrival:10", "--delay", "9:S1:arr:15", "--delay", "8,S3,arrival,30"]
SOLVE = ["solve", "zhengxi", "--agent", "plan-order"]


@pytest.mark.parametrize("ending", ["json", "csv", "xlsx"])
def test_what_solve_writes_passes_check(ending, tmp_path, capsys):
    out = str(tmp_path / f"revised.{ending}")
    assert main([*SOLVE, *FLAGS, "--out", out]) == 0
    printed = capsys.readouterr().out
    assert "Z1 746" in printed and "+30" in printed  # The paper's case 4.
    assert main(["check", "zhengxi", out]) == 0
    assert capsys.readouterr().out.startswith("valid: Z1 746")


def test_the_solver_can_be_chosen(capsys):
    assert main(["solve", "zhengxi-case1", "--agent", "milp", "--solver", "highs"]) == 0
    assert "Z1 48, Z2 71" in capsys.readouterr().out


def test_check_lists_broken_rules_and_false_scores(tmp_path, capsys):
    out = tmp_path / "revised.json"
    main([*SOLVE, "--out", str(out)])
    assert main(["check", "zhengxi", str(out), "--delay", "5:S1:arrival:10"]) == 1
    assert "rule 1 at S1" in capsys.readouterr().out
    out.write_text(json.dumps(json.loads(out.read_text()) | {"z1": 5}))
    assert main(["check", "zhengxi", str(out)]) == 1
    assert "states z1 = 5" in capsys.readouterr().out


@pytest.mark.parametrize(
    "content",
    [
        b"train,station,event,minutes,estimate\n5,S1,arrival,10,\n5,S2,,7,4\n",
        "晚点\n\n车站;车次;晚点分钟;到发;预计\nS1;5;10;到达;\ns2;;7分钟;;4\n".encode("gbk"),
    ],
)
def test_a_table_of_delays(content, tmp_path):
    (tmp_path / "delays.csv").write_bytes(content)
    delays = read_delays(tmp_path / "delays.csv", load_instance("zhengxi"))
    assert delays == [Delay("5", "S1", "arrival", 10), Delay("5", "S2", "departure", 7, 4)]


def test_a_misspelt_event_column_is_not_ignored(tmp_path):
    (tmp_path / "delays.csv").write_text("train,station,evnt,minutes\n5,S1,arrival,10")
    with pytest.raises(InputError, match="did you mean 'event'"):
        read_delays(tmp_path / "delays.csv", load_instance("zhengxi"))


def test_a_name_in_a_flag_may_hold_colons():
    text = json.dumps(load_instance("zhengxi").to_dict()).replace('"S1"', '"甲::场"')
    assert parse_delay("5:甲::场:12:8", load_instance(json.loads(text))) == Delay("5", "甲::场", "departure", 12, 8)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--delay", "55:S1:10"], "no train '55'"),
        (["--delay", "5:S1:-3"], "whole minutes"),
        (["--delay", "5:S1:soon:3"], "no event 'soon'"),
        (["--delay", "5:S1:999999"], "minutes must be from"),
        (["--delays", "absent.csv"], "absent.csv: cannot be read"),
        (["--solver", "highs"], "no option of plan-order named 'solver'"),
        (["--out", "revised.txt"], "ends in .json, .csv or .xlsx"),
    ],
)
def test_bad_input_exits_with_2(flags, message, capsys):
    assert main([*SOLVE, *flags]) == 2
    assert message in capsys.readouterr().err
