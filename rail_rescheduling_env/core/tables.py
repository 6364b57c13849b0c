"""The tables of a simulation: those of the *line*, which never change, and those of the *state*.

A *call* is one train at one station. Calls are numbered train by train, so `call + 1` is the same train at its next
station.

A *station*, in the core, is a station as one direction sees it. The down stations are numbered in running order, and
the up stations after them in theirs, so `station + 1` is always the next one. A *section* is the open line from one
station to the next.

Tracks are numbered through the whole line. Those of one place form a *pool*: first the tracks that only down trains
use, then the shared ones, then those of up trains. So each direction sees one unbroken range of the pool.

A *list* is a chain of calls, each of which names the next. It ends in NONE.
"""

from typing import Any

import numpy as np

NONE = -1
NEVER = 2**30  # later than any minute

# Actions. A *mask* has the bit `1 << action` set for each legal one.
GO = 0
HOLD = 1
ADD_STOP = 2
OTHER_TRACK = 3
ACTIONS = 4

# A call's phase.
AWAY = 0  # The train has not left the station before, or has not joined the line.
APPROACHING = 1
STANDING = 2
GONE = 3

# A train's order, unless it is the number of a track to stop on.
PASS = -1
HELD = -2  # until something moves at its station
YIELDING = -3  # as HELD, but what it waits for may be a train of the other direction

# The kinds of disturbance. The first two are delays, named for their event, and the others are disruptions.
ARRIVAL = 1
DEPARTURE = 2
BLOCKAGE = 3
SPEED_LIMIT = 4
SINGLE_LINE = 5

# The bits of a call's `blocked` are ARRIVAL and DEPARTURE, for a delay that is lasting, and this one.
NO_STOCK = 4

# A disturbance's phase.
HIDDEN = 0  # Online, it has not started.
LASTING = 1  # Online, it has started and its end is unknown.
REOPENING = 2  # Single-line working that is known whole. Its end is still to come, and will end holds.
SETTLED = 3  # No more news of it will come.


def _table(**fields: str) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


# ---- The line ----

LINE = _table(  # one row
    stations="i4",
    trains="i4",
    tracks="i4",
    calls="i4",
    costs="i4",
    due_slots="i4",
    log_size="i4",
    arrival_gap="i4",  # rule 4
    passing_gap="i4",  # rule 4, past a standing train
    departure_gap="i4",  # rule 5
    overtaken_gap="i4",  # rule 5, after an overtake
    opposing_gap="i4",  # rule 14
    start_supplement="i4",
    stop_supplement="i4",
    clearance="i4",
    top_priority="i4",
    top_weight="i4",
    any_overtaking="?",
    two_way="?",
    has_turnarounds="?",
    # Where each table starts in its buffer, in bytes.
    plan_at="i8",
    journeys_at="i8",
    first_costs_at="i8",
    costs_at="i8",
    due_at="i8",
    stations_at="i8",
    trains_at="i8",
    tracks_at="i8",
    calls_at="i8",
    links_at="i8",
    log_at="i8",
    disturbances_at="i8",
)

PLAN = _table(  # one row a call
    arrival="i4",
    departure="i4",
    endurance="f4",  # the events over which a minute of lateness is made up, on average from here on
    station="i2",
    train="i2",
    track="i2",  # NONE for a pass
    min_dwell="i2",  # 1 for a pass, should it become a stop
    min_run="i2",
    calls_left="i2",  # after this one
    weight="i2",
    priority="i2",
    joins="?",  # It is the train's first call.
    outranked="?",  # A train that is planned to leave later may overtake it.
    outranked_joining="?",  # A train that is planned to join later may join first.
    has_own_costs="?",  # Its track costs start at `costs[first_costs[call]]`.
)

JOURNEY = _table(  # one row a train
    origin="i4",  # Add a station's number to get the train's call there.
    stock_call="i4",  # the last call of the train that it is formed from, or NONE
    turnaround="i4",  # the least minutes from that call's arrival to its own first
    last_station="i2",
    taker="i2",  # the train that is formed from it, or NONE
)

# ---- The state ----

NOW = _table(  # one row
    z1="i8",
    z2="i8",
    forecast="i8",  # Z1 so far, plus the lateness that is expected of the events to come
    first_forecast="i8",  # the forecast before any move
    refused="i8",  # a bit for each class of track that has been turned down in this decision
    clock="i4",
    calls_left="i4",
    call="i4",  # the call being decided, or NONE at the end
    mask="i4",
    pass_time="i4",  # when that call can pass,
    stop_time="i4",  # and when it can stop,
    track="i4",  # on this track
    decisions="i4",  # how many have been taken
    disturbances="i4",  # the rows of that table
    news="i4",  # how often news has come
    next_news="i4",  # its minute
    online="?",
    disrupted="?",  # A disruption is known.
    news_is_awaited="?",  # The dispatcher knows that more news will come.
    standstill="?",  # Every hold has been lifted, and none is allowed until a train moves.
)

STATION = _table(  # one row a station and direction
    # The move that can happen first. `next_move.py` keeps these up to date.
    move="i8",  # a `timed` key: its minute, then its planned minute
    mover="i4",
    pass_time="i4",
    stop_time="i4",
    track="i2",
    moves="i2",  # how many things can happen next, counted at least to 2
    # Lists.
    joining="i4",  # the calls still to join here, in planned order
    approaching="i4",  # the calls on the open line before the station
    standing="i4",  # in order of arrival
    unfinished="i4",  # the calls that have not left, in planned order of departure
    last_approaching="i4",  # the last call to be put on that list, even if it has arrived since
    queue="i2",  # the length of `approaching`
    to_come="i2",  # the trains that have yet to leave the station before
    blocked="i4",  # the delays that are lasting here, and the trains that wait here for their stock
    # Headways.
    last_arrival="i4",  # a call
    last_departure="i4",
    arrivals_clear="i4",  # From this minute, no earlier arrival binds.
    departures_clear="i4",
    # An order lapses when the round in which it was given ends.
    arrival_round="i4",
    departure_round="i4",
    # The section that starts here.
    disruptions="i4",  # the known ones, as a chain of rows of `disturbances`
    single_line_until="i4",  # the end of its last known single-line working, in either direction, or 0
    oncoming="i4",  # the call here of the last opposing train that crossed over to this direction's track, or NONE
    track_closes="?",  # In single-line working, this is the direction that crosses over.
    # Its share of the pool.
    open_tracks="i1",
    vacant="i1",  # open tracks with no train on them
    shared_tracks="i1",  # open tracks that the other direction may use too
    lent_tracks="i1",  # those on which a train of the other direction stands
    mixed_tracks="?",  # Its tracks are of more than one class.
    passing_joiners="?",  # A train joins here without a stop.
    first_track="i2",
    end_track="i2",  # one past its last
    opposite="i2",  # the same place as the other direction sees it, or NONE on a one-way line
)

TRAIN = _table(  # one row a train
    owed="i8",  # the lateness that is expected of its events to come, unweighted
    call="i4",  # where it is, or is heading
    behind="i4",  # the next call in the list that it is on: `joining`, `approaching` or `standing`
    round="i4",  # when `order` was given, or NONE
    delay="i4",  # online, its lasting delay, or NONE
    order="i2",
    leader="i2",  # the train ahead of it on its last section, or NONE
)

TRACK = _table(  # one row a track
    free_at="i4",  # NEVER while it is occupied or closed
    cost="i4",
    kind="i2",  # its class, from 0 to 63. Tracks of one class serve the same trains and cost each the same.
    shared="?",
    closed="?",
)

# What is kept for a call is in two tables. Forecasts run through the first alone, so four calls share a line of the
# processor's cache.
CALL = _table(
    arrival="i4",  # a forecast until it happens
    departure="i4",
    arrival_delay="i2",  # rule 1: the minutes, as far as they are known
    departure_delay="i2",
    track="i2",  # NONE for a pass
    phase="i1",
    blocked="i1",  # bits for what it must wait for
)

LINKS = _table(  # a call's neighbours among the calls at its station
    next_unfinished="i4",
    previous_unfinished="i4",
    arrived_after="i4",
    left_after="i4",
)

DISTURBANCE = _table(  # one row a delay or a disruption, in order of start
    kind="i4",
    place="i4",  # a delay's call, or the station at which a disruption's section starts
    start="i4",  # for a delay, the planned time of its event
    minutes="i4",  # its true length
    estimate="i4",  # or NONE
    min_run="i4",  # of a speed limit
    believed="i4",  # the length that the dispatcher works with: a guess while it is LASTING
    phase="i4",
    next_on_section="i4",
)
