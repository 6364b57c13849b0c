from pathlib import Path

import pytest

from rail_rescheduling_agents.cli import main
from rail_rescheduling_env import load_instance

EXAMPLES = Path(__file__).parents[2] / "examples"
TIMETABLE = str(EXAMPLES / "timetable.csv")


def test_the_example_goes_from_file_to_checked_timetable(tmp_path, capsys):
    line, revised = str(tmp_path / "line.json"), str(tmp_path / "revised.xlsx")
    assert main(["import", TIMETABLE, "--stations", str(EXAMPLES / "stations.csv"), "--out", line]) == 0
    report = capsys.readouterr().out
    assert "12 trains, 7 stations" in report and "Moved: no published time" in report
    assert main(["solve", line, "--delays", str(EXAMPLES / "delays.csv"), "--agent", "fcfs", "--out", revised]) == 0
    assert main(["check", line, revised]) == 0
    assert "with 2 delays" in capsys.readouterr().out


def test_flags_win(tmp_path):
    flags = "--from Birchmoor --to Fernhill --headway 5 --departure-headway 4 --overtaking any --tracks 3"
    flags += " --priority Local=9 --reserve 0% --name mine"
    assert main(["import", TIMETABLE, *flags.split(), "--out", str(tmp_path / "line.json")]) == 0
    instance = load_instance(tmp_path / "line.json")
    assert (instance.name, instance.rules[:3], instance.rules.overtaking) == ("mine", (5, 4, 5), "any")
    assert [len(station.tracks) for station in instance.stations] == [3] * 5
    assert {train.priority for train in instance.trains if train.name.startswith("L")} == {9}


@pytest.mark.parametrize(
    ("arguments", "out", "message"),
    [
        (["absent.csv"], "line.json", "absent.csv: there is no such file"),
        ([TIMETABLE, "--from", "Alder Bya"], "line.json", "did you mean 'Alder Bay'"),
        ([TIMETABLE], "line.csv", "ends in .json"),
    ],
)
def test_bad_input_writes_nothing(arguments, out, message, tmp_path, capsys):
    assert main(["import", *arguments, "--out", str(tmp_path / out)]) == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
