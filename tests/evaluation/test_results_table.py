from importlib import import_module
from pathlib import Path

import pytest

from rail_rescheduling_env import InputError, LineGenerator

ROOT = Path(__file__).parents[2]
START = "<!-- results:start -->"


@pytest.fixture
def make(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    places = "--runs runs --scores scores.json --page page.md --workers 0"
    return lambda arguments: import_module("results").main([*places.split(), *arguments])


def table_after(heading):
    lines = Path("page.md").read_text().partition(heading)[2].splitlines()
    start = next(number for number, line in enumerate(lines) if line.startswith("|"))
    return lines[start : lines.index("", start)]


def test_subsets_merge_into_the_tables_between_the_markers(make):
    page = Path("page.md")
    page.write_text(f"before\n{START}\nstale\n<!-- results:end -->\nafter\n")
    LineGenerator(trains=3, stations=2, name="mine").line(0).save("line.json")
    assert make(["--suite", "paper", "--agent", "plan-order", "--agent", "random", "--skip", "random"]) == 0
    assert make(["--suite", "none", "--line", "line.json", "--agent", "milp", "--no-times"]) == 0
    text = page.read_text()
    assert text.startswith("before\n") and text.endswith("\nafter\n") and "stale" not in text
    header, _, rule, exact = table_after("## Full information")
    assert header == "| agent | the paper's four cases | mine-train-0 |"
    assert (rule, exact) == ("| `plan-order` | 62.7% | - |", "| `milp`, timed | - | 0% |")
    assert table_after("## Online")[2] == "| `plan-order` | 0% | - |"
    assert len(table_after("## Time")) == 3  # `milp` has no time
    assert make(["--table-only", "--plot", "gaps.png"]) == 0
    assert Path("gaps.png").read_bytes().startswith(b"\x89PNG")
    assert page.read_text() == text


def test_a_page_with_one_marker_is_left_alone(make):
    Path("page.md").write_text(START + " my text")
    with pytest.raises(InputError, match=r"page\.md"):
        make(["--table-only"])
    assert Path("page.md").read_text().endswith("my text")
