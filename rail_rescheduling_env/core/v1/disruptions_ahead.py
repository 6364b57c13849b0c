"""The features of v1 that show the known disruptions on the rest of the train's run."""

from typing import Any

from ..compilation.decorators import compiled, inlined
from ..rules.sections import believed_end
from ..sim import Sim
from ..tables import BLOCKAGE, LASTING, NONE, SINGLE_LINE, SPEED_LIMIT
from .features import DISRUPTIONS


@compiled
def describe_disruptions(sim: Sim, rows: Any) -> None:
    """The nearest sections first, and on one section those that start first. Those that have ended are left out."""
    call = sim.now.call
    shown = 0
    for entering in range(call, call + sim.plan[call].calls_left):
        number = _next_on_section(sim, entering, NONE)
        while number != NONE:
            _describe(sim, sim.disturbances[number], entering, rows[shown])
            shown += 1
            if shown == DISRUPTIONS:
                return
            number = _next_on_section(sim, entering, number)


@inlined
def _next_on_section(sim: Sim, entering: int, after: int) -> int:
    """The first row after `after` that bears on the section that this call leads into, or NONE."""
    station = sim.stations[sim.plan[entering].station]
    found = _first_in_chain(sim, station.disruptions, after, False)
    if station.single_line_until > sim.now.clock and not station.track_closes:
        far_end = sim.stations[station.opposite - 1]
        against = _first_in_chain(sim, far_end.disruptions, after, True)
        if found == NONE or NONE < against < found:
            found = against
    return found


@inlined
def _first_in_chain(sim: Sim, number: int, after: int, single_line_only: bool) -> int:
    """A section's chain runs from its last row to its first."""
    found = NONE
    while number > after:
        disruption = sim.disturbances[number]
        is_wanted = disruption.kind == SINGLE_LINE or not single_line_only
        if is_wanted and believed_end(disruption) > sim.now.clock:
            found = number
        number = disruption.next_on_section
    return found


@inlined
def _describe(sim: Sim, disruption: Any, entering: int, row: Any) -> None:
    clock = sim.now.clock
    plan = sim.plan[entering]
    is_on_own_track = disruption.place == plan.station
    row.blockage = disruption.kind == BLOCKAGE
    row.speed_limit = disruption.kind == SPEED_LIMIT
    row.own_track_closed = disruption.kind == SINGLE_LINE and is_on_own_track
    row.other_track_closed = not is_on_own_track
    row.distance = entering - sim.now.call
    row.starts_in = disruption.start - clock
    row.ends_in = believed_end(disruption) - clock
    if disruption.phase == LASTING:
        row.end_unknown = 1
        row.estimate = max(0, disruption.estimate)
    # The forecast of the entry itself holds the wait for a blockage, so this goes by the lateness of the train now.
    lateness = max(0, clock - sim.plan[sim.now.call].departure)
    row.reached_in = plan.departure + lateness - clock
    if disruption.kind == SPEED_LIMIT:
        row.extra_run = max(0, disruption.min_run - plan.min_run)
