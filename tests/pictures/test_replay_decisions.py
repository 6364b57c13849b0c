from dataclasses import replace

import pytest
from lines import awkward_line
from picture_lines import disrupted, lasting_longer, on_another_track

from rail_rescheduling_agents import solve
from rail_rescheduling_env import Delay, Schedule, check, load_instance
from rail_rescheduling_env.model.clock import parse_time
from rail_rescheduling_env.pictures.content.decisions import explain
from rail_rescheduling_env.pictures.content.marks import HoldMark, holds, overtakes
from rail_rescheduling_env.pictures.content.parting import parting
from rail_rescheduling_env.pictures.content.scene import scene_of


def as_expected(decision):
    """Without the true costs, which the page shows only with hindsight."""
    return decision._replace(moves=[move._replace(cost=None) for move in decision.moves])


def test_one_decision_explains_the_whole_loss_of_fcfs_on_case_4(case4):
    decisions, note = explain(case4["fcfs"], shown=[case4["milp"]])
    [blamed] = [decision for decision in decisions if decision.is_notable or decision.moves[0].cost]
    assert [option[:2] for option in blamed.moves[:2]] == [
        ("Let 8 pass S2", 746 - 472),
        ("Stop 8 at S2 for 9, 10 and 11", 0),
    ]
    assert (blamed.minute, note) == (parse_time("15:16"), "")


def test_the_marks_of_the_optimum_of_case_4(case4):
    assert holds(case4["milp"]) == [HoldMark(7, 1, parse_time("15:17"), parse_time("16:07"))]
    new = [overtake[:3] for overtake in overtakes(case4["milp"]) if not overtake.planned]
    assert new == [(8, 7, 1), (9, 7, 1), (10, 7, 1)]


@pytest.mark.parametrize("seed", range(25))
def test_no_move_of_an_optimum_has_a_cost_and_another_run_pays_for_its_gap(seed):
    line = awkward_line(seed, disruptions=seed % 2 == 1, two_way=seed % 3 == 1)
    best, other = solve(line, "milp"), solve(line, "random", seed=seed)
    (optimal, _), (costly, note) = explain(best, shown=[other]), explain(other, shown=[best])
    assert not any(decision.moves[0].cost for decision in optimal)
    assert sum(decision.moves[0].cost for decision in costly) >= other.z1 - best.z1
    assert ([decision.action for decision in costly], note) == (list(other.actions), "")
    assert all(len({option.words for option in d.moves}) == len(d.moves) > 1 for d in (*optimal, *costly))
    assert scene_of(other, 10_000).z1() == other.z1
    assert parting((other, other), (costly, costly)) is None
    if other.z1 != best.z1:
        first, second = parting((best, other), (optimal, costly)).decisions
        assert first == second
        assert [d.action for d in optimal[:first]] == [d.action for d in costly[:first]]
        assert optimal[first].action != costly[first].action


@pytest.mark.parametrize("seed", range(25))
def test_online_words_and_costs_do_not_know_the_future(seed):
    line = awkward_line(seed)
    delay = line.delays[0]
    [call] = [c for t in line.trains for c in t.calls if (t.name, c.station) == delay[:2]]
    ends = getattr(call, delay.event) + delay.minutes
    told = []
    for scenario in (line, line.with_delays([delay._replace(minutes=delay.minutes + 30), *line.delays[1:]])):
        decisions, _ = explain(solve(scenario, "random", information="online"), shown=[solve(scenario, "fcfs")])
        told.append([as_expected(decision) for decision in decisions if decision.minute < ends])
    assert told[0] == told[1]


@pytest.mark.parametrize("name", ["blockage", "speed-limit", "single-line"])
def test_online_words_and_costs_do_not_know_when_a_disruption_ends(name):
    scenario = disrupted(name)
    [disruption] = scenario.disruptions
    told = []
    for world in (scenario, lasting_longer(scenario, 40)):
        decisions, _ = explain(solve(world, "random", information="online"))
        told.append([as_expected(decision) for decision in decisions if decision.minute < disruption.end])
    assert told[0] == told[1]
    assert f"from {disruption.from_station} to {disruption.to_station} lasts" in told[0][-1].assumed[0]


def test_an_optimal_online_run_has_no_true_cost_and_names_the_guess_behind_an_expected_one():
    scenario = load_instance("zhengxi").with_delays([Delay("5", "S1", "departure", 15, estimate=90)])
    online = solve(scenario, "fcfs", information="online")
    assert online.z1 == solve(scenario, "milp").z1
    decisions, _ = explain(online)
    assert {decision.moves[0].cost for decision in decisions} == {0}
    doubted = [decision for decision in decisions if decision.moves[0].expected_cost]
    assert {guess for decision in doubted for guess in decision.assumed} == {"5's delay at S1 lasts 90 min"}


def test_a_hold_at_a_single_line_names_the_opposing_train(single_line):
    decisions, _ = explain(single_line["milp"])
    assert "Hold U7 at S5 for 7" in [decision.moves[0].words for decision in decisions]


def test_runs_that_differ_only_in_a_track_part(case4):
    runs = (case4["milp"], on_another_track(case4["milp"]))
    parted = parting(runs, [explain(run).decisions for run in runs])
    assert parted.words == ("1 stops at S4 on track 1", "1 stops at S4 on track 2")


def test_an_online_run_parts_from_the_hindsight_optimum(case4):
    runs = solve("zhengxi-case4", "fcfs", information="online"), case4["milp"]
    assert parting(runs, tuple(explain(run)[0] for run in runs)).minute == parse_time("15:16")


@pytest.mark.parametrize("actions", [None, (), (9, -1), (0,) * 500])
def test_a_schedule_with_needless_waits_is_explained_with_a_note(case4, actions):
    result = case4["milp"]
    trains = list(result.schedule.trains)
    *calls, last = trains[7].calls
    trains[7] = trains[7]._replace(calls=(*calls, last._replace(departure=last.departure + 5)))
    slack = replace(result, schedule=Schedule(tuple(trains)), actions=actions)
    assert not check(slack.instance, slack.schedule)
    decisions, note = explain(slack)
    assert "earlier than the diagram's" in note
    assert "Hold 8 at S2 for 9" in [decision.moves[0].words for decision in decisions]
