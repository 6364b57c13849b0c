"""The decision process: run in clock order until there is a choice, then carry out the answer."""

from typing import Any

from .compilation.decorators import compiled, inlined
from .forecast import expect, expect_arrival, expect_departure, expect_hindrance
from .moves import arrive, depart
from .news import announce_delays, break_news
from .state import ADD_STOP, GO, HELD, HOLD, NEVER, NONE, OTHER_TRACK, PASS, STANDING, Sim
from .stations import review_station
from .timing import offer_track


@compiled
def begin(sim: Sim) -> None:
    """Take an unstarted state to its first decision."""
    sim.now.calls_left = sim.line.calls
    announce_delays(sim)
    sim.now.first_forecast = sim.now.forecast
    for number in range(sim.line.stations):
        station = sim.stations[number]
        for track in range(station.first_track, station.first_track + station.tracks):
            if sim.tracks[track].closed:
                sim.tracks[track].free_at = NEVER
            else:
                station.open_tracks += 1
        station.vacant = station.open_tracks
        review_station(sim, number)
    _run(sim, NONE)


@inlined
def is_done(sim: Sim) -> bool:
    return sim.now.call == NONE


@inlined
def is_legal(sim: Sim, action: int) -> bool:
    return sim.now.mask >> action & 1 != 0


@inlined
def first_legal(mask: int) -> int:
    """The move that can happen first, with no added stop: first come, first served."""
    return GO if mask & 1 << GO else HOLD if mask & 1 << HOLD else ADD_STOP


@inlined
def act(sim: Sim, action: int) -> bool:
    """Answer the decision and run to the next. Returns whether the action was illegal, and so replaced."""
    now, replaced = sim.now, not is_legal(sim, action)
    if replaced:
        action = first_legal(now.mask)
    if now.decisions < sim.line.log_size:
        sim.log[now.decisions] = action
    now.decisions += 1
    _run(sim, action)
    return replaced


@compiled
def finish_fcfs(sim: Sim) -> None:
    while not is_done(sim):
        act(sim, first_legal(sim.now.mask))


@compiled
def _run(sim: Sim, action: int) -> None:
    """Carry out an action, if any, and then every forced move."""
    now = sim.now
    while True:
        if action == OTHER_TRACK:
            _offer_other_track(sim)
        else:
            if action != NONE:
                _carry_out(sim, action)
            if not _next_move(sim):
                now.call, now.mask = NONE, 1 << GO
                return
        if now.mask & (now.mask - 1):
            return
        action = first_legal(now.mask)


@inlined
def _next_move(sim: Sim) -> bool:
    """Make the line's first move the one being decided. Returns False at the end."""
    now = sim.now
    while now.calls_left > 0:
        key = NEVER << 32
        for block in range(0, sim.line.stations, 8):
            for place in range(8):
                key = min(key, sim.due[block + place])
        if now.next_news <= key >> 32:
            break_news(sim)
            continue
        station = sim.stations[key & 0xFFFF]
        now.clock, now.call, now.refused = key >> 32, station.mover, 0
        mine = sim.calls[now.call]
        if mine.phase == STANDING:
            now.pass_time, now.stop_time, now.track = NEVER, NEVER, mine.track
            now.mask = 1 << GO | _may_hold_inside(sim, station, now.call) << HOLD
        elif mine.round == station.arrival_round:
            arrive(sim, now.call, mine.order)
            continue
        else:
            now.pass_time, now.stop_time, now.track = station.pass_time, station.stop_time, station.track
            now.mask = (now.pass_time != NEVER) << GO | _may_hold_outside(sim, station, now.call) << HOLD
            now.mask |= _track_choices(sim, station)
        expect_hindrance(sim, now.call)
        return True
    return False


@inlined
def _may_hold_inside(sim: Sim, station: Any, call: int) -> bool:
    """Whether another train could leave first."""
    outranked = sim.plan[call].outranked and sim.calls[call].next_unfinished != NONE
    return station.alternatives != 0 and (station.standing != call or station.unfinished != call or outranked)


@inlined
def _may_hold_outside(sim: Sim, station: Any, call: int) -> bool:
    """Whether there is anything to wait for: a train to arrive or leave first, a track, the end of a delay."""
    plan = sim.plan[call]
    if plan.track == NONE:
        if station.standing != NONE or sim.calls[call].blocked:
            return True
    elif station.mixed_tracks and _a_class_is_full(sim, station):
        return True
    if not station.alternatives and station.standing == NONE:
        return False
    if not plan.joins:
        return station.joining != NONE
    outranked = plan.outranked_joining and sim.calls[call].behind != NONE
    return station.queue + station.to_come > 0 or station.joining != call or outranked


@inlined
def _a_class_is_full(sim: Sim, station: Any) -> bool:
    vacant = occupied = 0
    for track in range(station.first_track, station.first_track + station.tracks):
        row = sim.tracks[track]
        vacant |= (row.free_at != NEVER) << row.kind
        occupied |= (row.free_at == NEVER and not row.closed) << row.kind
    return occupied & ~vacant != 0


@inlined
def _track_choices(sim: Sim, station: Any) -> int:
    """The mask's bits for taking the offered track and for asking for another."""
    now = sim.now
    if now.track == NONE:
        return 0
    other = False
    if station.mixed_tracks:
        seen = now.refused | 1 << sim.tracks[now.track].kind
        for track in range(station.first_track, station.first_track + station.tracks):
            other |= sim.tracks[track].free_at != NEVER and seen >> sim.tracks[track].kind & 1 == 0
    return 1 << (ADD_STOP if sim.plan[now.call].track == NONE else GO) | other << OTHER_TRACK


@compiled
def _offer_other_track(sim: Sim) -> None:
    now = sim.now
    station = sim.stations[sim.plan[now.call].station]
    now.refused |= 1 << sim.tracks[now.track].kind
    now.stop_time, now.track = offer_track(sim, station, now.call, now.refused)
    now.pass_time, now.mask = NEVER, _track_choices(sim, station)


@inlined
def _carry_out(sim: Sim, action: int) -> None:
    now, call = sim.now, sim.now.call
    plan, mine = sim.plan[call], sim.calls[call]
    station = sim.stations[plan.station]
    if mine.phase == STANDING:
        if action == GO:
            depart(sim, call)
            return
        mine.order, mine.round = HELD, station.departure_round
        expect_departure(sim, call, max(now.clock, _next_to_leave(sim, station, call) + sim.line.overtaken_gap))
    elif action == HOLD:
        mine.order, mine.round = HELD, station.arrival_round
        expect_arrival(sim, call, max(now.clock, mine.arrival, _next_to_move(sim, station, call) + 1), False)
    else:
        passes = action == GO and plan.track == NONE
        minute, track = (now.pass_time, PASS) if passes else (now.stop_time, now.track)
        if minute == now.clock:
            arrive(sim, call, track)
            return
        # The move lies ahead. It is made when its minute comes, unless something else moves here first.
        mine.order, mine.round = track, station.arrival_round
        if action == ADD_STOP:
            expect(sim, call, minute, max(mine.earliest_departure, minute + plan.min_dwell), False)
        elif minute != mine.arrival:
            expect_arrival(sim, call, minute, False)
    review_station(sim, plan.station)


@inlined
def _next_to_move(sim: Sim, station: Any, call: int) -> int:
    """When a train other than `call` is expected to come in or leave, or now if there is none."""
    minute = NEVER
    planned = station.unfinished if station.unfinished != call else sim.calls[call].next_unfinished
    for other in (planned, station.approaching, station.standing):
        if other != NONE and other != call:
            theirs = sim.calls[other]
            minute = min(minute, theirs.departure if theirs.phase == STANDING else theirs.arrival)
    return sim.now.clock if minute == NEVER else minute


@inlined
def _next_to_leave(sim: Sim, station: Any, call: int) -> int:
    """When a train other than `call` is expected to leave."""
    planned = station.unfinished if station.unfinished != call else sim.calls[call].next_unfinished
    minute = sim.calls[planned].departure
    if station.approaching != NONE:
        minute = min(minute, sim.calls[station.approaching].departure)
    other = station.standing
    while other != NONE:
        if sim.calls[other].round != station.departure_round:
            minute = min(minute, sim.calls[other].departure)
        other = sim.calls[other].behind
    return minute
