"""The features of v1 that describe the train's situation: the other direction, and the stock."""

from typing import Any

from ..compilation.decorators import compiled, inlined
from ..rules.sections import crossing_ends
from ..rules.stations import stock_is_ready
from ..rules.tracks import is_vacant
from ..sim import Sim
from ..tables import AWAY, NONE


@inlined
def describe_situation(sim: Sim, station: Any, row: Any) -> None:
    if sim.line.two_way:
        _describe_pool(sim, station, row)
        _describe_single_line(sim, station, row)
    if sim.line.has_turnarounds:
        _describe_stock(sim, row)


@compiled
def _describe_pool(sim: Sim, station: Any, row: Any) -> None:
    if sim.now.track != NONE:
        row.track_shared = sim.tracks[sim.now.track].shared
    shared_vacant = 0
    for track in range(station.first_track, station.end_track):
        shared_vacant += sim.tracks[track].shared and is_vacant(sim, track)
    row.shared_vacant = shared_vacant
    row.shared_lent = station.lent_tracks
    row.opposing_vacant = sim.stations[station.opposite].vacant - shared_vacant


@compiled
def _describe_single_line(sim: Sim, station: Any, row: Any) -> None:
    call = sim.now.call
    if sim.now.clock >= station.single_line_until or sim.plan[call].calls_left == 0:
        return
    far_end = sim.stations[station.opposite - 1]
    standing_there = far_end.open_tracks - far_end.vacant - far_end.lent_tracks
    row.single_line = 1
    row.crosses_over = crossing_ends(sim, station, sim.calls[call].departure) != NONE
    row.opposing_in_section = sim.stations[station.opposite].queue
    row.opposing_waiting = standing_there + far_end.queue


@compiled
def _describe_stock(sim: Sim, row: Any) -> None:
    plan = sim.plan[sim.now.call]
    taker = sim.journeys[plan.train].taker
    if taker == NONE:
        return
    first_call = sim.trains[taker].call
    if not sim.plan[first_call].joins or sim.calls[first_call].phase != AWAY:
        return  # The stock has been handed over already.
    row.gives_stock = 1
    row.stock_slack = sim.plan[first_call].arrival - stock_is_ready(sim, first_call)
    row.taker_weight = sim.plan[first_call].weight / plan.weight
    row.taker_calls = sim.plan[first_call].calls_left + 1
