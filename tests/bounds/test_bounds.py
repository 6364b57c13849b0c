"""The bound for queues is true, and tight. `bound_audit.py` tests its truth on thousands of scenarios."""

from collections import Counter

import pytest
from bound_audit import UNBEATEN, audit

from rail_rescheduling_agents.bounds import QueueBound
from rail_rescheduling_agents.milp.preparation import problem_of
from rail_rescheduling_agents.milp.traffic import traffic_of
from rail_rescheduling_env import load_suite


def test_every_claim_holds_after_every_round():
    counts = sum(map(audit, range(48)), Counter())
    assert counts["with knock-on"] >= 24
    assert counts["searches"] >= 24
    assert counts["bounds with alike trains"] >= 2


@pytest.mark.parametrize("number", [0, 1])
def test_it_proves_a_published_blockage_with_no_solver(number):
    suite = load_suite("beijing-tianjin")
    problem = problem_of(suite[number])
    bound = QueueBound(traffic_of(problem))
    bound.improve(UNBEATEN)
    assert problem.unavoidable_z1 + bound.lower_bound == suite.reference_result(number).z1
