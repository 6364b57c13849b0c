"""The decision that an environment is asking, in words."""

from ...core.python_interface import ADD_STOP, GO, HOLD, OTHER_TRACK, Simulation
from .names import shortened
from .replaying import legal_actions


def situation(simulation: Simulation) -> str:
    asked = simulation.decision
    train = shortened(asked.train)
    station = shortened(asked.station)
    if asked.kind == "departure":
        return f"{train} is ready to leave {station}."
    return f"{train} approaches {station}, where it is planned to {asked.kind}."


def answers(simulation: Simulation) -> dict[int, str]:
    """Each legal action in a few words."""
    asked = simulation.decision
    track = shortened(asked.track or "")
    going = {"departure": "dispatch it", "pass": "let it pass", "stop": f"take it onto track {track}"}
    words = {
        GO: going[asked.kind],
        HOLD: "hold it" if asked.kind == "departure" else "hold it outside",
        ADD_STOP: f"stop it on track {track}",
        OTHER_TRACK: "ask for another track",
    }
    return {action: words[action] for action in legal_actions(simulation)}
