import json
import re
from pathlib import Path

from rail_rescheduling_agents import solve
from rail_rescheduling_env import load_instance

PAGE = (Path(__file__).parents[2] / "docs" / "model.md").read_text(encoding="utf-8")


def test_the_example_schedule_solves_the_example_instance():
    instance, schedule = map(json.loads, re.findall(r"```json\n(.*?)```", PAGE, re.DOTALL))
    solved = solve(load_instance(instance), "milp").to_dict() | {"seconds": schedule["seconds"]}
    assert {name: solved[name] for name in schedule} == schedule


def test_the_checking_example_prints_what_it_says(capsys):
    [code] = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
    exec(code, {})
    assert "# " + capsys.readouterr().out == code.splitlines(keepends=True)[-1]
