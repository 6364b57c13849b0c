import csv
import json
import re
import sqlite3
import sys
from contextlib import closing
from functools import partial

import numpy as np
import pytest

from rail_rescheduling_agents import evaluate, solve
from rail_rescheduling_agents.cli import main
from rail_rescheduling_agents.evaluation.experts import label
from rail_rescheduling_env import Disturbances, InputError, LineGenerator, load_instance, load_suite

here = partial(evaluate, workers=0, baseline=None)
RULE = """
import numpy as np
def choose(observation, mask):
    return int(np.flatnonzero(mask)[{}])
"""


def first_legal(observation, mask):
    return int(np.flatnonzero(mask)[0])


def untimed(evaluation):
    return [run._replace(seconds=None) for run in evaluation.runs]


def test_the_paper_s_cases_are_scored_against_their_optima():
    evaluation = here("paper", ["plan-order", "milp"], baseline="plan-order")
    rule, exact = evaluation.score("plan-order"), evaluation.score("milp")
    assert rule.gap == pytest.approx((48 + 224 + 518 + 746) / (48 + 224 + 200 + 472) - 1)
    assert (rule.optimal, rule.worst_regret, rule.worst_scenario) == (0.5, 518 - 200, "zhengxi-case3")
    assert (exact.gap, exact.z2, exact.losses) == (0, 71.5, 0)
    assert "62.7%" in str(evaluation)


def test_only_stochastic_agents_run_on_several_seeds():
    evaluation = here("zhengxi-case4", ["fcfs", "random"], seeds=4)
    assert [score.runs for score in evaluation.scores] == [1, 4]
    assert [run.z1 for run in evaluation.runs[1:]] == [solve("zhengxi-case4", "random", seed=n).z1 for n in range(4)]


def test_lines_generators_and_files_are_sources(tmp_path):
    load_instance("zhengxi-case3").save(tmp_path / "late.json")
    sources = ["zhengxi", LineGenerator(trains=5, stations=3), tmp_path / "late.json", "zhengxi-case1", "small/any"]
    evaluation = here(sources, "fcfs", scenarios=3)
    found = {score.source: (score.scenarios, score.unproven) for score in evaluation.scores}
    assert found == {"zhengxi": (3, 0), "line": (3, 0), "small/any (first 3)": (3, 0), "scenarios": (2, 0)}


def test_validation_draws_none_of_the_frozen_scenarios():
    evaluation = here("medium", "fcfs", scenarios=1, split="validation", reference_time_limit=0.2)
    assert (evaluation.runs[0].source, evaluation.runs[0].scenario) == (
        "medium (validation, drawn)",
        "medium-validation-0",
    )


def test_online_runs_report_regret_and_decision_times():
    evaluation = here("small", ["fcfs", first_legal], information="online", scenarios=6)
    optima = [reference.z1 for reference in load_suite("small").references[:6]]
    z1 = [solve(scenario, "fcfs", information="online").z1 for scenario in load_suite("small")[:6]]
    score = evaluation.score("fcfs")
    assert score.regret == pytest.approx(np.mean(z1) - np.mean(optima))
    assert all(0 <= s.decision_median <= s.decision_p99 for s in evaluation.scores)
    assert re.search("gap to hindsight optimum.*regret.*decision +p99", str(evaluation))


def test_agents_of_both_kinds_of_information_share_a_table():
    evaluation = here("zhengxi-case3", ["policy", "policy@information=online", "rolling-milp@information=online"])
    assert evaluation.information == "mixed"
    assert [row[1:3] for row in next(evaluation.tables()).rows[1:]] == [
        ["full", "-"],
        ["online", "0%"],
        ["online", "0%"],
    ]


def test_illegal_actions_are_counted_and_warned_of():
    illegal = []

    def stubborn(observation, mask):
        illegal.append(not mask[2])
        return 2

    with pytest.warns(UserWarning, match=r"stubborn chose \d+ illegal actions"):
        evaluation = here("paper", [stubborn, "fcfs"])
    assert [score.illegal_actions for score in evaluation.scores] == [sum(illegal), 0]
    assert "illegal" in next(evaluation.tables()).rows[0]


def test_a_failing_agent_is_recorded_and_the_rest_are_kept():
    def broken(observation, mask):
        raise ValueError("no idea")

    evaluation = here("paper", [broken, "fcfs"])
    assert len(evaluation.failures) == 4
    assert all("no idea" in run.error for run in evaluation.failures)
    assert evaluation.score("broken").gap is None
    assert evaluation.score("fcfs").failed == 0


def test_workers_give_the_same_runs_as_this_process():
    agents = {"random": "random", "mine": lambda observation, mask: int(np.flatnonzero(mask)[-1])}
    assert untimed(here("paper", agents, workers=2)) == untimed(here("paper", agents))


def test_an_interrupted_evaluation_goes_on_where_it_stopped(tmp_path, monkeypatch):
    solved = []

    def interrupted_once(scenario, *args, **options):
        solved.append(scenario.name[-1])
        if len(solved) == 3:
            raise KeyboardInterrupt
        return solve(scenario, *args, **options)

    monkeypatch.setattr("rail_rescheduling_agents.evaluation.jobs.solve", interrupted_once)
    with pytest.raises(KeyboardInterrupt):
        here("paper", "fcfs", out=tmp_path)
    resumed = here("paper", "fcfs", out=tmp_path)
    assert "".join(solved) == "12334"
    assert untimed(here("paper", "fcfs", out=tmp_path, fresh=True)) == untimed(resumed)
    assert "".join(solved) == "123341234"


def test_an_edited_rule_is_run_again(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    scores = []
    for position in (0, -1):
        (tmp_path / "edited_rule.py").write_text(RULE.format(position))
        scores.append(here("paper", "edited_rule:choose", out="out", workers=1).scores[0].z1)
    assert scores[0] < scores[1]


def test_the_files_and_the_report_keep_names_as_text(tmp_path):
    name = "=<b>$x^2$|"
    here("paper", {name: "plan-order"}, out=tmp_path, report=name, worst=2)
    assert [run["z1"] for run in json.loads((tmp_path / "results.json").read_text())["runs"]] == [48, 224, 518, 746]
    with open(tmp_path / "scores.csv", newline="") as file:
        assert next(csv.DictReader(file))["agent"] == "'" + name
    assert r"| =\<b>\$x^2\$\| |" in (tmp_path / "results.md").read_text()
    assert (tmp_path / "gap-time.png").read_bytes().startswith(b"\x89PNG")
    page = (tmp_path / "report.html").read_text()
    assert "<b>" not in page
    links = re.findall('<a href="(.*?)">(.*?)</a>', page)
    assert [scenario for _, scenario in links] == ["zhengxi-case3", "zhengxi-case4"]  # regrets 318 and 274
    for address, scenario in links:
        replay = (tmp_path / address).read_text(encoding="utf-8")
        assert scenario in replay
        assert '"milp"' in replay


def test_a_damaged_or_newer_store_is_refused_and_left_alone(tmp_path):
    store = tmp_path / "runs.sqlite"
    with closing(sqlite3.connect(store)) as connection:
        connection.execute("PRAGMA user_version = 3")
    with pytest.raises(InputError, match="format 3 is newer"):
        here("paper", "fcfs", out=tmp_path)
    store.write_text("my own notes " * 20)
    with pytest.raises(InputError, match=r"runs\.sqlite: cannot be used"):
        here("paper", "fcfs", out=tmp_path)
    assert store.read_text().startswith("my own notes")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("smal", "small"),
        ("missing.json", "missing.json"),
        ("--agent fcsf", "no agent 'fcsf'"),
        ("--agent fcfs@speed=2", "speed"),
        ("--agent milp@solver=best", "no solver 'best'"),
        ("--agent milp --information online", "cannot run online"),
        ("--agent fcfs --report policy", "no evaluated agent 'policy'"),
        ("small --split validation", "frozen"),
        ("zhengxi --delay-count 3 1", "count"),
        ("--scenarios 0", "number of scenarios"),
        ("--workers -1", "number of workers"),
    ],
)
def test_the_command_refuses_bad_input(arguments, message, tmp_path, capsys):
    assert main(["evaluate", *arguments.split(), "--baseline", "none", "--out", str(tmp_path)]) == 2
    assert message in capsys.readouterr().err


def test_the_command_prints_the_table(tmp_path, capsys):
    arguments = "evaluate zhengxi --agent fcfs --baseline plan-order --scenarios 2 --delay-count 1 1 --workers 0"
    assert main([*arguments.split(), "--out", str(tmp_path)]) == 0
    assert re.search(r"zhengxi: 2 scenarios.*W/T/L plan-order.*\nfcfs ", capsys.readouterr().out, re.DOTALL)


def test_a_delay_flag_changes_only_its_own_setting(tmp_path, monkeypatch):
    asked = []
    monkeypatch.setattr(
        "rail_rescheduling_agents.evaluation.evaluate.evaluate", lambda *_, **named: asked.append(named) or sys.exit()
    )
    with pytest.raises(SystemExit):
        main(["evaluate", "severe", "--delay-median", "30", "--out", str(tmp_path)])
    assert (asked[0]["disturbances"].count, asked[0]["disturbances"].median) == ((25, 35), 30)


def test_disturbances_replace_an_instances_own_delays():
    runs = here("zhengxi-case4", ["fcfs"], scenarios=2, disturbances=Disturbances(count=1)).runs
    assert len(runs) == 2 and 746 not in [run.z1 for run in runs]


def test_labels_come_back_in_order():
    results = label(load_suite("paper"), workers=0)
    assert [(result.z1, result.z2) for result in results] == [(48, 71), (224, 71), (200, 72), (472, 72)]
