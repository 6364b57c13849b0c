"""The rules of a station's pool of tracks: 9 and 10. A track whose routes are closed is itself `closed`."""

from typing import Any

from ..compilation.decorators import inlined
from ..sim import Sim
from ..tables import NEVER, NONE


@inlined
def is_vacant(sim: Sim, track: int) -> bool:
    """Whether a track is open and has no train on it. It may not be clear yet."""
    return sim.tracks[track].free_at != NEVER


@inlined
def track_cost(sim: Sim, station: Any, call: int, track: int) -> int:
    if sim.plan[call].has_own_costs:
        return sim.costs[sim.first_costs[call] + track - station.first_track]
    return sim.tracks[track].cost


@inlined
def class_bit(sim: Sim, track: int) -> int:
    """A track's class, as a member of a set of classes that is held in the bits of one integer."""
    return 1 << sim.tracks[track].kind


@inlined
def vacant_classes(sim: Sim, station: Any) -> int:
    classes = 0
    for track in range(station.first_track, station.end_track):
        if is_vacant(sim, track):
            classes |= class_bit(sim, track)
    return classes


@inlined
def occupied_classes(sim: Sim, station: Any) -> int:
    classes = 0
    for track in range(station.first_track, station.end_track):
        if not is_vacant(sim, track) and not sim.tracks[track].closed:
            classes |= class_bit(sim, track)
    return classes


@inlined
def best_track(sim: Sim, station: Any, call: int, ready: int, refused: int) -> tuple[int, int]:
    """The minute and the track for a train that could stop at `ready`, or (NEVER, NONE) if no track is vacant.

    The classes in `refused` are left out. The soonest track wins. Among those, a train keeps to the shared tracks if
    it is planned on one, and off them if not, so that a plan runs as it was made. Then the cheapest wins, and then
    the planned one.
    """
    planned = sim.plan[call].track
    planned_shared = station.shared_tracks > 0 and planned != NONE and sim.tracks[planned].shared
    chosen = NONE
    best_rank = (NEVER, False, 0, False)
    for track in range(station.first_track, station.end_track):
        if refused & class_bit(sim, track):
            continue
        minute = max(ready, sim.tracks[track].free_at)
        changes_group = sim.tracks[track].shared != planned_shared
        rank = (minute, changes_group, track_cost(sim, station, call, track), track != planned)
        if rank < best_rank:
            chosen = track
            best_rank = rank
    return best_rank[0], chosen
