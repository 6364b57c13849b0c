import gymnasium as gym
import numpy as np
import pytest
from comparing import plain
from hypothesis import given, settings
from hypothesis import strategies as st
from lines import awkward_line
from twins import DELAY_SECRETS, SECRETS, start_of, twins
from two_ways import blockage, two_way_line

from rail_rescheduling_env import Action, Delay, check, load_instance
from rail_rescheduling_env.core.python_interface import Simulation
from rail_rescheduling_env.core.v0.features import OWN_FEATURES, RIVAL_FEATURES
from rail_rescheduling_env.model.instance import Call, Instance, Rules, Station, Track, Train

seeds = st.integers(0, 10**6)
environment_arguments = st.fixed_dictionaries(
    {"decisions": st.sampled_from(["all", "contested"]), "reward": st.sampled_from(["actual", "forecast"])}
)


def seen_before(minute, env, scenario, seed):
    """All that a dispatcher who acts at random is shown, or may ask for, before a minute."""
    rng = np.random.default_rng(seed)
    options = {"delays": scenario.delays}
    if scenario.disruptions:
        options["disruptions"] = scenario.disruptions
    returned = env.reset(options=options)
    seen = []
    while env.simulation.clock < minute:
        simulation = env.simulation
        known = simulation.known()
        lasting = (simulation.lasting_delays(), simulation.lasting_disruptions())
        seen.append((plain(returned), known.state.tobytes(), known.instance, lasting, simulation.forecast))
        if simulation.done:
            break
        returned = env.step(rng.choice(np.flatnonzero(simulation.mask())))
    return seen


def tells_apart(env_id, pair, seed, **arguments):
    line = pair.one.with_delays((), disruptions=())
    env = gym.make(env_id, instance=line, **arguments).unwrapped
    return seen_before(pair.minute, env, pair.one, seed) != seen_before(pair.minute, env, pair.other, seed)


@pytest.mark.parametrize("secret", DELAY_SECRETS)
@settings(max_examples=100)
@given(seeds, environment_arguments)
def test_nothing_leaks_in_v0(secret, seed, arguments):
    pair = twins(awkward_line(seed), secret, seed)
    assert not tells_apart("RailRescheduling-v0", pair, seed, information="online", **arguments)


@pytest.mark.parametrize("secret", SECRETS)
@settings(max_examples=100)
@given(seeds, st.booleans(), environment_arguments)
def test_nothing_leaks_in_v1(secret, seed, two_way, arguments):
    pair = twins(awkward_line(seed, disruptions=True, two_way=two_way), secret, seed)
    assert not tells_apart("RailRescheduling-v1", pair, seed, information="online", **arguments)


@pytest.mark.parametrize("secret", SECRETS)
def test_with_full_information_each_secret_shows(secret):
    pairs = [twins(awkward_line(seed, disruptions=True, two_way=True), secret, seed) for seed in range(20)]
    assert sum(tells_apart("RailRescheduling-v1", pair, 0, information="full") for pair in pairs) >= 10


@settings(max_examples=100)
@given(seeds, st.booleans(), st.booleans())
def test_nothing_is_set_in_the_past_and_what_is_known_can_be_played_out(seed, disruptions, two_way):
    simulation = Simulation(awkward_line(seed, disruptions=disruptions, two_way=two_way), "online")
    rng = np.random.default_rng(seed)
    while not simulation.done:
        known = simulation.known().finish()
        assert not check(known.instance, known.schedule())
        clock, before = simulation.clock, np.array(simulation.progress())
        simulation.step(rng.choice(np.flatnonzero(simulation.mask())))
        times = np.array([(c.arrival, c.departure) for t in simulation.schedule().trains for c in t.calls]).T
        assert (times[np.array(simulation.progress()) & ~before] >= clock).all()


def test_the_observation_carries_the_time_lasted_and_the_estimate():
    line = load_instance("zhengxi")
    train = line.trains[7]
    delay = Delay(train.name, train.calls[0].station, "departure", 60, 15)
    simulation, rivals = Simulation(line.with_delays([delay]), "online"), []
    while not simulation.done:
        if lasting := simulation.lasting_delays():
            assert lasting[0].lasted == simulation.clock - start_of(line, delay) and lasting[0].delay.estimate == 15
            rivals += [(row, lasting[0].lasted) for row in simulation.observe()[len(OWN_FEATURES) :].reshape(3, -1)]
        simulation.step(simulation.mask().argmax())
    names = [feature.name for feature in RIVAL_FEATURES]
    seen = [(dict(zip(names, row, strict=True)), lasted) for row, lasted in rivals if row[names.index("delayed")]]
    assert seen
    for rival, lasted in seen:
        assert rival["delay_lasted"] == pytest.approx(lasted / (lasted + 15)) and rival["delay_estimate"] == 0.5


@pytest.mark.parametrize(
    ("start", "estimate", "guess"),
    [(90, None, 52), (90, 30, 30), (90, 3, 3 + 5 + 5), (40, None, 52 + 52 // 3)],
    ids=["the usual length", "its estimate", "outlasted twice", "outlasted once"],
)
def test_the_guess_at_a_disruption_s_length(start, estimate, guess):
    """The first decision is at minute 100. The blockage really lasts until 300."""
    simulation = Simulation(two_way_line(blockage(start, 300)._replace(estimate=estimate)), "online")
    (lasting,) = simulation.lasting_disruptions()
    assert lasting.lasted == 100 - start
    assert lasting.disruption.end == start + guess
    assert simulation.known().instance.disruptions == (lasting.disruption,)
    assert simulation.known([70]).instance.disruptions[0].end == start + 70


def test_a_held_train_is_not_stranded_behind_a_new_delay():
    """The slow train is held at B for the fast one, which is then delayed for an hour before it sets out."""
    slow = Train("slow", 1, 1, (Call("B", 0, 10, "1", 2, 20), Call("C", 30, 30)))
    fast = Train("fast", 2, 2, (Call("A", 12, 12, min_run=5), Call("B", 17, 17, min_run=20), Call("C", 37, 37)))
    stations = [Station(name, (Track("1", 1),)) for name in "ABC"]
    line = Instance("held", Rules(3, 3, 3, 0, 0, 1, "priority"), stations, [slow, fast])
    simulation = Simulation(line.with_delays([Delay("fast", "A", "arrival", 60)]), "online")
    asked = []
    while not simulation.done:
        leaving = simulation.decision[:2] == ("departure", "slow")
        asked += [simulation.clock] * leaving
        simulation.step(Action.HOLD if leaving and len(asked) == 1 else simulation.mask().argmax())
    assert asked == [10, 12]
    assert simulation.schedule().trains[0].calls[0].departure == 12
