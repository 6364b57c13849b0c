"""benchmarks/results.py, on the smallest groups of scenarios."""

import json
import shutil
from importlib import import_module
from pathlib import Path

import pytest

from rail_rescheduling_agents import solve
from rail_rescheduling_agents.cli import main
from rail_rescheduling_env import Delay, InputError, load_instance, load_suite
from rail_rescheduling_env.scenarios import suites

ROOT = Path(__file__).parents[2]
START = "<!-- results:start -->"


@pytest.fixture
def make(tmp_path, monkeypatch):
    """Runs the script in a folder of its own, with a copy of the suite `paper`."""
    for file in suites.FOLDER.glob("paper.*"):
        shutil.copy(file, tmp_path)
    monkeypatch.setattr(suites, "FOLDER", tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    places = "--runs runs --scores scores.json --page page.md --real-lines absent --workers 0"
    return lambda arguments: import_module("results").main([*places.split(), *arguments.split()])


def figure(heading, group, agent):
    """A cell of the first table after `heading`."""
    lines = Path("page.md").read_text().partition(heading)[2].splitlines()
    header, *rows = (line.strip("| ").split(" | ") for line in lines if line.startswith("|"))
    return next(row for row in rows if row[0] == group)[header.index(f"`{agent}`")]


def test_subsets_merge_into_the_tables_between_the_markers(make):
    page = Path("page.md")
    page.write_text(f"before\n{START}\nstale\n<!-- results:end -->\nafter\n")
    assert make("--group paper --agent plan-order") == 0
    assert make("--group paper --agent fcfs --first 2 --no-times") == 0
    text = page.read_text()
    assert text.startswith("before\n") and text.endswith("\nafter\n") and "stale" not in text
    assert figure("## Full information", "`paper`", "plan-order") == "62.7%"  # 1,536 over 944
    assert figure("## Online", "`paper`", "plan-order") == "0%"
    assert figure("## Full information", "`paper`", "fcfs") == "0%"
    assert "`fcfs` (default) ran on the first 2 only" in text
    assert figure("## Time", "`paper`", "plan-order").endswith("s")
    assert figure("## Time", "`paper`", "fcfs") == "-"
    assert make("--table-only") == 0
    assert page.read_text() == text


def test_a_group_that_is_no_suite_is_solved_once_and_an_absent_line_is_skipped(make, capsys):
    scenario = load_instance("zhengxi").with_delays([Delay("5", "S1", "departure", 120)])
    gap = solve(scenario, "plan-order").z1 / solve(scenario, "milp").z1 - 1
    assert make("--group long-delay --group taiwan --agent plan-order --stage default") == 0
    assert "taiwan is skipped" in capsys.readouterr().out
    shown = figure("## Full information", "Zhengxi, one long delay", "plan-order")
    assert float(shown.strip("%").replace(",", "")) == pytest.approx(100 * gap, abs=0.5)

    content = json.loads(Path("scores.json").read_text())
    content["drawn"][0]["online_scores"][0][0] = 2 * solve(scenario, "fcfs", information="online").z1
    Path("scores.json").write_text(json.dumps(content))
    assert make("--group long-delay --agent fcfs --stage online") == 0
    assert figure("## Online", "Zhengxi, one long delay", "fcfs") == "-50.0%"


def test_a_run_that_beats_a_reference_becomes_the_reference(make):
    Path("paper.references.json").unlink()
    Path("paper.schedules.json.gz").unlink()
    assert main(["suites", "paper", "--recompute", "--write", "--agent", "fcfs", "--workers", "0"]) == 0
    assert make("--group paper --agent sspio --agent fcfs --stage default") == 0
    best = load_suite("paper").reference_result(2)
    assert (best.agent, best.z1) == ("sspio", 200)
    assert figure("## Full information", "`paper`", "sspio") == "0%"
    assert figure("## Full information", "`paper`", "fcfs") == "62.7%"


def test_a_page_with_one_marker_is_left_alone(make):
    Path("page.md").write_text(START + " my text")
    with pytest.raises(InputError, match=r"page\.md"):
        make("--table-only")
    assert Path("page.md").read_text().endswith("my text")
