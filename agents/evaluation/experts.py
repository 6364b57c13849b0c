"""Expert labels: many scenarios solved by `milp`, for imitation and for datasets."""

import warnings
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from rail_rescheduling_env import Instance, Result

from ..naming import require_seconds
from ..solving import solve
from .executor import execute
from .parcels import Failure


def label(
    scenarios: Iterable[Instance],
    time_limit: float | None = 10,
    workers: int | None = None,
    scheduler: str | None = None,
    *,
    progress: bool = True,
) -> list[Result]:
    """The checked `milp` result of each scenario, in order.

    A scenario on which the solver fails is left out, with a warning, so read each from its `Result.instance`.
    `workers` and `scheduler` are as in `evaluate`.
    """
    require_seconds(time_limit)
    wanted = list(scenarios)
    expert = partial(solve, agent="milp", time_limit=time_limit)
    title = "labelling" if progress else None
    results = {}
    for number, answer in execute(expert, wanted, workers=workers, scheduler=scheduler, progress=title):
        if isinstance(answer, Failure):
            warnings.warn(f"{wanted[number].name} has no label: {answer.message}", stacklevel=2)
        else:
            results[number] = replace(answer, instance=wanted[number])  # The worker's copy can go.
    return [results[number] for number in sorted(results)]
