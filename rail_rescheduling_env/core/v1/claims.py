"""Conflicts that v0 does not see.

A *claim* is another train's wish for something that the train being decided is about to take: a track, a single line,
or the way past an obstacle. A decision with a claim is contested. Each kind has a function that finds its *claimant*,
which is quick, and one that weighs the claim and fills a row of CLAIM.
"""

from typing import Any

from ..compilation.decorators import compiled, inlined
from ..legal_actions import is_legal
from ..sim import Sim
from ..tables import ADD_STOP, HOLD, NONE, OTHER_TRACK, STANDING
from ..v0.contested import is_routine
from ..v0.contested_features import gain_share
from ..v0.rivals import way_to_yield
from .features import CHEAP_TRACK, CLAIMS, LAST_TRACK, SECTION, SHARED_TRACK, WAY_PAST
from .obstacles import disturbance_lies_ahead, way_past_claimant, weigh_way_past
from .section_claims import section_claimant, weigh_section
from .track_claims import (
    cheap_track_claimant,
    last_track_claimant,
    shared_track_claimant,
    weigh_cheap_track,
    weigh_track,
)

Claimants = tuple[int, int, int, int, int]  # for each kind of claim, a call or NONE


@compiled
def claimants_of(sim: Sim, station: Any) -> Claimants:
    call = sim.now.call
    is_about_to_stop = sim.calls[call].phase != STANDING and sim.plan[call].track != NONE
    can_hold = is_legal(sim, HOLD)
    # The plan has a track and a path for every train, so a train that can keep to it takes none that another needs.
    is_off_plan = not is_routine(sim) or disturbance_lies_ahead(sim, call)

    way_past = NONE
    if is_off_plan and (can_hold or is_legal(sim, ADD_STOP)):
        way_past = way_past_claimant(sim, station)
    last_track = NONE
    if is_off_plan and can_hold and is_about_to_stop and station.vacant == 1:
        last_track = last_track_claimant(sim, station)
    shared_track = NONE
    if can_hold and is_about_to_stop and sim.tracks[sim.now.track].shared:
        shared_track = shared_track_claimant(sim, station)
    section = NONE
    if can_hold and sim.now.clock < station.single_line_until:
        section = section_claimant(sim, station)
    cheap_track = NONE
    if is_about_to_stop and is_legal(sim, OTHER_TRACK):
        cheap_track = cheap_track_claimant(sim, station, is_off_plan)
    return way_past, last_track, shared_track, section, cheap_track


@inlined
def any_claim(claimants: Claimants) -> bool:
    return max(claimants) != NONE


@inlined
def way_to_grant(sim: Sim, kind: int, claimant: int) -> int:
    """The action that leaves the claimant what it wants."""
    if kind == WAY_PAST:
        return way_to_yield(sim, claimant)
    if kind == CHEAP_TRACK:
        return OTHER_TRACK
    return HOLD


@compiled
def weigh_claims(sim: Sim, station: Any, claimants: Claimants, own: Any, rows: Any) -> None:
    """Fill the row of each claim, and count what granting it would save in `hold_gain` or `stop_gain`."""
    for kind in range(CLAIMS):
        claimant = claimants[kind]
        if claimant == NONE:
            continue
        row = rows[kind]
        if kind == WAY_PAST:
            weigh_way_past(sim, station, row)
        elif LAST_TRACK <= kind <= SHARED_TRACK:
            weigh_track(sim, station, claimant, row)
        elif kind == SECTION:
            weigh_section(sim, station, claimant, row)
        else:
            weigh_cheap_track(sim, station, claimant, row)
        row.present = 1
        row.weight = sim.plan[claimant].weight / sim.plan[sim.now.call].weight
        row.lateness = sim.calls[claimant].departure - sim.plan[claimant].departure
        row.gain_share = gain_share(row.blocking_cost, row.waiting_cost)

        gain = row.blocking_cost - row.waiting_cost
        way = way_to_grant(sim, kind, claimant)
        if way == HOLD:
            own.hold_gain = max(own.hold_gain, gain)
        elif way == ADD_STOP:
            own.stop_gain = max(own.stop_gain, gain)
