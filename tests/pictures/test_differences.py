from dataclasses import replace

import pytest
from lines import awkward_line
from picture_lines import on_another_track

from rail_rescheduling_agents import solve
from rail_rescheduling_env.model.clock import parse_time
from rail_rescheduling_env.pictures.content.differences import differences
from rail_rescheduling_env.pictures.content.interventions import interventions


def totals(parts):
    return sum(part.z1 for part in parts), sum(part.z2 for part in parts)


def test_one_decision_and_four_trains_make_up_the_gap_on_case_4(case4):
    found = differences({"milp": case4["milp"], "fcfs": case4["fcfs"]})
    assert (found.worse, found.z1, found.z2, found.rest) == ("fcfs", 746 - 472, 71 - 72, (0, 0))
    assert [(gap.train + 1, gap.z1) for gap in found.trains] == [(9, 168), (10, 148), (8, -142), (11, 100)]
    [decision] = found.decisions
    assert (decision.minute, decision.words, decision.z1) == (parse_time("15:16"), "Let 8 pass S2", 274)


@pytest.mark.parametrize("seed", range(30))
def test_trains_and_moves_add_up_to_the_gap(seed):
    line = awkward_line(seed, disruptions=seed % 2 == 1, two_way=seed % 3 == 1)
    information = "online" if seed % 4 == 0 else "full"
    run = solve(line, "random", seed=seed, information=information)
    fcfs = solve(line, "fcfs", information=information)
    assert totals(interventions(run).values()) == (run.z1 - fcfs.z1, run.z2 - fcfs.z2)

    found = differences({"random": run, "fcfs": fcfs})
    assert totals(found.trains) == (found.z1, found.z2)
    for gaps in (found.trains, found.decisions):
        sizes = [abs(gap.z1) for gap in gaps]
        assert sizes == sorted(sizes, reverse=True)


def test_two_troubles_that_never_meet_are_each_charged_to_their_own_decision(case4):
    """The trains of case 4 run twice, ten hours apart, and so does each delay."""

    def later(train):
        calls = tuple(call._replace(arrival=call.arrival + 600, departure=call.departure + 600) for call in train.calls)
        return train._replace(name=f"{train.name}b", calls=calls)

    once = case4["milp"].instance
    delays = [*once.delays, *(delay._replace(train=f"{delay.train}b") for delay in once.delays)]
    twice = replace(once, trains=[*once.trains, *map(later, once.trains)], delays=delays)
    found = differences({agent: solve(twice, agent) for agent in ("fcfs", "milp")})
    assert [(gap.words, gap.z1) for gap in found.decisions] == [("Let 8 pass S2", 274), ("Let 8b pass S2", 274)]


def test_another_track_at_no_cost_is_a_difference(case4):
    found = differences({"a": case4["milp"], "b": on_another_track(case4["milp"])})
    [gap] = found.leading_trains
    assert (gap.train, gap.z1, gap.z2, gap.divergences, len(gap.other_tracks)) == (0, 0, 0, [], 1)
