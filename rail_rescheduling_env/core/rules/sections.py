"""The rules of the open line: 3, 11, 12 and 14. Rule 7 is kept by the order of a station's `approaching` list.

Online, a lasting disruption is taken to end when the dispatcher believes that it will. That is safe: if it goes on,
the news comes at that very minute, and before any move.
"""

from typing import Any

from ..compilation.decorators import compiled, inlined
from ..sim import Sim, station_of
from ..tables import BLOCKAGE, NEVER, NONE, SINGLE_LINE, SPEED_LIMIT, STANDING


@inlined
def section_entry(sim: Sim, call: int, minute: int, forecast: bool) -> int:
    """The first minute from `minute` at which the train may leave this call for the next.

    A train that has to wait for an opposing one to arrive cannot know that minute. The answer is then NEVER, or the
    end of the single-line working if that frees it. With `forecast`, the other is taken to arrive as expected.
    """
    if not sim.now.disrupted or sim.plan[call].calls_left == 0:
        return minute
    return _disrupted_entry(sim, station_of(sim, call), minute, forecast)


@inlined
def section_exit(sim: Sim, call: int, departure: int, starts: bool, stops: bool) -> int:
    """Rules 3 and 12: when a train that leaves this call at `departure` can reach the far end.

    `starts` says that it has stopped here, and `stops` that it will stop there.
    """
    run = sim.plan[call].min_run
    if sim.now.disrupted:
        run = _limited_run(sim, station_of(sim, call), run, departure)
    return departure + run + sim.line.start_supplement * starts + sim.line.stop_supplement * stops


@inlined
def believed_end(disturbance: Any) -> int:
    return disturbance.start + disturbance.believed


@inlined
def _concerns(disruption: Any, departure: int) -> bool:
    return disruption.start <= departure < believed_end(disruption)


@compiled
def _disrupted_entry(sim: Sim, station: Any, minute: int, forecast: bool) -> int:
    minute = max(minute, _clear_of(sim, station.oncoming, forecast))
    # Waiting out one window can bring the train into another, so go round until none moves it.
    while True:
        before = minute
        number = station.disruptions
        while number != NONE:
            disruption = sim.disturbances[number]
            if disruption.kind == BLOCKAGE and _concerns(disruption, minute):
                minute = believed_end(disruption)
            elif disruption.kind == SINGLE_LINE and _concerns(disruption, minute):
                may_cross_over = max(minute, _clear_of(sim, last_opposing(sim, station), forecast))
                minute = min(may_cross_over, believed_end(disruption))
            number = disruption.next_on_section
        if minute == before:
            return minute


@inlined
def last_opposing(sim: Sim, station: Any) -> int:
    """The call here of the last opposing train to enter the section. By rule 7, it is the last to come out."""
    if station.opposite == NONE:
        return NONE
    return sim.stations[station.opposite].last_approaching


@inlined
def _clear_of(sim: Sim, opposing: int, forecast: bool) -> int:
    """Rule 14: when a train may set out on the track that brings the call `opposing` here."""
    if opposing == NONE:
        return 0
    theirs = sim.calls[opposing]
    if theirs.phase >= STANDING:
        return theirs.arrival + sim.line.opposing_gap
    if forecast:
        return max(theirs.arrival, sim.now.clock) + sim.line.opposing_gap
    return NEVER


@inlined
def faces_oncoming_train(sim: Sim, station: Any) -> bool:
    """Whether an opposing train is in the section ahead, on this direction's track."""
    return station.oncoming != NONE and sim.calls[station.oncoming].phase < STANDING


@compiled
def crossing_ends(sim: Sim, station: Any, departure: int) -> int:
    """If a train that leaves at that minute runs on the opposite track, when its own reopens. Otherwise NONE."""
    end = NONE
    number = station.disruptions
    while number != NONE:
        disruption = sim.disturbances[number]
        if disruption.kind == SINGLE_LINE and _concerns(disruption, departure):
            end = max(end, believed_end(disruption))
        number = disruption.next_on_section
    return end


@compiled
def _limited_run(sim: Sim, station: Any, own_run: int, departure: int) -> int:
    run = own_run
    number = station.disruptions
    while number != NONE:
        limit = sim.disturbances[number]
        if limit.kind == SPEED_LIMIT and _concerns(limit, departure):
            # The train does no worse than if it waited for the limit to be lifted, and then ran at full speed.
            after_waiting = believed_end(limit) - departure + own_run
            run = max(run, min(limit.min_run, after_waiting))
        number = limit.next_on_section
    return run
