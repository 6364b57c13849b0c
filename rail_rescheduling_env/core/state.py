"""The tables of a simulation: those of the *line*, which never change, and those of the *state*.

Calls are numbered train by train, so `call + 1` is the same train at the next station.
Tracks are numbered through the whole line. Lists are linked through the calls and end in NONE.
"""

from typing import Any, NamedTuple

import numpy as np

from .compilation.decorators import expanded, inlined
from .memory import address_of, copy_bytes, rows

NONE = -1
NEVER = 2**30  # later than any minute

GO, HOLD, ADD_STOP, OTHER_TRACK = range(4)  # actions; bit 1 << action of a mask allows one
ACTIONS = 4

AWAY, APPROACHING, STANDING, GONE = range(4)  # a call's phase
HELD, PASS = -2, -1  # a call's order, unless it is a track
ARRIVAL, DEPARTURE = 1, 2  # events; also the bits of `blocked`
HIDDEN, LASTING, OVER = range(3)  # a delay's phase


def _table(**fields: str) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


LINE = _table(
    stations="i4",
    trains="i4",
    calls="i4",
    arrival_gap="i4",  # rule 4
    passing_gap="i4",  # rule 4, past a standing train
    departure_gap="i4",  # rule 5
    overtaken_gap="i4",  # rule 5, after an overtake
    start_supplement="i4",
    stop_supplement="i4",
    clearance="i4",
    any_overtaking="i4",
    top_priority="i4",
    top_weight="i4",
    log_size="i4",
    # Where each table starts, in bytes: two in the line's buffer, the rest in the state's.
    plan_at="i8",
    costs_at="i8",
    due_at="i8",
    stations_at="i8",
    trains_at="i8",
    tracks_at="i8",
    calls_at="i8",
    log_at="i8",
    delays_at="i8",
)

PLAN = _table(  # one row a call
    arrival="i4",
    departure="i4",
    costs="i4",  # where its own track costs start in `costs`, or NONE
    endurance="f4",  # the events over which a minute of lateness is made up, on average from here on
    station="i2",
    train="i2",
    track="i2",  # NONE for a pass
    min_dwell="i2",  # 1 for a pass, should it become a stop
    min_run="i2",
    calls_left="i2",  # after this one
    weight="i2",
    priority="i2",
    joins="?",  # the train's first call
    outranked="?",  # a train planned to leave later may overtake it
    outranked_joining="?",  # a train planned to join later may join first
)

NOW = _table(
    z1="i8",
    z2="i8",
    forecast="i8",  # Z1 so far, plus the lateness that is expected of the events to come
    first_forecast="i8",  # before any move
    refused="i8",  # a bit for each class of track that has been turned down in this decision
    clock="i4",
    calls_left="i4",
    call="i4",  # the call being decided, or NONE at the end
    mask="i4",
    pass_time="i4",  # when that call can pass,
    stop_time="i4",  # and when it can stop,
    track="i4",  # on this track
    decisions="i4",
    online="i4",
    delays="i4",
    news="i4",  # pieces of news so far
    next_news="i4",
)

STATION = _table(
    first_track="i4",
    tracks="i4",
    open_tracks="i4",
    vacant="i4",  # open tracks with no train on them
    mixed_tracks="i4",  # whether its tracks are of more than one class
    passing_joiners="i4",  # whether a train joins here without a stop
    joining="i4",  # list of the calls still to join here, in planned order
    approaching="i4",  # list of the calls on the open line before the station
    last_approaching="i4",  # the last call to be put on that list, even if it has arrived since
    queue="i4",  # the length of that list
    standing="i4",  # list, in order of arrival
    unfinished="i4",  # list of the calls that have not left, in planned order of departure
    to_come="i4",  # trains that have yet to leave the station before
    blocked="i4",  # delays that are lasting here
    last_arrival="i4",
    last_departure="i4",
    arrivals_clear="i4",  # from this minute no earlier arrival binds
    departures_clear="i4",
    arrival_round="i4",  # orders given in an earlier round have lapsed
    departure_round="i4",
    # The move that can happen first:
    mover="i4",
    pass_time="i4",
    stop_time="i4",
    track="i4",
    alternatives="i4",  # whether anything else can happen here if it does not
)

TRAIN = _table(
    owed="i8",  # the lateness that is expected of its events to come, unweighted
    call="i4",  # where it is, or is heading
    origin="i4",  # plus a station's number, its call there
    last_station="i4",
    leader="i4",  # the train ahead of it on its last section, or NONE
    delay="i4",  # its lasting delay, online, or NONE
)

TRACK = _table(
    free_at="i4",  # NEVER while it is occupied or closed
    cost="i4",
    kind="i2",  # tracks of one class cost every call the same; the class is named for its first track
    closed="?",
)

CALL = _table(
    arrival="i4",  # a forecast until it happens
    departure="i4",
    earliest_arrival="i4",  # rule 1, as far as it is known
    earliest_departure="i4",
    behind="i4",  # the next call in `joining`, `approaching` or `standing`
    next_unfinished="i4",
    previous_unfinished="i4",
    arrived_after="i4",
    left_after="i4",
    round="i4",  # when `order` was given
    order="i2",  # HELD, PASS or the track to take
    track="i2",
    phase="i1",
    blocked="i1",  # the events that a lasting delay prevents
)

DELAY = _table(
    call="i4",
    event="i4",
    start="i4",  # the planned time of the event
    minutes="i4",
    estimate="i4",  # or NONE
    guess="i4",  # the length that the forecast assumes while it lasts
    phase="i4",
)


class Sim(NamedTuple):
    """A simulation, as compiled code sees it."""

    line: Any  # LINE
    plan: Any  # PLAN, by call
    costs: Any  # int32
    now: Any  # NOW
    due: Any  # int64, by station: the minute of its next move, then its number, in one sortable key
    stations: Any  # STATION
    trains: Any  # TRAIN
    tracks: Any  # TRACK
    calls: Any  # CALL
    log: Any  # int8, by decision: the action taken
    delays: Any  # DELAY, in order of `start`; last in the buffer, since their number varies


@expanded
def view_at(line_address: int, state_address: int) -> Sim:
    line = rows(line_address, LINE)[0]
    return Sim(
        line,
        rows(line_address + line.plan_at, PLAN),
        rows(line_address + line.costs_at, np.int32),
        rows(state_address, NOW)[0],
        rows(state_address + line.due_at, np.int64),
        rows(state_address + line.stations_at, STATION),
        rows(state_address + line.trains_at, TRAIN),
        rows(state_address + line.tracks_at, TRACK),
        rows(state_address + line.calls_at, CALL),
        rows(state_address + line.log_at, np.int8),
        rows(state_address + line.delays_at, DELAY),
    )


@expanded
def view(line: np.ndarray, state: np.ndarray) -> Sim:
    return view_at(address_of(line), address_of(state))


@inlined
def state_size(sim: Sim) -> int:
    return address_of(sim.delays[sim.now.delays]) - address_of(sim.now)


@expanded
def copy_to(sim: Sim, spare: np.ndarray) -> Sim:
    """A copy of the simulation in `spare`, which must be as large as its state."""
    copy_bytes(address_of(spare), address_of(sim.now), state_size(sim))
    return view_at(address_of(sim.line), address_of(spare))
