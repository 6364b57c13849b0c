"""The line observation with names in place of columns and rows, for tests to read."""

from types import SimpleNamespace

import gymnasium as gym
import numpy as np

ID = "RailRescheduling-v1"
MASKS = {
    "calls": "call_mask",
    "links": "call_mask",
    "trains": "train_mask",
    "stations": "station_mask",
    "tracks": "track_mask",
    "disruptions": "disruption_mask",
}


def make(instance, **arguments):
    return gym.make(ID, instance=instance, observation="line", **arguments).unwrapped


def named(env, observation):
    """Each table as a list of its used rows, and each vector as one row. A row's columns are its attributes."""
    tables = {}
    for key, box in env.observation_space.items():
        if key in MASKS:
            used = observation[key][observation[MASKS[key]] == 1].tolist()
            tables[key] = [SimpleNamespace(**dict(zip(box.columns, row, strict=True))) for row in used]
        elif hasattr(box, "columns"):
            tables[key] = SimpleNamespace(**dict(zip(box.columns, observation[key].tolist(), strict=True)))
    return SimpleNamespace(**tables)


def random_episode(env, seed, options=None):
    """Each observation of an episode of random legal actions, the last too."""
    rng = np.random.default_rng(seed)
    observation, info = env.reset(seed=seed, options=options)
    terminated = False
    while not terminated:
        yield observation
        observation, _, terminated, _, info = env.step(rng.choice(np.flatnonzero(info["action_mask"])))
    yield observation


def call_names(scenario, shown):
    """The train and the station of each row of `calls`."""
    trains = [scenario.trains[row.number].name for row in shown.trains]
    stations = [scenario.stations[row.number].name for row in shown.stations]
    return [(trains[links.train], stations[links.station]) for links in shown.links]


def pool(station):
    """A station's tracks in the order of their rows."""
    return sorted(station.tracks, key=lambda track: ("down", "both", "up").index(track.direction))


def track_names(scenario, shown):
    """The station and the name of each row of `tracks`."""
    stations = [scenario.stations[row.number] for row in shown.stations]
    return [(station.name, track.name) for station in stations for track in pool(station)][: len(shown.tracks)]
