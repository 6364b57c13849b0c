"""The compiled entry points of one simulation. Each takes its line's buffer and its state."""

import numpy as np

from .compilation.decorators import kernel
from .compilation.memory import address_of
from .decisions import act, begin, finish_fcfs
from .disturbances import schedule_news
from .observing import observe, skip_uncontested
from .replay import action_towards, follow
from .sim import is_done, view


@kernel
def start(line: np.ndarray, state: np.ndarray) -> None:
    begin(view(line, state))


@kernel
def step(line: np.ndarray, state: np.ndarray, action: int) -> bool:
    return act(view(line, state), action)


@kernel
def look(line: np.ndarray, state: np.ndarray, observation: np.ndarray, version: int, skip: bool) -> bool:
    """Returns whether the decision that is observed is contested."""
    sim = view(line, state)
    if not skip:
        return observe(sim, address_of(observation), version)
    skip_uncontested(sim, address_of(observation), version)
    return not is_done(sim)


@kernel
def finish(line: np.ndarray, state: np.ndarray) -> None:
    finish_fcfs(view(line, state))


@kernel
def towards(line: np.ndarray, state: np.ndarray, target: np.ndarray) -> int:
    return action_towards(view(line, state), target)


@kernel
def follow_target(line: np.ndarray, state: np.ndarray, target: np.ndarray, until_news: bool) -> None:
    follow(view(line, state), target, until_news)


@kernel
def reschedule_news(line: np.ndarray, state: np.ndarray) -> None:
    schedule_news(view(line, state))
