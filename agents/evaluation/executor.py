"""Run many independent tasks: on local processes, on a Dask cluster, or in this process."""

import os
import pickle
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from typing import Any, NamedTuple, TypeVar

import cloudpickle
from tqdm import tqdm

from rail_rescheduling_env import InputError
from rail_rescheduling_env.model.validation import require_whole

Task = TypeVar("Task")
Answer = TypeVar("Answer")


class Failure(NamedTuple):
    """Stands for the answer of a task that raised, or whose worker died."""

    message: str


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
    # Dask would search a plain task for keys, and plain pickle cannot send a lambda.
    parcels = ((number, _pack(function, task)) for number, task in enumerate(tasks))
    finished: Generator[tuple[int, Any], None, None]
    if scheduler is not None:
        from .cluster import on_cluster

        finished = on_cluster(parcels, scheduler)
    elif workers == 0:
        finished = ((number, _attempt(function, task)) for number, task in enumerate(tasks))
    else:
        from .processes import on_processes

        finished = on_processes(parcels, min(workers or _cores(), len(tasks)))
    with closing(finished):
        yield from tqdm(finished, progress, len(tasks), unit="run", disable=None if progress else True, smoothing=0)


def require_workers(workers: int | None, scheduler: str | None) -> None:
    if workers is not None:
        require_whole("the number of workers", workers, 0, 1024)
        if scheduler is not None:
            raise InputError("give either a number of local workers or a Dask scheduler, not both")


def open_parcel(parcel: bytes) -> Any:
    """What a worker does with a task."""
    return _attempt(_unpack_and_run, parcel)


def _pack(function: Callable[[Task], Any], task: Task) -> bytes:
    try:
        return bytes(cloudpickle.dumps((function, task)))
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(f"an agent cannot be sent to a worker ({error}); with 0 workers it runs here") from None


def _unpack_and_run(parcel: bytes) -> Any:
    function, task = pickle.loads(parcel)
    return function(task)


def _attempt(function: Callable[[Task], Answer], task: Task) -> Answer | Failure:
    try:
        return function(task)
    except InputError as error:
        return Failure(str(error))
    except (Exception, SystemExit) as error:
        return Failure(f"{type(error).__name__}: {error}")


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
