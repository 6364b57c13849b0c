import gc
import tracemalloc

import gymnasium as gym
import imageio_ffmpeg
import numpy as np
import pytest
from lines import awkward_line
from picture_lines import disrupted, lasting_longer

from rail_rescheduling_env import Delay, LineGenerator, load_instance
from rail_rescheduling_env.model.clock import parse_time
from rail_rescheduling_env.model.instance import Call, Instance, Rules, Station, Track, Train


def any_line(seed):
    return awkward_line(seed, disruptions=seed % 2 == 1, two_way=seed % 3 == 1)


def renders(instance, mode, information="full", until=10**6):
    """What is rendered at each decision before a minute, under random actions."""
    env = gym.make("RailRescheduling-v1", instance=instance, render_mode=mode, information=information)
    env.action_space.seed(0)
    (_, info), done = env.reset(seed=0), False
    while env.unwrapped.simulation.clock < until:
        yield env.render()
        if done:
            break
        *_, done, _, info = env.step(env.action_space.sample(mask=info["action_mask"]))


def test_ansi_lists_the_trains_the_lasting_delay_and_the_legal_actions():
    env = gym.make("RailRescheduling-v0", instance="zhengxi-case4", render_mode="ansi", information="online")
    _, info = env.reset(seed=0)
    while (decision := env.unwrapped.simulation.decision)[1:3] != ("8", "S2"):
        *_, info = env.step(int(info["action_mask"].argmax()))
    lines = env.render().splitlines()
    assert decision.minute == parse_time("15:16")
    assert lines[0].startswith("zhengxi-case4, 15:16: Z1 ")
    assert lines[1] == "Delay: 9 at S1, arrival due 15:10, +6 so far"
    assert ["8", "S1", "to", "S2"] in [line.split() for line in lines]
    assert lines[-4:] == [
        "8 approaches S2, where it is planned to pass.",
        "  0 let it pass",
        "  2 stop it on track 1",
        "  3 ask for another track",
    ]


@pytest.mark.parametrize("information", ["full", "online"])
def test_every_state_of_awkward_lines_is_rendered(information):
    for seed in range(40):
        assert list(renders(any_line(seed), "ansi", information))[-1].endswith("Every train has left the line.\n")
    for seed in range(5):
        frames = list(renders(any_line(seed), "rgb_array", information))
        assert {(frame.shape, frame.dtype) for frame in frames} == {((528, 704, 3), np.dtype("uint8"))}
        assert len(frames) == 1 or not np.array_equal(frames[0], frames[-1])


@pytest.mark.parametrize("mode", ["ansi", "rgb_array"])
def test_online_nothing_is_shown_before_it_is_known(mode):
    line, delay = load_instance("zhengxi"), Delay("5", "S1", "arrival", 15)  # from 14:00
    scenarios = (
        line.with_delays([delay]),
        line.with_delays([delay._replace(minutes=50), Delay("9", "S1", "arrival", 9)]),
    )
    first, second = (list(renders(scenario, mode, "online", parse_time("14:15"))) for scenario in scenarios)
    assert len(first) > 10
    assert np.array_equal(first, second)
    assert not np.array_equal(*(next(renders(scenario, "rgb_array")) for scenario in scenarios))


@pytest.mark.parametrize("mode", ["ansi", "rgb_array"])
def test_online_a_disruption_shows_neither_before_its_start_nor_when_it_will_end(mode):
    scenario = disrupted("single-line")
    [closure] = scenario.disruptions

    def last_seen(world, until, information="online"):
        env = gym.make("RailRescheduling-v1", instance=world, render_mode=mode, information=information)
        env.reset(seed=0, options={"delays": []})
        while env.unwrapped.simulation.clock < until:
            env.step(int(env.unwrapped.simulation.mask().argmax()))
        return env.render()

    undisturbed = scenario.with_delays([], disruptions=[])
    before = closure.start - 20
    during = closure.start + 40
    assert np.array_equal(last_seen(scenario, before), last_seen(undisturbed, before))
    assert not np.array_equal(last_seen(scenario, before, "full"), last_seen(undisturbed, before, "full"))
    assert np.array_equal(last_seen(scenario, during), last_seen(lasting_longer(scenario, 50), during))
    assert not np.array_equal(last_seen(scenario, during), last_seen(undisturbed, during))


def ansi_lines_of(scenario):
    env = gym.make("RailRescheduling-v1", instance=scenario, render_mode="ansi", information="online")
    _, info = env.reset(seed=0)
    lines = set()
    done = False
    while not done:
        lines.update(" ".join(line.split()) for line in env.render().splitlines())
        *_, done, _, info = env.step(int(info["action_mask"].argmax()))
    return lines


def test_ansi_names_the_stock_that_a_train_waits_for():
    scenario = load_instance("zhengxi-both").with_delays([Delay("1", "S5", "departure", 150)])
    assert "Turnaround: U8 waits at S6 for the stock of 1" in ansi_lines_of(scenario)


def test_ansi_has_the_disruption_the_directions_and_the_turnarounds():
    lines = ansi_lines_of(disrupted("single-line"))
    assert "Single line (↓ closed): S4 to S5 from 16:30, 34 min so far" in lines
    assert "U8 up S6 to S5" in lines
    assert any(line.startswith("7 down S4 to S5, on the opposite track") for line in lines)
    assert "Turnaround: 1 reached S6 at 15:11, and will form U8" in lines


def test_the_frame_follows_a_new_line_at_each_reset():
    def make():
        return gym.make("RailRescheduling-v0", instance=LineGenerator(trains=5, stations=4), render_mode="rgb_array")

    used, fresh = make(), make()
    used.reset(seed=1)
    before = used.render()
    for env in (used, fresh):
        env.reset(seed=2)
    assert np.array_equal(used.render(), fresh.render())
    assert not np.array_equal(used.render(), before)


@pytest.mark.filterwarnings("error", "ignore:.*v0 is out of date")
def test_human_without_a_screen_says_so_once(caplog):
    assert set(renders(awkward_line(1), "human")) == {None}
    assert ["cannot open a window" in record.getMessage() for record in caplog.records] == [True]


def test_record_video_writes_episodes_and_memory_stays_flat(tmp_path):
    stations = [Station(name, (Track("1"), Track("2"))) for name in "AB"]
    calls = [(Call("A", t, t + 2, "1", 1, 8), Call("B", t + 12, t + 12)) for t in (600, 606)]
    line = Instance("two", Rules(), stations, [Train(str(n), n, n, calls[n - 1]) for n in (1, 2)])
    env = gym.make("RailRescheduling-v0", instance=line, render_mode="rgb_array")
    env = gym.wrappers.RecordVideo(env, str(tmp_path / "videos"), episode_trigger=lambda episode: episode % 50 == 0)
    lengths, held = [], []
    for episode in range(200):
        (_, info), done = env.reset(seed=episode), False
        lengths.append(1)
        env.render()
        while not done:
            *_, done, _, info = env.step(int(info["action_mask"].argmax()))
            lengths[-1] += 1
        if episode == 60:
            tracemalloc.start()
        if episode in (110, 199):
            gc.collect()
            held.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    env.close()
    assert held[1] - held[0] < 300_000  # One frame is 1.1 MB.
    videos = [tmp_path / "videos" / f"rl-video-episode-{episode}.mp4" for episode in range(0, 200, 50)]
    assert [imageio_ffmpeg.count_frames_and_secs(str(video))[0] for video in videos] == pytest.approx(
        lengths[::50], abs=1
    )
