import runpy
from pathlib import Path

import pytest

from rail_rescheduling_env import InputError, LineGenerator

SCRIPT = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "results.py"))


@pytest.fixture
def make(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    places = "--runs runs --scores scores.json --page page.md --workers 0"
    return lambda arguments: SCRIPT["main"](f"{places} {arguments}".split())


def test_subsets_merge_into_one_table_between_the_markers(make):
    page = Path("page.md")
    page.write_text(f"before\n{SCRIPT['START']}\nstale\n{SCRIPT['END']}\nafter\n")
    LineGenerator(trains=3, stations=2, name="mine").line(0).save("line.json")
    assert make("--suite paper --agent plan-order --agent random --skip random") == 0
    assert make("--suite none --line line.json --agent milp") == 0
    lines = page.read_text().splitlines()
    assert (lines[0], lines[-1]) == ("before", "after")
    assert lines[2] == "| agent | paper (4) | mine-train-0 (30) |"
    assert lines[4].startswith("| `plan-order` | **62.7%**")
    assert lines[5].startswith("| `milp` |  | **0%**")
    assert lines[5].endswith("30 proven |")
    assert lines[6].startswith("| `plan-order`, online | **")
    assert make("--table-only --plot gaps.png") == 0
    assert Path("gaps.png").read_bytes().startswith(b"\x89PNG")
    assert page.read_text().splitlines() == lines


def test_a_page_with_one_marker_is_left_alone(make):
    Path("page.md").write_text(SCRIPT["START"] + " my text")
    with pytest.raises(InputError, match=r"page\.md"):
        make("--table-only")
    assert Path("page.md").read_text().endswith("my text")
