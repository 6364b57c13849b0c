"""The stored references of the suites, and the command that recomputes them."""

import gzip
import json
import shutil

import pytest

from rail_rescheduling_agents import evaluate, solve
from rail_rescheduling_agents.cli import main
from rail_rescheduling_env import InputError, load_instance, load_result, load_suite
from rail_rescheduling_env.scenarios import suites


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The suite `paper`, in a folder that a test may change."""
    for file in suites.FOLDER.glob("paper.*"):
        shutil.copy(file, tmp_path)
    monkeypatch.setattr(suites, "FOLDER", tmp_path)
    return tmp_path


def recompute(folder, flags=""):
    return main(["suites", "paper", "--recompute", "--write", "--workers", "0", "--out", str(folder), *flags.split()])


def edit_reference(folder, place, **changes):
    path = folder / "paper.references.json"
    content = json.loads(path.read_text())
    content["references"][place].update(changes)
    path.write_text(json.dumps(content))


def start_anew(folder):
    (folder / "paper.references.json").unlink()
    (folder / "paper.schedules.json.gz").unlink()


@pytest.mark.parametrize(
    ("change", "message"), [({"format": 3}, "format 3"), ({"scenarios_sha256": "0"}, "belong to other scenarios")]
)
def test_references_that_do_not_fit_are_refused(folder, change, message):
    path = folder / "paper.references.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(InputError, match=message):
        load_suite("paper")


def test_a_reference_is_the_best_schedule_of_any_agent_and_never_gets_worse(folder):
    def third():
        result = load_suite("paper").reference_result(2)
        return result.agent, result.z1, result.lower_bound

    start_anew(folder)
    assert recompute(folder, "--agent fcfs") == 0
    assert third() == ("fcfs@60", 518, 0)
    assert recompute(folder, "--agent policy") == 0
    assert third() == ("policy@60", 200, 0)
    assert recompute(folder, "--agent milp --agent fcfs") == 0
    assert third()[1:] == (200, 200)
    best = load_suite("paper")
    assert recompute(folder, "--agent random") == 0
    assert load_suite("paper") == best


def test_only_the_unproven_are_solved_on_request(folder, capsys):
    frozen = load_suite("paper")
    edit_reference(folder, 0, lower_bound=10, status="feasible")
    assert load_suite("paper").references_sha256 != frozen.references_sha256
    assert recompute(folder, "--unproven") == 0
    assert "paper: 1 of 1 proven" in capsys.readouterr().out
    assert load_suite("paper") == frozen


def test_a_false_bound_is_reported_and_fresh_keeps_no_old_one(folder, capsys):
    edit_reference(folder, 0, lower_bound=60)
    assert recompute(folder) == 1
    assert "zhengxi-case1" in capsys.readouterr().err
    assert recompute(folder, "--fresh --agent fcfs") == 0
    assert load_suite("paper").references[3] == (472, 72, 0, "feasible")
    assert recompute(folder) == 0
    assert load_suite("paper").references[0] == (48, 71, 48, "optimal")


def test_a_stored_schedule_is_checked_when_it_is_read(folder, capsys):
    assert main(["suites", "paper", "--check", "--save-references", str(folder)]) == 0
    assert load_result(folder / "zhengxi-case4.schedule.json", load_instance("zhengxi-case4")).z1 == 472
    path = folder / "paper.schedules.json.gz"
    content = json.loads(gzip.decompress(path.read_bytes()))
    content["schedules"]["zhengxi-case1"][0][0][0] = -1
    content["schedules"]["zhengxi-case2"].pop()
    path.write_bytes(gzip.compress(json.dumps(content).encode()))
    edit_reference(folder, 2, z1=199)
    assert main(["suites", "paper", "--check"]) == 1
    errors = capsys.readouterr().err
    for fault in (
        "case1: the schedule breaks rule 1",
        "case2: this is not a schedule",
        "case3: the schedule has Z1 200",
    ):
        assert fault in errors


def test_online_scores_are_made_on_request_and_their_schedules_count_too(folder):
    start_anew(folder)
    assert recompute(folder, "--agent random") == 0
    assert load_suite("paper").online_scores == ()
    assert recompute(folder, "--agent random --online-time-limit 30") == 0
    suite = load_suite("paper")
    assert suite.online_scores[2] == (518, 71, "rolling-milp@30")
    assert suite.reference_result(2).agent == "rolling-milp@30,information=online"


def test_online_evaluation_leads_with_the_difference_from_the_stored_scores(folder):
    suite = load_suite("paper")
    assert [score.z1 for score in suite.online_scores] == [
        solve(s, "rolling-milp@information=online").z1 for s in suite
    ]
    edit_reference(folder, 3, online={"z1": 500, "z2": 72, "agent": "rolling-milp@2"})
    evaluation = evaluate("paper", "fcfs", information="online", baseline=None, workers=0)
    assert evaluation.scores[0].online_difference == pytest.approx((48 + 224 + 518 + 746) / (48 + 224 + 518 + 500) - 1)
    assert next(evaluation.tables()).rows[0][:3] == ["agent", "against rolling-milp", "paired 95% interval"]
    assert evaluation.to_dict()["sources"][0]["references_sha256"] == load_suite("paper").references_sha256
