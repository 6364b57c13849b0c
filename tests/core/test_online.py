import gymnasium as gym
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lines import awkward_line

from rail_rescheduling_env import Action, Delay, check, load_instance
from rail_rescheduling_env.core.python_interface import Simulation
from rail_rescheduling_env.core.v0.features import OWN_FEATURES, RIVAL_FEATURES
from rail_rescheduling_env.model.instance import Call, Instance, Rules, Station, Track, Train

seeds = st.integers(0, 10**6)


def start_of(scenario, delay):
    train = next(train for train in scenario.trains if train.name == delay.train)
    return getattr(next(call for call in train.calls if call.station == delay.station), delay.event)


def twins(seed):
    """Two scenarios, and the first minute at which they differ: in a delay's length, or in its being there."""
    one = awkward_line(seed)
    delays = list({delay[:3]: delay for delay in one.delays}.values())
    *kept, last = delays
    if seed % 2:
        return one.with_delays(delays), one.with_delays(kept), start_of(one, last)
    longer = one.with_delays([*kept, last._replace(minutes=last.minutes + 1 + seed % 30)])
    return one.with_delays(delays), longer, start_of(one, last) + last.minutes


@settings(max_examples=300)
@given(seeds, st.sampled_from(["all", "contested"]), st.sampled_from(["actual", "forecast"]))
def test_nothing_leaks(seed, decisions, reward):
    *scenarios, minute = twins(seed)

    def trace(scenario):
        env = gym.make(
            "RailRescheduling-v0", instance=scenario, information="online", decisions=decisions, reward=reward
        ).unwrapped
        step, rng, seen = env.reset(options={"delays": scenario.delays}), np.random.default_rng(seed), []
        while not env.simulation.done and env.simulation.clock < minute:
            info = step[-1] | {"action_mask": step[-1]["action_mask"].tolist()}
            known = env.simulation.known()
            seen.append((step[0].tolist(), *step[1:-1], info, known.state.tobytes(), known.instance))
            step = env.step(rng.choice(np.flatnonzero(info["action_mask"])))
        return seen

    assert trace(scenarios[0]) == trace(scenarios[1])


@settings(max_examples=100)
@given(seeds)
def test_nothing_is_set_in_the_past_and_what_is_known_can_be_played_out(seed):
    simulation, rng = Simulation(awkward_line(seed), "online"), np.random.default_rng(seed)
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
