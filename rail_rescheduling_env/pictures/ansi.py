"""A run in words: the `ansi` render mode."""

from collections.abc import Iterator

from ..core.python_interface import Simulation
from ..formats.terminal import aligned, printable
from ..model.clock import format_time
from .content.disturbances import known_length
from .content.journeys import NO_TRACK
from .content.names import scores_text
from .content.question import answers, situation
from .content.scene import Scene, TrainPlace, present_scene


def describe(simulation: Simulation) -> str:
    """The clock and score, what is known to be wrong, the trains on the line and the decision being asked."""
    scene = present_scene(simulation)
    heading = f"{scene.instance.name}, {format_time(int(scene.now))}: {scores_text(*simulation.score)}"
    if simulation.done:
        lines = [heading, "Every train has left the line."]
    else:
        lines = [
            f"{heading} of the events so far",
            *_delays(scene),
            *_disruptions(scene),
            *_turnarounds(scene),
            *_trains(scene),
            situation(simulation),
            *(f"  {action} {words}" for action, words in answers(simulation).items()),
        ]
    return "".join(printable(line) + "\n" for line in lines)


def _delays(scene: Scene) -> Iterator[str]:
    for delay in scene.known_delays():
        if delay.end >= scene.now:
            train = scene.instance.trains[delay.train].name
            station = scene.instance.stations[delay.station].name
            due = format_time(delay.start)
            yield f"Delay: {train} at {station}, {delay.event} due {due}, +{known_length(delay, scene.horizon)}"


def _disruptions(scene: Scene) -> Iterator[str]:
    for disruption in scene.known_disruptions():
        if disruption.end > scene.now:
            ends = [station.name for station in scene.instance.stations[disruption.section : disruption.section + 2]]
            if disruption.direction == "up":
                ends.reverse()
            length = known_length(disruption, scene.horizon, " min")
            yield f"{disruption.name}: {ends[0]} to {ends[1]} from {format_time(disruption.start)}, {length}"


def _turnarounds(scene: Scene) -> Iterator[str]:
    """Those whose outgoing train is due, or whose stock has come in."""
    for mark in scene.turnarounds:
        incoming = scene.instance.trains[mark.incoming].name
        outgoing = scene.instance.trains[mark.outgoing].name
        station = scene.instance.stations[mark.station].name
        if scene.is_on(mark):
            yield f"Turnaround: {incoming} reached {station} at {format_time(mark.start)}, and will form {outgoing}"
        elif scene.plan[mark.outgoing].arrival[0] <= scene.now < mark.start:
            yield f"Turnaround: {outgoing} waits at {station} for the stock of {incoming}"


def _trains(scene: Scene) -> list[str]:
    """A table, which has a column for the direction only if the line has two."""
    places = [place for place in scene.places() if scene.actual[place.train].departure[-1] > scene.now]
    if not places:
        return ["No train is on the line."]
    rows = [["train", "direction", "place", "late"]]
    for place in sorted(places, key=lambda place: scene.instance.trains[place.train].direction):
        train = scene.instance.trains[place.train]
        lateness = f"+{place.lateness}" if place.lateness else ""
        rows.append([train.name, train.direction, _whereabouts(scene, place), lateness])
    if not scene.instance.has_up_trains:
        for row in rows:
            del row[1]
    return aligned(rows)


def _whereabouts(scene: Scene, place: TrainPlace) -> str:
    journey = scene.actual[place.train]
    station = scene.instance.stations[place.station]
    if journey.departure[place.call] <= scene.now:
        section = f"{station.name} to {scene.instance.stations[journey.station[place.call + 1]].name}"
        if place.call in journey.crossed:
            return f"{section}, on the opposite track"
        return section
    if journey.track[place.call] == NO_TRACK:
        return f"{station.name}, main line"
    track = station.tracks[journey.track[place.call]]
    if track.direction == "both":
        return f"{station.name}, shared track {track.name}"
    return f"{station.name}, track {track.name}"
