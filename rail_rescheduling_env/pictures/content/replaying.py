"""A result as a sequence of actions, so that it can be played again one decision at a time."""

from collections.abc import Sequence
from typing import NamedTuple

from ...core.python_interface import Simulation
from ...model.result import Result


class Playthrough(NamedTuple):
    actions: Sequence[int]
    ending: Simulation  # where they lead
    is_exact: bool  # False if the schedule waits where no action can, so that `ending` has earlier times


def playthrough(result: Result, start: Simulation) -> Playthrough:
    """The recorded actions if they give the result's times, and else those that keep its order of trains."""
    if result.actions is not None:
        ending = _played(start, result.actions)
        if ending is not None and _has_times_of(ending, result):
            return Playthrough(result.actions, ending, is_exact=True)

    run = start.copy()
    target = start.target(result.schedule)
    actions = []
    while not run.done:
        actions.append(run.action_towards(target))
        run.step(actions[-1])
    return Playthrough(actions, run, is_exact=_has_times_of(run, result))


def _played(start: Simulation, actions: Sequence[int]) -> Simulation | None:
    """The end of the run, if the actions are all legal and lead exactly there."""
    run = start.copy()
    for action in actions:
        if run.done or action not in legal_actions(run):
            return None
        run.step(action)
    return run if run.done else None


def legal_actions(run: Simulation) -> list[int]:
    """The first is that of first come, first served."""
    return [action for action, is_legal in enumerate(run.mask().tolist()) if is_legal]


def _has_times_of(run: Simulation, result: Result) -> bool:
    arrivals, departures, _ = run.call_times()
    times = list(zip(arrivals.tolist(), departures.tolist(), strict=True))
    return times == [(call.arrival, call.departure) for _, _, call in result.calls()]
