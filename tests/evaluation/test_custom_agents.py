from dataclasses import replace

import numpy as np
import pytest

from rail_rescheduling_agents import evaluate, solve
from rail_rescheduling_agents.cli import main
from rail_rescheduling_env import InputError

CASE = "zhengxi-case3"


@pytest.mark.parametrize("form", [int, np.int8, np.array, lambda action: np.array([action])])
def test_a_rule_may_return_any_kind_of_whole_number(form):
    assert solve(CASE, lambda observation, mask: form(mask.argmax())).schedule == solve(CASE, "fcfs").schedule


@pytest.mark.parametrize("action", [None, 0.0, -1, 4, (0, None)])
def test_what_is_no_action_is_refused(action):
    with pytest.raises(InputError, match="the rule returned"):
        solve(CASE, lambda observation, mask: action)


@pytest.mark.parametrize("form", [lambda result: result, lambda result: result.schedule, lambda r: r.to_dict()])
def test_a_solver_s_schedule_is_scored_but_its_claims_are_not_taken(form):
    result = solve(CASE, lambda instance: form(replace(solve(instance, "fcfs"), status="optimal", lower_bound=518)))
    assert (result.z1, result.status, result.lower_bound) == (518, "feasible", None)


def test_a_solver_gets_the_settings_that_it_names():
    given = []

    def solver(instance, seed, time_limit=9, depth=1):
        given.append((seed, time_limit, depth))
        return solve(instance, "fcfs")

    solve(CASE, solver)
    solve(CASE, solver, seed=3, time_limit=2, depth=5)
    assert given == [(0, 9, 1), (3, 2, 5)]
    with pytest.raises(InputError, match="choose from depth"):
        solve(CASE, solver, width=2)


def test_a_solver_cannot_score_by_ignoring_the_delays():
    def careless(instance):
        return solve(instance.with_delays([]), "fcfs")

    evaluation = evaluate("paper", careless, baseline=None, workers=0)
    assert ["breaks rule 1" in run.error for run in evaluation.failures] == [True] * 4


def test_a_solver_cannot_run_online():
    with pytest.raises(InputError, match="cannot run online"):
        solve(CASE, lambda instance: None, information="online")


def test_a_function_of_another_shape_is_told_the_two_that_work():
    with pytest.raises(InputError, match=r"takes \(observation\); an agent is a rule"):
        solve(CASE, lambda observation: 0)


def test_a_file_is_an_address_whatever_its_name(tmp_path):
    (tmp_path / "random.py").write_text("import random\ndef choose(observation, mask): return random.randrange(1)")
    assert solve(CASE, f"{tmp_path / 'random.py'}:choose").z1 == 518


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("def other(): pass", "AttributeError"),
        ("choose = 3", "not a function"),
        ("def (", "SyntaxError"),
        ("raise SystemExit(0)", "SystemExit"),
    ],
)
def test_an_agent_that_cannot_be_loaded_is_bad_input(source, message, tmp_path, capsys):
    (tmp_path / "mine.py").write_text(source)
    assert main(["evaluate", "--agent", f"{tmp_path / 'mine.py'}:choose", "--out", str(tmp_path / "out")]) == 2
    assert message in capsys.readouterr().err
