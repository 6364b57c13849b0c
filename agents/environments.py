"""Which version of the environment a scenario needs."""

from collections.abc import Iterable

from rail_rescheduling_env import Disturbances, Instance, LineGenerator


def least_version(parts: Iterable[Instance | LineGenerator | Disturbances | None]) -> int:
    """The first version that can play all these lines, and whatever these draw."""
    return int(any(map(_needs_second_version, parts)))


def _needs_second_version(part: Instance | LineGenerator | Disturbances | None) -> bool:
    if isinstance(part, Instance):
        return part.format > 1
    if isinstance(part, LineGenerator):
        return part.two_way or _needs_second_version(part.disturbances)
    return isinstance(part, Disturbances) and part.draws_disruptions
