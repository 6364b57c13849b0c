"""`rolling-milp`: as good as `milp` when nothing is hidden, and blind to what is."""

import random
from dataclasses import replace

import pytest
from audit import scenario
from lines import awkward_line

from rail_rescheduling_agents import solve
from rail_rescheduling_agents.milp.dispatch import Dispatcher
from rail_rescheduling_agents.milp.proof import Proof
from rail_rescheduling_agents.milp.rolling import guessed_length
from rail_rescheduling_agents.milp.solver import Solver
from rail_rescheduling_agents.search.possible_worlds import LengthBelief
from rail_rescheduling_env import Result, check, load_instance
from rail_rescheduling_env.core.python_interface import Simulation
from rail_rescheduling_env.model.instance import Delay
from rail_rescheduling_env.scenarios.generator import LineGenerator


def rolling(line):
    return solve(line, "rolling-milp", information="online", time_limit=600)


def score(result):
    return result.z1, result.z2


def first_arrival(line, minutes, estimate):
    train = min(line.trains, key=lambda train: train.calls[0].arrival)
    return Delay(train.name, train.calls[0].station, "arrival", minutes, estimate)


def events_before(result, minute):
    events = ((train.name, call, event) for train, _, call in result.calls() for event in ("arrival", "departure"))
    return {(name, c.station, e, getattr(c, e), c.track) for name, c, e in events if getattr(c, e) < minute}


def test_with_no_delays_it_matches_milp():
    for line in [load_instance("zhengxi"), *map(awkward_line, range(40))]:
        calm = line.with_delays(())
        assert score(rolling(calm)) == score(solve(calm, "milp")), line.name


def test_with_an_exact_estimate_from_the_first_minute_it_matches_milp():
    generated = map(LineGenerator(trains=10, stations=6).line, range(4))
    for number, line in enumerate([load_instance("zhengxi"), *generated, *map(awkward_line, range(60))]):
        minutes = 35 - number % 30
        told = line.with_delays([first_arrival(line, minutes, minutes)])
        assert score(rolling(told)) == score(solve(told, "milp")), line.name


def test_with_full_information_it_matches_milp():
    assert score(solve("zhengxi-case4", "rolling-milp")) == (472, 72)


def test_it_lies_between_hindsight_and_fcfs():
    total = fcfs = 0
    for line in map(scenario, range(40)):
        result = rolling(line)
        assert result.z1 >= solve(line, "milp").z1
        assert (result.status, result.lower_bound) == ("feasible", None)
        assert len(result.decision_seconds) == len(result.actions)
        total, fcfs = total + result.z1, fcfs + solve(line, "fcfs", information="online").z1
    assert total < fcfs


def test_it_cannot_see_how_long_a_delay_will_last():
    for line in map(awkward_line, range(25)):
        short, long = (first_arrival(line, minutes, None) for minutes in (12, 40))
        ends = min(train.calls[0].arrival for train in line.trains) + 12
        one, other = (rolling(line.with_delays([delay])) for delay in (short, long))
        assert events_before(one, ends) == events_before(other, ends), line.name


def disrupted(seed):
    """A line with one disruption and no delays."""
    line = awkward_line(seed, disruptions=True, two_way=seed % 3 > 0)
    return replace(line, delays=(), disruptions=line.disruptions[:1])


def with_disruption(line, **changes):
    return replace(line, disruptions=(line.disruptions[0]._replace(**changes),))


def test_it_cannot_see_when_a_disruption_will_start_or_end():
    kinds = set()
    for line in map(disrupted, range(30)):
        for disruption in line.disruptions:
            kinds.add(disruption.kind)
            actual = rolling(line)
            longer = rolling(with_disruption(line, end=disruption.end + 30))
            assert events_before(actual, disruption.end) == events_before(longer, disruption.end), line.name
            calm = rolling(replace(line, disruptions=()))
            assert events_before(actual, disruption.start) == events_before(calm, disruption.start), line.name
    assert kinds == {"blockage", "speed_limit", "single_line"}


def test_with_an_exact_estimate_of_a_disruption_from_the_first_minute_it_matches_milp():
    for line in map(disrupted, range(45)):
        for disruption in line.disruptions:
            told = with_disruption(line, start=0, estimate=disruption.end)
            assert score(rolling(told)) == score(solve(told, "milp")), line.name


def test_a_plan_made_in_mid_episode_keeps_the_past_and_can_be_followed():
    for seed in range(120):
        rng = random.Random(seed)
        simulation = Simulation(scenario(seed), "online")
        news = rng.randint(1, 3)
        while not simulation.done and simulation.news < news:
            simulation.step(rng.choice(simulation.mask().nonzero()[0].tolist()))
        if simulation.done:
            continue
        known = simulation.known()
        dispatcher = Dispatcher.from_now(known)
        proof = Proof(dispatcher, Solver())
        proof.run()
        planned = Result(known.instance, dispatcher.problem.schedule(proof.best), "milp")
        followed = known.copy().follow(dispatcher.target(proof.best)).result()
        assert proof.optimal
        assert score(followed) == score(planned), seed
        assert events_before(followed, known.clock) == events_before(planned, known.clock)
        assert check(known.instance, planned.schedule) == []


@pytest.mark.parametrize(
    ("estimate", "lasted", "guess"),
    # Half of all delays exceed 20 minutes, and a quarter exceed 20 * exp(0.6 * 0.674) = 30.
    [(7, 0, 7), (7, 6, 7), (None, 0, 20), (None, 20, 30), (7, 20, 30)],
)
def test_the_guess_at_a_length(estimate, lasted, guess):
    assert guessed_length(LengthBelief(lasted, median=20, sigma=0.6), estimate) == guess
