"""Run many independent tasks: on local processes, on a Dask cluster, or in this process."""

import os
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from typing import Any

from tqdm import tqdm

from rail_rescheduling_env import InputError
from rail_rescheduling_env.model.validation import require_whole

from .parcels import Answer, Failure, Task, attempt, pack
from .processes import on_processes


def execute(
    function: Callable[[Task], Answer],
    tasks: Sequence[Task],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: str | None = None,
) -> Generator[tuple[int, Answer | Failure], None, None]:
    """Yield each task's position and answer as it finishes. Closing the generator stops the work.

    `workers` is the number of local processes: one a core by default, and 0 for this process alone.
    `progress` is the title of a progress bar.
    """
    require_workers(workers, scheduler)
    if not tasks:
        return
    parcels = ((number, pack(function, task)) for number, task in enumerate(tasks))
    finished: Generator[tuple[int, Any], None, None]
    if scheduler is not None:
        from .cluster import on_cluster  # Dask is an extra.

        finished = on_cluster(parcels, scheduler)
    elif workers == 0:
        finished = ((number, attempt(function, task)) for number, task in enumerate(tasks))
    else:
        finished = on_processes(parcels, min(workers or _cores(), len(tasks)))
    hidden = None if progress else True  # With None, tqdm shows the bar only on a terminal.
    with closing(finished):
        yield from tqdm(finished, desc=progress, total=len(tasks), unit="run", disable=hidden, smoothing=0)


def require_workers(workers: int | None, scheduler: str | None) -> None:
    if workers is not None:
        require_whole("the number of workers", workers, 0, 1024)
        if scheduler is not None:
            raise InputError("give either a number of local workers or a Dask scheduler, not both")


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
