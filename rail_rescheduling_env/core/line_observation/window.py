"""Which part of the line is shown: a stretch of stations, and the minutes around now.

The core has a station for each direction. The observation has one for both, which is called a *place* here. Places are
numbered as the core's down stations are, which is as in the instance.
"""

from typing import Any, NamedTuple

from ..compilation.decorators import compiled, inlined
from ..sim import Sim, is_done
from ..tables import AWAY, GONE, NEVER

NO_HORIZON = NEVER


class ShownPart(NamedTuple):
    """What is shown. An end is the number after the last."""

    first_place: int
    end_place: int
    first_track: int
    end_track: int
    since: int  # the first minute
    now: int
    until: int  # the last minute
    is_everything: bool


@inlined
def place_count(sim: Sim) -> int:
    if sim.line.two_way:
        return sim.line.stations // 2
    return sim.line.stations


@inlined
def place_of(sim: Sim, station: int) -> int:
    """The up stations follow the down ones in reverse, so they mirror them."""
    mirrored = 2 * place_count(sim) - 1 - station
    return min(station, mirrored)


@inlined
def pool_of(sim: Sim, place: int) -> tuple[int, int]:
    """The first track of a place, and the end of its tracks."""
    return _first_track_from(sim, place), _first_track_from(sim, place + 1)


@inlined
def _first_track_from(sim: Sim, place: int) -> int:
    """The first track at or after a place. A direction that has no track there does not say where the pool lies."""
    for later in range(place, place_count(sim)):
        station = sim.stations[later]
        if station.end_track == station.first_track and sim.line.two_way:
            station = sim.stations[station.opposite]
        if station.end_track > station.first_track:
            return station.first_track
    return sim.line.tracks


@compiled
def choose_window(sim: Sim, layout: Any, cut: Any) -> ShownPart:
    """All that is within the horizon, or else the nearest part that the tables have rows for. Says why in `cut`."""
    whole = _window(sim, layout, 0, place_count(sim), NO_HORIZON)
    calls = sim.line.calls
    trains = sim.line.trains
    if layout.past != NO_HORIZON or layout.future != NO_HORIZON:
        calls, trains = _count(sim, whole)
    first_place, end_place = _stretch(sim, layout)
    all_places = end_place - first_place == place_count(sim)
    fits = all_places and calls <= layout.max_calls and trains <= layout.max_trains

    cut.by_horizon = calls < sim.line.calls
    cut.by_shapes = not fits
    if fits:
        return whole
    reach = _longest_reach(sim, layout, first_place, end_place)
    return _window(sim, layout, first_place, end_place, reach)


@inlined
def _window(sim: Sim, layout: Any, first_place: int, end_place: int, reach: int) -> ShownPart:
    """A window that goes no further from now than the horizon, nor than `reach` minutes."""
    first_track = _first_track_from(sim, first_place)
    all_minutes = min(layout.past, layout.future, reach) == NO_HORIZON
    return ShownPart(
        first_place=first_place,
        end_place=end_place,
        first_track=first_track,
        end_track=first_track + layout.max_tracks,
        now=sim.now.clock,
        since=sim.now.clock - min(layout.past, reach),
        until=sim.now.clock + min(layout.future, reach),
        is_everything=all_minutes and end_place - first_place == place_count(sim),
    )


@compiled
def _stretch(sim: Sim, layout: Any) -> tuple[int, int]:
    """The first and the end of as many places around the decision as there are rows for, with their tracks."""
    places = place_count(sim)
    centre = 0
    if not is_done(sim):
        centre = place_of(sim, sim.plan[sim.now.call].station)
    first = centre
    end = centre + 1
    while end - first < min(layout.max_stations, places):
        # Grow the shorter side, unless the line ends there.
        new_first = first
        new_end = end
        if first == 0 or (end < places and end - 1 - centre <= centre - first):
            new_end += 1
        else:
            new_first -= 1
        tracks = pool_of(sim, new_end - 1)[1] - pool_of(sim, new_first)[0]
        if tracks > layout.max_tracks:
            break
        first = new_first
        end = new_end
    return first, end


@compiled
def _longest_reach(sim: Sim, layout: Any, first_place: int, end_place: int) -> int:
    """The most minutes from now within which the calls and trains all have rows. It is 0 if even those now do not."""
    if _fits(sim, layout, _window(sim, layout, first_place, end_place, NO_HORIZON)):
        return NO_HORIZON
    fitting = 0
    too_long = 64
    while _fits(sim, layout, _window(sim, layout, first_place, end_place, too_long)):
        fitting = too_long
        too_long *= 2
    while too_long - fitting > 1:
        middle = (fitting + too_long) // 2
        if _fits(sim, layout, _window(sim, layout, first_place, end_place, middle)):
            fitting = middle
        else:
            too_long = middle
    return fitting


@compiled
def _fits(sim: Sim, layout: Any, window: ShownPart) -> bool:
    calls, trains = _count(sim, window)
    return calls <= layout.max_calls and trains <= layout.max_trains


@compiled
def _count(sim: Sim, window: ShownPart) -> tuple[int, int]:
    """The calls in a window, and the trains that they belong to."""
    calls = 0
    trains = 0
    for train in range(sim.line.trains):
        first, end = calls_in(sim, window, train)
        calls += end - first
        trains += end > first
    return calls, trains


@inlined
def calls_in(sim: Sim, window: ShownPart, train: int) -> tuple[int, int]:
    """The first call of a train that is in the window, and the end of those that are. Equal, if there is none."""
    if window.is_everything:  # The search below would find the same.
        return _end_of_run(sim, train - 1), _end_of_run(sim, train)
    present = sim.trains[train].call
    if _is_too_early(sim, window, present) or _is_too_late(sim, window, present):
        return present, present

    # A train's times only rise along its run, so we can look outwards from where it is.
    first = present
    while not sim.plan[first].joins and sim.calls[first - 1].departure >= window.since:
        first -= 1
    end = present + 1
    end_of_run = _end_of_run(sim, train)
    while end < end_of_run and sim.calls[end].arrival <= window.until:
        end += 1

    while first < end and not _is_on_stretch(sim, window, first):
        first += 1
    while first < end and not _is_on_stretch(sim, window, end - 1):
        end -= 1
    return first, end


@inlined
def _end_of_run(sim: Sim, train: int) -> int:
    """The number after a train's last call, which is the first call of the next train."""
    if train < 0:
        return 0
    return sim.journeys[train].origin + sim.journeys[train].last_station + 1


@inlined
def _is_on_stretch(sim: Sim, window: ShownPart, call: int) -> bool:
    return window.first_place <= place_of(sim, sim.plan[call].station) < window.end_place


@inlined
def _is_too_early(sim: Sim, window: ShownPart, call: int) -> bool:
    return sim.calls[call].phase == GONE and sim.calls[call].departure < window.since


@inlined
def _is_too_late(sim: Sim, window: ShownPart, call: int) -> bool:
    """Never true of the call that a train is running towards, or of the one being decided."""
    return sim.calls[call].phase == AWAY and sim.calls[call].arrival > window.until and call != sim.now.call
