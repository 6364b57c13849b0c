"""Making one line observation. This reads only what the dispatcher knows, and changes nothing in the state."""

from typing import Any

import numpy as np

from ..compilation.decorators import compiled, inlined
from ..compilation.memory import address_of_row, rows
from ..disturbances import is_delay
from ..rules.sections import believed_end
from ..rules.tracks import is_vacant
from ..sim import Sim, is_done, view_at
from ..tables import HIDDEN, NEVER, NONE
from .describing import (
    describe_call,
    describe_decision,
    describe_disruption,
    describe_order,
    describe_rules,
    describe_track,
    describe_train,
)
from .links import link_stations, link_turnarounds
from .tables import ShownTables, tables_at
from .window import ShownPart, calls_in, choose_window, place_of, pool_of


@compiled
def observe_line(line: int, state: int, layout: Any, block: int, position: int, scratch: int) -> None:
    """Write the observation of the simulation at two addresses to its position in a block.

    `scratch` is the address of `links.SCRATCH_BYTES` bytes that no other thread uses.
    """
    sim = view_at(line, state)
    out = tables_at(layout, block, position)
    window = choose_window(sim, layout, out.cut[0])
    _show_stations(sim, layout, window, out)
    _show_disruptions(sim, layout, window, out)
    calls = _show_trains(sim, layout, window, out)
    link_stations(out, calls, window.end_place - window.first_place, scratch)
    if sim.line.has_turnarounds:
        link_turnarounds(sim, out, calls, scratch)
    describe_decision(sim, window, out)
    describe_rules(sim, out.rules[0])


@inlined
def _show_stations(sim: Sim, layout: Any, window: ShownPart, out: ShownTables) -> None:
    stations = 0
    tracks = 0
    for place in range(window.first_place, window.end_place):
        first_track, end_track = pool_of(sim, place)
        row = out.stations[stations]
        row.number = place
        row.tracks = end_track - first_track
        row.vacant = 0
        stations += 1
        for track in range(first_track, end_track):
            row.vacant += is_vacant(sim, track)
            if track < window.end_track:
                describe_track(sim, window, place, track, out.tracks[tracks])
                tracks += 1
            else:
                out.cut[0].by_shapes = True

    _finish_table(out.stations, out.station_mask, stations, layout.max_stations)
    _finish_table(out.tracks, out.track_mask, tracks, layout.max_tracks)


@inlined
def _show_disruptions(sim: Sim, layout: Any, window: ShownPart, out: ShownTables) -> None:
    """The nearest in time come first, so those are kept if rows are short."""
    shown = 0
    distance = NONE
    number = NONE
    while sim.now.disrupted:
        distance, number = _next_disruption(sim, layout, window, (distance, number), out.cut[0])
        if number == NONE:
            break
        if shown == layout.max_disruptions:
            out.cut[0].by_shapes = True
            break
        describe_disruption(sim, window, sim.disturbances[number], out.disruptions[shown])
        shown += 1
    _finish_table(out.disruptions, out.disruption_mask, shown, layout.max_disruptions)


@compiled
def _next_disruption(sim: Sim, layout: Any, window: ShownPart, last: tuple[int, int], cut: Any) -> tuple[int, int]:
    """The least pair after `last` of a disruption's minutes from now and its number. That is NONE if none is left."""
    nearest = (NEVER, NONE)
    for number in range(sim.now.disturbances):
        disruption = sim.disturbances[number]
        if is_delay(disruption) or disruption.phase == HIDDEN:
            continue
        starts_in = disruption.start - window.now
        last_minute = believed_end(disruption) - 1
        ended_ago = window.now - last_minute
        if starts_in > layout.future or ended_ago > layout.past:
            cut.by_horizon = True
            continue
        one_end = place_of(sim, disruption.place)
        other_end = place_of(sim, disruption.place + 1)
        is_on_stretch = window.first_place <= min(one_end, other_end) and max(one_end, other_end) < window.end_place
        pair = (max(0, starts_in, ended_ago), number)
        if is_on_stretch and last < pair < nearest:
            nearest = pair
    return nearest


@inlined
def _show_trains(sim: Sim, layout: Any, window: ShownPart, out: ShownTables) -> int:
    """Fill in the trains, their calls, and the links along each train. Returns the number of calls shown."""
    decided = sim.now.call
    deciding_train = NONE
    if not is_done(sim):
        deciding_train = sim.plan[decided].train
    out.decision[0].call = NONE

    trains = 0
    calls = 0
    for train in range(sim.line.trains):
        first, end = calls_in(sim, window, train)
        # Even the narrowest window may hold too much. A row is then kept back for the call being decided.
        kept_back = train < deciding_train
        room = layout.max_calls - calls - kept_back
        if trains + kept_back == layout.max_trains:
            room = 0
        if train == deciding_train:
            first = max(first, decided + 1 - room)
            out.decision[0].call = calls + decided - first
        end = min(end, first + room)
        if end == first:
            continue

        describe_train(sim, train, out.trains[trains])
        for call in range(first, end):
            describe_call(sim, window, call, out.calls[calls], out.links[calls])
            out.links[calls].train = trains
            out.links[calls].station = place_of(sim, sim.plan[call].station) - window.first_place
            out.links[calls].next_call = calls + 1
            calls += 1
        out.links[calls - 1].next_call = NONE
        present = sim.trains[train].call
        if first <= present < end:
            row = calls - (end - present)
            describe_order(sim, window, present, out.calls[row], out.links[row])
        trains += 1

    _finish_table(out.trains, out.train_mask, trains, layout.max_trains)
    _finish_table(out.calls, out.call_mask, calls, layout.max_calls)
    _fill_rows(out.links, calls, layout.max_calls, NONE)  # NONE is −1 in every byte.
    return calls


@inlined
def _finish_table(table: Any, mask: Any, used: int, count: int) -> None:
    """Blank the rows that are not used, and set the mask."""
    _fill_rows(table, used, count, 0)
    _fill_rows(mask, 0, used, 1)
    _fill_rows(mask, used, count, 0)


@inlined
def _fill_rows(table: Any, first: int, end: int, value: int) -> None:
    """Set every byte of some rows."""
    start = address_of_row(table, first)
    table_bytes = rows(start, np.int8)
    for offset in range(address_of_row(table, end) - start):
        table_bytes[offset] = value
