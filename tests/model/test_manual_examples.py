"""The examples of docs/model.md, docs/formats.md and docs/tutorial.md do what those pages say."""

import json
import re
import shlex
import shutil
from pathlib import Path

import pytest

from rail_rescheduling_agents import solve
from rail_rescheduling_agents.cli import main
from rail_rescheduling_env import load_instance

ROOT = Path(__file__).parents[2]


def blocks(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def test_the_example_schedule_solves_the_example_instance():
    instance, _, schedule = map(json.loads, blocks("model.md", "json"))
    solved = solve(load_instance(instance), "milp").to_dict() | {"seconds": schedule["seconds"]}
    assert {name: solved[name] for name in schedule} == schedule


def test_the_example_of_format_2_has_the_optimum_that_is_worked_out():
    result = solve(load_instance(json.loads(blocks("model.md", "json")[1])), "milp")
    assert (result.z1, result.status) == (3 * 8 + 4 * 3, "optimal")


@pytest.mark.parametrize("code", blocks("model.md", "python"), ids=["check", "with_delays"])
def test_an_example_prints_what_its_last_comments_say(code, capsys):
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"^# (.*)", code, re.MULTILINE)


def test_the_commands_about_files_run_as_printed(tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    for command in "".join(blocks("formats.md", "sh")).splitlines():
        assert main(shlex.split(command)[1:]) == 0, command
    [session] = blocks("formats.md", "console")
    command, shown = session.split("\n...\n")
    assert main(shlex.split(command)[2:]) == 0
    assert shown in capsys.readouterr().out


def test_the_tutorial_runs_as_printed(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    # Of a flag that is given twice, the later counts.
    shortened = {"train": "--steps 8192 --pool 2 --validation 2", "evaluate": "--scenarios 2 --workers 0"}
    for command in "".join(blocks("tutorial.md", "sh")).splitlines():
        program, *arguments = shlex.split(command)
        if program == "rail-resched":
            assert main(arguments + shortened.get(arguments[0], "").split()) == 0, command
    printed = capsys.readouterr().out
    for shown in blocks("tutorial.md", "text")[0].splitlines():
        assert shown.partition(" s: ")[2] in printed  # what follows the time taken
    assert (tmp_path / "diagram.png").exists() and (tmp_path / "replay.html").exists()
    [code] = blocks("tutorial.md", "python")
    exec(code, {})
    assert capsys.readouterr().out == "746\n"
