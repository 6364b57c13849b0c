"""docs/your-model.md runs as printed."""

import csv
import re
from functools import partial
from pathlib import Path

import rail_rescheduling_agents
from rail_rescheduling_agents.cli import main

PAGE = (Path(__file__).parents[2] / "docs" / "your-model.md").read_text(encoding="utf-8")


def blocks(language):
    return re.findall(f"```{language}\n(.*?)```", PAGE, re.DOTALL)


def test_the_page_leads_from_training_to_a_row_that_beats_fcfs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    # Each worker would take seconds to import PyTorch, and other tests cover them.
    monkeypatch.setattr(rail_rescheduling_agents, "evaluate", partial(rail_rescheduling_agents.evaluate, workers=0))
    for code in blocks("python"):
        exec(code, {})
    printed = capsys.readouterr().out
    gaps = {agent: float(gap) for agent, gap in re.findall(r"^(mine|fcfs) .*? ([\d.]+)%", printed, re.MULTILINE)}
    assert gaps["mine"] < gaps["fcfs"] / 2
    assert printed.splitlines()[1].split() == blocks("text")[0].splitlines()[1].split()

    evaluating, rendering = (command.split()[1:] for command in blocks("sh")[0].splitlines())
    assert main([*evaluating, "--workers", "0"]) == 0
    with open("runs/evaluation/scores.csv", newline="") as file:
        assert [(row["information"], row["failed"]) for row in csv.DictReader(file)] == [("online", "0")] * 2
    assert main(rendering) == 0
    assert "model.zip" in Path("replay.html").read_text(encoding="utf-8")
