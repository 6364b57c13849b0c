"""A kept run is used again only where a new one would repeat it."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from rail_rescheduling_agents import evaluate, solve
from rail_rescheduling_agents.evaluation import fingerprints
from rail_rescheduling_agents.learning.network import Policy
from rail_rescheduling_agents.learning.storage import save_policy
from rail_rescheduling_env import Disruption, load_instance

CASE = "zhengxi-case3"


@pytest.fixture
def kept(tmp_path, monkeypatch):
    """`evaluate` with a folder, and with no plot to wait for."""
    monkeypatch.setattr("rail_rescheduling_agents.evaluation.outputs.Evaluation.save", lambda *_: None)
    return partial(evaluate, out=tmp_path / "out", workers=0, baseline=None)


@pytest.fixture
def solved(monkeypatch):
    """The agent of each run that is made."""
    agents = []

    def counting(scenario, agent, **settings):
        agents.append(agent)
        return solve(scenario, agent, **settings)

    monkeypatch.setattr("rail_rescheduling_agents.evaluation.jobs.solve", counting)
    return agents


def test_a_rule_that_reads_a_file_is_run_anew_unless_the_user_vouches_for_it(kept, tmp_path):
    weights = tmp_path / "weights.txt"

    def rule(observation, mask):
        return np.flatnonzero(mask)[int(weights.read_text())]

    weights.write_text("0")
    assert kept(CASE, rule).runs[0].z1 == 518
    weights.write_text("-1")
    assert kept(CASE, rule, resume=True).runs[0].z1 == 518
    assert kept(CASE, rule).runs[0].z1 > 518


def test_a_policy_file_is_known_by_its_weights(kept, solved, tmp_path):
    scores = []
    for biases in ([1, 0, 0, 0], [1, 0, 0, 0], [0, 1, 0, 0]):
        save_policy(Policy([(np.zeros((4, 152)), biases)]), tmp_path / "policy.npz")
        scores.append(kept(CASE, tmp_path / "policy.npz").runs[0].z1)
    assert solved == ["milp", "policy", "policy"]
    assert scores[0] == scores[1] != scores[2]


def test_a_change_to_the_project_s_code_runs_a_built_in_agent_again(kept, solved, monkeypatch, tmp_path):
    monkeypatch.setattr(fingerprints, "PACKAGES", (tmp_path,))
    monkeypatch.setattr(fingerprints, "_code_fingerprint", fingerprints._code_fingerprint.__wrapped__)
    for source in ("old", "old", "new"):
        (tmp_path / "rules.py").write_text(source)
        kept("paper", "fcfs", scenarios=1)
    assert solved == ["fcfs", "fcfs"]


def test_fresh_solves_the_references_again(kept, solved):
    kept(CASE, "fcfs")
    kept(CASE, "fcfs", fresh=True)
    assert solved == ["milp", "fcfs"] * 2


def test_every_part_of_a_scenario_but_its_name_is_in_its_key():
    case = load_instance(CASE)
    blockage = Disruption("blockage", "S1", "S2", 800, 830)
    others = [
        case.with_delays(case.delays, disruptions=[blockage]),
        case.with_delays([case.delays[0]._replace(estimate=99)]),
        replace(case, rules=case.rules._replace(overtaking="any")),
    ]
    assert len({fingerprints.scenario_fingerprint(one) for one in [case, *others]}) == 4
    assert fingerprints.scenario_fingerprint(replace(case, name="other")) == fingerprints.scenario_fingerprint(case)
