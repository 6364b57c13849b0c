"""Random numbers and random disturbances, inside compiled code."""

import math
from typing import Any

import numpy as np

from ..model.limits import MAX_MINUTE
from .compilation.decorators import compiled, inlined, kernel
from .news import sort_delays, write_delay
from .state import ARRIVAL, DEPARTURE, NONE, Sim, view

STREAM = np.dtype([("state", "u8")])  # a SplitMix64 generator

DRAW = np.dtype(  # the settings of `Disturbances`
    [
        ("least", "i8"),
        ("most", "i8"),
        ("median", "f8"),
        ("sigma", "f8"),
        ("closure_chance", "f8"),
        ("estimate_noise", "f8"),  # negative for no estimates
        ("split", "i8"),  # 0 train, 1 validation, 2 test
    ]
)

_SHARES = 8  # of all sets of delays, one share is for validation, one for tests, the rest for training
_ATTEMPTS = 400


@inlined
def mixed(value: Any) -> Any:
    value = (value ^ value >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    value = (value ^ value >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return value ^ value >> np.uint64(31)


@inlined
def random_bits(stream: Any) -> Any:
    stream.state += np.uint64(0x9E3779B97F4A7C15)
    return mixed(stream.state)


@inlined
def uniform(stream: Any) -> float:
    """In [0, 1)."""
    return (random_bits(stream) >> np.uint64(11)) * 2.0**-53


@inlined
def below(stream: Any, count: int) -> int:
    return int(uniform(stream) * count)


@compiled
def normal(stream: Any) -> float:
    return math.sqrt(-2 * math.log(1 - uniform(stream))) * math.cos(2 * math.pi * uniform(stream))


def new_stream(*seeds: int) -> np.ndarray:
    """An array of one STREAM."""
    return np.random.SeedSequence(seeds).generate_state(1, np.uint64).view(STREAM)


@compiled
def draw_disturbances(sim: Sim, draw: Any, stream: Any) -> None:
    """Give an unstarted state new delays, and perhaps a closure.

    A hash of the delays puts each possible set in one split, and sets are drawn until one is in the right split.
    """
    count = draw.least + below(stream, draw.most - draw.least + 1)
    for _ in range(_ATTEMPTS):
        sim.now.delays = count
        for number in range(count):
            call, event = below(stream, sim.line.calls), ARRIVAL if uniform(stream) < 0.5 else DEPARTURE
            minutes = _log_normal(stream, draw.median, draw.sigma)
            # The estimate is drawn even if it is not told, so that telling it changes nothing else.
            estimate = _log_normal(stream, float(minutes), draw.estimate_noise)
            write_delay(sim.delays[number], call, event, 0, minutes, estimate if draw.estimate_noise >= 0 else NONE)
        sort_delays(sim)
        if count == 0 or _split_of(sim) == draw.split:
            break
    if uniform(stream) < draw.closure_chance:
        _close_a_track(sim, stream)


@inlined
def _log_normal(stream: Any, median: float, sigma: float) -> int:
    return int(min(max(1.0, median * math.exp(sigma * normal(stream)) + 0.5), MAX_MINUTE))


@inlined
def _split_of(sim: Sim) -> int:
    digest = np.uint64(0)
    for number in range(sim.now.delays):
        delay = sim.delays[number]
        digest = mixed(digest + np.uint64(delay.call << 32 | delay.minutes << 2 | delay.event))
    share = int(digest >> np.uint64(32)) % _SHARES
    return share if share <= 2 else 0


@inlined
def _close_a_track(sim: Sim, stream: Any) -> None:
    """Any open track that is not the last at its station."""
    chosen, seen = NONE, 0
    for number in range(sim.line.stations):
        first = sim.stations[number].first_track
        last, still_open = first + sim.stations[number].tracks, 0
        for track in range(first, last):
            still_open += not sim.tracks[track].closed
        for track in range(first, last):
            if still_open > 1 and not sim.tracks[track].closed:
                seen += 1
                chosen = track if below(stream, seen) == 0 else chosen
    if chosen != NONE:
        sim.tracks[chosen].closed = True


@kernel
def draw_into(line: np.ndarray, state: np.ndarray, draw: np.ndarray, stream: np.ndarray) -> None:
    draw_disturbances(view(line, state), draw[0], stream[0])
