"""No bound, cut or window of `milp` is false. `audit.py` runs the same test on thousands of scenarios."""

from collections import Counter

import pytest
from audit import audit, scenario


def test_every_claim_holds_at_every_moment():
    counts = sum((audit(scenario(seed)) for seed in range(40)), Counter())
    assert counts["groups with a bound for queues"] >= 10


@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_every_claim_holds_with_the_other_solvers(solver):
    counts = sum((audit(scenario(seed), solver) for seed in range(60, 72)), Counter())
    assert counts["groups with a bound for queues"] >= 2
