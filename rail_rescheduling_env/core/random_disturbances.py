"""Drawing a scenario's delays, closure and disruptions, inside compiled code.

A hash of a set of delays, or of disruptions, puts it in one split. Sets are drawn until one is in the split that is
wanted, so training, validation and tests never share one.
"""

import math
from typing import Any

import numpy as np

from ..model.limits import MAX_MINUTE
from .compilation.decorators import compiled, inlined, kernel
from .disturbances import is_delay, sort_disturbances, write_disturbance
from .random_numbers import below, normal, scrambled, uniform
from .sim import Sim, view
from .tables import ARRIVAL, BLOCKAGE, DEPARTURE, NONE, SINGLE_LINE, SPEED_LIMIT

DRAW = np.dtype(  # the settings of `Disturbances`
    [
        ("least_delays", "i8"),
        ("most_delays", "i8"),
        ("median", "f8"),
        ("sigma", "f8"),
        ("closure_chance", "f8"),
        ("estimate_noise", "f8"),  # negative for no estimates
        ("least_blockages", "i8"),
        ("most_blockages", "i8"),
        ("least_speed_limits", "i8"),
        ("most_speed_limits", "i8"),
        ("least_single_lines", "i8"),
        ("most_single_lines", "i8"),
        ("disruption_median", "f8"),
        ("disruption_sigma", "f8"),
        ("longest_disruption", "i8"),
        ("split", "i8"),  # 0 train, 1 validation, 2 test
    ]
)

LONGEST_NOTICE = 15  # the most minutes by which a disruption starts before the train that it is aimed at
SLOWDOWNS = (1.5, 3.0)  # the least and the most that a speed limit multiplies that train's `min_run` by

_SHARES = 8  # Of all sets, one share is for validation, one for tests, and the rest for training.
_ATTEMPTS = 400


def most_disruptions(draw: np.ndarray) -> int:
    """For an array of one DRAW."""
    return int(draw["most_blockages"][0] + draw["most_speed_limits"][0] + draw["most_single_lines"][0])


@kernel
def draw_into(line: np.ndarray, state: np.ndarray, draw: np.ndarray, stream: np.ndarray) -> None:
    draw_disturbances(view(line, state), draw[0], stream[0])


@compiled
def draw_disturbances(sim: Sim, draw: Any, stream: Any) -> None:
    """Add to an unstarted state, which must have room for the most that can be drawn."""
    _draw_delays(sim, draw, stream)
    if uniform(stream) < draw.closure_chance:
        _close_a_track(sim, stream)
    has_sections = sim.line.calls > sim.line.trains
    if has_sections and draw.most_blockages + draw.most_speed_limits + draw.most_single_lines > 0:
        _draw_disruptions(sim, draw, stream)


@inlined
def _draw_delays(sim: Sim, draw: Any, stream: Any) -> None:
    first = sim.now.disturbances
    count = _between(stream, draw.least_delays, draw.most_delays)
    for _ in range(_ATTEMPTS):
        sim.now.disturbances = first
        for _ in range(count):
            _add_delay(sim, draw, stream)
        sort_disturbances(sim, first)
        if count == 0 or _split_of(sim, first) == draw.split:
            return


@inlined
def _add_delay(sim: Sim, draw: Any, stream: Any) -> None:
    call = below(stream, sim.line.calls)
    event = DEPARTURE
    start = sim.plan[call].departure
    if uniform(stream) < 0.5:
        event = ARRIVAL
        start = sim.plan[call].arrival
    minutes = log_normal(stream, draw.median, draw.sigma)
    estimate = _estimate_of(minutes, draw, stream)
    write_disturbance(_new_row(sim), event, call, start, minutes, estimate, 0)


@compiled
def _draw_disruptions(sim: Sim, draw: Any, stream: Any) -> None:
    first = sim.now.disturbances
    blockages = _between(stream, draw.least_blockages, draw.most_blockages)
    speed_limits = _between(stream, draw.least_speed_limits, draw.most_speed_limits)
    single_lines = _between(stream, draw.least_single_lines, draw.most_single_lines)
    if not sim.line.two_way:
        single_lines = 0  # With no opposing train, it would change nothing.

    for _ in range(_ATTEMPTS):
        sim.now.disturbances = first
        for _ in range(blockages):
            _add_disruption(sim, BLOCKAGE, _any_run(sim, stream), draw, stream)
        for _ in range(speed_limits):
            _add_disruption(sim, SPEED_LIMIT, _any_run(sim, stream), draw, stream)
        _add_single_lines(sim, single_lines, draw, stream)
        sort_disturbances(sim, first)
        if sim.now.disturbances == first or _split_of(sim, first) == draw.split:
            return


@inlined
def _add_single_lines(sim: Sim, count: int, draw: Any, stream: Any) -> None:
    """Rule 14: all close tracks of one direction, which is that of the first."""
    closes_up_track = False
    for number in range(count):
        call = _any_run(sim, stream)
        if number == 0:
            closes_up_track = _is_up(sim, call)
        while _is_up(sim, call) != closes_up_track:
            call = _any_run(sim, stream)
        _add_disruption(sim, SINGLE_LINE, call, draw, stream)


@inlined
def _is_up(sim: Sim, call: int) -> bool:
    station = sim.plan[call].station
    return station > sim.stations[station].opposite


@compiled
def _any_run(sim: Sim, stream: Any) -> int:
    """A call that is not its train's last."""
    while True:
        call = below(stream, sim.line.calls)
        if sim.plan[call].calls_left > 0:
            return call


@compiled
def _add_disruption(sim: Sim, kind: int, call: int, draw: Any, stream: Any) -> None:
    """On the section after a call, in a window that holds its planned departure."""
    plan = sim.plan[call]
    minutes = min(log_normal(stream, draw.disruption_median, draw.disruption_sigma), draw.longest_disruption)
    notice = below(stream, min(minutes, LONGEST_NOTICE + 1))
    start = max(0, plan.departure - notice)
    estimate = _estimate_of(minutes, draw, stream)
    min_run = 0
    if kind == SPEED_LIMIT:
        slowdown = SLOWDOWNS[0] + uniform(stream) * (SLOWDOWNS[1] - SLOWDOWNS[0])
        min_run = min(math.ceil(plan.min_run * slowdown), MAX_MINUTE)
    write_disturbance(_new_row(sim), kind, plan.station, start, minutes, estimate, min_run)


@inlined
def _new_row(sim: Sim) -> Any:
    sim.now.disturbances += 1
    return sim.disturbances[sim.now.disturbances - 1]


@inlined
def _between(stream: Any, least: int, most: int) -> int:
    return least + below(stream, most - least + 1)


@compiled
def log_normal(stream: Any, median: float, sigma: float) -> int:
    """In whole minutes, and at least one."""
    minutes = median * math.exp(sigma * normal(stream))
    return int(min(max(1.0, minutes + 0.5), MAX_MINUTE))


@inlined
def _estimate_of(minutes: int, draw: Any, stream: Any) -> int:
    # It is drawn even if it is not told, so that telling it changes nothing else.
    estimate = log_normal(stream, float(minutes), draw.estimate_noise)
    if draw.estimate_noise < 0:
        return NONE
    return estimate


@compiled
def _split_of(sim: Sim, first: int) -> int:
    """The split of the rows from `first` on."""
    digest = np.uint64(0)
    for number in range(first, sim.now.disturbances):
        row = sim.disturbances[number]
        # Any number that tells rows apart would do, but this one decides the frozen draws of delays.
        row_number = (row.place << 32) | (row.minutes << 2) | row.kind
        digest = scrambled(digest + np.uint64(row_number))
        if not is_delay(row):
            digest = scrambled(digest + np.uint64(row.start))
    share = int(digest >> np.uint64(32)) % _SHARES
    if share <= 2:
        return share
    return 0


@inlined
def _close_a_track(sim: Sim, stream: Any) -> None:
    """Any open track, with equal chance, but never the last that a direction has to itself at a station."""
    chosen = NONE
    candidates = 0
    for number in range(sim.line.stations):
        station = sim.stations[number]
        has_spare_track = _own_open_tracks(sim, station) > 1
        for track in range(station.first_track, station.end_track):
            may_close = has_spare_track
            if sim.tracks[track].shared:
                may_close = number < station.opposite  # Both directions see it, and it counts once.
            if may_close and not sim.tracks[track].closed:
                candidates += 1
                if below(stream, candidates) == 0:
                    chosen = track
    if chosen != NONE:
        sim.tracks[chosen].closed = True


@inlined
def _own_open_tracks(sim: Sim, station: Any) -> int:
    count = 0
    for track in range(station.first_track, station.end_track):
        count += not (sim.tracks[track].closed or sim.tracks[track].shared)
    return count
