import numpy as np
import pytest

from rail_rescheduling_agents.evaluation.best_known import contradict, stronger
from rail_rescheduling_agents.evaluation.entrants import entrants_of
from rail_rescheduling_agents.evaluation.scores import Run, score
from rail_rescheduling_agents.evaluation.tables import gap, percent, table_of
from rail_rescheduling_env import InputError
from rail_rescheduling_env.scenarios.references import Reference

NO_DECISIONS = np.zeros(0)


def run(scenario, bound, z1, *, z2=10, seed=0, best=None):
    error = "broken" if z1 is None else None
    return Run("s", scenario, "any", "a", seed, best or bound, 10, bound, z1, z2, "feasible", 0.5, error)


def test_the_gap_is_of_totals_with_seeds_averaged_first():
    runs = [run("x", 100, 100), run("x", 100, 140, seed=1), run("y", 300, 300), run("y", 300, 300, seed=1)]
    found = score("s", runs, [], NO_DECISIONS)
    assert found.gap == pytest.approx((120 + 300) / (100 + 300) - 1)
    assert (found.gap_low, found.gap_high) == pytest.approx((0, 0.2))  # y twice, and x twice
    assert (found.regret, found.optimal, found.worst_regret, found.worst_scenario) == (10, 0.75, 40, "x")


def test_the_interval_is_as_wide_as_the_standard_error_says():
    z1 = np.random.default_rng(1).integers(100, 140, 400)
    found = score("s", [run(str(n), 100, int(value)) for n, value in enumerate(z1)], [], NO_DECISIONS)
    assert found.gap_high - found.gap_low == pytest.approx(2 * 1.96 * z1.std() / 20 / 100, rel=0.1)


def test_wins_compare_z1_and_then_z2():
    ours = [run("w", 5, 6), run("x", 5, 7, z2=9), run("y", 5, 7), run("z", 5, 8, z2=1)]
    found = score("s", ours, [run(name, 5, 7) for name in "wxyz"], NO_DECISIONS)
    assert (found.wins, found.ties, found.losses) == (2, 1, 1)


def test_decision_times_are_pooled():
    found = score("s", [run("x", 5, 5)], [], np.arange(101.0))
    assert (found.decision_median, found.decision_p99) == (50, 99)


def test_an_unproven_bound_and_a_failure_are_marked():
    runs = [run("x", 100, 150, best=120), run("y", 100, None)]
    found = score("s", runs, [], NO_DECISIONS)
    assert gap(found) == "25.0 to 50.0%*"  # 150 over the best known 120, and over the bound 100
    table = table_of([found], runs, "full", None)
    assert "not proven for 1 scenario" in table.notes[1]
    assert "y: broken" in table.notes[2]


def test_the_range_of_a_gap_starts_at_zero_for_an_agent_that_beats_the_reference():
    runs = [run("x", 100, 110, best=120)]
    found = score("s", runs, [], NO_DECISIONS)
    assert gap(found) == "0 to 10.0%"
    assert "a beat the best known schedule in 1 run." in table_of([found], runs, "full", None).notes


def test_the_online_difference_is_paired_so_the_spread_of_scenarios_cancels():
    runs = [run(str(n), 1, 11 * n)._replace(information="online", online_reference_z1=10 * n) for n in (1, 30, 900)]
    found = score("s", runs, [], NO_DECISIONS)
    figures = [found.online_difference, found.online_difference_low, found.online_difference_high]
    assert figures == pytest.approx([0.1] * 3)


def test_a_bound_of_zero_gives_no_finite_gap_unless_it_is_met():
    assert gap(score("s", [run("x", 0, 0)], [], NO_DECISIONS)) == "0%"
    assert gap(score("s", [run("x", 0, 4)], [], NO_DECISIONS)) == "infinite"


def test_a_small_gap_is_never_rounded_to_zero():
    assert [percent(share) for share in (0, 0.00002, 0.031, 12.5)] == ["0", "0.002", "3.1", "1,250"]


def test_references_combine_unless_they_contradict():
    loose, tight = Reference(120, 9, 100, "feasible"), Reference(130, 5, 110, "feasible")
    assert not contradict(loose, tight)
    assert stronger(loose, tight) == Reference(120, 9, 110, "feasible")
    assert contradict(loose, Reference(125, 9, 125, "optimal"))
    assert contradict(loose, Reference(120, 10, 120, "optimal"))


def test_an_agent_s_own_settings_win():
    entrants = entrants_of(["fcfs", "random", "sspio@0.5,seeds=2", "milp@solver=highs"], 9, 4)
    assert [(e.agent, e.time_limit, e.options, e.seeds) for e in entrants] == [
        ("fcfs", 9, {}, 1),
        ("random", 9, {}, 4),
        ("sspio", 0.5, {}, 2),
        ("milp", 9, {"solver": "highs"}, 1),
    ]


@pytest.mark.parametrize("agents", [[], ["fcfs", "fcfs"], ["sspio@soon"], ["sspio@-1"], ["sspio@1,2"], ["fcfs@"], [3]])
def test_bad_agents_are_refused(agents):
    with pytest.raises(InputError):
        entrants_of(agents, None, 1)
