"""A run in words: the `ansi` render mode, and the caption of a frame."""

from ..core.python_interface import ADD_STOP, GO, HOLD, OTHER_TRACK, Simulation
from ..formats.terminal import aligned, printable
from ..model.clock import format_time
from .layout import shortened
from .scene import NO_TRACK, Place, Scene, scene_of, so_far


def describe(simulation: Simulation) -> str:
    """The clock and score, the known delays, the trains on the line and the decision being asked."""
    result, now = so_far(simulation)
    scene, instance = scene_of(result, now), result.instance
    score = "Z1 {:,}, Z2 {:,}".format(*simulation.score)
    if simulation.done:
        return f"{printable(instance.name)}, {format_time(now)}: {score}\nEvery train has left the line.\n"
    lines = [f"{printable(instance.name)}, {format_time(now)}: {score} of the events so far"]
    for delay, end, label in scene.known_delays():
        if end >= now:
            place = f"{instance.trains[delay.train].name} at {instance.stations[delay.station].name}"
            lines.append(printable(f"Delay: {place}, {delay.event} due {format_time(delay.start)}, {label}"))
    rows = [
        [instance.trains[place.train].name, _whereabouts(scene, place), f"+{place.lateness}" if place.lateness else ""]
        for place in scene.places()
        if scene.actual[place.train].departure[-1] > now
    ]
    lines += aligned([["train", "place", "late"], *rows]) if rows else ["No train is on the line."]
    lines.append(printable(situation(simulation)))
    lines += [printable(f"  {action} {words}") for action, words in moves(simulation).items()]
    return "\n".join(lines) + "\n"


def _whereabouts(scene: Scene, place: Place) -> str:
    stations, journey = scene.instance.stations, scene.actual[place.train]
    station, track = stations[place.station], journey.track[place.call]
    if journey.departure[place.call] <= scene.now or track == NO_TRACK:
        return f"{station.name} to {stations[place.station + 1].name}"
    return f"{station.name}, track {station.tracks[track].name}"


def situation(simulation: Simulation) -> str:
    decision = simulation.decision
    train, station = shortened(decision.train), shortened(decision.station)
    if decision.kind == "departure":
        return f"{train} is ready to leave {station}."
    return f"{train} approaches {station}, where it is planned to {decision.kind}."


def moves(simulation: Simulation) -> dict[int, str]:
    """Each legal action in a few words."""
    decision, mask = simulation.decision, simulation.mask()
    track = shortened(decision.track or "")
    words = {
        GO: {"departure": "dispatch it", "pass": "let it pass", "stop": f"take it onto track {track}"}[decision.kind],
        HOLD: "hold it" if decision.kind == "departure" else "hold it outside",
        ADD_STOP: f"stop it on track {track}",
        OTHER_TRACK: "ask for another track",
    }
    return {int(action): text for action, text in words.items() if mask[action]}
