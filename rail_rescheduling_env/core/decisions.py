"""The decision process: run in clock order until there is a choice, then carry out the answer."""

from typing import Any

from .compilation.decorators import compiled, inlined
from .disturbances import announce_disturbances, break_news
from .forecast import expect, expect_arrival, expect_hindrance, expected_departure
from .holds import hold
from .legal_actions import arrival_mask, departure_mask, first_legal, has_a_choice, is_legal, track_mask
from .moves import arrive, depart
from .next_move import first_due, reconsider_line, review_station
from .rules.earliest_moves import offer_track
from .rules.tracks import class_bit
from .sim import Sim, is_done, station_of, train_of
from .tables import ADD_STOP, GO, HOLD, NEVER, NONE, OTHER_TRACK, PASS, STANDING
from .timed import minute_of, number_of


@compiled
def begin(sim: Sim) -> None:
    """Take an unstarted state to its first decision."""
    sim.now.calls_left = sim.line.calls
    announce_disturbances(sim)
    sim.now.first_forecast = sim.now.forecast
    for number in range(sim.line.stations):
        _open_tracks(sim, sim.stations[number])
        review_station(sim, number)
    _run(sim, NONE)


@inlined
def _open_tracks(sim: Sim, station: Any) -> None:
    for number in range(station.first_track, station.end_track):
        track = sim.tracks[number]
        if track.closed:
            track.free_at = NEVER
        else:
            station.open_tracks += 1
            station.shared_tracks += track.shared
    station.vacant = station.open_tracks


@inlined
def act(sim: Sim, action: int) -> bool:
    """Answer the decision and run to the next. Returns whether the action was illegal, and so replaced."""
    now = sim.now
    is_illegal = not is_legal(sim, action)
    if is_illegal:
        action = first_legal(now.mask)
    if now.decisions < sim.line.log_size:
        sim.log[now.decisions] = action
    now.decisions += 1
    _run(sim, action)
    return is_illegal


@compiled
def finish_fcfs(sim: Sim) -> None:
    while not is_done(sim):
        act(sim, first_legal(sim.now.mask))


@compiled
def _run(sim: Sim, action: int) -> None:
    """Carry out an action, unless it is NONE, and then every move that leaves no choice."""
    while True:
        if action == OTHER_TRACK:
            _offer_other_track(sim)
        else:
            if action != NONE:
                _carry_out(sim, action)
            _find_next_question(sim)
        if is_done(sim) or has_a_choice(sim.now.mask):
            return
        action = first_legal(sim.now.mask)


@inlined
def _find_next_question(sim: Sim) -> None:
    """Move the clock on to the first move that has not been ordered yet, and put it to the dispatcher."""
    now = sim.now
    while now.calls_left > 0:
        due = first_due(sim)
        minute = minute_of(due)
        if minute == NEVER and not now.news_is_awaited:
            # Each direction is held for the other. News that the dispatcher cannot know of is not waited for.
            now.standstill = True
            reconsider_line(sim)
            continue
        if now.next_news <= minute:
            break_news(sim)
            continue

        now.clock = minute
        station = sim.stations[number_of(due)]
        call = station.mover
        train = train_of(sim, call)
        has_order = sim.calls[call].phase != STANDING and train.round == station.arrival_round
        if has_order:
            arrive(sim, call, train.order)
            continue
        _ask_about(sim, station, call)
        return

    now.call = NONE
    now.mask = 1 << GO


@inlined
def _ask_about(sim: Sim, station: Any, call: int) -> None:
    now = sim.now
    now.call = call
    now.refused = 0
    if sim.calls[call].phase == STANDING:
        now.pass_time = NEVER
        now.stop_time = NEVER
        now.track = sim.calls[call].track
        now.mask = departure_mask(sim, station, call)
    else:
        now.pass_time = station.pass_time
        now.stop_time = station.stop_time
        now.track = station.track
        now.mask = arrival_mask(sim, station, call)
    expect_hindrance(sim, call)


@compiled
def _offer_other_track(sim: Sim) -> None:
    """The train will stop. The question is now only whether on this track, or on yet another."""
    now = sim.now
    station = station_of(sim, now.call)
    now.refused |= class_bit(sim, now.track)
    now.stop_time, now.track = offer_track(sim, station, now.call, now.refused)
    now.pass_time = NEVER
    now.mask = track_mask(sim, station, now.call)


@inlined
def _carry_out(sim: Sim, action: int) -> None:
    now = sim.now
    call = now.call
    if action == HOLD:
        hold(sim, call)
        return
    if sim.calls[call].phase == STANDING:
        depart(sim, call)
        return

    minute = now.stop_time
    track = now.track
    if action == GO and sim.plan[call].track == NONE:
        minute = now.pass_time
        track = PASS
    if minute == now.clock:
        arrive(sim, call, track)
    else:
        _order_arrival(sim, call, minute, track, action == ADD_STOP)


@compiled
def _order_arrival(sim: Sim, call: int, minute: int, track: int, adds_stop: bool) -> None:
    """The move lies ahead. It is made when its minute comes, unless something else moves here first."""
    train = train_of(sim, call)
    train.order = track
    train.round = station_of(sim, call).arrival_round
    if adds_stop:
        expect(sim, call, minute, expected_departure(sim, call, minute, True), False)
    elif minute != sim.calls[call].arrival:
        expect_arrival(sim, call, minute, False)
    review_station(sim, sim.plan[call].station)
