"""Online, turning a copy of a simulation into one of the ways in which things may go on, inside compiled code."""

import math
from typing import Any

from ..model.limits import MAX_MINUTE
from .compilation.decorators import compiled, inlined
from .disturbances import is_delay, schedule_news
from .random_disturbances import log_normal
from .sim import Sim
from .tables import HIDDEN, LASTING, NONE

_ATTEMPTS = 40  # to draw a length that has not been outlasted


@compiled
def forget_the_future(sim: Sim) -> int:
    """Drop the disturbances that have not started. Returns the last end of those that are lasting, or NONE."""
    last_end = NONE
    for number in range(sim.now.disturbances):
        disturbance = sim.disturbances[number]
        if disturbance.phase == HIDDEN:
            sim.now.disturbances = number
            break
        if disturbance.phase == LASTING:
            last_end = max(last_end, disturbance.start + disturbance.minutes)
    schedule_news(sim)
    return last_end


@compiled
def redraw_lengths(sim: Sim, draw: Any, stream: Any) -> None:
    """Give each lasting disturbance another length, as likely as the settings of a DRAW and what is known make it."""
    for number in range(sim.now.disturbances):
        disturbance = sim.disturbances[number]
        if disturbance.phase != LASTING:
            continue
        median, sigma, longest = _lengths_of(disturbance, draw)
        for _ in range(_ATTEMPTS):
            minutes = min(log_normal(stream, median, sigma), longest)
            if disturbance.start + minutes > sim.now.clock:
                disturbance.minutes = minutes
                break
    schedule_news(sim)


@inlined
def _lengths_of(disturbance: Any, draw: Any) -> tuple[float, float, int]:
    """The median, the deviation of the logarithm, and the cut-off."""
    median = draw.median
    sigma = draw.sigma
    longest = MAX_MINUTE
    if not is_delay(disturbance):
        median = draw.disruption_median
        sigma = draw.disruption_sigma
        longest = draw.longest_disruption
    if disturbance.estimate <= 0 or draw.estimate_noise < 0 or sigma == 0:
        return median, sigma, longest

    # By Bayes' rule, for two normal distributions of the logarithm.
    trust = sigma**2 / (sigma**2 + draw.estimate_noise**2)
    return median * (disturbance.estimate / median) ** trust, sigma * math.sqrt(1 - trust), longest
